/* What a harness defines. libFuzzer calls it, and so does replay.c in an ordinary build. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Returns 0, and aborts if the parser breaks a promise. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
