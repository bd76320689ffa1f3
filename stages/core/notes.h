/* Warnings and assumptions for the user, gathered as one text with "; " between them. */
#pragma once

enum { NOTES_SIZE = 4096 };

/* Starts as {0}. */
typedef struct {
    char text[NOTES_SIZE];
} notes;

/* An empty note is skipped. When there is no room left, the text ends in "...". */
void notes_add(notes *list, const char *format, ...) __attribute__((format(printf, 2, 3)));
