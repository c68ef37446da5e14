/* The ways to a real CAN bus. They carry the items of item.h. */
#ifndef STACK_CANOPEN_PORT_PORT_H
#define STACK_CANOPEN_PORT_PORT_H

#include "stack/canopen/port/item.h"
#include "stack/port/port.h"

/* `baud` is 0 if the user has stated none. NULL is a failure. */
struct port *can_port_open(const char *name, uint32_t baud, struct error *error);

/*
 * The same, for a port that drops whatever it is given to send. An SLCAN adapter doesn't even
 * acknowledge, or else the call fails. A SocketCAN interface does, unless it is up as listen-only.
 */
struct port *can_port_listen(const char *name, uint32_t baud, struct error *error);

#endif
