/* The reader of .xlsx. Random bytes would never pass a zip's checksums, so the input is the XML
 * parts with form feeds between them, and is zipped here. Input that is a zip goes in as it is. */
#include "fuzz.h"
#include "survey_promises.h"

#include <string.h>
#include <zip.h>

static const char *const PARTS[] = {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/s.xml",
                                    "xl/1.xml", "xl/2.xml"};

static void add_parts(zip_t *archive, const uint8_t *at, const uint8_t *end)
{
    for (size_t i = 0; i < sizeof PARTS / sizeof *PARTS; i++) {
        const uint8_t *mark = memchr(at, '\f', (size_t)(end - at));
        zip_source_t *part = zip_source_buffer(archive, at, (size_t)((mark ? mark : end) - at), 0);
        zip_int64_t index = zip_file_add(archive, PARTS[i], part, 0);
        REQUIRE(index >= 0);
        zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_STORE, 0);
        if (!mark)
            return;
        at = mark + 1;
    }
}

static char *zip_up(const uint8_t *data, size_t *size)
{
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *archive = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    REQUIRE(archive);
    zip_source_keep(memory);
    add_parts(archive, data, data + *size);
    const size_t room = *size + 4096;
    char *bytes = malloc(room);
    REQUIRE(bytes && zip_close(archive) == 0 && zip_source_open(memory) == 0);
    *size = (size_t)zip_source_read(memory, bytes, room);
    zip_source_close(memory);
    zip_source_free(memory);
    return bytes;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    const read_options options = read_options_default();
    char *zipped = memcmp(data, "PK", 2) == 0 ? NULL : zip_up(data, &size);
    parse_and_require("a.xlsx", zipped ? (const void *)zipped : data, size, &options);
    free(zipped);
    return 0;
}
