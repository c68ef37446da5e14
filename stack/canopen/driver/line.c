/* Trouble with the bus as a whole. */
#include <inttypes.h>

#include "stack/canopen/driver/parts.h"

#define REPORT_INTERVAL (10 * TIME_SECOND)
#define CHECK_THE_BUS                                                                              \
    "Check that all nodes are switched on and set to the same bit rate as `baud`, and the cable "  \
    "with its two terminators"

static const struct {
    enum event_level level;
    const char *what;
    const char *remedy;
} reports[] = {
    [CAN_ITEM_OVERRUN] =
        {EVENT_WARNING, "frames were lost in an overrun, so values are missing from the log",
         "Lower the load with a longer `cycle` or a larger divisor, or use a faster adapter"},
    [CAN_ITEM_QUEUE_FULL] = {EVENT_WARNING,
                             "the adapter's send queue is full, so frames were dropped",
                             "Either no node acknowledges them, or the bus is overloaded; check "
                             "the bit rate and the cable, or lower the load"},
    [CAN_ITEM_GARBLED] = {EVENT_WARNING,
                          "the adapter sent something that is no frame, which was dropped",
                          "Check its cable and its serial speed"},
    [CAN_ITEM_NO_ACK] = {EVENT_ERROR, "no node acknowledges our frames", CHECK_THE_BUS},
    [CAN_ITEM_BUS_ERRORS] = {EVENT_WARNING, "frames on the bus are damaged", CHECK_THE_BUS},
    [CAN_ITEM_ACTIVE] = {EVENT_INFO, "the adapter is error-active again", "The bus has recovered"},
    [CAN_ITEM_PASSIVE] = {EVENT_WARNING, "the adapter is error-passive, after many failed frames",
                          CHECK_THE_BUS},
    [CAN_ITEM_BUS_OFF] =
        {EVENT_ERROR,
         "the adapter is bus-off, after too many errors. No value is valid until it is back",
         CHECK_THE_BUS},
};

static void report(struct canopen_driver *driver, const struct can_item *item)
{
    time_ns *told_at = &driver->line_told_at[item->kind];
    uint64_t count = ++driver->line_counts[item->kind];
    if (*told_at != 0 && driver->now - *told_at < REPORT_INTERVAL) {
        return;
    }
    *told_at = driver->now;
    struct error message;
    error_set(&message, NOWHERE, "%s", reports[item->kind].what);
    if (count > 1) {
        error_append(&message, " (%" PRIu64 " times so far)", count);
    }
    events_add(driver->events, EVENT_BUS, reports[item->kind].level, NULL, "%s. %s%s%s",
               message.text, reports[item->kind].remedy, item->remedy != NULL ? ". " : "",
               item->remedy != NULL ? item->remedy : "");
}

void line_hear(struct canopen_driver *driver, const struct can_item *item)
{
    if (item->kind >= CAN_ITEM_ACTIVE) {
        if (item->kind == driver->line_state) {
            return;
        }
        driver->line_state = item->kind;
    }
    if (item->kind >= CAN_ITEM_NO_ACK && item->kind != CAN_ITEM_ACTIVE) {
        driver->line_trouble_at = driver->now;
    }
    report(driver, item);
    FOR_EACH_NODE (node, driver) {
        if (item->kind == CAN_ITEM_BUS_OFF) {
            node_doubt(node, NULL);
        }
    }
}

void line_hear_other_master(struct canopen_driver *driver, const struct canopen_frame *frame)
{
    bool is_sync = canopen_carries(frame, CANOPEN_ID_SYNC) && driver->own->sends_sync;
    bool commands_ours = false;
    FOR_EACH_NODE (node, driver) {
        commands_ours |=
            canopen_carries(frame, CANOPEN_ID_NMT) && frame->length == 2 &&
            (frame->data[1] == CANOPEN_ALL_NODES || frame->data[1] == node->station->address);
    }
    if ((is_sync || commands_ours) && driver->mode != PBDP_STOP && !driver->other_master_told) {
        driver->other_master_told = true;
        events_add(
            driver->events, EVENT_BUS, EVENT_WARNING, NULL,
            "another master sends %s on this bus, and the two of us will disturb each other. "
            "Switch it off; only `read`, `write`, `dump`, `diff` and `restore` work beside one",
            is_sync ? "SYNC" : "NMT commands");
    }
}
