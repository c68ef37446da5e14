#include "stack/canopen/port/queues.h"

#include <string.h>

#define FIRST_RESTART_PAUSE (100 * TIME_MS)
#define MAX_RESTART_PAUSE (2 * TIME_SECOND)
#define BUS_OFF_MEMORY (5 * TIME_SECOND)
#define MAX_ABSENCE TIME_SECOND
#define CATCH_UP_TIME (40 * TIME_MS)

#define ABSENCE_REMEDY "pbdp did not run for over a second; keep the computer from sleeping"

enum {
    ROOM_FOR_CONDITIONS = 32
};

static void add_item(struct can_inbox *inbox, struct can_item item)
{
    if (inbox->count < CAN_QUEUE_LENGTH) {
        inbox->items[(inbox->first + inbox->count++) % CAN_QUEUE_LENGTH] = item;
    }
}

void can_inbox_look(struct can_inbox *inbox, bool found_input, time_ns now)
{
    if (found_input && inbox->last_look != 0 && now - inbox->last_look > MAX_ABSENCE) {
        inbox->stale_until = now + CATCH_UP_TIME;
    }
    inbox->last_look = now;
}

void can_inbox_frame(struct can_inbox *inbox, const struct canopen_frame *frame, time_ns now)
{
    if (now < inbox->stale_until) {
        can_inbox_event(inbox, CAN_ITEM_OVERRUN, ABSENCE_REMEDY, now);
    } else if (inbox->count < CAN_QUEUE_LENGTH - ROOM_FOR_CONDITIONS) {
        add_item(inbox, (struct can_item){.kind = CAN_ITEM_FRAME, .frame = *frame});
    } else {
        can_inbox_event(inbox, CAN_ITEM_OVERRUN, NULL, now);
    }
}

void can_inbox_event(struct can_inbox *inbox, enum can_item_kind kind, const char *remedy,
                     time_ns now)
{
    if (remedy == NULL && inbox->events[kind].held) {
        remedy = inbox->events[kind].remedy;
    }
    inbox->events[kind].remedy = remedy;
    inbox->events[kind].held = now < inbox->events[kind].quiet_until;
    if (!inbox->events[kind].held) {
        inbox->events[kind].quiet_until = now + CAN_REPEAT_INTERVAL;
        add_item(inbox, (struct can_item){.kind = kind, .remedy = remedy});
    }
}

void can_inbox_state(struct can_inbox *inbox, enum can_item_kind state, const char *remedy,
                     time_ns now)
{
    bool passive = state == CAN_ITEM_PASSIVE;
    bool bus_off = state == CAN_ITEM_BUS_OFF;
    if (passive == inbox->passive && bus_off == inbox->bus_off) {
        return;
    }
    inbox->passive = passive;
    inbox->bus_off = bus_off;
    if (bus_off) {
        bool again = inbox->restart_pause > 0 && now - inbox->last_bus_off < BUS_OFF_MEMORY;
        inbox->restart_pause =
            again ? time_earlier(2 * inbox->restart_pause, MAX_RESTART_PAUSE) : FIRST_RESTART_PAUSE;
        inbox->last_bus_off = now;
    }
    add_item(inbox, (struct can_item){.kind = state, .remedy = remedy});
}

time_ns can_inbox_release(struct can_inbox *inbox, time_ns now)
{
    time_ns next = TIME_NEVER;
    for (enum can_item_kind kind = CAN_ITEM_OVERRUN; kind < CAN_ITEM_ACTIVE; kind++) {
        if (inbox->events[kind].held) {
            can_inbox_event(inbox, kind, NULL, now);
        }
        if (inbox->events[kind].held) {
            next = time_earlier(next, inbox->events[kind].quiet_until);
        }
    }
    return next;
}

void can_inbox_take(struct can_inbox *inbox, struct port_input *input)
{
    const size_t size = sizeof(struct can_item);
    for (input->length = 0; inbox->count > 0 && input->length + size <= sizeof input->bytes;
         input->length += size) {
        memcpy(input->bytes + input->length, &inbox->items[inbox->first], size);
        inbox->first = (inbox->first + 1) % CAN_QUEUE_LENGTH;
        inbox->count--;
    }
    memset(input->damaged, 0, input->length * sizeof *input->damaged);
}

void can_outbox_add(struct can_outbox *outbox, const uint8_t *items, size_t length,
                    struct can_inbox *inbox, time_ns now)
{
    struct can_item item;
    for (size_t at = 0; at + sizeof item <= length; at += sizeof item) {
        if (outbox->count == CAN_QUEUE_LENGTH || inbox->bus_off) {
            can_inbox_event(inbox, CAN_ITEM_QUEUE_FULL, NULL, now);
            return;
        }
        memcpy(&item, items + at, sizeof item);
        size_t last = (outbox->first + outbox->count++) % CAN_QUEUE_LENGTH;
        outbox->entries[last].frame = item.frame;
        outbox->entries[last].expiry = now + outbox->patience;
    }
}

time_ns can_outbox_expire(struct can_outbox *outbox, struct can_inbox *inbox, time_ns now)
{
    size_t before = outbox->count;
    while (outbox->count > 0 && (inbox->bus_off || now >= outbox->entries[outbox->first].expiry)) {
        can_outbox_remove(outbox, 1);
    }
    if (outbox->count < before) {
        can_inbox_event(inbox, CAN_ITEM_QUEUE_FULL, NULL, now);
    }
    return outbox->count > 0 ? outbox->entries[outbox->first].expiry : TIME_NEVER;
}

const struct canopen_frame *can_outbox_at(const struct can_outbox *outbox, size_t position)
{
    return &outbox->entries[(outbox->first + position) % CAN_QUEUE_LENGTH].frame;
}

void can_outbox_remove(struct can_outbox *outbox, size_t count)
{
    outbox->first = (outbox->first + count) % CAN_QUEUE_LENGTH;
    outbox->count -= count;
}
