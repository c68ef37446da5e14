/* What stands between the simulated wire and one master: it keeps the order, but not the time. */
#ifndef STACK_SIM_ADAPTER_H
#define STACK_SIM_ADAPTER_H

#include <stdbool.h>
#include <stddef.h>

#include "base/time.h"
#include "stack/sim/faults.h"

enum {
    SIM_MAX_MASTERS = 8,
    SIM_ADAPTER_CHUNKS = 4096,
    SIM_ADAPTER_BYTES = 65536,
    SIM_DELAYED_REQUESTS = 20
};

/* Bytes that have reached a master. They are valid until the next call on the wire. */
struct sim_chunk {
    int master;
    const uint8_t *bytes;
    const bool *damaged;
    size_t length;
};

/* Zero is an adapter that passes everything on at once. */
struct sim_adapter {
    time_ns stalled_until; /* it hands nothing over */
    time_ns jammed_until;  /* it sends nothing */
    time_ns halted_until;  /* its host doesn't run */
    time_ns delay;
    unsigned delayed_requests; /* how many more the delay lasts for; 0 is for good */

    struct {
        time_ns due;
        size_t length;
    } held[SIM_ADAPTER_CHUNKS];
    size_t first_chunk;
    size_t chunk_count;
    uint8_t bytes[SIM_ADAPTER_BYTES];
    bool damaged[SIM_ADAPTER_BYTES];
    size_t first_byte;
    size_t byte_end;
};

/* False if it doesn't fit, and is lost as in an overrun. */
bool sim_adapter_hear(struct sim_adapter *adapter, const uint8_t *bytes, const bool *damaged,
                      size_t length, time_ns now);

/* When it next hands something over, or TIME_NEVER. */
time_ns sim_adapter_deadline(const struct sim_adapter *adapter);

/* Fills in all but the chunk's master. False if nothing is due. */
bool sim_adapter_hand_over(struct sim_adapter *adapter, time_ns now, struct sim_chunk *chunk);

/* Takes bytes that last so long from its host, and returns when they begin on the wire. */
time_ns sim_adapter_send(struct sim_adapter *adapter, time_ns duration, time_ns now);

/* Any fault but its own four leaves it as it is. */
void sim_adapter_strike(struct sim_adapter *adapter, struct sim_strike strike, time_ns now);

#endif
