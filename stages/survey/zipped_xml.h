/* The XML files in a zip archive that lies in memory. */
#pragma once

#include "core/error.h"

#include <stddef.h>
#include <zip.h>

/* Names come without their prefixes. A handler that fails has set the error, and ends the parse. */
typedef struct {
    bool (*open)(void *state, const char *name, const char **attributes, error *err);
    bool (*close)(void *state, const char *name, const char *text, error *err);
    void *state;
} xml_handlers;

/* It borrows the bytes. Close it with zip_discard. */
zip_t *zipped_open(const char *bytes, size_t size, error *err);

bool zipped_has(zip_t *archive, const char *part);

/* `close` gets the text since the last tag, cut to a few hundred bytes. Either may be NULL. */
bool zipped_xml_parse(zip_t *archive, const char *part, xml_handlers handlers, error *err);

/* "" if the element has no such attribute. */
const char *xml_attribute(const char **attributes, const char *name);
