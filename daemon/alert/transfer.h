/* What the channels on libcurl share: time-outs, cancelling, and messages that hold no secret. */
#pragma once

#include "alert/delivery.h"

#include <curl/curl.h>

/* Whether `url` is well formed, with the scheme `plain` or its secure twin ("http", "https"). */
bool transfer_url_is(const char *url, const char *plain);

/* Whether the URL's host is this machine, so that what is sent crosses no network. */
bool transfer_is_local(const char *url);

/* `protocols` is a list such as "http,https". */
CURL *transfer_new(const char *url, const char *protocols, const notify_options *options,
                   error *err);

/* Runs the transfer and frees it. `*reply` gets the server's last code, or 0. */
bool transfer_finish(CURL *transfer, const progress *watcher, long *reply, error *err);

/* Adds a copy of `text` to the list. */
bool transfer_list_add(struct curl_slist **list, const char *text, error *err);
