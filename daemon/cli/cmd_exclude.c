#include "cli/command.h"
#include "cli/options.h"
#include "files/buffer.h"
#include "store/session.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *panel;
    bool undo;
} request;

static bool check_matches(const PGresult *matches, const char *word, error *err)
{
    int last = PQntuples(matches) - 1;
    if (last < 0)
        return FAIL(err, ERROR_INPUT, "no survey matches '%s'; the view vadose.surveys lists them",
                    word);
    return strcmp(row_text(matches, 0, 1), row_text(matches, last, 1)) == 0 ||
           FAIL(err, ERROR_INPUT,
                "'%s' matches %d surveys, such as %s and %s; give a path, or --panel", word,
                last + 1, row_text(matches, 0, 1), row_text(matches, last, 1));
}

static bool mark(store *db, int64_t survey_id, const request *asked, FILE *report, error *err)
{
    PGresult *rows =
        store_query(db, SQL_EXCLUDE_SURVEY,
                    VALUES(AS_INT(db->site), AS_INT(survey_id), AS_FLAG(!asked->undo)), err);
    if (!rows)
        return false;
    for (int row = 0; row < PQntuples(rows); row++) {
        fprintf(report, "%s %s", asked->undo ? "Took back" : "Excluded", row_text(rows, row, 0));
        if (row_text(rows, row, 1))
            fprintf(report, " (panel %s at %s)", row_text(rows, row, 1), row_text(rows, row, 2));
        fputs(".\n", report);
    }
    PQclear(rows);
    return true;
}

static bool exclude(session *here, const char *word, const request *asked, FILE *report, error *err)
{
    store *db = &here->db;
    /* A path as the shell completes it becomes one within the inbox. */
    char path[PATH_MAX];
    const char *name = strchr(word, '/') && site_inner_path(&here->site, word, path) ? path : word;
    PGresult *matches = store_query(
        db, SQL_MATCH_SURVEYS, VALUES(AS_INT(db->site), AS_TEXT(name), AS_TEXT(asked->panel)), err);
    bool done = matches && check_matches(matches, word, err);
    for (int row = 0; done && row < PQntuples(matches); row++)
        done = mark(db, row_integer(matches, row, 0), asked, report, err);
    PQclear(matches);
    return done;
}

/* All or none, and nothing is reported before it is committed. */
static bool exclude_all(session *here, const command_operands *surveys, const request *asked,
                        error *err)
{
    text_buffer report;
    if (!buffer_open(&report))
        return FAIL_MEMORY(err);
    bool up = false;
    bool done = store_begin(&here->db, err);
    for (int i = 0; done && i < surveys->count; i++)
        done = exclude(here, surveys->words[i], asked, report.stream, err);
    done = store_end(&here->db, done && session_queue_work(here, &up, err), err);
    char *text = buffer_close(&report);
    if (text && done) {
        fputs(text, stdout);
        session_announce_work(up);
    }
    free(text);
    return done;
}

static bool run(int argc, char **argv, error *err)
{
    const char *config = NULL;
    request asked = {0};
    const command_option options[] = {OPTION_CONFIG(&config),
                                      {"panel", .text = &asked.panel},
                                      {"undo", .flag = &asked.undo},
                                      {0}};
    command_operands surveys = {.least = 1, .most = INT_MAX};
    if (!options_parse(argc, argv, options, &surveys, err))
        return false;
    session here;
    bool done = session_open(&here, config, err) && exclude_all(&here, &surveys, &asked, err);
    session_close(&here);
    return done;
}

const command cmd_exclude = {
    "exclude", "leave a survey out of the history", "[-c CONF] [--panel NAME] [--undo] SURVEY...",
    "The epochs after it are replayed without it. Its file is not touched. SURVEY is the file's\n"
    "path or name, the survey's time (2025-03-03 or 2025-03-03T09:00), or the first 8 or more\n"
    "digits of its SHA-256.\n"
    "\n"
    "  -c, --config CONF  the site's settings (./site.conf)\n"
    "      --panel NAME   only in this panel\n"
    "      --undo         take the survey back in\n",
    run};
