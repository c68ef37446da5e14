/* Loads a library only for the option that needs it. Its TLS code would take 2 MB in every run. */
#ifndef TOOLS_CLI_LOADER_H
#define TOOLS_CLI_LOADER_H

#include <stddef.h>

#include "base/error.h"

struct wanted_function {
    const char *name;
    void *place; /* of a pointer to it */
};

/* Before any thread uses it. It stays loaded. `package` is Debian's, for the message. */
bool load_library(const char *file, const char *package, const struct wanted_function *functions,
                  size_t count, struct error *error);

#endif
