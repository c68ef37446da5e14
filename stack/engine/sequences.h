/*
 * Commands of several steps, such as a drive's start. A step sets some bits and waits for a status.
 * That counts only once the bits have stood for the station's `pulse`, since firmware lags behind
 * its chip. Commands go one at a time, and none is repeated or outlasts its station's operation.
 */
#ifndef STACK_ENGINE_SEQUENCES_H
#define STACK_ENGINE_SEQUENCES_H

#include "stack/engine/edges.h"
#include "stack/engine/interlocks.h"

enum sequence_state {
    SEQUENCE_WAITING, /* for its station's first cycle in Operate */
    SEQUENCE_SENDING,
    SEQUENCE_WATCHING,
};

struct sequences {
    struct station_link *link;
    struct interlocks interlocks;
    struct queued_sequence {
        const struct signal *signal;
        enum edge_outcome *outcome;
    } queue[EDGE_QUEUE];
    size_t count;
    /* Of the first: */
    enum sequence_state state;
    size_t step;
    uint64_t version;
    time_ns since; /* from when its time runs; TIME_NEVER before it has been looked at */
    time_ns confirmed_at;
    double lowest; /* of the value that should fall */

    uint64_t failures;
    struct error last_reason; /* of the last that was not done */
};

void sequences_init(struct sequences *sequences, struct station_link *link);

/* As edges_add. */
bool sequences_add(struct sequences *sequences, const struct signal *signal,
                   enum edge_outcome *outcome);

/* Not while the bus is starting. `operating`: outputs are reaching the station. */
void sequences_begin_cycle(struct sequences *sequences, bool operating, time_ns now);
void sequences_end_cycle(struct sequences *sequences, bool operating, time_ns now);

/* Ends every open command with the reason, and clears every bit that has an interlock. */
void sequences_abort(struct sequences *sequences, const char *reason);

#endif
