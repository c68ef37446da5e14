/* What a bench file sets up to protect a specimen: safe values, ramps and trips. */
#ifndef STACK_BENCH_SAFEGUARDS_H
#define STACK_BENCH_SAFEGUARDS_H

#include "base/time.h"
#include "devices/signal.h"

enum {
    BENCH_MAX_TRIPS = 256
};

struct signal_ref {
    size_t station;
    const struct signal *signal;
};

struct safe_value {
    const struct signal *signal;
    struct given_value value;
    uint32_t raw; /* in the scale that the file states */
};

struct ramp {
    const struct signal *signal;
    double rate; /* in the signal's unit a second */
};

struct trip {
    const char *name;
    const char *signal_name; /* with its station's */
    struct signal_ref ref;
    /* Each is NULL if the file doesn't state it. */
    const struct given_value *above;
    const struct given_value *below;
    const struct given_value *when;
    const char *unit; /* of the levels; NULL if they have none */
    time_ns delay;
};

#endif
