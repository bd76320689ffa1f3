#include "inbox/parcel.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

static void sign(parcel *item, const digest *reading)
{
    digester sum = digest_begin();
    digest_text(&sum, reading->hex);
    digest_text(&sum, item->members.role == FILE_WAITING ? item->members.reason : NULL);
    for (size_t i = 0; i < item->members.count; i++) {
        struct stat status = {0};
        stat(item->members.paths[i], &status);
        digest_text(&sum, file_name(item->members.paths[i]));
        digest_status(&sum, &status);
        item->changed_at = fmax(item->changed_at, (double)status.st_ctim.tv_sec +
                                                      1e-9 * (double)status.st_ctim.tv_nsec);
    }
    item->signature = digest_end(&sum);
}

parcel *parcel_new(const site_config *site, const digest *reading, const listed_file *file)
{
    parcel *item = calloc(1, sizeof *item);
    if (!item)
        return NULL;
    item->file = file;
    item->options = site->reading;
    site_panel_of_inner(file->inner, item->folder_panel);
    item->options.folder_panel = item->folder_panel;
    survey_files_of(file->path, &item->options, &item->members);
    if (parcel_matters(item))
        sign(item, reading);
    return item;
}

void parcel_free(parcel *item)
{
    free(item);
}

bool parcel_matters(const parcel *item)
{
    return item->members.role == FILE_SURVEY || item->members.role == FILE_WAITING;
}

/* The kernel grants a read lease only on a file that has no writer. Closing ends the lease. */
static bool has_writer(const char *path)
{
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return false;
    bool refused = fcntl(file, F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
    close(file);
    return refused;
}

bool parcel_is_open(const parcel *item)
{
    for (size_t i = 0; i < item->members.count; i++)
        if (has_writer(item->members.paths[i]))
            return true;
    return false;
}

bool parcel_read(const parcel *item, digest *content, survey_list *found, error *err)
{
    digester sum = digest_begin();
    for (size_t i = 0; i < item->members.count; i++)
        if (!digest_file(&sum, item->members.paths[i], err)) {
            error_prefix(err, "%s", file_name(item->members.paths[i]));
            return false;
        }
    *content = digest_end(&sum);
    return survey_read(item->file->path, &item->options, found, err);
}
