#include "tools/mqtt/library.h"

#include <dlfcn.h>
#include <string.h>

#include "base/bytes.h"

#define PLACE_OF(name) {"mosquitto_" #name, (void *)&libmosquitto.name},

struct libmosquitto libmosquitto;

bool libmosquitto_load(struct error *error)
{
    static const struct {
        const char *name;
        void *place;
    } functions[] = {LIBMOSQUITTO_FUNCTIONS(PLACE_OF)};
    void *library = dlopen("libmosquitto.so.1", RTLD_NOW);
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        void *function = library != NULL ? dlsym(library, functions[i].name) : NULL;
        if (function == NULL) {
            return FAIL(error, "needs libmosquitto 2 (%s); install the package libmosquitto1",
                        dlerror());
        }
        memcpy(functions[i].place, (const void *)&function, sizeof function);
    }
    return true;
}
