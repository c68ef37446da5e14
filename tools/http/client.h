/* Whether an HTTP client still waits for its answer. */
#ifndef TOOLS_HTTP_CLIENT_H
#define TOOLS_HTTP_CLIENT_H

#include "stack/objects/access.h"

struct http_client {
    struct access_caller caller; /* first, so that it leads to the rest */
    int socket;
    bool only_reads;
    time_ns since;
    bool ended_with_request;
};

/* As its call begins. */
struct http_client http_client_of(int socket, bool only_reads);

#endif
