/* SHA-256 of the things by which a change is noticed. */
#pragma once

#include "survey/options.h"

#include <nettle/sha2.h>
#include <sys/stat.h>

typedef struct sha256_ctx digester;

typedef struct {
    char hex[2 * SHA256_DIGEST_SIZE + 1];
} digest;

digester digest_begin(void);
digest digest_end(digester *sum);

/* NULL is allowed. */
void digest_text(digester *sum, const char *text);

/* What changes when a file does, even one whose modification time is kept. */
void digest_status(digester *sum, const struct stat *status);
bool digest_file(digester *sum, const char *path, error *err);

/* All the settings that bear on how files are read, with the deviation logs. */
digest digest_of_reading(const read_options *options);

/* Tells one host's inbox from another's. */
digest digest_of_inbox(const char *folder);
