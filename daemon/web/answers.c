#include "web/answers.h"

#include "files/clock.h"
#include "report/json.h"
#include "report/report.h"
#include "web/metrics.h"

#include <limits.h>
#include <microhttpd.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define JSON_TYPE "application/json"
#define TEXT_TYPE "text/plain; charset=utf-8"
#define NO_DATABASE "the database does not answer"

static const double LAPSE_SECONDS = 5;

typedef enum { ZONES, ALERTS, PROBLEMS, METRICS, DOCUMENTS } document;

struct web_answers {
    const char *site_name;
    pthread_mutex_t lock; /* of the next two */
    char *documents[DOCUMENTS];
    double confirmed_at;
    /* The asking thread's own. All who are being sent the page share one copy. */
    char page_path[PATH_MAX];
    char page_version[WEB_VERSION_SIZE];
    json_t *page;
};

web_answers *web_answers_new(const char *site_name, const char *state, error *err)
{
    web_answers *answers = malloc(sizeof *answers);
    if (!answers) {
        error_set(err, ERROR_SYSTEM, "out of memory");
        return NULL;
    }
    *answers = (web_answers){site_name, PTHREAD_MUTEX_INITIALIZER, .confirmed_at = -INFINITY};
    snprintf(answers->page_path, PATH_MAX, "%s/%s", state, REPORT_FILE);
    return answers;
}

void web_answers_free(web_answers *answers)
{
    for (int i = 0; i < DOCUMENTS; i++)
        free(answers->documents[i]);
    json_decref(answers->page);
    free(answers);
}

static char *fetch(store *db, const char *site_name, document which, error *err)
{
    static const char *const statements[] = {[ZONES] = SQL_WEB_ZONES,
                                             [ALERTS] = SQL_WEB_ALERTS,
                                             [PROBLEMS] = SQL_WEB_PROBLEMS,
                                             [METRICS] = SQL_WEB_METRICS};
    PGresult *rows = store_query(db, statements[which], VALUES(AS_INT(db->site)), err);
    if (!rows)
        return NULL;
    char *text = which == METRICS ? metrics_text(site_name, rows) : strdup(row_text(rows, 0, 0));
    PQclear(rows);
    if (!text)
        error_set(err, ERROR_SYSTEM, "out of memory");
    return text;
}

bool web_answers_renew(web_answers *answers, store *db, error *err)
{
    for (document which = 0; which < DOCUMENTS; which++) {
        char *text = fetch(db, answers->site_name, which, err);
        if (!text)
            return false;
        pthread_mutex_lock(&answers->lock);
        free(answers->documents[which]);
        answers->documents[which] = text;
        pthread_mutex_unlock(&answers->lock);
    }
    return true;
}

void web_answers_confirm(web_answers *answers)
{
    pthread_mutex_lock(&answers->lock);
    answers->confirmed_at = clock_seconds();
    pthread_mutex_unlock(&answers->lock);
}

/* NULL if it has lapsed. */
static json_t *current(web_answers *answers, document which)
{
    pthread_mutex_lock(&answers->lock);
    bool fresh = clock_seconds() - answers->confirmed_at < LAPSE_SECONDS;
    json_t *copy = fresh ? json_string_nocheck(answers->documents[which]) : NULL;
    pthread_mutex_unlock(&answers->lock);
    return copy;
}

static web_reply plain(unsigned status, const char *text)
{
    return (web_reply){status, TEXT_TYPE, json_sprintf("%s\n", text), ""};
}

static void name_version(const struct stat *status, char version[WEB_VERSION_SIZE])
{
    snprintf(version, WEB_VERSION_SIZE, "\"%llx-%lx\"", (long long)status->st_mtim.tv_sec,
             status->st_mtim.tv_nsec);
}

