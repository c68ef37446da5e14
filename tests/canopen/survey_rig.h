/* A command's line on the simulated wire and its virtual clock. */
#ifndef TESTS_CANOPEN_SURVEY_RIG_H
#define TESTS_CANOPEN_SURVEY_RIG_H

#include "stack/canopen/survey/node.h"
#include "stack/canopen/survey/search.h"
#include "tests/support/can_rig.h"
#include "tests/support/check.h"

#define BUS_AT(rate) "[bus]\nprotocol = canopen\nport = sim\nbaud = " rate "\n"
#define TWK "[station twk]\naddress = 1\ndevice = twk\n"
#define MP55 "[station mp55]\naddress = 5\ndevice = mp55\n"
#define T12 "[station t12]\naddress = 110\ndevice = t12\n"
#define PLAIN(name, id) "[station " name "]\naddress = " id "\ninput.x = int16 object=2000.0\n"

static struct can_rig *rig;
static struct can_line line;
static struct can_profiles profiles;
static struct arena profile_arena;
static struct error warnings;
static unsigned loud_openings; /* those that would acknowledge */
static bool cannot_listen;

static inline bool rig_send(struct port *port, const uint8_t *bytes, size_t length,
                            struct error *error)
{
    (void)port, (void)error;
    can_wire_send(rig->wire, 0, bytes, length, rig->now);
    return true;
}

static inline bool rig_receive(struct port *port, time_ns deadline, int wake_fd,
                               struct port_input *input, struct error *error)
{
    (void)port, (void)wake_fd, (void)error;
    time_ns next = can_wire_receive(rig->wire, 0, &rig->inbox, input, rig->now);
    if (input->length == 0) {
        next = time_earlier(next, time_earlier(deadline, can_wire_deadline(rig->wire)));
        rig->now = time_later(rig->now + 1, next);
        can_wire_receive(rig->wire, 0, &rig->inbox, input, rig->now);
    }
    return true;
}

static inline void rig_close(struct port *port)
{
    struct sim_arrival unread;
    (void)port;
    can_wire_open(rig->wire, 0, 0);
    while (sim_controller_hand_over(&rig->wire->masters[0], TIME_NEVER - 1, &unread)) {
    }
    rig->inbox = (struct can_inbox){0};
}

static inline struct port *rig_open(void *context, uint32_t baud, bool listens, struct error *error)
{
    static const struct port_functions functions = {rig_send, rig_receive, rig_close};
    static struct port port = {.functions = &functions};
    (void)context;
    if (listens && cannot_listen) {
        error_set(error, NOWHERE, "the adapter cannot listen only");
        return NULL;
    }
    loud_openings += !listens;
    rig->wire->masters[0].listens_only = listens;
    can_wire_open(rig->wire, 0, baud);
    return &port;
}

static inline time_ns rig_clock(void *context)
{
    (void)context;
    return rig->now;
}

static inline void rig_warn(void *context, const char *text)
{
    (void)context;
    error_append(&warnings, "%s\n", text);
}

/* The line stays closed. */
static inline void plug_in(const char *nodes)
{
    struct error error;
    rig = can_rig_new(BUS_AT("1M") PLAIN("unused", "1"), nodes);
    line = (struct can_line){.name = "slcan:rig",
                             .latency = CAN_LINE_LATENCY,
                             .timeout = CAN_LINE_TIMEOUT,
                             .open = rig_open,
                             .clock = rig_clock,
                             .warn = rig_warn,
                             .facts = {.confirms = true, .tells_faults = true}};
    warnings = (struct error){""};
    loud_openings = 0;
    cannot_listen = false;
    assert_true(profiles.count > 0 || can_profiles_load(&profiles, &profile_arena, &error));
}

/* The nodes' boot-ups are over by then, so they give nobody away. */
static inline void connect_late(void)
{
    assert_true(can_line_open(&line, rig->node_bench->bus.baud, false));
    can_line_pause(&line, TIME_SECOND);
    assert_true(can_line_open(&line, rig->node_bench->bus.baud, false));
    can_rig_forget(rig);
}

static inline void assert_only_reads(void)
{
    for (const struct can_passage *sent = rig->log; sent < rig->log + rig->log_count; sent++) {
        const struct canopen_frame *frame = &sent->frame;
        unsigned command = frame->data[0];
        bool reads = (frame->id & 0x780) == 0x600 &&
                     (command == 0x40 || command == 0x80 || (command & 0xEF) == 0x60);
        bool guards = (frame->id & 0x780) == 0x700 && frame->remote;
        bool calls =
            frame->id == 0x7E5 && (command == 0x4C || (command == 0x51 && frame->data[5] == 0x80));
        assert_true(!sent->from_master || reads || guards || calls);
    }
}

#endif
