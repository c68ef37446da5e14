#include "stack/port/port.h"

#include <string.h>
#include <strings.h>

#include "fdl/timing.h"
#include "stack/port/ftdi_port.h"
#include "stack/port/tcp.h"
#include "stack/port/tty.h"

bool port_has_prefix(const char *name, const char *prefix)
{
    return strncasecmp(name, prefix, strlen(prefix)) == 0;
}

struct port *port_open(const struct port_options *options, struct error *error)
{
    struct port_facts facts;
    return port_open_with_facts(options, &facts, error);
}

struct port *port_open_with_facts(const struct port_options *options, struct port_facts *facts,
                                  struct error *error)
{
    *facts = (struct port_facts){0};
    if (options->name == NULL || options->name[0] == '\0') {
        error_set(error, NOWHERE, "no port is given; name one, such as /dev/ttyUSB0");
        return NULL;
    }
    if (port_has_prefix(options->name, SLCAN_PREFIX) ||
        port_has_prefix(options->name, SOCKETCAN_PREFIX)) {
        error_set(error, NOWHERE,
                  "%s: is a CANopen port, which needs `protocol = canopen` in [bus]",
                  options->name);
        return NULL;
    }
    if (fdl_rate_index(options->baud) < 0) {
        error_set(error, NOWHERE, "%s: %u bit/s is not a PROFIBUS rate", options->name,
                  options->baud);
        return NULL;
    }
    if (port_has_prefix(options->name, FTDI_PREFIX)) {
        return ftdi_port_open(options, facts, error);
    }
    if (port_has_prefix(options->name, TCP_PREFIX)) {
        facts->kind = PORT_TCP;
        return tcp_open(options, error);
    }
    return tty_open(options, facts, error);
}
