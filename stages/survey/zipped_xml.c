#include "survey/zipped_xml.h"

#include "survey/files.h"

#include <expat.h>
#include <string.h>

enum { TEXT_SIZE = 512, CHUNK_BYTES = 1 << 16, DEEPEST = 64 };

typedef struct {
    XML_Parser parser;
    xml_handlers handlers;
    char text[TEXT_SIZE];
    size_t length;
    int depth;
    bool failed;
    error *err;
} parsing;

static bool refuse(const char *cause, error *err)
{
    return FAIL(err, ERROR_INPUT, "the workbook is damaged or cut short (%s)", cause);
}

zip_t *zipped_open(const char *bytes, size_t size, error *err)
{
    zip_error_t fault;
    zip_error_init(&fault);
    zip_source_t *source = zip_source_buffer_create(bytes, size, 0, &fault);
    zip_t *archive = source ? zip_open_from_source(source, ZIP_RDONLY, &fault) : NULL;
    if (!archive) {
        refuse(zip_error_strerror(&fault), err);
        zip_source_free(source);
    }
    zip_error_fini(&fault);
    return archive;
}

bool zipped_has(zip_t *archive, const char *part)
{
    return zip_name_locate(archive, part, ZIP_FL_NOCASE) >= 0;
}

static const char *without_prefix(const char *name)
{
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(without_prefix(attributes[0]), name) == 0)
            return attributes[1];
    return "";
}

static void go_on_if(bool ok, parsing *work)
{
    work->length = 0;
    work->failed = !ok;
    if (!ok)
        XML_StopParser(work->parser, XML_FALSE);
}

static void on_open(void *data, const char *name, const char **attributes)
{
    parsing *work = data;
    if (work->failed)
        return;
    if (++work->depth > DEEPEST)
        go_on_if(refuse("its elements nest too deeply", work->err), work);
    else
        go_on_if(!work->handlers.open ||
                     work->handlers.open(work->handlers.state, without_prefix(name), attributes,
                                         work->err),
                 work);
}

static void on_close(void *data, const char *name)
{
    parsing *work = data;
    work->depth--;
    work->text[work->length] = '\0';
    if (!work->failed)
        go_on_if(!work->handlers.close ||
                     work->handlers.close(work->handlers.state, without_prefix(name), work->text,
                                          work->err),
                 work);
}

static void on_text(void *data, const char *text, int length)
{
    parsing *work = data;
    size_t room = TEXT_SIZE - 1 - work->length,
           taken = (size_t)length < room ? (size_t)length : room;
    while (taken > 0 && taken < (size_t)length && (text[taken] & 0xC0) == 0x80) /* whole UTF-8 */
        taken--;
    memcpy(work->text + work->length, text, taken);
    work->length += taken;
}

/* The size that the archive states is not trusted. */
static bool feed(zip_file_t *file, parsing *work, error *err)
{
    char chunk[CHUNK_BYTES];
    for (zip_int64_t got = 1, total = 0; got > 0; total += got) {
        if ((got = zip_fread(file, chunk, sizeof chunk)) < 0)
            return refuse(zip_file_strerror(file), err);
        if (total + got > SURVEY_MOST_BYTES)
            return FAIL(err, ERROR_INPUT, "the workbook unpacks to more than the limit of %d MB",
                        SURVEY_MOST_BYTES >> 20);
        if (XML_Parse(work->parser, chunk, (int)got, got == 0) != XML_STATUS_OK)
            return !work->failed && refuse(XML_ErrorString(XML_GetErrorCode(work->parser)), err);
    }
    return true;
}

bool zipped_xml_parse(zip_t *archive, const char *part, xml_handlers handlers, error *err)
{
    zip_file_t *file = zip_fopen(archive, part, ZIP_FL_NOCASE);
    if (!file)
        return refuse(zip_strerror(archive), err);
    parsing work = {.parser = XML_ParserCreate(NULL), .handlers = handlers, .err = err};
    if (work.parser) {
        XML_SetUserData(work.parser, &work);
        XML_SetElementHandler(work.parser, on_open, on_close);
        XML_SetCharacterDataHandler(work.parser, on_text);
    }
    bool ok = work.parser ? feed(file, &work, err) : FAIL_MEMORY(err);
    XML_ParserFree(work.parser);
    zip_fclose(file);
    return ok;
}
