/* Posts the notice as JSON. Redirects are not followed: they would turn the POST into a GET. */
#include "alert/channels.h"
#include "alert/transfer.h"

#include <stdlib.h>

static bool is_set(const notify_options *options)
{
    return options->webhook;
}

static bool check(const notify_options *options, error *err)
{
    return !options->webhook || transfer_url_is(options->webhook, "http") ||
           FAIL(err, ERROR_SETTINGS, "webhook must be a URL that begins with https:// or http://");
}

static bool post(const notify_options *options, const struct curl_slist *headers, const char *body,
                 const progress *watcher, error *err)
{
    CURL *transfer = transfer_new(options->webhook, "http,https", options, err);
    if (!transfer)
        return false;
    curl_easy_setopt(transfer, CURLOPT_USERAGENT, "vadose/" VADOSE_VERSION);
    curl_easy_setopt(transfer, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(transfer, CURLOPT_POSTFIELDS, body);
    long status;
    if (!transfer_finish(transfer, watcher, &status, err))
        return false;
    return status / 100 == 2 ||
           FAIL(err, ERROR_SYSTEM, "the server answered with HTTP status %ld", status);
}

static bool send_notice(const notify_options *options, const alert_notice *notice,
                        const progress *watcher, error *err)
{
    char key[HEADLINE_SIZE];
    snprintf(key, sizeof key, "Idempotency-Key: %s", notice->id);
    struct curl_slist *headers = NULL;
    char *body = alert_notice_json(notice);
    bool sent = (body || FAIL_MEMORY(err)) &&
                transfer_list_add(&headers, "Content-Type: application/json", err) &&
                transfer_list_add(&headers, key, err) && post(options, headers, body, watcher, err);
    curl_slist_free_all(headers);
    free(body);
    return sent;
}

const alert_channel webhook_channel = {"webhook", is_set, send_notice, check};
