#include "stack/canopen/port/port.h"

#include "stack/canopen/port/slcan.h"
#include "stack/canopen/port/slcan_tty.h"
#include "stack/canopen/port/socketcan.h"

static struct port *open_port(const char *name, uint32_t baud, bool listens, struct error *error)
{
    if (name == NULL || name[0] == '\0') {
        error_set(error, NOWHERE,
                  "no port is given; name one, such as slcan:/dev/ttyACM0 or can:can0");
        return NULL;
    }
    if (port_has_prefix(name, SLCAN_PREFIX)) {
        return slcan_open(name, baud, listens, error);
    }
    if (port_has_prefix(name, SOCKETCAN_PREFIX)) {
        return socketcan_open(name, baud, listens, error);
    }
    /* No guessing: it may be an RS-485 adapter on a live PROFIBUS. */
    error_set(error, NOWHERE,
              "%s: is no CANopen port; write slcan:PATH for a serial CAN adapter, as in "
              "slcan:/dev/ttyACM0, or can:NAME for SocketCAN, as in can:can0",
              name);
    return NULL;
}

struct port *can_port_open(const char *name, uint32_t baud, struct error *error)
{
    return open_port(name, baud, false, error);
}

struct port *can_port_listen(const char *name, uint32_t baud, struct error *error)
{
    return open_port(name, baud, true, error);
}

struct can_port_facts can_port_facts(const char *name, const struct port *port)
{
    return port_has_prefix(name, SLCAN_PREFIX) ? slcan_facts(port) : socketcan_facts(port);
}

bool can_port_is_forbidden(const char *name)
{
    return port_has_prefix(name, SLCAN_PREFIX) && slcan_tty_is_forbidden(name);
}
