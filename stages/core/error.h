/* Why a call failed. A function that can fail takes an `error *` last and returns false or NULL. */
#pragma once

#include <stdbool.h>

typedef enum {
    ERROR_NONE,
    ERROR_INPUT,     /* the data is at fault, and another try gives the same */
    ERROR_SETTINGS,  /* the settings or the command line are at fault */
    ERROR_SYSTEM,    /* memory, disk or database: another try may work */
    ERROR_NUMERIC,   /* the computation broke down on this input */
    ERROR_CANCELLED, /* the caller asked to stop */
} error_kind;

enum { ERROR_MESSAGE_SIZE = 1024 };

typedef struct {
    error_kind kind;
    char message[ERROR_MESSAGE_SIZE];
} error;

void error_set(error *err, error_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts "CONTEXT: " before the message, keeping its kind. */
void error_prefix(error *err, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Sets the error and is false, for `return FAIL(err, ERROR_INPUT, "line %d: ...", line)`. */
#define FAIL(err, kind, ...) (error_set(err, kind, __VA_ARGS__), false)
#define FAIL_MEMORY(err) FAIL(err, ERROR_SYSTEM, "out of memory")
