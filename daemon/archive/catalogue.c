#include "archive/catalogue.h"

#include "archive/archive.h"
#include "store/session.h"

#include <limits.h>
#include <string.h>
#include <strings.h>

enum { PANEL, ACQUIRED_AT, ARCHIVE };
enum { ALERT = ACQUIRED_AT + 1, ZONE, FIRING, PROBABILITY, MESSAGE };

static const char *kept_text(catalogue *found, const PGresult *rows, int row, int column)
{
    const char *text = row_text(rows, row, column);
    return text ? arena_text(&found->heap, text) : NULL;
}

static void take_epochs(const PGresult *rows, const char *state, catalogue *found)
{
    size_t count = (size_t)PQntuples(rows);
    catalogue_epoch *epochs = ARENA_NEW(&found->heap, catalogue_epoch, count);
    found->panels = ARENA_NEW(&found->heap, catalogue_panel, count);
    for (int row = 0; !found->heap.failed && row < PQntuples(rows); row++) {
        if (row == 0 || strcmp(row_text(rows, row, PANEL), row_text(rows, row - 1, PANEL)) != 0)
            found->panels[found->panel_count++] =
                (catalogue_panel){kept_text(found, rows, row, PANEL), &epochs[row], 0};
        char path[PATH_MAX];
        archive_in_state(state, row_text(rows, row, ARCHIVE), path);
        epochs[row] =
            (catalogue_epoch){arena_text(&found->heap, path), row_integer(rows, row, ACQUIRED_AT)};
        found->panels[found->panel_count - 1].count++;
    }
}

static void take_alerts(const PGresult *rows, catalogue *found)
{
    found->alerts = ARENA_NEW(&found->heap, catalogue_alert, (size_t)PQntuples(rows));
    for (int row = 0; found->alerts && row < PQntuples(rows); row++) {
        found->alerts[found->alert_count++] = (catalogue_alert){
            kept_text(found, rows, row, PANEL),
            row_integer(rows, row, ACQUIRED_AT),
            {kept_text(found, rows, row, ALERT), kept_text(found, rows, row, ZONE),
             row_flag(rows, row, FIRING), row_number(rows, row, PROBABILITY),
             kept_text(found, rows, row, MESSAGE)}};
    }
}

bool catalogue_of_site(store *db, const site_config *site, catalogue *found, error *err)
{
    *found = (catalogue){0};
    found->site_name = arena_text(&found->heap, site->name);
    const store_value *id = VALUES(AS_INT(db->site));
    bool begun = store_run(db, SQL_BEGIN_SNAPSHOT, NULL, err);
    PGresult *epochs = begun ? store_query(db, SQL_CATALOGUE_EPOCHS, id, err) : NULL;
    PGresult *alerts = epochs ? store_query(db, SQL_CATALOGUE_ALERTS, id, err) : NULL;
    if (alerts) {
        take_epochs(epochs, site->state, found);
        take_alerts(alerts, found);
    }
    bool done = store_end(db, alerts != NULL, err) && (!found->heap.failed || FAIL_MEMORY(err));
    PQclear(epochs);
    PQclear(alerts);
    return done;
}

bool catalogue_load(const char *config, const char *folder, catalogue *found, error *err)
{
    if (folder)
        return catalogue_of_folder(folder, found, err);
    *found = (catalogue){0};
    session here;
    bool done =
        session_open(&here, config, err) && catalogue_of_site(&here.db, &here.site, found, err);
    session_close(&here);
    return done;
}

const catalogue_panel *catalogue_find_panel(const catalogue *list, const char *name, error *err)
{
    if (!name && list->panel_count == 1)
        return list->panels;
    for (size_t i = 0; i < list->panel_count; i++)
        if (strcasecmp(list->panels[i].name, name ? name : "main") == 0)
            return &list->panels[i];
    if (list->panel_count == 0)
        error_set(err, ERROR_INPUT, "site %s has no epoch yet", list->site_name);
    else if (name)
        error_set(err, ERROR_INPUT, "there is no epoch of panel %s", name);
    else
        error_set(err, ERROR_SETTINGS, "there are several panels: name one with --panel");
    return NULL;
}

void catalogue_free(catalogue *list)
{
    arena_free(&list->heap);
    *list = (catalogue){0};
}
