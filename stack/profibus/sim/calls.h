/*
 * Record calls of a simulated slave: I&M0 to 4 unless its profile has objects, and a drive's
 * parameters. An answer belongs to the channel on which it was asked for, and is gone once it has
 * been read or that channel closes.
 */
#ifndef STACK_PROFIBUS_SIM_CALLS_H
#define STACK_PROFIBUS_SIM_CALLS_H

#include "dpv1/im0.h"
#include "stack/profibus/sim/parameters.h"
#include "stack/sim/records.h"

struct sim_call {
    uint8_t index;
    struct record answer; /* empty unless one waits */
    unsigned early_reads; /* that are still to be told "not ready" */
};

/* What calls read and change. It survives a power cycle. */
struct sim_callee {
    uint8_t im[DPV1_LAST_IM + 1][DPV1_IM_DATA_LENGTH];
    struct sim_parameters parameters;
};

void sim_callee_init(struct sim_callee *callee, const struct station *station);

bool sim_is_call(const struct sim_records *records, uint8_t slot, uint8_t index);

/* Each returns 0, or the DPV1 code with which it refuses. */
uint8_t sim_call_write(struct sim_call *call, struct sim_callee *callee,
                       struct sim_records *records, uint8_t index, const struct record *request);
uint8_t sim_call_read(struct sim_call *call, uint8_t index, struct record *answer);

#endif
