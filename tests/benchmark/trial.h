/* One PROFIBUS master, in a process of its own, against the responder. */
#ifndef TESTS_BENCHMARK_TRIAL_H
#define TESTS_BENCHMARK_TRIAL_H

#include "tests/benchmark/responder.h"

enum master {
    PBDP,
    BARE_SLEEPING,
    BARE_SPINNING,
    BARE_WITHOUT_EVENT_CHAR /* only through USB */
};

struct trial {
    enum master master;
    uint32_t baud;
    bool at_once;
    bool usb; /* through the model of an FT232H */
    int slaves;
    int seconds;
    /* The rest is for pbdp. */
    int cycles; /* in place of the seconds; the memory is watched meanwhile */
    time_ns cycle;
    bool logs;       /* each slave's inputs as 8 scaled numbers, to a file of JSON lines */
    bool safeguards; /* each slave has a trip, which stays quiet, and an output on a ramp */
    const char *preload;
    int streams; /* clients of the HTTP stream; the first never reads */
};

struct result {
    double rate;   /* exchanges a second */
    double cpu_us; /* for each exchange */
    struct cost cost;
    struct tally tally;
};

struct result trial_run(struct trial trial);

#endif
