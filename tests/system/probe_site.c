/* With no argument, lists every key of site.conf: section, key and default, with tabs between.
 * With a file, prints what was read from it. */
#include "config/sections.h"

#include <stdio.h>
#include <stdlib.h>

static void list_keys(void)
{
    for (size_t i = 0; sections_table(i); i++)
        for (const setting *key = sections_table(i)->keys; key->key; key++)
            printf("%s\t%s\t%s\n", sections_table(i)->name, key->key,
                   key->fallback ? key->fallback : "");
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        list_keys();
        return 0;
    }
    site_config site;
    error err;
    if (!site_load(argv[1], SITE_REQUIRED, &site, &err)) {
        fprintf(stderr, "%s\n", err.message);
        return 2;
    }
    fputs(site.warnings.text, stderr);
    char *description = site_describe(&site, "main");
    printf("name = %s\ntimezone = %s\nwebhook = %s\n%s", site.name, site.reading.timezone,
           site.notify.webhook ? site.notify.webhook : "", description ? description : "");
    free(description);
    site_free(&site);
    return 0;
}
