/* A bus's events, on standard error. */
#ifndef TOOLS_BUS_EVENTS_H
#define TOOLS_BUS_EVENTS_H

#include "stack/bus.h"

struct event_printer {
    struct pbdp_bus *bus;
    enum event_level least; /* what is less grave is left out */
    uint64_t cursor;
};

bool event_printer_has_news(const struct event_printer *printer);
void event_printer_flush(struct event_printer *printer);

#endif
