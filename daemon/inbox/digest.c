#include "inbox/digest.h"

#include "survey/files.h"

#include <nettle/base16.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

digester digest_begin(void)
{
    digester sum;
    sha256_init(&sum);
    return sum;
}

digest digest_end(digester *sum)
{
    uint8_t bytes[SHA256_DIGEST_SIZE];
    digest result = {0};
    sha256_digest(sum, sizeof bytes, bytes);
    base16_encode_update(result.hex, sizeof bytes, bytes);
    return result;
}

void digest_text(digester *sum, const char *text)
{
    text = text ? text : "";
    sha256_update(sum, strlen(text) + 1, (const uint8_t *)text);
}

void digest_status(digester *sum, const struct stat *status)
{
    const int64_t facts[] = {status->st_size, status->st_mtim.tv_sec, status->st_mtim.tv_nsec,
                             status->st_ctim.tv_sec, status->st_ctim.tv_nsec};
    sha256_update(sum, sizeof facts, (const uint8_t *)facts);
}

bool digest_file(digester *sum, const char *path, error *err)
{
    char *bytes = NULL;
    size_t size = 0;
    if (!file_load(path, &bytes, &size, err))
        return false;
    sha256_update(sum, size, (const uint8_t *)bytes);
    free(bytes);
    return true;
}

static void digest_setting(digester *sum, const setting *key, const void *field)
{
    error unread; /* a missing log is a change too */
    digest_text(sum, key->key);
    switch (key->type) {
    case SETTING_NUMBER:
        sha256_update(sum, sizeof(double) * (size_t)(key->count ? key->count : 1), field);
        break;
    case SETTING_INTEGER:
        sha256_update(sum, sizeof(long), field);
        break;
    case SETTING_FLAG:
        sha256_update(sum, sizeof(bool), field);
        break;
    case SETTING_CHOICE:
        digest_text(sum, key->choices[*(const int *)field]);
        break;
    case SETTING_TEXT:
        digest_text(sum, *(const char *const *)field);
        break;
    case SETTING_PATH:
        digest_file(sum, *(const char *const *)field, &unread);
        break;
    }
}

static void digest_section(digester *sum, const setting_section *table, const char *name,
                           const void *values)
{
    digest_text(sum, name);
    for (const setting *key = table->keys; key->key; key++)
        if (!setting_is_default(key, values))
            digest_setting(sum, key, (const char *)values + key->offset);
}

digest digest_of_reading(const read_options *options)
{
    digester sum = digest_begin();
    digest_section(&sum, &input_section, options->timezone, &options->input);
    for (size_t i = 0; i < options->borehole_count; i++)
        digest_section(&sum, &borehole_section, options->boreholes[i].name, &options->boreholes[i]);
    for (size_t i = 0; i < options->layout_count; i++)
        digest_section(&sum, &layout_section, options->layouts[i].name, &options->layouts[i]);
    for (size_t i = 0; i < options->station_count; i++)
        digest_text(&sum, options->stations[i].name);
    return digest_end(&sum);
}

digest digest_of_inbox(const char *folder)
{
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, HOST_NAME_MAX);
    digester sum = digest_begin();
    digest_text(&sum, host);
    digest_text(&sum, folder);
    return digest_end(&sum);
}
