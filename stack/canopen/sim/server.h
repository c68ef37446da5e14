/* A bench's CANopen nodes behind an SLCAN adapter on each link. */
#ifndef STACK_CANOPEN_SIM_SERVER_H
#define STACK_CANOPEN_SIM_SERVER_H

#include "stack/sim/server.h"

/* NULL when memory runs out. The bench must outlast it. */
struct sim_server *canopen_sim_server(const struct bench *bench, struct sim_options options);

#endif
