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

/* What an open port has found out so far. */
struct can_port_facts {
    uint32_t baud;             /* 0 if not known */
    time_ns serial_frame_time; /* if a serial line is slower than the bus; or 0 */
    bool fixed_rate;           /* a SocketCAN interface, which is never changed while it is up */
    bool confirms;             /* an SLCAN adapter answers commands */
    bool tells_faults;
    bool recovers; /* from bus-off, without the user */
};

/* `name` is the one that the port was opened by. */
struct can_port_facts can_port_facts(const char *name, const struct port *port);

/* Whether it is a tty that is there, but not for this user. */
bool can_port_is_forbidden(const char *name);

#endif
