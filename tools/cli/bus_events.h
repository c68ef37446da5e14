/* A bus's events, on standard error. */
#ifndef TOOLS_CLI_BUS_EVENTS_H
#define TOOLS_CLI_BUS_EVENTS_H

#include "stack/bus/watch.h"

struct event_printer {
    struct pbdp_bus *bus;
    bool warnings_only; /* for a command that reports its own failures */
    uint64_t cursor;
};

/* As JSON has them. */
const char *event_level_name(const struct event *event);
const char *event_kind_name(const struct event *event);

bool event_printer_has_news(const struct event_printer *printer);
void event_printer_flush(struct event_printer *printer);

#endif
