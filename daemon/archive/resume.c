/* The file is a digest and then an encoded bundle. The digest covers the work's identity too. */
#include "archive/resume.h"

#include "archive/archive.h"
#include "files/clock.h"
#include "files/durable.h"
#include "log/log.h"

#include <nettle/sha2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

void resume_start(resume_file *file, const site_config *site, const survey *picks,
                  const char *folder, bool per_epoch)
{
    char name[ARCHIVE_NAME_SIZE];
    archive_name(picks->panel_name, picks->acquired_at, name);
    *strrchr(name, per_epoch ? '.' : '_') = '\0';
    *file = (resume_file){site, picks, .saved_at = clock_seconds()};
    snprintf(file->path, sizeof file->path, "%s/%s.resume", folder, name);
}

static bool sign(const resume_file *file, const unsigned char *bytes, size_t size,
                 unsigned char digest[SHA256_DIGEST_SIZE], error *err)
{
    static const char release[] = VADOSE_VERSION;
    char fingerprint[FINGERPRINT_SIZE];
    if (!site_fingerprint(file->site, file->picks->panel_name, fingerprint, err))
        return false;
    struct sha256_ctx hash;
    sha256_init(&hash);
    sha256_update(&hash, sizeof release, (const uint8_t *)release);
    sha256_update(&hash, sizeof fingerprint, (const uint8_t *)fingerprint);
    sha256_update(&hash, file->picks->count * sizeof(pick), (const uint8_t *)file->picks->picks);
    sha256_update(&hash, size, bytes);
    sha256_digest(&hash, SHA256_DIGEST_SIZE, digest);
    return true;
}

static bool decode(const resume_file *file, FILE *stream, bundle *state)
{
    struct stat status;
    if (fstat(fileno(stream), &status) != 0 || status.st_size <= SHA256_DIGEST_SIZE)
        return false;
    size_t size = (size_t)status.st_size - SHA256_DIGEST_SIZE;
    unsigned char stated[SHA256_DIGEST_SIZE];
    unsigned char actual[SHA256_DIGEST_SIZE];
    unsigned char *bytes = malloc(size);
    error ignored;
    bool sound = bytes && fread(stated, sizeof stated, 1, stream) == 1 &&
                 fread(bytes, size, 1, stream) == 1 && sign(file, bytes, size, actual, &ignored) &&
                 memcmp(stated, actual, sizeof actual) == 0 &&
                 bundle_decode(bytes, size, state, &ignored);
    free(bytes);
    return sound;
}

static bool recall(void *context, bundle *state)
{
    resume_file *file = context;
    FILE *stream = fopen(file->path, "re");
    if (!stream)
        return false;
    file->in_use = decode(file, stream, state);
    fclose(stream);
    if (file->in_use)
        log_info("the chains resume from %s", file->path);
    else
        log_info("%s is damaged or from other work, so the chains start anew", file->path);
    return file->in_use;
}

static bool save(const resume_file *file, const bundle *state, error *err)
{
    unsigned char *encoded;
    size_t size;
    if (!bundle_encode(state, &encoded, &size, err))
        return false;
    unsigned char *bytes = malloc(SHA256_DIGEST_SIZE + size);
    if (bytes)
        memcpy(bytes + SHA256_DIGEST_SIZE, encoded, size);
    bool done = (bytes || FAIL_MEMORY(err)) && sign(file, encoded, size, bytes, err) &&
                durable_write(file->path, bytes, SHA256_DIGEST_SIZE + size, err);
    free(bytes);
    free(encoded);
    return done;
}

static void offer(void *context, const bundle *state, bool last)
{
    resume_file *file = context;
    if (clock_seconds() < file->saved_at + file->site->checkpoint_seconds &&
        !(last && file->in_use))
        return;
    error err;
    if (!save(file, state, &err) && !file->warned) {
        log_warning("%s; the work goes on, but a restart will repeat it", err.message);
        file->warned = true;
    }
    file->in_use = true;
    file->saved_at = clock_seconds();
}

state_keeper resume_keeper(resume_file *file)
{
    return (state_keeper){recall, offer, file};
}

void resume_remove(const resume_file *file)
{
    error ignored;
    durable_remove(file->path, &ignored);
}
