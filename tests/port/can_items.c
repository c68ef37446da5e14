#include "tests/port/can_items.h"

#include "base/number.h"
#include "stack/port/clock.h"

static void append_item(struct items_text *items, const struct can_item *item)
{
    static const char *const names[] = {"",           "overrun", "queue-full", "garbled", "no-ack",
                                        "bus-errors", "active",  "passive",    "bus-off"};
    const struct canopen_frame *frame = &item->frame;
    char *end = items->text + strlen(items->text);
    size_t room = sizeof items->text - strlen(items->text);
    int digits = frame->extended ? 8 : 3;
    if (item->remedy != NULL) {
        snprintf(end, room, "%s(%s) ", names[item->kind], item->remedy);
    } else if (item->kind != CAN_ITEM_FRAME) {
        snprintf(end, room, "%s ", names[item->kind]);
    } else if (frame->remote) {
        snprintf(end, room, "%0*x#R%u ", digits, frame->id, frame->length);
    } else {
        snprintf(end, room, "%0*x#%.16s ", digits, frame->id,
                 hex_compact(frame->data, frame->length).text);
    }
}

void append_items(struct items_text *items, const struct port_input *input)
{
    struct can_item item;
    assert_int_equal(input->length % sizeof item, 0);
    for (size_t at = 0; at < input->length; at += sizeof item) {
        memcpy(&item, input->bytes + at, sizeof item);
        append_item(items, &item);
    }
}

struct port *must_open_can(const char *name, uint32_t baud)
{
    struct error error;
    struct port *port = can_port_open(name, baud, &error);
    if (port == NULL) {
        fail_msg("%s", error.text);
        abort();
    }
    return port;
}

struct error must_refuse_can(const char *name, uint32_t baud)
{
    struct error error = {0};
    assert_null(can_port_open(name, baud, &error));
    assert_memory_equal(error.text, name, strlen(name));
    return error;
}

static void send_items(struct port *port, const struct can_item *items, size_t count)
{
    struct error error;
    if (!port->functions->send(port, (const uint8_t *)items, count * sizeof *items, &error)) {
        fail_msg("%s", error.text);
    }
}

void send_ids(struct port *port, uint32_t first, size_t count)
{
    struct can_item items[64] = {0};
    for (uint32_t i = 0; i < count; i++) {
        items[i].frame.id = first + i;
    }
    send_items(port, items, count);
}

void send_frame(struct port *port, struct canopen_frame frame)
{
    send_items(port, &(struct can_item){.frame = frame}, 1);
}

struct items_text receive_until(struct port *port, const char *part)
{
    struct items_text items = {""};
    struct port_input input;
    struct error error;
    time_ns deadline = clock_now() + 20 * TIME_SECOND;
    while (strstr(items.text, part) == NULL) {
        if (!port->functions->receive(port, deadline, -1, &input, &error)) {
            fail_msg("%s", error.text);
        }
        if (clock_now() >= deadline) {
            fail_msg("no \"%s\" in \"%s\"", part, items.text);
        }
        append_items(&items, &input);
    }
    return items;
}
