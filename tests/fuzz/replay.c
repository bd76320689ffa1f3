/* Gives a harness the files that are named, without libFuzzer. */
#include "fuzz.h"

#include "survey/files.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        char *bytes;
        size_t size;
        error err;
        fprintf(stderr, "%s\n", argv[i]);
        if (!file_load(argv[i], &bytes, &size, &err)) {
            fprintf(stderr, "%s\n", err.message);
            return EXIT_FAILURE;
        }
        LLVMFuzzerTestOneInput((const uint8_t *)bytes, size);
        free(bytes);
    }
    printf("%d\n", argc - 1);
    return EXIT_SUCCESS;
}
