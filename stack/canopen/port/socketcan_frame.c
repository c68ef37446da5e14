#include "stack/canopen/port/socketcan_frame.h"

#include <string.h>

struct can_frame socketcan_encode(const struct canopen_frame *frame)
{
    struct can_frame raw = {.can_id = frame->id | (frame->extended ? CAN_EFF_FLAG : 0) |
                                      (frame->remote ? CAN_RTR_FLAG : 0),
                            .can_dlc = frame->length};
    memcpy(raw.data, frame->data, sizeof raw.data);
    return raw;
}

static void note_events(const struct can_frame *raw, unsigned controller, struct can_inbox *inbox,
                        time_ns now)
{
    bool in_ack_slot = (raw->can_id & CAN_ERR_PROT) != 0 && raw->data[3] == CAN_ERR_PROT_LOC_ACK;
    if ((controller & CAN_ERR_CRTL_RX_OVERFLOW) != 0) {
        can_inbox_event(inbox, CAN_ITEM_OVERRUN, NULL, now);
    }
    if ((controller & CAN_ERR_CRTL_TX_OVERFLOW) != 0 || (raw->can_id & CAN_ERR_TX_TIMEOUT) != 0) {
        can_inbox_event(inbox, CAN_ITEM_QUEUE_FULL, NULL, now);
    }
    if ((raw->can_id & CAN_ERR_ACK) != 0 || in_ack_slot) {
        can_inbox_event(inbox, CAN_ITEM_NO_ACK, NULL, now);
    } else if ((raw->can_id & (CAN_ERR_PROT | CAN_ERR_BUSERROR | CAN_ERR_TRX)) != 0) {
        can_inbox_event(inbox, CAN_ITEM_BUS_ERRORS, NULL, now);
    }
}

static bool find_state(canid_t classes, unsigned controller, enum can_item_kind *state)
{
    const unsigned active = CAN_ERR_CRTL_ACTIVE | CAN_ERR_CRTL_RX_WARNING | CAN_ERR_CRTL_TX_WARNING;
    if ((classes & CAN_ERR_BUSOFF) != 0) {
        *state = CAN_ITEM_BUS_OFF;
    } else if ((controller & (CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE)) != 0) {
        *state = CAN_ITEM_PASSIVE;
    } else if ((classes & CAN_ERR_RESTARTED) != 0 || (controller & active) != 0) {
        *state = CAN_ITEM_ACTIVE;
    } else {
        return false;
    }
    return true;
}

bool socketcan_decode(const struct can_frame *raw, struct can_inbox *inbox,
                      enum can_item_kind *state, time_ns now)
{
    if ((raw->can_id & CAN_ERR_FLAG) != 0) {
        unsigned controller = (raw->can_id & CAN_ERR_CRTL) != 0 ? raw->data[1] : 0;
        note_events(raw, controller, inbox, now);
        return find_state(raw->can_id, controller, state);
    }
    if (raw->can_dlc > CANOPEN_MAX_DATA) {
        can_inbox_event(inbox, CAN_ITEM_GARBLED, NULL, now);
        return false;
    }
    struct canopen_frame frame = {.extended = (raw->can_id & CAN_EFF_FLAG) != 0,
                                  .remote = (raw->can_id & CAN_RTR_FLAG) != 0,
                                  .length = raw->can_dlc};
    frame.id = raw->can_id & (frame.extended ? CAN_EFF_MASK : CAN_SFF_MASK);
    memcpy(frame.data, raw->data, frame.remote ? 0 : frame.length);
    can_inbox_frame(inbox, &frame, now);
    return false;
}
