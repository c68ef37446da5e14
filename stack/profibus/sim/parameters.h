/* The parameters that a simulated drive has behind record 47. */
#ifndef STACK_PROFIBUS_SIM_PARAMETERS_H
#define STACK_PROFIBUS_SIM_PARAMETERS_H

#include "dpv1/parameter.h"
#include "stack/sim/instrument.h"

enum {
    SIM_PARAMETERS = 16,
    SIM_PARAMETER_BYTES = 16
};

struct sim_parameters {
    uint8_t values[SIM_PARAMETERS][SIM_PARAMETER_BYTES];
};

bool sim_has_parameters(const struct station *station);

void sim_parameters_init(struct sim_parameters *parameters, const struct station *station);

void sim_parameters_answer(struct sim_parameters *parameters, const struct instrument *instrument,
                           const struct dpv1_parameters *request, struct record *answer);

#endif
