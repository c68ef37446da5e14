/* Outputs that move towards their setpoints at a rate. */
#ifndef STACK_ENGINE_RAMPS_H
#define STACK_ENGINE_RAMPS_H

#include "stack/bench/bench.h"

struct engine_station;

struct ramp_position {
    double value; /* physical, less the signal's offset */
    uint32_t raw;
};

struct ramps {
    struct ramp_position *positions; /* one for each of the station's ramps */
    uint64_t version;                /* of the last step, which the next one waits for */
    bool at_start;                   /* the station has yet to confirm the initial values */
    time_ns stepped_at;
};

/* Each begins anew at its initial value. The caller pushes the outputs. */
void ramps_restart(struct engine_station *own);
void ramps_begin_cycle(struct engine_station *own, bool operating, time_ns now);
/* After a change of scale. */
void ramps_rescale(struct engine_station *own);

#endif
