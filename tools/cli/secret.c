#include "tools/cli/secret.h"

#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/name.h"

enum {
    MAX_FILE = 4 * SECRET_MAX_LENGTH
};

static bool keep(struct secret *secret, const char *text, struct error *error)
{
    size_t length = strlen(text);
    if (length == 0) {
        return FAIL(error, "%s is empty", secret->origin);
    }
    if (strpbrk(text, "\r\n") != NULL) {
        return FAIL(error, "%s has more than one line; it must hold nothing but the secret",
                    secret->origin);
    }
    if (length > SECRET_MAX_LENGTH) {
        return FAIL(error, "%s is longer than the limit of %d bytes", secret->origin,
                    SECRET_MAX_LENGTH);
    }
    memcpy(secret->text, text, length + 1);
    return true;
}

bool secret_read_file(const char *path, struct secret *secret, struct error *error)
{
    secret->origin = path;
    struct arena arena = {0};
    struct source source;
    char *text = source_read(&source, secret->origin, MAX_FILE, &arena, error)
                     ? source_decode(source, error)
                     : NULL;
    bool good = text != NULL && keep(secret, text_trim(text), error);
    free(text);
    arena_free(&arena);
    return good;
}

bool secret_read(const struct arguments *arguments, const char *option, const char *variable,
                 struct secret *secret, struct error *error)
{
    const char *value = getenv(variable);
    *secret = (struct secret){.origin = option_text(arguments, option)};
    if (secret->origin != NULL) {
        return secret_read_file(secret->origin, secret, error) ||
               FAIL_WITHIN(error, NOWHERE, "--%s", option);
    }
    secret->origin = value != NULL ? variable : NULL;
    return value == NULL || keep(secret, value, error);
}
