/* A text that is written as a stream, into memory. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* It must not move while it is open. */
typedef struct {
    FILE *stream;
    char *text;
    size_t size;
} text_buffer;

/* False if memory is out, and then there is nothing to close. */
bool buffer_open(text_buffer *buffer);

/* Gives the text, of `size` bytes, from malloc; or NULL if memory ran out on the way. */
char *buffer_close(text_buffer *buffer);
