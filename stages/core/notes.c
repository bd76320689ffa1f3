#include "core/notes.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void notes_add(notes *list, const char *format, ...)
{
    char note[NOTES_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    if (!note[0])
        return;

    size_t used = strlen(list->text);
    size_t room = NOTES_SIZE - used;
    if ((size_t)snprintf(list->text + used, room, "%s%s", used ? "; " : "", note) < room)
        return;
    size_t end = NOTES_SIZE - sizeof "...";
    while (end > 0 && ((unsigned char)list->text[end] & 0xC0) == 0x80) /* keep UTF-8 whole */
        end--;
    memcpy(list->text + end, "...", sizeof "...");
}
