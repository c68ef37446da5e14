/* A SocketCAN network interface: finding it, checking its rate, and starting it. */
#ifndef STACK_CANOPEN_PORT_INTERFACE_H
#define STACK_CANOPEN_PORT_INTERFACE_H

#include <net/if.h>

#include "base/error.h"
#include "stack/canopen/port/item.h"

struct can_interface {
    char name[IF_NAMESIZE];
    int index;
    bool controller; /* unlike vcan and slcan links, it has a rate and a state */
    bool may_configure;
    bool listens;  /* set this first: we send nothing, so it may be listen-only */
    uint32_t baud; /* 0 if not known */
};

/*
 * Leaves the interface up at `baud`, or at any rate if that is 0. One that is up already is never
 * changed. `fd` is any socket. No message names the port.
 */
bool can_interface_prepare(struct can_interface *interface, int fd, const char *name, uint32_t baud,
                           struct error *error);

/* False. The message is `cause`, and then the command that brings the interface up. */
bool can_interface_explain(const struct can_interface *interface, const char *cause,
                           struct error *error);

/* False if it cannot be told. */
bool can_interface_state(const struct can_interface *interface, enum can_item_kind *state);

/* Whether the kernel leaves bus-off by itself. */
bool can_interface_restarts_itself(const struct can_interface *interface);
bool can_interface_restart(const struct can_interface *interface);

#endif
