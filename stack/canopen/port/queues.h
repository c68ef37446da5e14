/* What both CAN ports keep on the way in and on the way out. No I/O. All start zeroed. */
#ifndef STACK_CANOPEN_PORT_QUEUES_H
#define STACK_CANOPEN_PORT_QUEUES_H

#include "stack/canopen/port/item.h"
#include "stack/port/port.h"

enum {
    CAN_QUEUE_LENGTH = 256,
    CAN_BATCH = 64
};

#define CAN_REPEAT_INTERVAL (250 * TIME_MS)

struct can_inbox {
    struct can_item items[CAN_QUEUE_LENGTH];
    size_t first;
    size_t count;
    struct {
        time_ns quiet_until;
        bool held;
        const char *remedy;
    } events[CAN_ITEM_ACTIVE];
    time_ns last_look;
    time_ns stale_until;
    bool passive;
    bool bus_off;
    time_ns last_bus_off;
    time_ns restart_pause; /* grows while bus-off keeps coming back, so as to spare the bus */
};

/*
 * Call it after each wait for input, and wait no longer than CAN_REPEAT_INTERVAL. Frames that have
 * piled up while the program didn't run are old, so they are dropped, and told as an overrun.
 */
void can_inbox_look(struct can_inbox *inbox, bool found_input, time_ns now);

void can_inbox_frame(struct can_inbox *inbox, const struct canopen_frame *frame, time_ns now);
/* Repeats within CAN_REPEAT_INTERVAL are held, and come as one item at its end. */
void can_inbox_event(struct can_inbox *inbox, enum can_item_kind kind, const char *remedy,
                     time_ns now);
/* Gives an item only for a change. */
void can_inbox_state(struct can_inbox *inbox, enum can_item_kind state, const char *remedy,
                     time_ns now);
/* Releases the held events that are due. Returns when the next one is. */
time_ns can_inbox_release(struct can_inbox *inbox, time_ns now);
/* Moves as many items as fit. */
void can_inbox_take(struct can_inbox *inbox, struct port_input *input);

struct can_outbox {
    struct {
        struct canopen_frame frame;
        time_ns expiry;
    } entries[CAN_QUEUE_LENGTH];
    size_t first;
    size_t count;
    time_ns patience; /* set this: how long a frame may wait */
};

/* Long enough for a whole batch, at this much time for each frame. */
static inline time_ns can_patience(time_ns frame_time)
{
    return PORT_SEND_PATIENCE_MS * TIME_MS + CAN_BATCH * frame_time;
}

static inline time_ns can_full_frame_time(uint32_t baud)
{
    return can_frame_bits(CANOPEN_MAX_DATA) * TIME_SECOND / baud;
}

/* These two tell the inbox of the frames that they drop. In bus-off, that is all of them. */
void can_outbox_add(struct can_outbox *outbox, const uint8_t *items, size_t length,
                    struct can_inbox *inbox, time_ns now);
/* Returns when the next frame expires. */
time_ns can_outbox_expire(struct can_outbox *outbox, struct can_inbox *inbox, time_ns now);

const struct canopen_frame *can_outbox_at(const struct can_outbox *outbox, size_t position);
void can_outbox_remove(struct can_outbox *outbox, size_t count);

#endif
