/* What the user tells a running bench: by --set, now or at a time, or by typing. */
#ifndef TOOLS_RUN_ORDERS_H
#define TOOLS_RUN_ORDERS_H

#include "stack/commands.h"

struct order {
    const char *signal;
    const char *value;
    fdl_time at; /* since the first cycle; 0 is with it */
    bool done;
};

/* Reads SIGNAL=VALUE, or SIGNAL alone for a command, each with an optional @TIME; and checks it. */
bool order_parse(struct pbdp_bus *bus, const char *text, struct arena *arena, struct order *order,
                 struct error *error);

/* A failure is also reported as an event. */
bool order_carry_out(struct pbdp_bus *bus, struct order *order);

/* An order, a mode, or quit. */
void order_typed(struct pbdp_bus *bus, const char *line);

#endif
