#include "tools/http/server.h"

#include <microhttpd.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/bytes.h"
#include "stack/json/file.h"
#include "stack/port/clock.h"
#include "tools/cli/print.h"
#include "tools/cli/program_files.h"
#include "tools/http/api.h"
#include "tools/http/client.h"
#include "tools/http/guard.h"
#include "tools/http/library.h"
#include "tools/http/query.h"
#include "tools/http/stream.h"

#define API_ROOT "/api/v1/"
#define FAREWELL_TIME (300 * TIME_MS)
/* Longer than the engine waits for its stations; only a lost port or token outlasts it. */
#define START_UP_PATIENCE (40 * TIME_SECOND)
#define LOOK_INTERVAL (5 * TIME_MS)

enum {
    MAX_BODY = 16 * 1024,
    MAX_PATH = 1024,
    MAX_CONNECTIONS = 64,
    MAX_STREAMS = 16,
    IDLE_TIMEOUT_S = 15,
    PATIENT_TIMEOUT_S = 120,
    STREAM_BLOCK = 32 * 1024,
    STREAM_BUFFER = 128 * 1024,
    THREAD_STACK = 512 * 1024,
};

struct http_server {
    struct pbdp_bus *bus;
    bool read_only;
    struct guard guard;
    struct MHD_Daemon *daemon;
    atomic_int streams;
};

struct exchange {
    struct http_server *server;
    struct stream *stream;
    char body[MAX_BODY];
    size_t length;
    bool oversized;
};

static const char *header(struct MHD_Connection *connection, const char *name)
{
    return libmicrohttpd.lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

static int socket_of(struct MHD_Connection *connection)
{
    return libmicrohttpd.get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)
        ->connect_fd;
}

