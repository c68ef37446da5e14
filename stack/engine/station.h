/* The engine's side of one station: its outputs, and its line of transfers. */
#ifndef STACK_ENGINE_STATION_H
#define STACK_ENGINE_STATION_H

#include "stack/engine/driver.h"
#include "stack/engine/ramps.h"

struct station_link {
    const struct station *station;
    struct driver *driver;
    size_t index; /* within its bus */
    struct events *events;
    struct station_state state;
    uint8_t outputs[IMAGE_MAX_BYTES]; /* what Operate sends, or what a ramp moves towards */
    struct ramps ramps;
    uint64_t outputs_version;
    bool awaits_cycle;          /* the driver gets the outputs only at its next cycle's start */
    struct transfer *transfers; /* the first is with the driver */
};

/* Hands the outputs to the driver as a new version, which it returns. */
uint64_t link_push_outputs(struct station_link *link);

/* Sends these instead, which confirms no version; or, after NULL, the outputs again. */
void link_hold_outputs(struct station_link *link, const uint8_t *held);

void link_queue_transfer(struct station_link *link, struct transfer *transfer);
/* Takes the first off the line, and begins the next. */
struct transfer *link_pop_transfer(struct station_link *link);
/* False for the first, which is begun. */
bool link_withdraw_transfer(struct station_link *link, const struct transfer *transfer);

static inline bool link_has_inputs(const struct station_link *link)
{
    return link->state.valid_parts != 0;
}

/* The time of its newest inputs, valid or not. */
time_ns link_last_heard(const struct station_link *link);

/* One word for scripts and tables: exchange, starting, absent, refused, locked, not_ready... */
const char *link_condition_name(const struct station_link *link, pbdp_mode mode);

/* A write of the record, or a read if it is NULL. */
void transfer_for_object(struct transfer *transfer, const struct object *object,
                         const struct record *record);

#endif
