/* A PROFIBUS bus and then a CAN bus in one bench, with simulated stations, on a virtual clock. */
#ifndef TESTS_SUPPORT_PAIR_RIG_H
#define TESTS_SUPPORT_PAIR_RIG_H

#include "stack/profibus/sim/wire.h"
#include "tests/support/can_rig.h"

struct pair_rig {
    struct bench *bench;
    struct engine *engine;
    struct sim_wire *profibus;
    struct can_wire *can;
    struct can_inbox inbox;
    bool unplugged[2];
    time_ns next_try; /* of a port that is unplugged */
    time_ns now;
    struct rig_events events;
    void (*tap)(size_t bus, struct outgoing outgoing); /* may be NULL */
};

/* Starts for Operate, but doesn't run yet. */
void pair_start(struct pair_rig *rig, const char *bench);
/* That, and two seconds. */
void pair_operate(struct pair_rig *rig, const char *bench);
void pair_run(struct pair_rig *rig, time_ns duration);
/* Stops it, checks that it ends, and frees it. */
void pair_finish(struct pair_rig *rig);

#endif
