#include "stack/canopen/survey/line.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "stack/canopen/port/queues.h"
#include "stack/port/clock.h"

#define LONGEST_SLEEP (100 * TIME_MS)

enum {
    FUNCTION_MASK = 0x780,
    FRAME_OVERHEAD_BITS = 47,
    EXTENDED_ID_BITS = 20,
    LSS_HAS_NO_ID = 0x50,
    LSS_FASTSCAN_MATCH = 0x4F,
    SDO_ABORT_COMMAND = 0x80,
    ASSUMED_BAUD = 125000
};

void can_line_close(struct can_line *line)
{
    if (line->port != NULL) {
        line->port->functions->close(line->port);
        line->port = NULL;
    }
}

bool can_line_open(struct can_line *line, uint32_t baud, bool listens)
{
    can_line_close(line);
    line->traffic = (struct can_traffic){0};
    for (unsigned node = 1; node <= CANOPEN_MAX_NODE; node++) {
        sdo_init(&line->clients[node], (uint8_t)node, line->timeout);
    }
    line->port = line->open != NULL ? line->open(line->context, baud, listens, &line->failure)
                 : listens          ? can_port_listen(line->name, baud, &line->failure)
                                    : can_port_open(line->name, baud, &line->failure);
    line->failed = line->port == NULL;
    line->baud = baud;
    if (!line->failed && line->open == NULL) {
        line->facts = can_port_facts(line->name, line->port);
        line->baud = line->facts.baud;
    }
    line->tap = line->make_tap != NULL && !line->failed && !listens ? line->make_tap(line->baud)
                                                                    : (struct bus_tap){0};
    return !line->failed;
}

time_ns can_line_now(const struct can_line *line)
{
    return line->clock != NULL ? line->clock(line->context) : clock_now();
}

time_ns can_line_frame_time(const struct can_line *line)
{
    return time_later(can_full_frame_time(line->baud != 0 ? line->baud : ASSUMED_BAUD),
                      line->facts.serial_frame_time);
}

void can_line_warn(const struct can_line *line, const char *format, ...)
{
    struct error warning;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning.text, sizeof warning.text, format, arguments);
    va_end(arguments);
    if (line->warn != NULL) {
        line->warn(line->context, warning.text);
    }
}

static void note_request(struct can_traffic *traffic, const struct canopen_frame *frame)
{
    traffic->nodes[frame->id & CANOPEN_MAX_NODE].requests +=
        (frame->id & FUNCTION_MASK) == CANOPEN_ID_SDO_REQUEST &&
        frame->data[0] != SDO_ABORT_COMMAND;
}

void can_line_send(struct can_line *line, struct canopen_frame frame)
{
    struct can_item item = {.frame = frame};
    note_request(&line->traffic, &frame);
    if (line->tap.bytes != NULL && !line->failed) {
        line->tap.bytes(line->tap.context, (const uint8_t *)&item, NULL, sizeof item,
                        can_line_now(line));
    }
    line->failed = line->failed || !line->port->functions->send(line->port, (const uint8_t *)&item,
                                                                sizeof item, &line->failure);
}

static void note_node(struct can_heard *heard, uint8_t node, const struct canopen_frame *frame)
{
    uint32_t function = frame->id & FUNCTION_MASK;
    if (function == CANOPEN_ID_SDO_REPLY && frame->length > 0) {
        heard->present = heard->answers = true;
        heard->replies++;
        rivals_hear(&heard->rivals, frame);
    } else if (function == CANOPEN_ID_ERROR_CONTROL && frame->length == 1) {
        enum nmt_state state = frame->data[0] & 0x7F;
        bool known =
            state == NMT_STOPPED || state == NMT_OPERATIONAL || state == NMT_PRE_OPERATIONAL;
        heard->present |= known || frame->data[0] == 0;
        heard->state = known ? state : NMT_UNKNOWN;
    } else if (emcy_decode(frame, node, &heard->emcy)) {
        heard->has_emcy = true;
    } else if (function >= 0x180 && function <= 0x480 && (function & 0x80) != 0) {
        heard->sends_pdos = true;
    }
}

