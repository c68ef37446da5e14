/* The CAN adapters of this machine. Nothing is opened to find them. */
#ifndef STACK_CANOPEN_PORT_INVENTORY_H
#define STACK_CANOPEN_PORT_INVENTORY_H

#include <net/if.h>

#include "stack/port/adapter.h"

struct can_listed_interface {
    char name[IF_NAMESIZE];
    struct kernel_text driver; /* empty for a virtual link */
    uint32_t baud;             /* 0 if not known */
    const char *state;
};

/* Returns how many were stored. */
size_t can_list_interfaces(struct can_listed_interface *interfaces, size_t capacity);

/* What a serial adapter's USB id or name suggests that it is, if that speaks SLCAN; or NULL. */
const char *slcan_candidate(const struct adapter *adapter);

#endif
