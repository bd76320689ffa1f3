#include "report/shelf.h"

#include "report/json.h"
#include "report/leaf.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static void forget_settings(shelf *leaves)
{
    free(leaves->settings_text);
    leaves->settings_text = NULL;
    site_free(&leaves->settings);
}

static bool take_settings(shelf *leaves, const char *text, error *err)
{
    if (leaves->settings_text && strcmp(leaves->settings_text, text) == 0)
        return true;
    forget_settings(leaves);
    if (!site_parse(text, strlen(text), "/", &leaves->settings, err))
        return false;
    leaves->settings_text = strdup(text);
    return true;
}

static json_t *make_leaf(shelf *leaves, const char *path, leaf_kind kind, error *err)
{
    stored_epoch found;
    if (!stored_read(path, kind == LEAF_DETAIL ? DETAIL_PARTS : SUMMARY_PARTS, &found, err))
        return NULL;
    json_t *leaf = NULL;
    if (!take_settings(leaves, found.settings, err))
        error_set(err, ERROR_INPUT, "%s: its settings: %s", path, err->message);
    else if (!(leaf = json_for_script(
                   (kind == LEAF_DETAIL ? leaf_detail : leaf_summary)(&found, &leaves->settings))))
        error_set(err, ERROR_INPUT, "%s: it holds a figure that is not finite, or memory is out",
                  path);
    stored_free(&found);
    return leaf;
}

const json_t *shelf_leaf(shelf *leaves, const char *path, leaf_kind kind, error *err)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        error_set(err, ERROR_INPUT, "%s: %s", path, strerror(errno));
        return NULL;
    }
    char key[PATH_MAX + 64];
    snprintf(key, sizeof key, "%d %lld.%ld %s", (int)kind, (long long)status.st_mtim.tv_sec,
             status.st_mtim.tv_nsec, path);
    if (!leaves->used)
        leaves->used = json_object();
    json_t *leaf = json_object_get(leaves->used, key);
    if (leaf)
        return leaf;
    leaf = json_incref(json_object_get(leaves->unused, key));
    if (!leaf && !(leaf = make_leaf(leaves, path, kind, err)))
        return NULL;
    if (json_object_set_new_nocheck(leaves->used, key, leaf) == 0)
        return leaf;
    error_set(err, ERROR_SYSTEM, "out of memory");
    return NULL;
}

void shelf_tidy(shelf *leaves)
{
    json_decref(leaves->unused);
    leaves->unused = leaves->used;
    leaves->used = NULL;
}

void shelf_free(shelf *leaves)
{
    json_decref(leaves->used);
    json_decref(leaves->unused);
    forget_settings(leaves);
    *leaves = (shelf){0};
}
