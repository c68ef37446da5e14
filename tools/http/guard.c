#include "tools/http/guard.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/name.h"
#include "base/number.h"

struct name {
    char text[256];
};

/* The part before the port, without an IPv6 address's brackets. */
static struct name name_in(const char *authority)
{
    struct name name;
    bool bracketed = authority[0] == '[';
    snprintf(name.text, sizeof name.text, "%.*s",
             (int)strcspn(authority + bracketed, bracketed ? "]" : ":"), authority + bracketed);
    return name;
}

static bool is_numeric(const char *name, bool *loopback)
{
    struct in_addr v4;
    struct in6_addr v6;
    bool is_v4 = inet_pton(AF_INET, name, &v4) == 1;
    bool is_v6 = inet_pton(AF_INET6, name, &v6) == 1;
    *loopback =
        is_v4 ? ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET : is_v6 && IN6_IS_ADDR_LOOPBACK(&v6);
    return is_v4 || is_v6;
}

static int open_socket(const char *name, int64_t port, char *bound_port, size_t size)
{
    struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
                             .ai_socktype = SOCK_STREAM};
    struct addrinfo *found = NULL;
    if (getaddrinfo(name, number_text((double)port, 0).text, &hints, &found) != 0) {
        errno = EADDRNOTAVAIL;
        return -1;
    }
    int fd = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    socklen_t length = found->ai_addrlen;
    bool good = fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
                bind(fd, found->ai_addr, length) == 0 && listen(fd, SOMAXCONN) == 0 &&
                getsockname(fd, found->ai_addr, &length) == 0 &&
                getnameinfo(found->ai_addr, length, NULL, 0, bound_port, (socklen_t)size,
                            NI_NUMERICSERV) == 0;
    int cause = errno;
    freeaddrinfo(found);
    if (!good && fd >= 0) {
        close(fd);
    }
    errno = cause;
    return good ? fd : -1;
}

static bool make_random(char *text, size_t digits, struct error *error)
{
    uint8_t bytes[16];
    if (getrandom(bytes, sizeof bytes, 0) != (ssize_t)sizeof bytes) {
        return FAIL(error, "no random token can be made: %s", strerror(errno));
    }
    snprintf(text, digits + 1, "%.*s", (int)digits, hex_compact(bytes, digits / 2).text);
    return true;
}

bool guard_take_token(struct guard *guard, const struct secret *token, struct error *error)
{
    if (!make_random(guard->run, sizeof guard->run - 1, error)) {
        return false;
    }
    if (token->origin == NULL) {
        return make_random(guard->token, 32, error);
    }
    struct secret copy = *token;
    const char *text = text_trim(copy.text);
    size_t length = strlen(text);
    for (size_t i = 0; i < length; i++) {
        if ((unsigned char)text[i] <= ' ' || (unsigned char)text[i] > '~') {
            return FAIL(error,
                        "the token in %s has a space or a character that is not ASCII, which an "
                        "HTTP header cannot carry",
                        token->origin);
        }
    }
    if (length < TOKEN_MIN_LENGTH || length > TOKEN_MAX_LENGTH) {
        return FAIL(error,
                    "the token in %s is too %s; it needs from %d to %d characters. `openssl rand "
                    "-hex 16` makes one",
                    token->origin, length < TOKEN_MIN_LENGTH ? "short" : "long", TOKEN_MIN_LENGTH,
                    TOKEN_MAX_LENGTH);
    }
    memcpy(guard->token, text, length + 1);
    return true;
}

static bool prepare(struct guard *guard, const char *where, struct name *name, int64_t *port,
                    struct error *error)
{
    const char *colon = strrchr(where, ':');
    *name = name_in(colon != NULL && colon != where ? where : "localhost");
    if (strcasecmp(name->text, "localhost") == 0) {
        *name = name_in("127.0.0.1");
    }
    if (!is_numeric(name->text, &guard->loopback)) {
        return FAIL(error, "\"%s\" is no numeric address; write PORT, 0.0.0.0:PORT or [::1]:PORT",
                    name->text);
    }
    return parse_integer(colon != NULL ? colon + 1 : where, 0, UINT16_MAX, port, error) ||
           FAIL_WITHIN(error, NOWHERE, "port");
}

int guard_listen(struct guard *guard, const char *where, struct error *error)
{
    struct name name;
    int64_t port = 0;
    if (!prepare(guard, where, &name, &port, error)) {
        return -1;
    }
    char bound_port[8] = "";
    int fd = open_socket(name.text, port, bound_port, sizeof bound_port);
    if (fd < 0) {
        error_set(error, NOWHERE,
                  "cannot listen on %s: %s. Choose another port, or 0 for any free one", where,
                  strerror(errno));
    }
    bool everywhere = strcmp(name.text, "0.0.0.0") == 0 || strcmp(name.text, "::") == 0;
    const char *shown = everywhere ? "localhost" : name.text;
    bool v6 = strchr(shown, ':') != NULL;
    snprintf(guard->authority, sizeof guard->authority, "%s%.46s%s:%s", v6 ? "[" : "", shown,
             v6 ? "]" : "", bound_port);
    return fd;
}

/* A foreign page can make its own name point at us, but not one of these. */
bool guard_knows_host(const struct guard *guard, const char *host)
{
    if (host == NULL) {
        return false;
    }
    struct name name = name_in(host);
    struct name own = {""};
    bool loopback = false;
    bool numeric = is_numeric(name.text, &loopback);
    if (loopback || strcasecmp(name.text, "localhost") == 0) {
        return true;
    }
    gethostname(own.text, sizeof own.text - 1);
    size_t length = strlen(own.text);
    bool is_own = length > 0 && strncasecmp(name.text, own.text, length) == 0 &&
                  (name.text[length] == '\0' || strcasecmp(name.text + length, ".local") == 0);
    return !guard->loopback && (numeric || is_own);
}

bool guard_knows_origin(const char *origin, const char *host)
{
    static const char scheme[] = "http://";
    return origin == NULL || (host != NULL && strncasecmp(origin, scheme, strlen(scheme)) == 0 &&
                              strcasecmp(origin + strlen(scheme), host) == 0);
}

bool guard_knows_token(const struct guard *guard, const char *token)
{
    if (token == NULL || strlen(token) != strlen(guard->token)) {
        return false;
    }
    /* In constant time, so the token cannot be guessed a character at a time. */
    volatile int difference = 0;
    for (size_t i = 0; token[i] != '\0'; i++) {
        /* A query turns the + of a Base64 token into a space. */
        difference |= (token[i] == ' ' ? '+' : token[i]) ^ guard->token[i];
    }
    return difference == 0;
}
