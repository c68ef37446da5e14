/*
 * Commands that act on a rising edge, such as tare. One at a time, a bit is raised once the slave
 * has confirmed it low, and lowered once the slave has confirmed it high. No command is repeated.
 */
#ifndef STACK_ENGINE_EDGES_H
#define STACK_ENGINE_EDGES_H

#include "stack/engine/events.h"

enum {
    EDGE_QUEUE = 32
};

enum edge_outcome {
    EDGE_PENDING,
    EDGE_FIRED,
    EDGE_NOT_SENT,
    EDGE_UNCONFIRMED, /* it went out, so the device may have acted */
};

struct edges {
    const struct station *station;
    struct dp_slave *slave;
    struct events *events;
    struct {
        const struct signal *signal;
        enum edge_outcome *outcome;
    } queue[EDGE_QUEUE];
    size_t first;
    size_t count;
    bool raised;
    uint64_t version; /* of the outputs that the next step waits for */
    uint64_t failures;
};

/* `outcome` may be NULL; otherwise it must stay until it is no longer pending. False if full. */
bool edges_add(struct edges *edges, const struct signal *signal, enum edge_outcome *outcome);

/* The slave has confirmed new outputs. */
void edges_advance(struct edges *edges);

/* What the slave saw before no longer counts as the low half of an edge. */
void edges_rearm(struct edges *edges);

/* Ends every open command, and reports each with the reason. */
void edges_abort(struct edges *edges, const char *reason);

const char *edge_outcome_text(enum edge_outcome outcome);

#endif
