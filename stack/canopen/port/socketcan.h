/* The port on a SocketCAN interface. */
#ifndef STACK_CANOPEN_PORT_SOCKETCAN_H
#define STACK_CANOPEN_PORT_SOCKETCAN_H

#include "stack/canopen/port/port.h"

/* `name` is "can:NAME". A remedy in its items lasts as long as the thread that received it. */
struct port *socketcan_open(const char *name, uint32_t baud, bool listens, struct error *error);
struct can_port_facts socketcan_facts(const struct port *port);

#endif
