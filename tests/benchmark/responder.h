/* Slaves on a pseudo-terminal that hold each reply for the wire time of request and reply. */
#ifndef TESTS_BENCHMARK_RESPONDER_H
#define TESTS_BENCHMARK_RESPONDER_H

#include "dp/service.h"
#include "stack/engine/histogram.h"
#include "tests/benchmark/child.h"

enum {
    DATA_BYTES = 16,
    EXCHANGE_FRAME = 9 + DATA_BYTES,
    WARM_UP_EXCHANGES = 130,
    MAX_STARTS = 4096,
    /* For trips, in the first byte of the outputs. */
    LIVE_OUTPUT = 1,
    SAFE_OUTPUT = 7,
    TRIP_TRIALS = 1000
};

/* From the reply with the overload until the last slave has its safe output. */
struct reaction {
    time_ns time;
    int requests;
};

/* In memory that both processes share. It covers the exchanges after the warm-up. */
struct tally {
    uint64_t exchanges; /* all of them */
    time_ns first;
    time_ns last;
    struct histogram intervals; /* from one exchange to the next */
    time_ns shortest_gap; /* from just before a reply is written until the next request is read */
    size_t start_count;
    time_ns starts[MAX_STARTS]; /* of the exchanges with station 1 */
    _Atomic size_t reaction_count;
    struct reaction reactions[TRIP_TRIALS];
};

struct responder {
    struct peer peer;
    struct tally *tally;
};

/*
 * A rate of 0 replies at once. The inputs are random. With `tripping` slaves, the first byte is 0;
 * but once all have been live for a while, it is 1 in the next of them, until all are safe.
 */
struct responder responder_start(uint32_t baud, int tripping);
struct tally responder_stop(struct responder responder);

/* For a bare loop. */
void responder_requests(uint8_t (*requests)[FDL_MAX_FRAME], int slaves);

#endif
