/* A bench with the threads that own its ports and drive its engine: from its making to its end. */
#ifndef STACK_BUS_BUS_H
#define STACK_BUS_BUS_H

#include "stack/engine/events.h"
#include "stack/engine/plan.h"
#include "stack/engine/timetable.h"

/* Sees all bytes, on the bus thread, so it must neither block nor allocate. */
struct bus_tap {
    void *context;
    /* `damaged` marks received bytes that had a line error; it is NULL for bytes that we sent. */
    void (*bytes)(void *context, const uint8_t *bytes, const bool *damaged, size_t length,
                  time_ns now);
};

/* Takes the bench over, also when it fails with NULL. */
struct pbdp_bus *bus_create(struct bench *bench, struct error *error);
const struct bench *bus_bench(const struct pbdp_bus *bus);

/* Before the start. The sets are the caller's, to look at again after the end. */
void bus_set_tap(struct pbdp_bus *bus, size_t index, struct bus_tap tap);
void bus_schedule(struct pbdp_bus *bus, struct timed_set *sets, size_t count);

/* Sends nothing yet. */
bool bus_open_port(struct pbdp_bus *bus, struct error *error);
bool bus_start(struct pbdp_bus *bus, struct engine_plan plan, struct error *error);

/* Has the bus go to Clear and release the stations. Safe in a signal handler. */
void bus_request_stop(struct pbdp_bus *bus);
/* Cuts the safe time short. Likewise safe. */
void bus_request_hurry(struct pbdp_bus *bus);
/* Requests a stop, and waits for it. */
void bus_stop(struct pbdp_bus *bus);
/* Readable once the bus has ended. */
int bus_ended_fd(const struct pbdp_bus *bus);
void bus_free(struct pbdp_bus *bus);

/* The event is the two texts, joined. */
void bus_add_event(struct pbdp_bus *bus, enum event_level level, const char *text,
                   const char *more);

#endif
