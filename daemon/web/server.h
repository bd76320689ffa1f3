/* A read-only HTTP server on a thread of its own. No client can keep another from being served. */
#pragma once

#include "web/answers.h"
#include "web/options.h"

typedef struct web_server web_server;

/* It borrows `answers`. */
web_server *web_server_start(const web_options *where, web_answers *answers, error *err);

/* NULL will do. */
void web_server_stop(web_server *server);
