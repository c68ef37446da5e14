#include "tools/cli/loader.h"

#include <dlfcn.h>
#include <string.h>

bool load_library(const char *file, const char *package, const struct wanted_function *functions,
                  size_t count, struct error *error)
{
    void *library = dlopen(file, RTLD_NOW);
    for (size_t i = 0; i < count; i++) {
        void *function = library != NULL ? dlsym(library, functions[i].name) : NULL;
        if (function == NULL) {
            return FAIL(error, "needs a library that is missing or too old (%s); install %s",
                        dlerror(), package);
        }
        memcpy(functions[i].place, (const void *)&function, sizeof function);
    }
    return true;
}
