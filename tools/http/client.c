#include "tools/http/client.h"

#include "stack/port/clock.h"

#define GRACE (100 * TIME_MS)

/*
 * A client that shuts only its sending side, as `nc -N` does, looks like one that has gone. It does
 * so at once, so an early end is forgiven: for good in a read, and in a write while that is prompt.
 */
static bool has_left(struct access_caller *caller)
{
    struct http_client *client = (struct http_client *)caller;
    struct pollfd socket = {.fd = client->socket, .events = POLLRDHUP};
    if (clock_poll(&socket, 1, clock_now()) <= 0) {
        return false;
    }
    bool early = clock_now() < client->since + GRACE;
    client->ended_with_request |= early;
    return (socket.revents & (POLLHUP | POLLERR)) != 0 ||
           !(client->only_reads ? client->ended_with_request : early);
}

struct http_client http_client_of(int socket, bool only_reads)
{
    return (struct http_client){{has_left}, socket, only_reads, clock_now(), false};
}
