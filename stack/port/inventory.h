/* Every name under which an attached adapter can be opened. Nothing is opened to find them. */
#ifndef STACK_PORT_INVENTORY_H
#define STACK_PORT_INVENTORY_H

#include <limits.h>

#include "fdl/timing.h"
#include "stack/port/adapter.h"

enum {
    INVENTORY_MAX_PORTS = 256,
    INVENTORY_MAX_LIMITS = 6,
    INVENTORY_MAX_ADVICE = 5
};

struct listed_port {
    struct adapter adapter;          /* its path is the port's name */
    char stable_path[NAME_MAX + 32]; /* a name that survives replugging, or empty */
    char tty[32];                    /* for an ftdi: name, the same channel's tty, or empty */
    uint32_t refused_rates[FDL_RATE_COUNT];
    size_t refused_rate_count;
    char limits[INVENTORY_MAX_LIMITS][256];
    size_t limit_count;
};

struct inventory {
    struct listed_port ports[INVENTORY_MAX_PORTS];
    size_t count;
    const char *advice[INVENTORY_MAX_ADVICE]; /* what to check, if an adapter seems to be missing */
    size_t advice_count;
};

/* The ttys, USB first, and then the ftdi: names. Free it with free(). NULL if memory runs out. */
struct inventory *inventory_take(void);

#endif
