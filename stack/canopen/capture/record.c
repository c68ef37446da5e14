#include "stack/canopen/capture/record.h"

#include <string.h>

#include "stack/canopen/port/item.h"

_Static_assert(sizeof(struct can_item) <= RECORDER_SLOT_BYTES, "an item is one piece");

static void make_error(struct can_record *record, uint32_t classes, uint8_t controller)
{
    record->kind = CAN_RECORD_ERROR;
    record->id = classes;
    record->extended = false;
    record->length = CAN_ERR_DLC;
    memset(record->data, 0, CAN_ERR_DLC);
    record->data[1] = controller;
}

void can_record_make_loss(struct can_record *record)
{
    make_error(record, CAN_ERR_CRTL, CAN_ERR_CRTL_RX_OVERFLOW);
}

bool can_record_is_loss(const struct can_record *record)
{
    return record->kind == CAN_RECORD_ERROR && (record->id & CAN_ERR_CRTL) && record->length > 1 &&
           (record->data[1] & CAN_ERR_CRTL_RX_OVERFLOW);
}

bool can_record_is_sound(const struct can_record *record)
{
    bool wide = record->extended || record->kind == CAN_RECORD_ERROR;
    return record->id <= (wide ? CAN_EFF_MASK : CAN_SFF_MASK) &&
           record->length <= (record->kind == CAN_RECORD_FD ? CANFD_MAX_DLEN : CAN_MAX_DLEN);
}

void can_recorder_put(void *recorder, const uint8_t *bytes, const bool *damaged, size_t length,
                      time_ns now)
{
    for (size_t at = 0; at + sizeof(struct can_item) <= length; at += sizeof(struct can_item)) {
        recorder_put(recorder, bytes + at, damaged, sizeof(struct can_item), now);
    }
}

uint64_t can_frames_in(uint64_t bytes)
{
    return bytes / sizeof(struct can_item);
}

static void take_item(struct can_record *record, const struct can_item *item)
{
    static const struct {
        uint32_t classes;
        uint8_t controller;
    } errors[] = {
        [CAN_ITEM_OVERRUN] = {CAN_ERR_CRTL, CAN_ERR_CRTL_RX_OVERFLOW},
        [CAN_ITEM_QUEUE_FULL] = {CAN_ERR_CRTL, CAN_ERR_CRTL_TX_OVERFLOW},
        [CAN_ITEM_GARBLED] = {CAN_ERR_CRTL, CAN_ERR_CRTL_RX_OVERFLOW},
        [CAN_ITEM_NO_ACK] = {CAN_ERR_ACK, 0},
        [CAN_ITEM_BUS_ERRORS] = {CAN_ERR_BUSERROR, 0},
        [CAN_ITEM_ACTIVE] = {CAN_ERR_CRTL, CAN_ERR_CRTL_ACTIVE},
        [CAN_ITEM_PASSIVE] = {CAN_ERR_CRTL, CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE},
        [CAN_ITEM_BUS_OFF] = {CAN_ERR_BUSOFF, 0}};
    if (item->kind != CAN_ITEM_FRAME) {
        make_error(record, errors[item->kind].classes, errors[item->kind].controller);
        return;
    }
    record->kind = item->frame.remote ? CAN_RECORD_REMOTE : CAN_RECORD_DATA;
    record->id = item->frame.id;
    record->extended = item->frame.extended;
    record->length = item->frame.length;
    memcpy(record->data, item->frame.data, sizeof item->frame.data);
}

void can_take_piece(void *sink, const struct recorder_piece *piece)
{
    const struct can_sink *out = sink;
    struct can_record record = {.stamp = piece->stamp};
    if (piece->lost_before > 0) {
        can_record_make_loss(&record);
        out->take(out->context, &record);
    }
    if (piece->length == sizeof(struct can_item)) {
        struct can_item item;
        memcpy(&item, piece->bytes, sizeof item);
        take_item(&record, &item);
        out->take(out->context, &record);
    }
}
