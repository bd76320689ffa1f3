/* What the web server says on each route. One thread renews it, and one other asks. A request's
 * path only ever chooses among the routes: it reaches neither the disk nor the database. */
#pragma once

#include "store/store.h"

#include <jansson.h>

typedef struct web_answers web_answers;

enum { WEB_VERSION_SIZE = 64 };

typedef struct {
    unsigned status;
    const char *type;
    json_t *body;                   /* a string, for json_decref(); NULL if memory is out */
    char version[WEB_VERSION_SIZE]; /* an entity tag, or empty */
} web_reply;

/* It borrows the site's name. The page is the report in the state folder. */
web_answers *web_answers_new(const char *site_name, const char *state, error *err);
void web_answers_free(web_answers *answers);

bool web_answers_renew(web_answers *answers, store *db, error *err);

/* Says that the database has just shown them to be right. Without it they lapse. */
void web_answers_confirm(web_answers *answers);

web_reply web_answer(web_answers *answers, const char *verb, const char *path);
