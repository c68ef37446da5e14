#include "tools/http/library.h"

#include "base/bytes.h"
#include "tools/cli/loader.h"

#define PLACE_OF(name) {"MHD_" #name, (void *)&libmicrohttpd.name},

struct libmicrohttpd libmicrohttpd;

bool libmicrohttpd_load(struct error *error)
{
    static const struct wanted_function functions[] = {LIBMICROHTTPD_FUNCTIONS(PLACE_OF)};
    return load_library("libmicrohttpd.so.12", "libmicrohttpd12", functions, COUNT_OF(functions),
                        error);
}
