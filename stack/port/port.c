#include "stack/port/port.h"

#include "stack/port/tty.h"

struct port *port_open(const struct port_options *options, struct error *error)
{
    if (options->name == NULL || options->name[0] == '\0') {
        error_set(error, NOWHERE, "no port is given; name one, such as /dev/ttyUSB0");
        return NULL;
    }
    if (fdl_rate_index(options->baud) < 0) {
        error_set(error, NOWHERE, "%s: %u bit/s is not a PROFIBUS rate", options->name,
                  options->baud);
        return NULL;
    }
    return tty_open(options, error);
}
