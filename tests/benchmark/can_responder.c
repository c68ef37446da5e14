#include "tests/benchmark/can_responder.h"

#include <fcntl.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "base/bytes.h"
#include "stack/canopen/port/slcan_line.h"
#include "stack/canopen/sim/wire.h"
#include "stack/port/clock.h"

/* A pseudo-terminal holds only 12 kB, and a real tty's driver much more. */
enum {
    TEXT_ROOM = 64 * 1024
};

struct adapter_end {
    int fd;
    struct slcan_splitter splitter;
    char text[TEXT_ROOM];
    size_t length;
};

static bool say(struct adapter_end *adapter, const char *text, size_t length)
{
    bool fits = adapter->length + length <= sizeof adapter->text;
    memcpy(adapter->text + adapter->length, text, fits ? length : 0);
    adapter->length += fits ? length : 0;
    return fits;
}

static bool say_frame(struct adapter_end *adapter, const struct canopen_frame *frame)
{
    char text[SLCAN_MAX_FRAME_TEXT];
    return say(adapter, text, slcan_encode(frame, text));
}

static void hand_over(struct adapter_end *adapter)
{
    ssize_t count = adapter->length > 0 ? write(adapter->fd, adapter->text, adapter->length) : 0;
    if (count > 0) {
        adapter->length -= (size_t)count;
        memmove(adapter->text, adapter->text + count, adapter->length);
    }
}

/* Accepts every command. True if the byte ends a frame. */
static bool hear(struct adapter_end *adapter, uint8_t byte, struct canopen_frame *frame)
{
    const struct slcan_splitter *splitter = &adapter->splitter;
    if (slcan_split(&adapter->splitter, byte) != SLCAN_PIECE_LINE) {
        return false;
    }
    bool is_frame = slcan_decode(splitter->line, splitter->length, frame);
    const char *answer = is_frame                                            ? "z\r"
                         : splitter->length == 1 && splitter->line[0] == 'F' ? "F00\r"
                                                                             : "\r";
    say(adapter, answer, strlen(answer));
    return is_frame;
}

static void number_pdo(struct canopen_frame *frame)
{
    static uint32_t counts[4];
    size_t pdo = (frame->id - 0x180 - RESPONDER_NODE) / 0x100;
    if (pdo >= COUNT_OF(counts) || frame->id != 0x180 + 0x100 * pdo + RESPONDER_NODE) {
        return;
    }
    if (pdo < 3) {
        bytes_put_little(frame->data, 4, counts[pdo]++ % PDO_COUNTER_WRAP);
    } else {
        frame->data[4 + STATUS_COUNTER_SHIFT / 8] = counts[pdo]++ % STATUS_COUNTER_WRAP;
    }
}

/* Returns when there is more. */
static time_ns pass_frames(struct adapter_end *adapter, struct can_wire *wire,
                           struct can_tally *tally)
{
    static struct can_inbox inbox;
    struct port_input input;
    struct can_item item;
    /* After a hold-up the wire is run frame by frame, so that its own adapter loses none. */
    time_ns next =
        can_wire_receive(wire, 0, &inbox, &input,
                         time_earlier(clock_now(), time_later(can_wire_deadline(wire), wire->now)));
    for (size_t at = 0; at < input.length; at += sizeof item) {
        memcpy(&item, input.bytes + at, sizeof item);
        if (item.kind == CAN_ITEM_FRAME) {
            number_pdo(&item.frame);
            ++*(say_frame(adapter, &item.frame) ? &tally->frames : &tally->dropped);
        }
    }
    hand_over(adapter);
    next = time_earlier(next, can_wire_deadline(wire));
    return adapter->length > 0 ? time_earlier(next, clock_now() + TIME_MS) : next;
}

static void ignore_note(void *context, const struct station *station, const char *text)
{
    (void)context, (void)station, (void)text;
}

static void serve_t12(struct adapter_end *adapter, const char *bench_path, struct can_tally *tally)
{
    struct error error;
    struct bench *bench = bench_load(bench_path, &(struct bench_options){0}, &error);
    require(bench != NULL, error.text);
    struct can_wire *wire =
        can_wire_create(bench, (struct sim_log){NULL, ignore_note}, clock_now());
    fcntl(adapter->fd, F_SETFL, O_NONBLOCK);
    prctl(PR_SET_TIMERSLACK, 1UL);
    for (;;) {
        uint8_t bytes[PORT_CHUNK];
        struct pollfd host = {.fd = adapter->fd, .events = POLLIN};
        bool heard = clock_poll(&host, 1, pass_frames(adapter, wire, tally)) > 0;
        ssize_t count = heard ? read(adapter->fd, bytes, sizeof bytes) : 0;
        for (ssize_t i = 0; i < count; i++) {
            struct can_item item = {.kind = CAN_ITEM_FRAME};
            if (hear(adapter, bytes[i], &item.frame)) {
                can_wire_send(wire, 0, (const uint8_t *)&item, sizeof item, wire->now);
            }
        }
    }
}

struct peer t12_responder_start(const char *bench_path, struct can_tally *tally)
{
    struct peer peer = peer_fork();
    if (peer.pid == 0) {
        serve_t12(&(struct adapter_end){.fd = peer.fd}, bench_path, tally);
    }
    return peer;
}

static void serve_sdo(struct adapter_end *adapter)
{
    uint8_t bytes[PORT_CHUNK];
    for (ssize_t count; (count = read(adapter->fd, bytes, sizeof bytes)) > 0; hand_over(adapter)) {
        for (ssize_t i = 0; i < count; i++) {
            struct canopen_frame frame;
            if (hear(adapter, bytes[i], &frame) &&
                frame.id == CANOPEN_ID_SDO_REQUEST + RESPONDER_NODE && frame.data[0] == 0x40) {
                frame.id = CANOPEN_ID_SDO_REPLY + RESPONDER_NODE;
                frame.data[0] = 0x43;
                say_frame(adapter, &frame);
            }
        }
    }
    _exit(1);
}

struct peer sdo_responder_start(void)
{
    struct peer peer = peer_fork();
    if (peer.pid == 0) {
        serve_sdo(&(struct adapter_end){.fd = peer.fd});
    }
    return peer;
}
