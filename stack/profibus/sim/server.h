/* A bench's DP slaves on one wire with all links. */
#ifndef STACK_PROFIBUS_SIM_SERVER_H
#define STACK_PROFIBUS_SIM_SERVER_H

#include "stack/sim/server.h"

/* NULL when memory runs out. The bench must outlast it. */
struct sim_server *profibus_sim_server(const struct bench *bench, struct sim_options options);

#endif
