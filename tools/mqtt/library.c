#include "tools/mqtt/library.h"

#include "base/bytes.h"
#include "tools/cli/loader.h"

#define PLACE_OF(name) {"mosquitto_" #name, (void *)&libmosquitto.name},

struct libmosquitto libmosquitto;

bool libmosquitto_load(struct error *error)
{
    static const struct wanted_function functions[] = {LIBMOSQUITTO_FUNCTIONS(PLACE_OF)};
    return load_library("libmosquitto.so.1", "libmosquitto1", functions, COUNT_OF(functions),
                        error);
}