/* The element that is added tells the page's script to ask /healthz for news. */
static json_t *read_live_page(FILE *file, size_t size, const char *version)
{
    enum { MARK_SIZE = 64 + WEB_VERSION_SIZE };
    char *text = malloc(size + MARK_SIZE);
    json_t *page = NULL;
    if (text && fread(text, 1, size, file) == size) {
        int more =
            snprintf(text + size, MARK_SIZE, "<data id=\"live\" value=%s></data>\n", version);
        page = json_stringn_nocheck(text, size + (size_t)more);
    }
    free(text);
    return page;
}

static web_reply answer_page(web_answers *answers)
{
    web_reply reply = {MHD_HTTP_OK, "text/html; charset=utf-8", NULL, ""};
    FILE *file = fopen(answers->page_path, "re");
    struct stat status;
    if (file && fstat(fileno(file), &status) == 0) {
        name_version(&status, reply.version);
        if (!answers->page || strcmp(reply.version, answers->page_version) != 0) {
            json_decref(answers->page);
            answers->page = read_live_page(file, (size_t)status.st_size, reply.version);
            memcpy(answers->page_version, reply.version, WEB_VERSION_SIZE);
        }
        reply.body = json_incref(answers->page);
    }
    if (file)
        fclose(file);
    return reply.body ? reply : plain(MHD_HTTP_SERVICE_UNAVAILABLE, "the page is not written yet");
}

static web_reply answer_json(web_answers *answers, document which)
{
    json_t *body = current(answers, which);
    return body ? (web_reply){MHD_HTTP_OK, JSON_TYPE, body, ""}
                : plain(MHD_HTTP_SERVICE_UNAVAILABLE, NO_DATABASE);
}

static web_reply answer_zones(web_answers *answers)
{
    return answer_json(answers, ZONES);
}

static web_reply answer_alerts(web_answers *answers)
{
    return answer_json(answers, ALERTS);
}

static web_reply answer_health(web_answers *answers)
{
    json_t *text = current(answers, PROBLEMS);
    json_t *problems =
        text ? json_loads(json_string_value(text), 0, NULL) : json_pack("[s]", NO_DATABASE);
    json_decref(text);
    bool healthy = problems && json_array_size(problems) == 0;
    struct stat status;
    char version[WEB_VERSION_SIZE] = "\"\"";
    if (stat(answers->page_path, &status) == 0)
        name_version(&status, version);
    json_t *body =
        json_for_script(json_pack("{ss so ss%}", "status", healthy ? "ok" : "failing", "problems",
                                  problems, "page", version + 1, strlen(version) - 2));
    return (web_reply){healthy ? MHD_HTTP_OK : MHD_HTTP_SERVICE_UNAVAILABLE, JSON_TYPE, body, ""};
}

static web_reply answer_metrics(web_answers *answers)
{
    json_t *body = current(answers, METRICS);
    if (!body) {
        char *text = metrics_text(answers->site_name, NULL);
        body = json_string_nocheck(text);
        free(text);
    }
    return (web_reply){MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", body, ""};
}

web_reply web_answer(web_answers *answers, const char *verb, const char *path)
{
    static const struct {
        const char *path;
        web_reply (*answer)(web_answers *answers);
    } routes[] = {
        {"/", answer_page},          {"/api/zones", answer_zones}, {"/api/alerts", answer_alerts},
        {"/healthz", answer_health}, {"/metrics", answer_metrics},
    };
    if (strcmp(verb, MHD_HTTP_METHOD_GET) != 0 && strcmp(verb, MHD_HTTP_METHOD_HEAD) != 0)
        return plain(MHD_HTTP_METHOD_NOT_ALLOWED, "this server is read-only");
    for (size_t i = 0; i < sizeof routes / sizeof *routes; i++)
        if (strcmp(path, routes[i].path) == 0)
            return routes[i].answer(answers);
    return plain(MHD_HTTP_NOT_FOUND,
                 "not found; the routes are /, /api/zones, /api/alerts, /healthz and /metrics");
}
