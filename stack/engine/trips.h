/* Inputs that take the bench out of Operate, and keep it out until Operate is asked for again. */
#ifndef STACK_ENGINE_TRIPS_H
#define STACK_ENGINE_TRIPS_H

#include "stack/engine/report.h"

struct engine;

enum trip_cause {
    TRIP_NO_VALUE,
    TRIP_OTHER_UNIT,
    TRIP_LEVEL,
    TRIP_NONE
};

struct trip_state {
    enum trip_cause cause;
    time_ns since;
    struct reading reading;
    const char *unit; /* the levels'; or the signal's first, if the file states none */
};

struct trips {
    struct trip_state *states;
    size_t standing; /* causes */
    struct trip_report latch;
    bool kept_from_operate; /* the last request for it has not been fulfilled */
};

/* False when memory runs out. */
bool trips_init(struct trips *trips, const struct bench *bench);

/* Once a cycle, on the inputs that a sample would have. */
void trips_check(struct engine *engine, time_ns now);
/* As soon as a station has answered, so that the safe values go out within the cycle. */
void trips_check_levels(struct engine *engine, size_t station, time_ns now);

/* False with the first cause that stands. */
bool trips_are_quiet(const struct engine *engine, struct error *cause);
/* On a request for Operate, once they are quiet. */
void trips_reset(struct engine *engine);

#endif
