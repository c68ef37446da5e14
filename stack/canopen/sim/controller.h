/* A master's CAN adapter on the simulated wire: its queue to send, its errors, and its way back. */
#ifndef STACK_CANOPEN_SIM_CONTROLLER_H
#define STACK_CANOPEN_SIM_CONTROLLER_H

#include "stack/canopen/port/item.h"
#include "stack/sim/adapter.h"

enum {
    SIM_CONTROLLER_QUEUE = 512,
    SIM_ANSWER_TEXT = 8
};

/* What reaches the host: an item, or the adapter's own answer to a command. */
struct sim_arrival {
    struct can_item item;
    char answer[SIM_ANSWER_TEXT]; /* empty for an item */
};

/* Zero is a closed one. */
struct sim_controller {
    struct sim_adapter adapter;
    uint32_t baud; /* 0 while it is closed */
    bool listens_only;
    time_ns patience; /* its host closes and opens it, if no frame leaves for so long; 0 is never */

    time_ns overrun_until;
    time_ns full_until;
    time_ns passive_until;
    time_ns bus_off_until;
    time_ns unheard_since; /* 0 while its frames are acknowledged */
    enum can_item_kind state;
    bool owes_overrun;

    struct {
        struct canopen_frame frame;
        time_ns due;
    } queue[SIM_CONTROLLER_QUEUE];
    size_t first;
    size_t count;
};

/* A rate of 0 closes it. Either empties the queue. */
void sim_controller_open(struct sim_controller *controller, uint32_t baud);

/* From the host. False if the frame is dropped. */
bool sim_controller_send(struct sim_controller *controller, const struct canopen_frame *frame,
                         time_ns now);
void sim_controller_tell(struct sim_controller *controller, struct sim_arrival arrival,
                         time_ns now);
/* False if nothing is due for the host. */
bool sim_controller_hand_over(struct sim_controller *controller, time_ns now,
                              struct sim_arrival *arrival);

/* For the wire. */
bool sim_controller_is_on(const struct sim_controller *controller, time_ns now);
/* When its first frame may leave, or TIME_NEVER. */
time_ns sim_controller_due(const struct sim_controller *controller);
struct canopen_frame sim_controller_take(struct sim_controller *controller, time_ns now);
/* Nobody has acknowledged that frame. `disturbed`: a node at another rate has destroyed it. */
void sim_controller_fail(struct sim_controller *controller, bool disturbed, time_ns now);
void sim_controller_hear(struct sim_controller *controller, const struct canopen_frame *frame,
                         uint32_t baud, time_ns now);
void sim_controller_strike(struct sim_controller *controller, struct sim_strike strike,
                           time_ns now);
/* Tells the host of a new state. */
void sim_controller_process(struct sim_controller *controller, time_ns now);
time_ns sim_controller_deadline(const struct sim_controller *controller);

#endif
