/*
 * Control bits that must never stand without a fresh request, such as a drive's "on". Each is
 * cleared as soon as the status no longer allows it, so a device that recovers finds it clear.
 */
#ifndef STACK_ENGINE_INTERLOCKS_H
#define STACK_ENGINE_INTERLOCKS_H

#include "stack/engine/station.h"

struct interlocks {
    struct station_link *link;
    struct interlocked_bit {
        const struct signal *signal;
        bool kept; /* the status that it keeps has been seen since it was set */
    } bits[MAX_INTERLOCKS];
    size_t count;
};

void interlocks_init(struct interlocks *interlocks, struct station_link *link);

/* Whether that signal may be set now. `operating`: outputs are reaching the station. */
bool interlock_allows(const struct station_link *link, const struct signal *signal, bool operating,
                      struct error *error);

/* After each cycle, and whenever the station stops operating. */
void interlocks_check(struct interlocks *interlocks, bool operating);

/* Whether all inputs that a command or an interlock looks at are valid. */
static inline bool has_fresh_status(const struct station_link *link, const struct signal *signal)
{
    return link_has_inputs(link) && (signal->watched_parts & ~link->state.valid_parts) == 0;
}

/* Appends the station's states, a bit that fails the pattern, and the advice or else that bit's. */
void describe_obstacle(const struct station_link *link, const struct field *words,
                       struct bit_pattern pattern, const char *advice, struct error *message);

#endif