static void note_frame(struct can_traffic *traffic, const struct canopen_frame *frame)
{
    uint8_t node = frame->id & CANOPEN_MAX_NODE;
    traffic->frames++;
    traffic->bits += FRAME_OVERHEAD_BITS + (frame->extended ? EXTENDED_ID_BITS : 0U) +
                     (frame->remote ? 0 : 8U * frame->length);
    if (frame->extended || frame->remote) {
        return;
    }
    if (frame->id == CANOPEN_ID_LSS_REPLY) {
        traffic->without_id |=
            frame->data[0] == LSS_HAS_NO_ID || frame->data[0] == LSS_FASTSCAN_MATCH;
    } else if (frame->id == CANOPEN_ID_NMT || frame->id == CANOPEN_ID_SYNC ||
               (frame->id & FUNCTION_MASK) == CANOPEN_ID_SDO_REQUEST) {
        traffic->other_master = true;
        note_request(traffic, frame);
    } else if (node != 0) {
        note_node(&traffic->nodes[node], node, frame);
    }
}

bool can_line_hear(struct can_line *line, time_ns deadline, struct can_listener listener)
{
    struct port_input input = {.length = 0};
    struct can_item item;
    if (!line->failed && !line->committed && line->stop_wanted != NULL && line->stop_wanted()) {
        line->failed = !FAIL(&line->failure, "interrupted");
    }
    if (line->failed) {
        return false;
    }
    time_ns wake = time_earlier(deadline, can_line_now(line) + LONGEST_SLEEP);
    line->failed = !line->port->functions->receive(line->port, wake, -1, &input, &line->failure);
    time_ns now = can_line_now(line);
    if (line->tap.bytes != NULL && input.length > 0) {
        line->tap.bytes(line->tap.context, input.bytes, input.damaged, input.length, now);
    }
    for (size_t at = 0; at + sizeof item <= input.length; at += sizeof item) {
        memcpy(&item, input.bytes + at, sizeof item);
        line->traffic.events[item.kind]++;
        if (item.kind == CAN_ITEM_FRAME) {
            note_frame(&line->traffic, &item.frame);
        }
        if (item.kind == CAN_ITEM_FRAME && listener.hear != NULL) {
            listener.hear(listener.context, &item.frame, now);
        }
    }
    return !line->failed && now < deadline;
}

void can_line_pause(struct can_line *line, time_ns duration)
{
    time_ns end = can_line_now(line) + duration;
    while (can_line_hear(line, end, (struct can_listener){0})) {
    }
}

static void hear_sdo(void *client, const struct canopen_frame *frame, time_ns now)
{
    sdo_receive(client, frame, now);
}

enum sdo_outcome can_line_transfer(struct can_line *line, uint8_t node,
                                   struct sdo_transfer *transfer, time_ns timeout)
{
    struct sdo_client *client = &line->clients[node];
    struct canopen_frame frame;
    client->timeout = timeout;
    sdo_begin(client, transfer);
    for (;;) {
        if (line->failed) {
            sdo_cancel(client);
        }
        while (sdo_process(client, can_line_now(line), &frame)) {
            can_line_send(line, frame);
        }
        if (transfer->outcome != SDO_PENDING) {
            return transfer->outcome;
        }
        can_line_hear(line, sdo_deadline(client), (struct can_listener){client, hear_sdo});
    }
}

enum sdo_outcome can_line_read(struct can_line *line, uint8_t node, struct sdo_address address,
                               size_t size, uint32_t *value)
{
    uint8_t data[4] = {0};
    struct sdo_transfer transfer = {
        .address = address, .data = data, .length = sizeof data, .type_size = size};
    bool done = can_line_transfer(line, node, &transfer, line->timeout) == SDO_DONE;
    *value = done ? bytes_get_little(data, transfer.length) : 0;
    return transfer.outcome;
}

struct lss_wait {
    struct canopen_frame request;
    enum lss_answer answer;
    uint32_t value;
};

static void hear_lss(void *context, const struct canopen_frame *frame, time_ns now)
{
    struct lss_wait *wait = context;
    (void)now;
    if (wait->answer == LSS_UNRELATED) {
        wait->answer = lss_read_answer(&wait->request, frame, &wait->value);
    }
}

enum lss_answer can_line_ask_lss(struct can_line *line, struct canopen_frame request,
                                 time_ns timeout, uint32_t *value)
{
    struct lss_wait wait = {.request = request, .answer = LSS_UNRELATED};
    time_ns end = can_line_now(line) + timeout;
    can_line_send(line, request);
    while (can_line_hear(line, end, (struct can_listener){&wait, hear_lss}) &&
           wait.answer == LSS_UNRELATED) {
    }
    *value = wait.value;
    return wait.answer;
}
