/* Where the server listens, and whom it lets in. */
#ifndef TOOLS_HTTP_GUARD_H
#define TOOLS_HTTP_GUARD_H

#include <netinet/in.h>

#include "tools/cli/secret.h"

enum {
    TOKEN_MIN_LENGTH = 16,
    TOKEN_MAX_LENGTH = 512
};

struct guard {
    char token[TOKEN_MAX_LENGTH + 1];
    char run[17]; /* random, since a user's token outlives the run */
    bool loopback;
    char authority[INET6_ADDRSTRLEN + 16]; /* for the printed address */
};

/* Takes the user's token if there is one, and else makes one. */
bool guard_take_token(struct guard *guard, const struct secret *token, struct error *error);

/* Returns a listening socket, or -1. */
int guard_listen(struct guard *guard, const char *where, struct error *error);

/* The headers may be NULL. */
bool guard_knows_host(const struct guard *guard, const char *host);
bool guard_knows_origin(const char *origin, const char *host);
bool guard_knows_token(const struct guard *guard, const char *token);

#endif
