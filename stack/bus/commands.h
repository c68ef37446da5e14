/* What other threads ask of a bus. Each call takes the lock itself. */
#ifndef STACK_BUS_COMMANDS_H
#define STACK_BUS_COMMANDS_H

#include "stack/bus/watch.h"

/* Checks the name and the value, without sending anything. `given` points into the text. */
bool bus_parse_value(struct pbdp_bus *bus, const char *name, const char *text,
                     struct signal_ref *ref, struct given_value *given, struct error *error);

/* Sets an output or fires an edge. Without `wait`, success is PBDP_OK at once. */
pbdp_status bus_set(struct pbdp_bus *bus, const char *name, const struct given_value *given,
                    bool wait, struct error *error);

enum {
    MOST_OUTPUTS_TOGETHER = 256
};

struct named_value {
    const char *name;
    struct given_value given;
};

/* Sets all from the start of one cycle, or none, and waits until each is confirmed. */
pbdp_status bus_set_together(struct pbdp_bus *bus, const struct named_value *values, size_t count,
                             struct error *error);

pbdp_status bus_set_mode(struct pbdp_bus *bus, pbdp_mode mode, bool wait, struct error *error);
pbdp_status bus_send_safe_values(struct pbdp_bus *bus, bool wait, struct error *error);
pbdp_status bus_wait_cycle(struct pbdp_bus *bus, time_ns deadline, struct error *error);

/* After a confirmed command: until there is a sample whose cycle began after it. */
void bus_wait_for_effect(struct pbdp_bus *bus);

/* Waits for the end of the start-up, and says which station didn't come up, and why. */
pbdp_status bus_wait_running(struct pbdp_bus *bus, struct error *error);

#endif
