#include "tools/http/query.h"

#include "tools/http/library.h"

#include <string.h>
#include <strings.h>

enum {
    MAX_PARAMETERS = 3,
    EPOCH_DIGITS = 10
};

struct check {
    const char *names[MAX_PARAMETERS];
    bool seen[MAX_PARAMETERS];
    bool good;
    struct error *error;
};

static bool check_parameter(struct check *check, const char *name, const char *value)
{
    for (size_t i = 0; i < MAX_PARAMETERS && check->names[i] != NULL; i++) {
        /* As libmicrohttpd looks them up. */
        if (strcasecmp(name, check->names[i]) != 0) {
            continue;
        }
        if (check->seen[i]) {
            return FAIL(check->error, "the query has \"%s\" twice; give it once", name);
        }
        check->seen[i] = true;
        return value != NULL || FAIL(check->error, "the query's \"%s\" needs = and a value", name);
    }
    return FAIL(
        check->error, "unknown query parameter \"%.80s\"; this path takes only token%s%s and wait",
        name, check->names[2] != NULL ? ", " : "", check->names[2] != NULL ? check->names[2] : "");
}

/* A stray & counts as one. `t=5` doesn't, since it may ask for a time. */
static bool is_cache_buster(const char *name, const char *value)
{
    static const char *const names[] = {"nocache", "cachebust", "cachebuster",
                                        "cb",      "rand",      "random"};
    bool named = name[0] == '_';
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        named |= strcasecmp(name, names[i]) == 0;
    }
    if (value == NULL) {
        return named || name[strspn(name, "0123456789.")] == '\0';
    }
    return named || ((strcmp(name, "t") == 0 || strcmp(name, "ts") == 0) &&
                     strspn(value, "0123456789") >= EPOCH_DIGITS);
}

static enum MHD_Result on_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                    const char *value)
{
    (void)kind;
    struct check *check = context;
    check->good = is_cache_buster(name, value) || check_parameter(check, name, value);
    return check->good ? MHD_YES : MHD_NO;
}

bool query_check(struct MHD_Connection *connection, const char *parameter, struct error *error)
{
    struct check check = {.names = {"token", "wait", parameter}, .good = true, .error = error};
    libmicrohttpd.get_connection_values(connection, MHD_GET_ARGUMENT_KIND, on_parameter, &check);
    return check.good;
}

const char *query_value(struct MHD_Connection *connection, const char *name)
{
    return libmicrohttpd.lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, name);
}
