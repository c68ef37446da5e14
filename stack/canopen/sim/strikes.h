/* The faults of `pbdp sim --fault` on a CAN bus. */
#ifndef STACK_CANOPEN_SIM_STRIKES_H
#define STACK_CANOPEN_SIM_STRIKES_H

#include "stack/canopen/sim/wire.h"

/* Those that have a time and no chance need no frame to strike. */
time_ns can_strikes_deadline(const struct can_wire *wire);
void can_strike_due(struct can_wire *wire);

/* False if the node doesn't get the frame. */
bool can_strike_arriving(struct can_wire *wire, size_t node);
/* The frame at that place in the node's outbox may be changed, put off or removed. */
void can_strike_leaving(struct can_wire *wire, size_t node, size_t position);

#endif
