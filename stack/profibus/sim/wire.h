/* A simulated cable with a bench's slaves on it. Bytes take their time; the clock is the caller's.
 */
#ifndef STACK_PROFIBUS_SIM_WIRE_H
#define STACK_PROFIBUS_SIM_WIRE_H

#include "stack/profibus/sim/slave.h"
#include "stack/sim/adapter.h"
#include "stack/sim/faults.h"

enum {
    SIM_FROM_SLAVE = -1,
    SIM_MAX_BURST = 512,
    SIM_BURSTS = 32
};

/* Bytes that one station sends without a pause. */
struct sim_burst {
    int sender; /* a master's number, or SIM_FROM_SLAVE */
    time_ns start;
    uint8_t bytes[SIM_MAX_BURST];
    bool damaged[SIM_MAX_BURST];
    size_t length;
    size_t delivered;
    bool held_up; /* a late reply, which comes whatever has been sent since */
};

struct sim_wire {
    uint32_t baud;
    bool fixed_baud;
    /*
     * On a virtual clock, senders that overlap destroy each other's bytes. In real time they take
     * turns, since there the overlap is the operating system's doing.
     */
    bool exact;
    struct sim_slave *slaves;
    size_t slave_count;
    struct sim_adapter adapters[SIM_MAX_MASTERS];
    size_t master_count;
    struct sim_faults faults;
    time_ns latency; /* the master's, so that a split reply is in time and a late one is not */
    time_ns reply_timeout;
    bool echo; /* masters hear themselves */
    uint64_t collisions;
    uint64_t early_requests; /* sent less than Tsyn after the traffic before */

    struct sim_burst bursts[SIM_BURSTS];
    size_t burst_count;
    struct fdl_framer framer;
    time_ns last_heard;
    time_ns last_request;
    time_ns requests_since; /* the end of the last long silence */
    time_ns quiet_since;
};

/* With one master. NULL when memory runs out. The bench must outlast it. */
struct sim_wire *sim_wire_create(const struct bench *bench, struct sim_log log, time_ns now);
void sim_wire_free(struct sim_wire *wire);

/* NULL if there was nothing to send, or no room. */
struct sim_burst *sim_wire_send(struct sim_wire *wire, int sender, const uint8_t *bytes,
                                size_t length, time_ns now);

/* When something next happens, or TIME_NEVER. */
time_ns sim_wire_deadline(const struct sim_wire *wire);

/* Lets the slaves hear what has passed by now, and gives the next chunk for a master. */
bool sim_wire_deliver(struct sim_wire *wire, time_ns now, struct sim_chunk *chunk);

#endif
