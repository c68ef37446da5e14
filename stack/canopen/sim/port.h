/* The port `sim` on CANopen: a bench's nodes inside this process, in real time. */
#ifndef STACK_CANOPEN_SIM_PORT_H
#define STACK_CANOPEN_SIM_PORT_H

#include "stack/bench/bench.h"
#include "stack/port/port.h"

/* NULL is a failure. The bench must outlast it. */
struct port *can_sim_port_open(const struct bench *bench, struct error *error);

#endif
