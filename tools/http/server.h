/* The page and the API of a running bench. Each connection has a thread; none is the bus's. */
#ifndef TOOLS_HTTP_SERVER_H
#define TOOLS_HTTP_SERVER_H

#include "stack/bus/watch.h"
#include "tools/cli/secret.h"

struct http_server;

/* Listens on [ADDRESS:]PORT, and prints the page's address, with the token unless it is the
 * user's. NULL is a failure. */
struct http_server *http_start(struct pbdp_bus *bus, const char *where, bool read_only,
                               const struct secret *token, struct error *error);

/* Once the bus has ended, or if it was never started. NULL is allowed. */
void http_stop(struct http_server *server);

#endif
