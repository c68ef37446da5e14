/*
 * A simulated CAN bus with a bench's nodes on it. Frames take their time, and the lowest id goes
 * first. The clock is the caller's, and nothing is allocated once the wire is made.
 */
#ifndef STACK_CANOPEN_SIM_WIRE_H
#define STACK_CANOPEN_SIM_WIRE_H

#include "stack/canopen/port/queues.h"
#include "stack/canopen/sim/controller.h"
#include "stack/canopen/sim/node.h"

struct can_passage {
    struct canopen_frame frame;
    bool from_master;
    size_t sender; /* the number of that master or node */
    uint32_t baud;
    time_ns taken; /* when a node made it, with the values in it */
    time_ns time;  /* of its last bit */
};

struct can_wire {
    uint32_t baud;   /* of the nodes that have not been set to another */
    bool fixed_baud; /* otherwise it becomes that of each master that is opened */
    struct sim_node *nodes;
    size_t node_count;
    struct sim_controller masters[SIM_MAX_MASTERS];
    size_t master_count;
    struct sim_faults faults;
    time_ns latency; /* the master's, so that a late frame is too late */
    time_ns reply_timeout;
    /* If set, it sees each frame that has passed. */
    void (*tap)(void *context, const struct can_passage *passage);
    void *tap_context;
    uint64_t frames;

    time_ns now;
    bool busy;
    struct can_passage passing;
};

/* With one master, which is open at the bench's rate. NULL when memory runs out. */
struct can_wire *can_wire_create(const struct bench *bench, struct sim_log log, time_ns now);
void can_wire_free(struct can_wire *wire);

/* A rate of 0 closes that master's adapter. */
void can_wire_open(struct can_wire *wire, size_t master, uint32_t baud);

/* Lets all happen that is due by now. */
void can_wire_run(struct can_wire *wire, time_ns now);
/* When something next happens on the wire or is due for a host, or TIME_NEVER. */
time_ns can_wire_deadline(const struct can_wire *wire);

/* These two are a port's, and run the wire first. The inbox is the caller's, and starts zeroed. */
void can_wire_send(struct can_wire *wire, size_t master, const uint8_t *items, size_t length,
                   time_ns now);
/* Returns when that master should next call, at the latest. */
time_ns can_wire_receive(struct can_wire *wire, size_t master, struct can_inbox *inbox,
                         struct port_input *input, time_ns now);

#endif