static enum MHD_Result respond(struct MHD_Connection *connection, unsigned status, const char *type,
                               struct MHD_Response *response)
{
    static const char *const headers[][2] = {
        {"Cache-Control", "no-store"},
        {"X-Content-Type-Options", "nosniff"},
        {"Referrer-Policy", "no-referrer"},
        {"Content-Security-Policy", "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
                                    "form-action 'none'; frame-ancestors 'none'"},
    };
    if (response == NULL) {
        return MHD_NO;
    }
    libmicrohttpd.add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    for (size_t i = 0; i < COUNT_OF(headers); i++) {
        libmicrohttpd.add_response_header(response, headers[i][0], headers[i][1]);
    }
    if (status == MHD_HTTP_UNAUTHORIZED) {
        libmicrohttpd.add_response_header(response, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer");
    }
    enum MHD_Result result = libmicrohttpd.queue_response(connection, status, response);
    libmicrohttpd.destroy_response(response);
    return result;
}

static enum MHD_Result respond_json(struct MHD_Connection *connection, struct api_answer answer)
{
    char *text = json_dumps(answer.json, JSON_LAYOUT);
    json_decref(answer.json);
    return respond(connection, answer.status, "application/json",
                   text != NULL ? libmicrohttpd.create_response_from_buffer(strlen(text), text,
                                                                            MHD_RESPMEM_MUST_FREE)
                                : NULL);
}

static enum MHD_Result refuse(struct MHD_Connection *connection, unsigned status, const char *text)
{
    return respond_json(connection, api_refuse(status, text));
}

static enum MHD_Result respond_file(struct MHD_Connection *connection, const char *path)
{
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"}};
    const char *name = strcmp(path, "/") == 0 ? "index.html" : path + (path[0] == '/');
    const char *extension = strrchr(name, '.');
    const struct source *file = source_built_in(program_files, name);
    for (size_t i = 0; file != NULL && extension != NULL && i < COUNT_OF(types); i++) {
        if (strcmp(extension, types[i][0]) == 0) {
            struct MHD_IoVec content = {file->bytes, file->length};
            return respond(connection, MHD_HTTP_OK, types[i][1],
                           libmicrohttpd.create_response_from_iovec(&content, 1, NULL, NULL));
        }
    }
    return refuse(connection, MHD_HTTP_NOT_FOUND, "no such page; the API is below " API_ROOT);
}

static enum MHD_Result respond_page(struct MHD_Connection *connection,
                                    const struct exchange *exchange, const char *method,
                                    const char *path)
{
    if (strcmp(method, MHD_HTTP_METHOD_GET) != 0 && strcmp(method, MHD_HTTP_METHOD_HEAD) != 0) {
        bool page = strcmp(path, "/") == 0 ||
                    source_built_in(program_files, path + (path[0] == '/')) != NULL;
        return refuse(connection, page ? MHD_HTTP_METHOD_NOT_ALLOWED : MHD_HTTP_NOT_FOUND,
                      "pages take only GET; the API is below " API_ROOT);
    }
    return exchange->length == 0 ? respond_file(connection, path)
                                 : refuse(connection, MHD_HTTP_BAD_REQUEST,
                                          "a page takes no body; the API is below " API_ROOT);
}

static ssize_t read_stream(void *stream, uint64_t position, char *buffer, size_t size)
{
    (void)position;
    size_t count = stream_read(stream, buffer, size);
    return count > 0 ? (ssize_t)count : MHD_CONTENT_READER_END_OF_STREAM;
}

static enum MHD_Result respond_stream(struct MHD_Connection *connection, struct exchange *exchange)
{
    struct http_server *server = exchange->server;
    struct error error;
    if (atomic_fetch_add(&server->streams, 1) >= MAX_STREAMS) {
        server->streams--;
        return refuse(connection, MHD_HTTP_SERVICE_UNAVAILABLE,
                      "the limit of 16 streams is reached; close one");
    }
    exchange->stream = stream_open(server->bus, query_value(connection, "signals"), &error);
    if (exchange->stream == NULL) {
        server->streams--;
        return refuse(connection, MHD_HTTP_BAD_REQUEST, error.text);
    }
    /* Or the kernel would keep megabytes of old samples for a stalled client. */
    setsockopt(socket_of(connection), SOL_SOCKET, SO_SNDBUF, &(int){STREAM_BUFFER}, sizeof(int));
    return respond(connection, MHD_HTTP_OK, "text/event-stream",
                   libmicrohttpd.create_response_from_callback(
                       MHD_SIZE_UNKNOWN, STREAM_BLOCK, read_stream, exchange->stream, NULL));
}

static bool is_starting(struct pbdp_bus *bus, bool to_its_end)
{
    struct bus_status status = bus_status(bus);
    return !status.started || (to_its_end && status.starting);
}

/*
 * The server listens before the bus runs, so this waits until the bus has been started, and with
 * `to_its_end` for the start-up's first sample. False if the client has hung up meanwhile: its
 * command would then come when nobody expects it.
 */
static bool start_up_await(struct pbdp_bus *bus, bool to_its_end, int client_socket)
{
    for (time_ns give_up = clock_now() + START_UP_PATIENCE;
         is_starting(bus, to_its_end) && clock_now() < give_up;) {
        struct pollfd client = {.fd = client_socket, .events = POLLRDHUP};
        if (clock_poll(&client, 1, clock_now() + LOOK_INTERVAL) > 0) {
            return false;
        }
    }
    return true;
}

static bool read_request(struct MHD_Connection *connection, const struct exchange *exchange,
                         const struct api_route *route, struct api_call *call, bool *wait,
                         struct error *error)
{
    if (!query_check(connection, route->answer == NULL ? "signals" : NULL, error)) {
        return false;
    }
    const char *wait_text = query_value(connection, "wait");
    *wait = route->awaits_start_up;
    if (wait_text != NULL && !parse_yes_no(wait_text, wait, error)) {
        return FAIL_WITHIN(error, NOWHERE, "wait");
    }
    struct source body = {"the body", (const uint8_t *)exchange->body, exchange->length};
    return body.length == 0 || ((call->body = json_parse_strictly(body, error)) != NULL &&
                                api_check_body(route, call->body, error));
}

static enum MHD_Result respond_call(struct MHD_Connection *connection, struct exchange *exchange,
                                    const char *method, const char *path)
{
    struct api_call call = {.bus = exchange->server->bus,
                            .read_only = exchange->server->read_only,
                            .run = exchange->server->guard.run};
    struct api_answer answer;
    struct error error;
    bool wait = false;
    char copy[MAX_PATH + 1];
    if ((size_t)snprintf(copy, sizeof copy, "%s", path) >= sizeof copy) {
        return refuse(connection, MHD_HTTP_URI_TOO_LONG,
                      "the path is longer than the limit of 1 kB");
    }
    const struct api_route *route = api_find_route(&call, method, copy, &answer);
    if (route == NULL) {
        return respond_json(connection, answer);
    }
    enum MHD_Result result = MHD_NO;
    if (!read_request(connection, exchange, route, &call, &wait, &error)) {
        result = refuse(connection, MHD_HTTP_BAD_REQUEST, error.text);
    } else if (!start_up_await(call.bus, wait, socket_of(connection))) {
        result =
            refuse(connection, MHD_HTTP_CONFLICT,
                   "not carried out, since the connection was closed while the bus was starting");
    } else {
        struct http_client client =
            http_client_of(socket_of(connection), strcmp(method, MHD_HTTP_METHOD_GET) == 0);
        call.caller = &client.caller;
        result = route->answer != NULL ? respond_json(connection, route->answer(&call))
                                       : respond_stream(connection, exchange);
    }
    json_decref(call.body);
    return result;
}

static struct api_answer refuse_oversized(void)
{
    return api_refuse(MHD_HTTP_CONTENT_TOO_LARGE, "the body is larger than the limit of 16 kB");
}

/* From the headers alone. The status is 0 if the request may go on. */
static struct api_answer admit(const struct http_server *server, struct MHD_Connection *connection,
                               const char *method, const char *path)
{
    static const char bearer[] = "Bearer ";
    const char *host = header(connection, MHD_HTTP_HEADER_HOST);
    const char *authorization = header(connection, MHD_HTTP_HEADER_AUTHORIZATION);
    const char *length = header(connection, MHD_HTTP_HEADER_CONTENT_LENGTH);
    const char *token =
        authorization != NULL && strncasecmp(authorization, bearer, strlen(bearer)) == 0
            ? authorization + strlen(bearer)
            : query_value(connection, "token");
    /* If it comes in both ways, each must be right. */
    const char *second_token = query_value(connection, "token");
    if (!guard_knows_host(&server->guard, host)) {
        return api_refuse(MHD_HTTP_FORBIDDEN,
                          "this Host is not ours; use the address that pbdp printed");
    }
    if (!guard_knows_origin(header(connection, MHD_HTTP_HEADER_ORIGIN), host)) {
        return api_refuse(MHD_HTTP_FORBIDDEN,
                          "a page from another Origin may not call this server");
    }
    if (strncmp(path, "/api", strlen("/api")) == 0 &&
        (!guard_knows_token(&server->guard, token) ||
         (second_token != NULL && !guard_knows_token(&server->guard, second_token)))) {
        return api_refuse(MHD_HTTP_UNAUTHORIZED,
                          "the token is missing or wrong; send the one that "
                          "pbdp printed or was given as `Authorization: Bearer TOKEN`");
    }
    const char *run = header(connection, "Pbdp-Run");
    if (run != NULL && strcmp(run, server->guard.run) != 0) {
        return api_refuse(MHD_HTTP_PRECONDITION_FAILED,
                          "not carried out, since Pbdp-Run names another run than this one");
    }
    if (length != NULL && strtoull(length, NULL, 10) > MAX_BODY) {
        return refuse_oversized();
    }
    if (server->read_only && strcmp(method, MHD_HTTP_METHOD_GET) != 0) {
        return api_refuse(MHD_HTTP_FORBIDDEN,
                          "this server is read-only; start pbdp without --read-only");
    }
    return (struct api_answer){0};
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *data, size_t *size, void **state)
{
    (void)version;
    struct exchange *exchange = *state;
    if (exchange == NULL) {
        struct api_answer refusal = admit(context, connection, method, path);
        if (refusal.status != 0) {
            return respond_json(connection, refusal);
        }
        *state = exchange = calloc(1, sizeof *exchange);
        if (exchange != NULL) {
            exchange->server = context;
        }
        return exchange != NULL ? MHD_YES : MHD_NO;
    }
    if (*size > 0) {
        /* A chunked body names no length, and cannot be answered before its end. */
        exchange->oversized |= *size > MAX_BODY - exchange->length;
        if (!exchange->oversized) {
            memcpy(exchange->body + exchange->length, data, *size);
        }
        exchange->length += *size;
        *size = 0;
        return exchange->length <= 64 * MAX_BODY ? MHD_YES : MHD_NO;
    }
    if (exchange->oversized) {
        return respond_json(connection, refuse_oversized());
    }
    if (strncmp(path, API_ROOT, strlen(API_ROOT)) != 0) {
        return respond_page(connection, exchange, method, path);
    }
    path += strlen(API_ROOT);
    libmicrohttpd.set_connection_option(connection, MHD_CONNECTION_OPTION_TIMEOUT,
                                        (unsigned)PATIENT_TIMEOUT_S);
    return respond_call(connection, exchange, method, path);
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode reason)
{
    (void)connection, (void)reason;
    struct http_server *server = context;
    struct exchange *exchange = *state;
    if (exchange != NULL && exchange->stream != NULL) {
        stream_close(exchange->stream);
        server->streams--;
    }
    free(exchange);
    *state = NULL;
}

struct http_server *http_start(struct pbdp_bus *bus, const char *where, bool read_only,
                               const struct secret *token, struct error *error)
{
    struct http_server *server = calloc(1, sizeof *server);
    error_set(error, NOWHERE, "the server could not be started");
    int fd = server != NULL && libmicrohttpd_load(error) &&
                     guard_take_token(&server->guard, token, error)
                 ? guard_listen(&server->guard, where, error)
                 : -1;
    if (fd >= 0) {
        server->bus = bus;
        server->read_only = read_only;
        json_object_seed(0);
        server->daemon = libmicrohttpd.start_daemon(
            MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL,
            NULL, on_request, server, MHD_OPTION_LISTEN_SOCKET, fd, MHD_OPTION_CONNECTION_LIMIT,
            (unsigned)MAX_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_TIMEOUT_S,
            MHD_OPTION_THREAD_STACK_SIZE, (size_t)THREAD_STACK, MHD_OPTION_NOTIFY_COMPLETED,
            on_completed, server, MHD_OPTION_END);
    }
    if (fd < 0 || server->daemon == NULL) {
        free(server);
        return NULL;
    }
    if (token->origin != NULL) {
        print_line(stderr, "live page: http://%s/ (with the token in %s)", server->guard.authority,
                   token->origin);
    } else {
        print_line(stderr, "live page: http://%s/?token=%s", server->guard.authority,
                   server->guard.token);
    }
    if (!server->guard.loopback) {
        print_line(
            stderr,
            "warning: other machines can reach this server, and the token travels unencrypted");
    }
    return server;
}

void http_stop(struct http_server *server)
{
    if (server == NULL) {
        return;
    }
    /* So that streams can say that the run is over. */
    for (time_ns end = clock_now() + FAREWELL_TIME; server->streams > 0 && clock_now() < end;) {
        clock_poll(NULL, 0, clock_now() + 10 * TIME_MS);
    }
    libmicrohttpd.stop_daemon(server->daemon);
    free(server);
}
