/*
 * What a simulated device measures. With a profile, signals move as its [simulation] says, and
 * its `sim=` roles connect zero, tare, peaks, limits, shunt and parameter sets to the data.
 * Without one, inputs follow the outputs, or count.
 */
#ifndef STACK_SIM_INSTRUMENT_H
#define STACK_SIM_INSTRUMENT_H

#include "stack/sim/drive.h"

enum {
    INSTRUMENT_SETS = 4
};

/* Every quantity and setting of a channel, by its role and limit switch. */
struct instrument_channel {
    double values[ROLE_COUNT][ROLE_LIMITS];
    double live;        /* before zeroing, in the unit of the profile's wave */
    double base;        /* the same after zeroing */
    double unit_factor; /* from that unit to the one that is set */
};

struct instrument_offsets {
    double zero;
    double tare;
};

struct instrument {
    const struct station *station;
    struct scale scales[MAX_CHANNELS];
    struct instrument_channel channels[MAX_CHANNELS];
    struct instrument_offsets offsets[INSTRUMENT_SETS][MAX_CHANNELS];
    const struct profile_format *format; /* as the master chose it; NULL for the bench's */
    size_t set;
    uint8_t outputs[IMAGE_MAX_BYTES];
    time_ns started;
    time_ns updated;
    time_ns overflows_until; /* by a fault */
    uint64_t actions;        /* rising edges that it has acted on */
    uint32_t diag_bits;
    struct sim_drive drive;
    struct sim_drive *turned_by; /* another instrument's, or NULL */
};

void instrument_init(struct instrument *instrument, const struct station *station, time_ns now);

/* As after a power cycle, through which a motor coasts and a shaft stays coupled. */
void instrument_restart(struct instrument *instrument, time_ns now);
/* From now on, its channels with `shaft=` follow that drive. */
void instrument_turn_by(struct instrument *instrument, struct sim_drive *drive, time_ns now);

/* Says which outputs the master has told the device to heed. */
struct instrument_gate {
    const void *context;
    bool (*is_enabled)(const void *context, const struct signal *signal);
};

void instrument_take_outputs(struct instrument *instrument, const uint8_t *outputs,
                             struct instrument_gate gate, time_ns now);
void instrument_give_inputs(struct instrument *instrument, uint8_t *inputs, time_ns now);

/* Makes a setting, or carries out an action. */
void instrument_set(struct instrument *instrument, struct role role, double value);
/* The raw value of a measured object: by its role, or as the status word of its name. */
uint32_t instrument_measure(struct instrument *instrument, const struct object *object,
                            time_ns now);

/* The same in three steps, for several objects at one moment. The word may be NULL. */
const struct profile_datum *instrument_word(const struct profile *profile,
                                            const struct object *object);
void instrument_update(struct instrument *instrument, time_ns now);
uint32_t instrument_read(struct instrument *instrument, const struct object *object,
                         const struct profile_datum *word);

/* Whether that is an offset, which zeroing or taring overwrites. */
static inline bool instrument_keeps(struct role role)
{
    return role.kind == ROLE_ZERO_POINT || role.kind == ROLE_TARE_VALUE;
}

#endif
