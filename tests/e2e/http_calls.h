/* Starts pbdp with its HTTP server, and calls it. */
#ifndef TESTS_E2E_HTTP_CALLS_H
#define TESTS_E2E_HTTP_CALLS_H

#include <unistd.h>

#include "tests/support/http.h"
#include "tests/support/rig.h"
#include "tests/support/simulator.h"

#define BENCH                                                                                      \
    "[bus]\nport = sim\nbaud = 1.5M\ncycle = 5ms\nlatency = 2s\n"                                  \
    "[station force]\naddress = 5\ndevice = mp55\ndecimals = 3\nunit = <b>\"kN\noutputs = "        \
    "limit1\nenable = tare\n"                                                                      \
    "[station shaft]\naddress = 6\ndevice = t12\nenable = shunt\n[station Öl]\naddress = 3\ncfg " \
    "= 31\n"

static struct process server;
static struct endpoint endpoint;
static char reply[1 << 17];

static inline void await_address(struct process process)
{
    server = process;
    await_text(server.err_path, "token=");
    assert_true(endpoint_parse(file_text(server.err_path), &endpoint));
}

static inline void await_server(struct process process)
{
    await_address(process);
    await_text(server.err_path, "Operate");
}

#define serve(...)                                                                                 \
    await_server(                                                                                  \
        pbdp_spawn("run", scratch_file("bench.ini", BENCH), "--format", "none", __VA_ARGS__))

/* Keeps the latest part of what comes, until the text is in it or the stream ends. */
static inline void read_until(int fd, const char *part)
{
    size_t used = 0;
    reply[0] = '\0';
    for (ssize_t count = 1; count > 0 && (part == NULL || strstr(reply, part) == NULL);) {
        if (used == sizeof reply - 1) {
            memmove(reply, reply + used - 100, 100);
            used = 100;
        }
        count = read(fd, reply + used, sizeof reply - 1 - used);
        used += count > 0 ? (size_t)count : 0;
        reply[used] = '\0';
    }
}

static inline long exchange(const char *method, const char *path, const char *headers,
                            const char *body)
{
    static char request[1 << 16];
    snprintf(request, sizeof request, "%s %s HTTP/1.1\r\nConnection: close\r\n%s\r\n%s", method,
             path, headers, body);
    int fd = http_send(&endpoint, request, 0);
    read_until(fd, NULL);
    close(fd);
    return strtol(reply + strlen("HTTP/1.1 "), NULL, 10);
}

static inline long call_with(const char *method, const char *path, const char *headers,
                             const char *body)
{
    char all[1024];
    char full_path[1024];
    snprintf(all, sizeof all, "Authorization: Bearer %s\r\n%s", endpoint.token, headers);
    snprintf(full_path, sizeof full_path, "/api/v1/%s", path);
    return exchange(method, full_path, all, body);
}

static inline long call(const char *method, const char *path, const char *body)
{
    char headers[128];
    snprintf(headers, sizeof headers, "Host: 127.0.0.1\r\nContent-Length: %zu\r\n", strlen(body));
    return call_with(method, path, headers, body);
}

static inline json_t *field(const char *method, const char *path, const char *body,
                            const char *name)
{
    if (call(method, path, body) != 200) {
        fail_msg("%s", reply);
    }
    return json_object_get(parse_json(strstr(reply, "\r\n\r\n")), name);
}

#endif
