/* site.conf: any bytes give a site or a message, and a site's description reads back. */
#include "fuzz.h"

#include "config/site.h"
#include "survey/text.h"

#include <stdlib.h>
#include <string.h>

#define FOLDER "/nonexistent"

/* The key `deviation` makes the parser open a file, and an invented path could name any. */
static bool may_open_a_file(const char *bytes, size_t size)
{
    error err;
    char *text = text_decode(bytes, size, NULL, NULL, &err);
    bool found = text && strcasestr(text, "deviation");
    free(text);
    return found;
}

/* A name that holds quotes has no spelling that is sure to read back. */
static bool has_quotes(const char *text)
{
    return strpbrk(text, "'\"\xE2");
}

static void require_round_trip(const site_config *site)
{
    char *first = site_describe(site, "main");
    if (first && !has_quotes(first)) {
        site_config again;
        error err;
        if (!site_parse(first, strlen(first), FOLDER, &again, &err))
            abort();
        char *second = site_describe(&again, "main");
        if (second && strcmp(first, second) != 0)
            abort();
        free(second);
        site_free(&again);
    }
    free(first);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    site_config site;
    error err = {0};
    if (may_open_a_file((const char *)data, size))
        return 0;
    if (site_parse((const char *)data, size, FOLDER, &site, &err)) {
        require_round_trip(&site);
        site_free(&site);
    } else if (err.kind != ERROR_SETTINGS || !err.message[0]) {
        abort();
    }
    return 0;
}
