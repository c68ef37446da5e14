/*
 * A simulated drive with PROFIdrive's state machine. It ignores a control word whose bit 10 is
 * clear, and has no reaction to a lost master, so it runs on through zeros.
 */
#ifndef STACK_SIM_DRIVE_H
#define STACK_SIM_DRIVE_H

#include "stack/bench/bench.h"

enum drive_state {
    DRIVE_INHIBITED,
    DRIVE_READY,
    DRIVE_SWITCHED_ON,
    DRIVE_OPERATION,
    DRIVE_RAMP_STOP,
    DRIVE_QUICK_STOP,
    DRIVE_FAULT,
};

/* Speeds are in the unit of its signals. */
struct sim_drive {
    enum drive_state state;
    uint16_t control; /* the last valid one */
    double setpoint;
    double speed;
    double turns; /* if that unit is rpm */
    double ramp;  /* a second; 0 for a device that is no drive */
    double digit;
    time_ns updated;
    time_ns entered; /* its state */
    time_ns local_until;
};

void sim_drive_init(struct sim_drive *drive, const struct station *station, time_ns now);
void sim_drive_advance(struct sim_drive *drive, time_ns now);

/* These act at the time to which it has been advanced. */
void sim_drive_command(struct sim_drive *drive, uint16_t control, double setpoint);
void sim_drive_fail(struct sim_drive *drive);
uint16_t sim_drive_status(const struct sim_drive *drive);

#endif
