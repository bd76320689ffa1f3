#include "alert/transfer.h"

#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

/* NULL if the URL is malformed. The caller frees it with curl_free(). */
static char *url_part(const char *url, CURLUPart which)
{
    char *part = NULL;
    CURLU *parsed = curl_url();
    if (parsed && curl_url_set(parsed, CURLUPART_URL, url, 0) == CURLUE_OK)
        curl_url_get(parsed, which, &part, 0);
    curl_url_cleanup(parsed);
    return part;
}

bool transfer_url_is(const char *url, const char *plain)
{
    char *scheme = url_part(url, CURLUPART_SCHEME);
    size_t length = strlen(plain);
    bool fits = scheme && strncmp(scheme, plain, length) == 0 &&
                (!scheme[length] || strcmp(scheme + length, "s") == 0);
    curl_free(scheme);
    return fits;
}

bool transfer_is_local(const char *url)
{
    char *host = url_part(url, CURLUPART_HOST);
    struct in_addr address;
    bool local = host && (strcasecmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0 ||
                          (inet_pton(AF_INET, host, &address) == 1 &&
                           ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET));
    curl_free(host);
    return local;
}

// NOLINTNEXTLINE(readability-non-const-parameter): libcurl fixes the signature
static size_t discard(char *bytes, size_t size, size_t count, void *context)
{
    (void)bytes;
    (void)context;
    return size * count;
}

CURL *transfer_new(const char *url, const char *protocols, const notify_options *options,
                   error *err)
{
    CURL *transfer = curl_easy_init();
    if (!transfer) {
        error_set(err, ERROR_SYSTEM, "cannot start libcurl");
        return NULL;
    }
    curl_easy_setopt(transfer, CURLOPT_URL, url);
    curl_easy_setopt(transfer, CURLOPT_PROTOCOLS_STR, protocols);
    curl_easy_setopt(transfer, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(transfer, CURLOPT_TIMEOUT_MS, lround(1000 * options->timeout_seconds));
    curl_easy_setopt(transfer, CURLOPT_WRITEFUNCTION, discard);
    /* Or giving up would wait for a name server that does not answer. */
    curl_easy_setopt(transfer, CURLOPT_QUICK_EXIT, 1L);
    if (transfer_is_local(url))
        curl_easy_setopt(transfer, CURLOPT_PROXY, "");
    return transfer;
}

static int ask_watcher(void *watcher, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                       curl_off_t sent)
{
    (void)to_get;
    (void)got;
    error ignored;
    double fraction = to_send > 0 ? (double)sent / (double)to_send : 0;
    return !progress_report(watcher, "delivery", fraction, &ignored);
}

bool transfer_finish(CURL *transfer, const progress *watcher, long *reply, error *err)
{
    curl_easy_setopt(transfer, CURLOPT_XFERINFOFUNCTION, ask_watcher);
    curl_easy_setopt(transfer, CURLOPT_XFERINFODATA, watcher);
    curl_easy_setopt(transfer, CURLOPT_NOPROGRESS, 0L);
    CURLcode outcome = curl_easy_perform(transfer);
    *reply = 0;
    curl_easy_getinfo(transfer, CURLINFO_RESPONSE_CODE, reply);
    curl_easy_cleanup(transfer);
    if (outcome == CURLE_ABORTED_BY_CALLBACK)
        return FAIL(err, ERROR_CANCELLED, "stopped during delivery");
    /* libcurl's longer message, like the server's, can quote the URL. */
    return outcome == CURLE_OK || FAIL(err, ERROR_SYSTEM, "%s", curl_easy_strerror(outcome));
}

bool transfer_list_add(struct curl_slist **list, const char *text, error *err)
{
    struct curl_slist *longer = curl_slist_append(*list, text);
    if (!longer)
        return FAIL_MEMORY(err);
    *list = longer;
    return true;
}
