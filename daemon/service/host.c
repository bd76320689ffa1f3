/* The child that runs the web server. It renews the server's answers from the database, so that no
 * request waits for the database or reaches it, and the server outlives the connection. */
#include "files/clock.h"
#include "log/log.h"
#include "service/child.h"
#include "web/answers.h"
#include "web/server.h"

#include <string.h>

static const double IDLE_SECONDS = 1, RENEWAL_SECONDS = 60;

typedef struct {
    web_answers *answers;
    web_server *server; /* NULL while its port cannot be had */
    error trouble;      /* the last that was logged */
} host;

static void keep_listening(host *state, const web_options *where)
{
    if (state->server)
        return;
    error cause = {0};
    state->server = web_server_start(where, state->answers, &cause);
    if (state->server)
        log_info(strchr(where->address, ':') ? "serving http://[%s]:%ld/"
                                             : "serving http://%s:%ld/",
                 where->address, where->port);
    else if (strcmp(cause.message, state->trouble.message) != 0)
        log_error("the web server will try again: %s", cause.message);
    state->trouble = cause;
}

static bool serve(child *self, error *err)
{
    host *state = self->context;
    int64_t known_stamp = 0;
    for (double renew_at = 0; child_beat(self);) {
        self->notified = false;
        keep_listening(state, &self->site->web);
        int64_t stamp = 0;
        if (!store_integer(&self->db, SQL_SITE_STAMP, VALUES(AS_INT(self->db.site)), &stamp, err))
            return false;
        if (stamp != known_stamp || clock_seconds() >= renew_at) {
            if (!web_answers_renew(state->answers, &self->db, err))
                return false;
            known_stamp = stamp;
            renew_at = clock_seconds() + RENEWAL_SECONDS;
        }
        web_answers_confirm(state->answers);
        if (!child_wait(self, IDLE_SECONDS, -1, err))
            return false;
    }
    return true;
}

static bool run(child *self, error *err)
{
    host state = {.answers = web_answers_new(self->site->name, self->site->state, err)};
    if (!state.answers)
        return false;
    keep_listening(&state, &self->site->web);
    self->context = &state;
    bool done = child_run(self, &host_duty, err);
    self->context = NULL;
    web_server_stop(state.server);
    web_answers_free(state.answers);
    return done;
}

const duty host_duty = {"web", serve, run, .optional = true};
