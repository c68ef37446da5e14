/* A node's emergency messages and its alarm object. While an alarm stands, it has no values. */
#include <string.h>

#include "canopen/emcy.h"
#include "stack/canopen/driver/parts.h"

/* The message that ends an alarm can be lost, so one that cannot be asked about lapses. */
#define EMCY_LASTS (10 * TIME_SECOND)
#define REPEAT_INTERVAL (10 * TIME_SECOND)

enum {
    ANY_ERROR = 0x01,
    COMMUNICATION_ERROR = 0x10
};

/* Trouble on the bus says nothing against the values, and the bit for any error comes with it. */
static uint32_t register_faults(uint32_t bits)
{
    return bits & COMMUNICATION_ERROR ? bits & ~(uint32_t)(COMMUNICATION_ERROR | ANY_ERROR) : bits;
}

static bool raise_alarm(struct node *node, struct error *message)
{
    error_prepend(message, NOWHERE, "reports an alarm, and has no values while it stands");
    if (!station_is_device(node->station)) {
        error_append(message, ". `on_alarm = warn` would keep them");
    }
    node_fail(node, STATION_NOT_READY, message->text);
    return false;
}

bool alarm_check(struct node *node, const struct errand *errand)
{
    const struct profile_node *traits = node->own->traits;
    bool readable = errand != NULL && errand->outcome == SDO_DONE;
    uint32_t bits = readable ? errand->value : 0;
    uint32_t faults =
        readable && errand->address.index == ERROR_REGISTER ? register_faults(bits) : bits;
    struct error message = {""};
    if (node->own->ignores_alarms) {
        return true;
    }
    if (faults & traits->alarm_mask) {
        describe_alarm(node, bits, &message);
        return raise_alarm(node, &message);
    }
    if (node_now(node) < node->emcy_until && (!readable || faults != 0)) {
        error_set(&message, NOWHERE, "%s (code %04X)", emcy_text(node->emcy_code), node->emcy_code);
        return raise_alarm(node, &message);
    }
    node->emcy_until = readable ? 0 : node->emcy_until;
    return true;
}

/* The alarm object, where the message repeats that; else 0. */
static uint32_t repeated_alarm(const struct node *node, const struct canopen_frame *frame)
{
    const struct profile_node *traits = node->own->traits;
    size_t size = traits->alarm != NULL ? field_width(traits->alarm->conversion.field.type) : 0;
    bool there = traits->alarm_byte >= 0 && (size_t)traits->alarm_byte + size <= frame->length;
    return there ? bytes_get_little(frame->data + traits->alarm_byte, size) : 0;
}

static void report(struct node *node, const struct canopen_frame *frame, const struct emcy *emcy,
                   enum event_level level)
{
    if (emcy->code == node->emcy_code && node->emcy_told_at != 0 &&
        node_now(node) - node->emcy_told_at < REPEAT_INTERVAL) {
        return;
    }
    struct error words = {""};
    if (repeated_alarm(node, frame) != 0) {
        describe_alarm(node, repeated_alarm(node, frame), &words);
    } else {
        error_append(&words, "%s", emcy_text(emcy->code));
    }
    struct event *event = events_add(node->driver->events, EVENT_ALARM, level, node->station,
                                     "emergency message: %s (%s)", words.text,
                                     hex_spaced(frame->data, frame->length).text);
    memcpy(event->alarm, frame->data, frame->length);
    event->alarm_length = frame->length;
    node->emcy_told_at = node_now(node);
}

void alarm_hear(struct node *node, const struct canopen_frame *frame)
{
    struct emcy emcy;
    if (node->phase == NODE_RELEASED || !emcy_decode(frame, node->station->address, &emcy)) {
        return;
    }
    uint32_t repeated = repeated_alarm(node, frame);
    bool of_the_bus = emcy.code >> 8 == 0x81 || emcy.code >> 8 == 0x82;
    bool has_code = emcy.code != 0 && !of_the_bus && node->own->traits->alarm_byte < 0;
    bool stands =
        has_code || repeated != 0 || (!of_the_bus && register_faults(emcy.error_register) != 0);
    report(node, frame, &emcy, stands || of_the_bus ? EVENT_WARNING : EVENT_INFO);
    node->emcy_code = emcy.code;
    node->emcy_until = stands ? node_now(node) + EMCY_LASTS : of_the_bus ? node->emcy_until : 0;
    const struct object *alarm = node->own->traits->alarm;
    struct errand told = {.outcome = SDO_DONE,
                          .value = repeated != 0 ? repeated : emcy.error_register};
    if (stands && node->identified) {
        told.address = alarm != NULL ? sdo_address_of(alarm->address) : told.address;
        bool names_it = alarm != NULL && (repeated != 0 || told.address.index == ERROR_REGISTER) &&
                        register_faults(told.value) != 0;
        alarm_check(node, names_it || repeated != 0 ? &told : NULL);
    }
}
