/* SLCAN adapters on pseudo-terminals, each with one node behind it. */
#ifndef TESTS_BENCHMARK_CAN_RESPONDER_H
#define TESTS_BENCHMARK_CAN_RESPONDER_H

#include <stdint.h>

#include "tests/benchmark/child.h"

enum {
    RESPONDER_NODE = 110,
    PDO_COUNTER_WRAP = 1000,
    STATUS_COUNTER_WRAP = 16,
    STATUS_COUNTER_SHIFT = 24 /* the four limit switches */
};

/* In shared memory. */
struct can_tally {
    _Atomic uint64_t frames;  /* handed to the host */
    _Atomic uint64_t dropped; /* since the host had left 64 kB unread */
};

/*
 * The bench file's T12 on a simulated wire, whose frames are written one by one as they pass. The
 * first value of PDOs 1 to 3, and the speed's status in PDO 4, count that PDO's frames.
 */
struct peer t12_responder_start(const char *bench_path, struct can_tally *tally);

/* A node that answers each SDO read at once, with four bytes. */
struct peer sdo_responder_start(void);

#endif
