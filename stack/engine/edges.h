/*
 * Commands that act on a rising edge, such as tare. A slave's chip confirms outputs that its
 * firmware may never fetch, so the bit stands low and then high for the station's `pulse`, each
 * counted from the confirmation. They go one at a time, and none is repeated.
 */
#ifndef STACK_ENGINE_EDGES_H
#define STACK_ENGINE_EDGES_H

#include "stack/engine/station.h"

enum {
    EDGE_QUEUE = 32
};

enum edge_outcome {
    EDGE_PENDING,
    EDGE_FIRED,
    EDGE_NOT_SENT,
    EDGE_REFUSED,
    EDGE_UNCONFIRMED, /* it went out, so the device may have acted */
    EDGE_FAILED,      /* of a sequence: the device's status did not follow */
};

enum edge_step {
    EDGE_LOW,
    EDGE_HIGH,
    EDGE_FALLING /* its confirmation shows that the slave kept the bit all that time */
};

struct edges {
    struct station_link *link;
    struct sequences *sequences; /* the same station's, which are aborted with these */
    struct {
        const struct signal *signal;
        enum edge_outcome *outcome;
    } queue[EDGE_QUEUE];
    size_t first;
    size_t count;
    enum edge_step step;
    uint64_t version;     /* of the outputs that the next step waits for */
    time_ns confirmed_at; /* when the slave first had the bits as they are, or TIME_NEVER */
    uint64_t failures;
    char last_reason[200]; /* of a command that edges_fail has ended; else empty */
};

/* `outcome` may be NULL; otherwise it must stay until it is no longer pending. False if full. */
bool edges_add(struct edges *edges, const struct signal *signal, enum edge_outcome *outcome);

/* Whether the bits have been as they are for long enough. */
bool edges_have_stood(const struct edges *edges, time_ns now);

void edges_begin_cycle(struct edges *edges, time_ns now);
void edges_end_cycle(struct edges *edges, time_ns now);

/* What the slave saw before no longer counts as the low half of an edge. */
void edges_rearm(struct edges *edges);

/* Ends the command whose bit is high. */
void edges_fail(struct edges *edges, bool refused, const char *reason);

/* Ends every open command, and reports each with the reason. */
void edges_abort(struct edges *edges, const char *reason);

const char *edge_outcome_text(enum edge_outcome outcome);

#endif
