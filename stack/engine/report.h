/* What is said of a station, or of the trips, to those who ask. */
#ifndef STACK_ENGINE_REPORT_H
#define STACK_ENGINE_REPORT_H

#include "base/error.h"
#include "stack/bench/safeguards.h"

struct station_counters {
    uint64_t exchanges;
    uint64_t retries;
    uint64_t timeouts;
    uint64_t bad_frames;
    uint64_t restarts;
};

struct station_details {
    struct station_counters counters;
    time_ns last_request;
    uint16_t ident; /* of a PROFIBUS slave that has exchanged data */
    bool faulty;
    struct error problem;   /* why it is not in data exchange, and what to do */
    struct error diagnosis; /* the device's own, or empty */
};

/* Of the latest trip. */
struct trip_report {
    const struct trip *trip; /* NULL before the first */
    bool latched;            /* it has not been reset */
    uint64_t count;
    time_ns time;
    struct reading reading;
    struct error cause;
};

#endif
