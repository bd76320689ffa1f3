#include "web/server.h"

#include "files/clock.h"

#include <errno.h>
#include <microhttpd.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MOST_CLIENTS = 128,
    SPARE_CLIENTS = 32, /* kept free, by closing the oldest */
    REQUEST_BYTES = 32 << 10,
    REQUEST_SECONDS = 10, /* for a whole request, however steadily it trickles in */
    IDLE_SECONDS = 30,
    TICK_MS = 200,
};

/* A connection. Each carries one request. */
typedef struct {
    enum { CLIENT_NONE, CLIENT_ASKING, CLIENT_SERVED, CLIENT_CLOSING } stage;
    int socket;
    double since;
} client;

struct web_server {
    struct MHD_Daemon *daemon;
    web_answers *answers;
    pthread_t thread;
    atomic_bool stopping;
    client clients[MOST_CLIENTS];
};

/* The library finds it closed, and cleans up. */
static void hang_up(client *one)
{
    shutdown(one->socket, SHUT_RDWR);
    one->stage = CLIENT_CLOSING;
}

static bool goes_first(const client *one, const client *other)
{
    return one->stage != other->stage ? one->stage == CLIENT_ASKING : one->since < other->since;
}

static client *admit(web_server *server, int socket)
{
    client *vacant = NULL;
    client *oldest = NULL;
    int open = 0;
    for (client *each = server->clients; each < server->clients + MOST_CLIENTS; each++)
        if (each->stage == CLIENT_NONE) {
            vacant = each;
        } else if (each->stage != CLIENT_CLOSING) {
            oldest = !oldest || goes_first(each, oldest) ? each : oldest;
            open++;
        }
    if (open >= MOST_CLIENTS - SPARE_CLIENTS)
        hang_up(oldest);
    if (vacant)
        *vacant = (client){CLIENT_ASKING, socket, clock_seconds()};
    return vacant;
}

static void on_connection(void *server, struct MHD_Connection *connection, void **own,
                          enum MHD_ConnectionNotificationCode event)
{
    if (event == MHD_CONNECTION_NOTIFY_STARTED)
        *own = admit(
            server,
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    else if (*own)
        *(client *)*own = (client){.stage = CLIENT_NONE};
}

static void add_headers(struct MHD_Response *response, const web_reply *reply)
{
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, reply->type);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONNECTION, "close");
    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-cache");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    if (*reply->version)
        MHD_add_response_header(response, MHD_HTTP_HEADER_ETAG, reply->version);
    if (reply->status == MHD_HTTP_METHOD_NOT_ALLOWED)
        MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
    if (reply->status == MHD_HTTP_SERVICE_UNAVAILABLE)
        MHD_add_response_header(response, "Refresh", "5");
}

static void release_body(void *body)
{
    json_decref(body);
}

/* It answers as soon as the headers are in, so a request's body is never read. The library fixes
 * the parameters. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
                                  const char *verb, const char *protocol, const char *upload,
                                  size_t *upload_size, void **request)
{
    (void)protocol, (void)upload, (void)upload_size, (void)request;
    web_server *server = context;
    client *asker =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (asker && asker->stage == CLIENT_ASKING)
        asker->stage = CLIENT_SERVED;
    web_reply reply = web_answer(server->answers, verb, url);
    const char *cached =
        MHD_lookup_connection_value(connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_IF_NONE_MATCH);
    if (*reply.version && cached && strstr(cached, reply.version))
        reply.status = MHD_HTTP_NOT_MODIFIED;
    struct MHD_Response *response =
        reply.body ? MHD_create_response_from_buffer_with_free_callback_cls(
                         json_string_length(reply.body), (void *)json_string_value(reply.body),
                         release_body, reply.body)
                   : NULL;
    if (!response) {
        json_decref(reply.body);
        return MHD_NO;
    }
    add_headers(response, &reply);
    enum MHD_Result queued = MHD_queue_response(connection, reply.status, response);
    MHD_destroy_response(response);
    return queued;
}

static void *attend(void *context)
{
    web_server *server = context;
    while (!server->stopping) {
        MHD_run_wait(server->daemon, TICK_MS);
        double late = clock_seconds() - REQUEST_SECONDS;
        for (client *each = server->clients; each < server->clients + MOST_CLIENTS; each++)
            if (each->stage == CLIENT_ASKING && each->since < late)
                hang_up(each);
    }
    return NULL;
}

static int listen_on(const web_options *where, error *err)
{
    struct addrinfo *address = web_address(where, err);
    if (!address)
        return -1;
    int listener = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) ||
        bind(listener, address->ai_addr, address->ai_addrlen) || listen(listener, SOMAXCONN)) {
        error_set(err, ERROR_SYSTEM, "cannot listen on %s, port %ld: %s", where->address,
                  where->port, strerror(errno));
        if (listener >= 0)
            close(listener);
        listener = -1;
    }
    freeaddrinfo(address);
    return listener;
}

web_server *web_server_start(const web_options *where, web_answers *answers, error *err)
{
    int listener = listen_on(where, err);
    if (listener < 0)
        return NULL;
    web_server *server = calloc(1, sizeof *server);
    if (server) {
        server->answers = answers;
        server->daemon = MHD_start_daemon(
            MHD_USE_EPOLL, 0, NULL, NULL, on_request, server, MHD_OPTION_LISTEN_SOCKET, listener,
            MHD_OPTION_CONNECTION_LIMIT, (unsigned)MOST_CLIENTS, MHD_OPTION_CONNECTION_MEMORY_LIMIT,
            (size_t)REQUEST_BYTES, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
            MHD_OPTION_NOTIFY_CONNECTION, on_connection, server, MHD_OPTION_END);
    }
    if (server && server->daemon && pthread_create(&server->thread, NULL, attend, server) == 0)
        return server;
    error_set(err, ERROR_SYSTEM, "cannot start it: memory, threads or descriptors are out");
    if (server && server->daemon)
        MHD_stop_daemon(server->daemon);
    else
        close(listener);
    free(server);
    return NULL;
}

void web_server_stop(web_server *server)
{
    if (!server)
        return;
    server->stopping = true;
    pthread_join(server->thread, NULL);
    MHD_stop_daemon(server->daemon);
    free(server);
}
