/* The port on an SLCAN adapter's tty, or on a pseudo-terminal. */
#ifndef STACK_CANOPEN_PORT_SLCAN_H
#define STACK_CANOPEN_PORT_SLCAN_H

#include "stack/canopen/port/port.h"

/* `name` is "slcan:PATH" or "slcan:PATH@SERIALRATE". */
struct port *slcan_open(const char *name, uint32_t baud, bool listens, struct error *error);
struct can_port_facts slcan_facts(const struct port *port);

#endif
