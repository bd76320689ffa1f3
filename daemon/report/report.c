#include "report/report.h"

#include "figure/colour.h"
#include "files/buffer.h"
#include "files/durable.h"
#include "report/json.h"
#include "report/selection.h"

#include <stdlib.h>
#include <string.h>

enum { COLOUR_STEPS = 65, MOST_REJECTED = 50, BYTES_PER_MEGABYTE = 1000000 };

/* From page/, by room.cmake. */
static const unsigned char SKELETON[] = {
#include "page_skeleton.inc"
};
static const unsigned char STYLE[] = {
#include "page_style.inc"
};
static const unsigned char SCRIPT[] = {
#include "page_script.inc"
};

static json_t *colour_bytes(colour one)
{
    return json_pack("[iii]", one.red, one.green, one.blue);
}

static json_t *colour_table(colour_scale scale)
{
    json_t *steps = json_array();
    for (int i = 0; i < COLOUR_STEPS; i++)
        steps = json_push(steps, colour_bytes(colour_at(scale, i / (COLOUR_STEPS - 1.0))));
    return steps;
}

static json_t *colours(void)
{
    return json_pack("{so so so so so s[ff]}", "moisture", colour_table(COLOUR_MOISTURE), "change",
                     colour_table(COLOUR_CHANGE), "uncertainty", colour_table(COLOUR_UNCERTAINTY),
                     "probability", colour_table(COLOUR_PROBABILITY), "unknown",
                     colour_bytes(COLOUR_UNKNOWN), "doubt", COLOUR_DOUBT_BEGINS,
                     COLOUR_DOUBT_WHOLE);
}

/* Those that epochs raised. The others are part of the site's health. */
static json_t *alerts(const catalogue *list)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < list->alert_count; i++) {
        const catalogue_alert *each = &list->alerts[i];
        const alert_change *change = &each->change;
        if (change->zone || strcmp(change->alert, ALERT_POOR_EPOCH) == 0)
            rows = json_push(
                rows, json_pack("{so sI so so sb so}", "panel", json_text(each->panel_name), "at",
                                (json_int_t)each->acquired_at, "name", json_text(change->alert),
                                "zone", json_text(change->zone), "firing", change->firing,
                                "message", json_text(change->message)));
    }
    return rows;
}

static json_t *site_facts(const catalogue *list, const selection *chosen, json_t *health)
{
    json_t *panels = json_array();
    for (const selected_panel *each = chosen->panels; each < chosen->panels + chosen->panel_count;
         each++) {
        json_t *detailed = json_array();
        for (size_t i = 0; i < each->count; i++)
            if (each->epochs[i].detail)
                detailed = json_push(detailed, json_integer((json_int_t)i));
        panels = json_push(
            panels, json_pack("{so so}", "name", json_text(each->name), "detailed", detailed));
    }
    return json_for_script(
        json_pack("{so ss sO so so s{sI so} so}", "name", json_text(list->site_name), "version",
                  VADOSE_VERSION, "health", health, "panels", panels, "alerts", alerts(list),
                  "unreadable", "count", (json_int_t)chosen->unreadable, "first",
                  json_text(chosen->first_unreadable.message), "colours", colours()));
}

#define DATA_ELEMENT "<script type=\"application/json\" id="

static void put_detail(FILE *page, const selection *chosen, size_t panel_index, size_t index)
{
    const json_t *detail = chosen->panels[panel_index].epochs[index].detail;
    if (detail)
        fprintf(page, DATA_ELEMENT "\"detail-%zu-%zu\">%s</script>\n", panel_index, index,
                json_string_value(detail));
}

/* The script comes before the older details, so that a slow link shows the site's state at once. */
static void put_page(FILE *page, const selection *chosen, const json_t *facts)
{
    fwrite(SKELETON, 1, sizeof SKELETON, page);
    fprintf(page, "<style>\n%.*s</style>\n", (int)sizeof STYLE, STYLE);
    fprintf(page, DATA_ELEMENT "\"site\">%s</script>\n", json_string_value(facts));
    for (size_t p = 0; p < chosen->panel_count; p++) {
        const selected_panel *each = &chosen->panels[p];
        fprintf(page, DATA_ELEMENT "\"epochs-%zu\">[", p);
        for (size_t i = 0; i < each->count; i++)
            fprintf(page, "%s%s", i ? ",\n" : "", json_string_value(each->epochs[i].summary));
        fputs("]</script>\n", page);
        put_detail(page, chosen, p, each->count - 1);
    }
    fprintf(page, "<script>\n\"use strict\";\n%.*s</script>\n", (int)sizeof SCRIPT, SCRIPT);
    for (size_t p = 0; p < chosen->panel_count; p++)
        for (size_t i = 0; i + 1 < chosen->panels[p].count; i++)
            put_detail(page, chosen, p, i);
}

static bool save_page(const char *path, const selection *chosen, const json_t *facts, error *err)
{
    text_buffer page;
    if (!facts || !buffer_open(&page))
        return FAIL_MEMORY(err);
    put_page(page.stream, chosen, facts);
    char *text = buffer_close(&page);
    bool done = text ? durable_write(path, text, page.size, err) : FAIL_MEMORY(err);
    free(text);
    return done;
}

static bool write_report(report_writer *writer, const catalogue *list, json_t *health, error *err)
{
    double megabytes = writer->megabytes > 0 ? writer->megabytes : REPORT_MEGABYTES;
    selection chosen;
    bool done = selection_make(list, (size_t)(megabytes * BYTES_PER_MEGABYTE), &writer->leaves,
                               writer->watcher, &chosen, err);
    json_t *facts = done ? site_facts(list, &chosen, health) : NULL;
    done = done && save_page(writer->path, &chosen, facts, err);
    writer->unreadable = chosen.unreadable;
    writer->first_unreadable = chosen.first_unreadable;
    json_decref(facts);
    arena_free(&chosen.heap);
    shelf_tidy(&writer->leaves);
    return done;
}

bool report_site(report_writer *writer, store *db, const site_config *site, error *err)
{
    catalogue list = {0};
    PGresult *rows = store_query(db, SQL_REPORT_HEALTH,
                                 VALUES(AS_INT(db->site), AS_INT(MOST_REJECTED),
                                        AS_NUMBER(site->silent_hours), AS_FLAG(writer->in_daemon)),
                                 err);
    json_t *health = rows ? json_loads(row_text(rows, 0, 0), 0, NULL) : NULL;
    bool done =
        rows && catalogue_of_site(db, site, &list, err) && write_report(writer, &list, health, err);
    json_decref(health);
    PQclear(rows);
    catalogue_free(&list);
    return done;
}

bool report_folder(report_writer *writer, const char *folder, const campaign *surveys, error *err)
{
    json_t *causes = json_array();
    for (size_t i = 0; i < surveys->failures && i < CAMPAIGN_MOST_CAUSES; i++)
        causes = json_push(causes, json_pack("{so}", "cause", json_text(surveys->causes[i])));
    json_t *health =
        json_pack("{so sI}", "rejected", causes, "rejectedCount", (json_int_t)surveys->failures);
    catalogue list;
    bool done = catalogue_of_folder(folder, &list, err) && write_report(writer, &list, health, err);
    json_decref(health);
    catalogue_free(&list);
    return done;
}

void report_writer_free(report_writer *writer)
{
    shelf_free(&writer->leaves);
}
