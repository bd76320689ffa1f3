#include "inbox/listing.h"

#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>

/* A path is a key in the database, and keys have a greatest size. */
enum { LONGEST_INNER_PATH = 600 };

static bool add_file(listing *found, const FTSENT *entry, size_t inbox_length)
{
    if (found->count == found->room) {
        size_t room = 2 * found->room + 64;
        listed_file *files = reallocarray(found->files, room, sizeof *files);
        if (!files)
            return false;
        found->files = files;
        found->room = room;
    }
    const char *path = arena_text(&found->heap, entry->fts_path);
    if (!path)
        return false;
    const char *inner = path + inbox_length;
    found->files[found->count++] = (listed_file){path, inner + (*inner == '/'), *entry->fts_statp};
    return true;
}

static bool is_file_at(const struct stat *status, const char *path)
{
    struct stat other;
    return path && stat(path, &other) == 0 && other.st_dev == status->st_dev &&
           other.st_ino == status->st_ino;
}

/* The inbox may be the site's own folder. */
static bool is_ours(const site_config *site, const FTSENT *entry)
{
    if (entry->fts_info == FTS_D)
        return is_file_at(entry->fts_statp, site->state);
    return entry->fts_info == FTS_F && entry->fts_level == 1 &&
           is_file_at(entry->fts_statp, site->path);
}

static bool visit(const site_config *site, FTS *tree, FTSENT *entry, listing *found, error *err)
{
    size_t inbox_length = strlen(site->inbox);
    bool unreadable = entry->fts_info == FTS_DNR || entry->fts_info == FTS_NS;
    if (entry->fts_level == FTS_ROOTLEVEL)
        return entry->fts_info == FTS_D || entry->fts_info == FTS_DP ||
               FAIL(err, ERROR_INPUT, "cannot read the inbox %s: %s", site->inbox,
                    strerror(unreadable ? entry->fts_errno : ENOTDIR));
    if (entry->fts_name[0] == '.' || is_ours(site, entry)) {
        fts_set(tree, entry, FTS_SKIP);
    } else if (entry->fts_pathlen > inbox_length + LONGEST_INNER_PATH) {
        notes_add(&found->skipped, "%.200s...: the path is too long", entry->fts_path);
        fts_set(tree, entry, FTS_SKIP);
    } else if (unreadable && entry->fts_errno != ENOENT) {
        notes_add(&found->skipped, "%s: %s", entry->fts_path, strerror(entry->fts_errno));
    } else if (entry->fts_info == FTS_F && !add_file(found, entry, inbox_length)) {
        return FAIL_MEMORY(err);
    }
    return true;
}

bool listing_make(const site_config *site, listing *found, error *err)
{
    *found = (listing){0};
    FTS *tree = fts_open((char *const[]){(char *)site->inbox, NULL}, FTS_LOGICAL, NULL);
    if (!tree)
        return FAIL_MEMORY(err);
    bool done = true;
    for (FTSENT *entry; done && (entry = fts_read(tree));)
        done = visit(site, tree, entry, found, err);
    fts_close(tree);
    return done;
}

void listing_free(listing *found)
{
    free(found->files);
    arena_free(&found->heap);
    *found = (listing){0};
}
