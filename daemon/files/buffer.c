#include "files/buffer.h"

#include <stdlib.h>

bool buffer_open(text_buffer *buffer)
{
    *buffer = (text_buffer){0};
    buffer->stream = open_memstream(&buffer->text, &buffer->size);
    return buffer->stream;
}

char *buffer_close(text_buffer *buffer)
{
    bool whole = !ferror(buffer->stream);
    if (fclose(buffer->stream) == 0 && whole)
        return buffer->text;
    free(buffer->text);
    return NULL;
}
