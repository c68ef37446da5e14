#include "stack/sim/drive.h"

#include <math.h>

#define TICK (2 * TIME_MS)
#define SWITCHING_TIME (20 * TIME_MS) /* of a contactor, or to magnetise the motor */

enum {
    CONTROL_ON = 1 << 0,
    CONTROL_NO_COAST = 1 << 1,
    CONTROL_NO_QUICK_STOP = 1 << 2,
    CONTROL_OPERATE = 1 << 3,
    CONTROL_RAMP = 1 << 4,
    CONTROL_UNFROZEN = 1 << 5,
    CONTROL_SETPOINT = 1 << 6,
    CONTROL_ACKNOWLEDGE = 1 << 7,
    CONTROL_VALID = 1 << 10,
};

enum {
    STATUS_NO_COAST = 1 << 4,
    STATUS_NO_QUICK_STOP = 1 << 5,
    STATUS_AT_SETPOINT = 1 << 8,
    STATUS_REMOTE = 1 << 9,
    STATUS_THRESHOLD = 1 << 10,
};

enum {
    FULL_SCALE = 0x4000,
    AT_SETPOINT_DIGITS = 16,
    QUICK_STOP_GAIN = 4,
    COASTING_LOSS = 2 /* times slower than the ramp */
};

void sim_drive_init(struct sim_drive *drive, const struct station *station, time_ns now)
{
    const struct signal *speed = station_signal_with_role(station, ROLE_DRIVE_SPEED);
    *drive = (struct sim_drive){.updated = now, .entered = now};
    if (speed != NULL) {
        drive->digit = fabs(speed->conversion.factor);
        drive->ramp =
            station->simulated.ramp > 0 ? station->simulated.ramp : drive->digit * FULL_SCALE;
    }
}

static bool has(const struct sim_drive *drive, unsigned bits)
{
    return (drive->control & bits) == bits;
}

static enum drive_state after_inhibited(const struct sim_drive *drive)
{
    return has(drive, CONTROL_NO_COAST | CONTROL_NO_QUICK_STOP) && !has(drive, CONTROL_ON)
               ? DRIVE_READY
               : DRIVE_INHIBITED;
}

static enum drive_state after_standing(const struct sim_drive *drive)
{
    return !has(drive, CONTROL_NO_COAST | CONTROL_NO_QUICK_STOP)         ? DRIVE_INHIBITED
           : !has(drive, CONTROL_ON)                                     ? DRIVE_READY
           : drive->state == DRIVE_READY || !has(drive, CONTROL_OPERATE) ? DRIVE_SWITCHED_ON
                                                                         : DRIVE_OPERATION;
}

static enum drive_state after_running(const struct sim_drive *drive)
{
    bool stopped = drive->state == DRIVE_RAMP_STOP && drive->speed == 0;
    return !has(drive, CONTROL_NO_COAST)        ? DRIVE_INHIBITED
           : !has(drive, CONTROL_NO_QUICK_STOP) ? DRIVE_QUICK_STOP
           : !has(drive, CONTROL_OPERATE)       ? DRIVE_SWITCHED_ON
           : has(drive, CONTROL_ON)             ? DRIVE_OPERATION
           : stopped                            ? DRIVE_READY
                                                : DRIVE_RAMP_STOP;
}

static enum drive_state next_state(const struct sim_drive *drive)
{
    switch (drive->state) {
    case DRIVE_INHIBITED:
        return after_inhibited(drive);
    case DRIVE_READY:
    case DRIVE_SWITCHED_ON:
        return after_standing(drive);
    case DRIVE_OPERATION:
    case DRIVE_RAMP_STOP:
        return after_running(drive);
    case DRIVE_QUICK_STOP:
        return drive->speed == 0 || !has(drive, CONTROL_NO_COAST) ? DRIVE_INHIBITED
                                                                  : DRIVE_QUICK_STOP;
    default:
        return DRIVE_FAULT;
    }
}

static void enter(struct sim_drive *drive, enum drive_state state)
{
    drive->entered = state != drive->state ? drive->updated : drive->entered;
    drive->state = state;
}

static double target(const struct sim_drive *drive)
{
    if (drive->state != DRIVE_OPERATION || !has(drive, CONTROL_RAMP)) {
        return 0;
    }
    return !has(drive, CONTROL_UNFROZEN)  ? drive->speed
           : has(drive, CONTROL_SETPOINT) ? drive->setpoint
                                          : 0;
}

static double slope(const struct sim_drive *drive)
{
    bool driven = drive->state == DRIVE_OPERATION || drive->state == DRIVE_RAMP_STOP;
    bool braked = drive->state == DRIVE_QUICK_STOP || (driven && !has(drive, CONTROL_RAMP));
    return braked   ? drive->ramp * QUICK_STOP_GAIN
           : driven ? drive->ramp
                    : drive->ramp / COASTING_LOSS;
}

void sim_drive_advance(struct sim_drive *drive, time_ns now)
{
    while (drive->ramp > 0 && drive->updated < now) {
        enum drive_state next = next_state(drive);
        double gap = target(drive) - drive->speed;
        bool settled = next == drive->state && gap == 0;
        time_ns span = settled ? now - drive->updated : time_earlier(TICK, now - drive->updated);
        double seconds = (double)span / TIME_SECOND;
        double most = slope(drive) * seconds;
        drive->speed = fabs(gap) <= most ? target(drive) : drive->speed + copysign(most, gap);
        drive->turns += drive->speed / 60 * seconds;
        drive->updated += span;
        bool switching = next > drive->state && next <= DRIVE_OPERATION;
        if (!switching || drive->updated - drive->entered >= SWITCHING_TIME) {
            enter(drive, next);
        }
    }
}

void sim_drive_command(struct sim_drive *drive, uint16_t control, double setpoint)
{
    if ((control & CONTROL_VALID) == 0 || drive->updated < drive->local_until) {
        return;
    }
    if (drive->state == DRIVE_FAULT && (control & ~drive->control & CONTROL_ACKNOWLEDGE) != 0) {
        enter(drive, DRIVE_INHIBITED);
    }
    drive->control = control;
    drive->setpoint = setpoint;
}

void sim_drive_fail(struct sim_drive *drive)
{
    enter(drive, DRIVE_FAULT);
}

uint16_t sim_drive_status(const struct sim_drive *drive)
{
    static const uint16_t of_state[] = {
        [DRIVE_INHIBITED] = 0x40, [DRIVE_READY] = 0x01,     [DRIVE_SWITCHED_ON] = 0x03,
        [DRIVE_OPERATION] = 0x07, [DRIVE_RAMP_STOP] = 0x03, [DRIVE_QUICK_STOP] = 0x03,
        [DRIVE_FAULT] = 0x08};
    bool there = drive->state == DRIVE_OPERATION &&
                 fabs(drive->speed - drive->setpoint) <= AT_SETPOINT_DIGITS * drive->digit;
    return (uint16_t)(of_state[drive->state] |
                      (has(drive, CONTROL_NO_COAST) ? STATUS_NO_COAST : 0) |
                      (has(drive, CONTROL_NO_QUICK_STOP) ? STATUS_NO_QUICK_STOP : 0) |
                      (there ? STATUS_AT_SETPOINT : 0) |
                      (drive->updated >= drive->local_until ? STATUS_REMOTE : 0) |
                      (fabs(drive->speed) >= FULL_SCALE * drive->digit ? STATUS_THRESHOLD : 0));
}
