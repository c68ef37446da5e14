#include "stack/canopen/sim/strikes.h"

#define ALARM_TIME TIME_SECOND
#define OF_LEAVING (SIM_KIND(LOST) | SIM_KIND(LATE) | SIM_KIND(DUPLICATE) | SIM_KIND(LENGTH))
#define OF_FRAMES (OF_LEAVING | SIM_KIND(DEAF) | SIM_KIND(MIXED))

static void strike(struct can_wire *wire, struct sim_node *node, struct sim_strike strike)
{
    time_ns end = wire->now + strike.duration;
    switch (strike.fault) {
    case SIM_FAULT_POWER:
    case SIM_FAULT_OFF:
        sim_node_note(node, strike.fault == SIM_FAULT_OFF ? "switched off" : "power cycle");
        sim_node_power_cycle(node, strike.duration);
        break;
    case SIM_FAULT_ALARM:
        sim_node_alarm(node, ALARM_TIME);
        break;
    case SIM_FAULT_NOT_READY:
        node->not_ready_until = end;
        break;
    case SIM_FAULT_FIRMWARE:
        node->firmware_period = strike.duration;
        break;
    case SIM_FAULT_OVERFLOW:
        if (node->station->profile == NULL || node->station->profile->channel_count == 0) {
            sim_node_note(node, "no overflow, since it has no measuring channel");
        }
        node->instrument.overflows_until = end;
        break;
    default:
        for (size_t i = 0; strike.fault != SIM_FAULT_NONE && i < wire->master_count; i++) {
            sim_controller_strike(&wire->masters[i], strike, wire->now);
        }
    }
}

time_ns can_strikes_deadline(const struct can_wire *wire)
{
    return sim_faults_deadline(&wire->faults, ~OF_FRAMES);
}

void can_strike_due(struct can_wire *wire)
{
    for (;;) {
        size_t node = 0;
        struct sim_strike due =
            sim_faults_take_due(&wire->faults, ~OF_FRAMES, wire->node_count, &node, wire->now);
        if (due.fault == SIM_FAULT_NONE) {
            return;
        }
        strike(wire, &wire->nodes[node], due);
    }
}

bool can_strike_arriving(struct can_wire *wire, size_t node)
{
    struct sim_strike drawn = sim_faults_draw_among(&wire->faults, ~OF_LEAVING, node, wire->now);
    if (drawn.fault == SIM_FAULT_DEAF || drawn.fault == SIM_FAULT_MIXED) {
        return false;
    }
    strike(wire, &wire->nodes[node], drawn);
    return sim_node_is_on(&wire->nodes[node], wire->now);
}

/* Later frames with that id wait behind it. */
static void hold_up(struct can_wire *wire, struct sim_queue *outbox, size_t position)
{
    const struct sim_frame *late = &outbox->items[position];
    time_ns due = wire->now + (late->is_pdo ? wire->latency : wire->reply_timeout) *
                                  (100 + sim_faults_random(&wire->faults, 50)) / 100;
    for (size_t i = position; i < outbox->count; i++) {
        if (outbox->items[i].frame.id == late->frame.id) {
            outbox->items[i].due = time_later(outbox->items[i].due, due);
        }
    }
}

static void change_length(struct sim_faults *faults, struct canopen_frame *frame)
{
    if (frame->length == 0 ||
        (frame->length < CANOPEN_MAX_DATA && sim_faults_random(faults, 2) == 0)) {
        frame->data[frame->length++] = (uint8_t)sim_faults_random(faults, 256);
    } else {
        frame->data[--frame->length] = 0;
    }
}

/* A power cycle has the same share as on PROFIBUS. */
static enum sim_fault unmix(struct sim_faults *faults)
{
    static const enum sim_fault kinds[] = {SIM_FAULT_LOST, SIM_FAULT_LATE, SIM_FAULT_DUPLICATE,
                                           SIM_FAULT_LENGTH};
    return sim_faults_random(faults, SIM_FAULT_MIXED) == 0
               ? SIM_FAULT_POWER
               : kinds[sim_faults_random(faults, COUNT_OF(kinds))];
}

void can_strike_leaving(struct can_wire *wire, size_t node, size_t position)
{
    struct sim_queue *outbox = &wire->nodes[node].outbox;
    struct sim_strike drawn =
        sim_faults_draw_among(&wire->faults, ~SIM_KIND(DEAF), node, wire->now);
    drawn.fault = drawn.fault == SIM_FAULT_MIXED ? unmix(&wire->faults) : drawn.fault;
    outbox->items[position].tested = true;
    switch (drawn.fault) {
    case SIM_FAULT_LOST:
        sim_queue_remove(outbox, position);
        break;
    case SIM_FAULT_LATE:
        hold_up(wire, outbox, position);
        break;
    case SIM_FAULT_DUPLICATE:
        outbox->items[position].twice = true;
        break;
    case SIM_FAULT_LENGTH:
        change_length(&wire->faults, &outbox->items[position].frame);
        break;
    default:
        strike(wire, &wire->nodes[node], drawn);
    }
}
