#include "stack/canopen/sim/controller.h"

#include <string.h>

/* A real one tries again at once. Nothing would change in between. */
#define RETRY_INTERVAL (5 * TIME_MS)

void sim_controller_open(struct sim_controller *controller, uint32_t baud)
{
    controller->baud = baud;
    controller->count = 0;
    controller->unheard_since = 0;
    controller->state = CAN_ITEM_ACTIVE;
}

static bool pass(struct sim_controller *controller, const struct sim_arrival *arrival, time_ns now)
{
    static const bool undamaged[sizeof *arrival];
    return sim_adapter_hear(&controller->adapter, (const uint8_t *)arrival, undamaged,
                            sizeof *arrival, now);
}

void sim_controller_tell(struct sim_controller *controller, struct sim_arrival arrival, time_ns now)
{
    static const struct sim_arrival overrun = {.item.kind = CAN_ITEM_OVERRUN};
    controller->owes_overrun = (controller->owes_overrun && !pass(controller, &overrun, now)) ||
                               !pass(controller, &arrival, now);
}

static void tell_event(struct sim_controller *controller, enum can_item_kind kind, time_ns now)
{
    sim_controller_tell(controller, (struct sim_arrival){.item.kind = kind}, now);
}

bool sim_controller_hand_over(struct sim_controller *controller, time_ns now,
                              struct sim_arrival *arrival)
{
    struct sim_chunk chunk;
    if (!sim_adapter_hand_over(&controller->adapter, now, &chunk)) {
        return false;
    }
    memcpy(arrival, chunk.bytes, sizeof *arrival);
    return true;
}

bool sim_controller_is_on(const struct sim_controller *controller, time_ns now)
{
    return controller->baud > 0 && now >= controller->bus_off_until;
}

bool sim_controller_send(struct sim_controller *controller, const struct canopen_frame *frame,
                         time_ns now)
{
    if (!sim_controller_is_on(controller, now) || controller->listens_only ||
        now < controller->full_until || controller->count == SIM_CONTROLLER_QUEUE) {
        return false;
    }
    size_t place = (controller->first + controller->count++) % SIM_CONTROLLER_QUEUE;
    controller->queue[place].frame = *frame;
    controller->queue[place].due = sim_adapter_send(&controller->adapter, 0, now);
    return true;
}

time_ns sim_controller_due(const struct sim_controller *controller)
{
    return controller->count > 0 ? time_later(controller->queue[controller->first].due,
                                              controller->adapter.jammed_until)
                                 : TIME_NEVER;
}

void sim_controller_process(struct sim_controller *controller, time_ns now)
{
    enum can_item_kind state = now < controller->bus_off_until ? CAN_ITEM_BUS_OFF
                               : now < controller->passive_until || controller->unheard_since != 0
                                   ? CAN_ITEM_PASSIVE
                                   : CAN_ITEM_ACTIVE;
    controller->passive_until = now < controller->passive_until ? controller->passive_until : 0;
    controller->bus_off_until = now < controller->bus_off_until ? controller->bus_off_until : 0;
    if (controller->baud > 0 && state != controller->state) {
        controller->state = state;
        tell_event(controller, state, now);
    }
}

time_ns sim_controller_deadline(const struct sim_controller *controller)
{
    return time_earlier(controller->passive_until > 0 ? controller->passive_until : TIME_NEVER,
                        controller->bus_off_until > 0 ? controller->bus_off_until : TIME_NEVER);
}

struct canopen_frame sim_controller_take(struct sim_controller *controller, time_ns now)
{
    struct canopen_frame frame = controller->queue[controller->first].frame;
    controller->first = (controller->first + 1) % SIM_CONTROLLER_QUEUE;
    controller->count--;
    controller->unheard_since = 0;
    sim_controller_process(controller, now);
    return frame;
}

void sim_controller_fail(struct sim_controller *controller, bool disturbed, time_ns now)
{
    controller->unheard_since = controller->unheard_since != 0 ? controller->unheard_since : now;
    controller->queue[controller->first].due = now + RETRY_INTERVAL;
    tell_event(controller, disturbed ? CAN_ITEM_BUS_ERRORS : CAN_ITEM_NO_ACK, now);
    sim_controller_process(controller, now);
    if (controller->patience > 0 && now - controller->unheard_since >= controller->patience) {
        controller->count = 0;
        controller->unheard_since = now;
        tell_event(controller, CAN_ITEM_QUEUE_FULL, now);
    }
}

void sim_controller_hear(struct sim_controller *controller, const struct canopen_frame *frame,
                         uint32_t baud, time_ns now)
{
    if (!sim_controller_is_on(controller, now)) {
        return;
    }
    if (baud != controller->baud) {
        tell_event(controller, CAN_ITEM_BUS_ERRORS, now);
    } else if (now < controller->overrun_until) {
        tell_event(controller, CAN_ITEM_OVERRUN, now);
    } else {
        sim_controller_tell(controller, (struct sim_arrival){.item.frame = *frame}, now);
    }
}

void sim_controller_strike(struct sim_controller *controller, struct sim_strike strike, time_ns now)
{
    time_ns end = now + strike.duration;
    if (strike.fault == SIM_FAULT_OVERRUN) {
        controller->overrun_until = time_later(controller->overrun_until, end);
    } else if (strike.fault == SIM_FAULT_QUEUE) {
        controller->full_until = time_later(controller->full_until, end);
    } else if (strike.fault == SIM_FAULT_PASSIVE) {
        controller->passive_until = time_later(controller->passive_until, end);
    } else if (strike.fault == SIM_FAULT_BUS_OFF) {
        controller->bus_off_until = time_later(controller->bus_off_until, end);
        controller->count = 0;
    }
    sim_adapter_strike(&controller->adapter, strike, now);
    sim_controller_process(controller, now);
}
