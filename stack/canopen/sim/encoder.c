/* An absolute rotary encoder. Its shaft turns on while it is switched off. */
#include <math.h>

#include "stack/canopen/sim/parts.h"

#define USUAL_GATE_TIME (100 * TIME_MS)

enum {
    SPEED_STEPS = 4096 /* in a turn, whatever the scaling */
};

static uint32_t setting(struct sim_node *node, enum role_kind role)
{
    return sim_object_value(node, node->roles[role]);
}

static int64_t at_least_one(struct sim_node *node, enum role_kind role)
{
    uint32_t value = setting(node, role);
    return value > 0 ? value : 1;
}

/* The integral of the profile's `rpm`, in so many steps a turn. */
static int64_t steps_at(struct sim_node *node, int64_t steps, time_ns time)
{
    const struct profile_wave *rpm = &node->model.rpm;
    double seconds = (double)(time - node->created) / TIME_SECOND;
    double rate = 2 * M_PI * TIME_SECOND / (double)rpm->period;
    double turns = (rpm->mean * seconds + rpm->amplitude * (1 - cos(rate * seconds)) / rate) / 60;
    double count = floor((setting(node, ROLE_REVERSE) != 0 ? -turns : turns) * (double)steps);
    return fabs(count) < 1e18 ? (int64_t)count : 0;
}

static int64_t steps_in_turn(struct sim_node *node)
{
    return at_least_one(node, setting(node, ROLE_SCALING) != 0 ? ROLE_STEPS : ROLE_MAX_STEPS);
}

static int64_t range(struct sim_node *node)
{
    int64_t turns = at_least_one(node, ROLE_MAX_TURNS);
    return setting(node, ROLE_SCALING) != 0 && turns > 1
               ? at_least_one(node, ROLE_TOTAL_STEPS)
               : (int64_t)fmin((double)steps_in_turn(node) * (double)turns, 0x1p32);
}

static uint32_t within_range(struct sim_node *node, int64_t steps)
{
    int64_t total = range(node);
    return (uint32_t)((steps % total + total) % total);
}

/* The steps in the last whole gate time. */
static uint32_t speed(struct sim_node *node)
{
    time_ns gate = node->roles[ROLE_GATE_TIME] != NULL ? setting(node, ROLE_GATE_TIME) * TIME_MS
                                                       : USUAL_GATE_TIME;
    if (gate == 0) {
        return 0;
    }
    time_ns end = node->now - (node->now - node->created) % gate;
    return (uint32_t)(steps_at(node, SPEED_STEPS, end) - steps_at(node, SPEED_STEPS, end - gate));
}

uint32_t sim_encoder_measure(struct sim_node *node, enum role_kind role)
{
    if (role == ROLE_POSITION) {
        return within_range(node,
                            steps_at(node, steps_in_turn(node), node->now) + node->position_offset);
    }
    return role == ROLE_SPEED ? speed(node) : node->position_offset;
}

static enum sim_abort write_total(struct sim_node *node, const struct object *object, uint32_t *raw)
{
    int64_t steps = at_least_one(node, ROLE_STEPS);
    int64_t most_turns = at_least_one(node, ROLE_MAX_TURNS);
    int64_t turns = 1;
    while (turns * steps < *raw) {
        turns *= 2;
    }
    if (most_turns == 1) {
        return SIM_ABORT_READ_ONLY;
    }
    if (turns > most_turns) {
        return SIM_ABORT_TOO_HIGH;
    }
    *raw = object->rounds_up ? (uint32_t)(turns * steps) : *raw;
    return SIM_ABORT_NONE;
}

/* The number of turns stays. */
static enum sim_abort write_steps(struct sim_node *node, uint32_t raw)
{
    const struct object *total = node->roles[ROLE_TOTAL_STEPS];
    if (raw > at_least_one(node, ROLE_MAX_STEPS)) {
        return SIM_ABORT_TOO_HIGH;
    }
    if (total != NULL) {
        int64_t turns = setting(node, ROLE_TOTAL_STEPS) / at_least_one(node, ROLE_STEPS);
        sim_assign(node, sim_entry_of(node, total), (uint32_t)(turns > 1 ? turns : 1) * raw);
    }
    return SIM_ABORT_NONE;
}

enum sim_abort sim_encoder_write(struct sim_node *node, const struct object *object, uint32_t *raw)
{
    switch (object->role.kind) {
    case ROLE_STEPS:
        return write_steps(node, *raw);
    case ROLE_TOTAL_STEPS:
        return write_total(node, object, raw);
    case ROLE_PRESET:
        if (*raw >= range(node)) {
            return SIM_ABORT_TOO_HIGH;
        }
        node->position_offset =
            within_range(node, *raw - steps_at(node, steps_in_turn(node), node->now));
        return SIM_ABORT_NONE;
    default:
        return SIM_ABORT_NONE;
    }
}
