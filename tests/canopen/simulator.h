/* Talking to simulated nodes in literal frames, with no master of ours involved. */
#ifndef TESTS_CANOPEN_SIMULATOR_H
#define TESTS_CANOPEN_SIMULATOR_H

#include "tests/support/can_rig.h"

#define CAN_BUS "[bus]\nprotocol = canopen\nport = sim\nbaud = 1M\n"
#define PLAIN_NODE                                                                                 \
    "[station io]\naddress = 5\ninput.echo = int16 object=6401.1\ninput.count = uint32 "           \
    "object=6004.0\noutput.setpoint = int16 object=2002.0\n"
#define T12_NODE "[station shaft]\naddress = 110\ndevice = t12\n"
#define MP55_NODE "[station force]\naddress = 3\ndevice = mp55\n"
#define TWK_NODE "[station angle]\naddress = 1\ndevice = twk\n"

/* Both need a variable `rig`. The slow one leaves time to save or to restart. */
#define assert_answer(frame, answer)                                                               \
    assert_string_equal(can_rig_ask(rig, frame, 2 * TIME_MS), answer)
#define assert_slow_answer(frame, answer)                                                          \
    assert_string_equal(can_rig_ask(rig, frame, 150 * TIME_MS), answer)

static inline struct can_rig *nodes_of(const char *bench)
{
    struct can_rig *rig = can_rig_new(CAN_BUS PLAIN_NODE, bench);
    can_rig_run(rig, 1);
    return rig;
}

/* Checks that it is confirmed. */
static inline void sdo_write(struct can_rig *rig, unsigned node, unsigned index, unsigned sub,
                             size_t width, uint32_t value)
{
    char request[64];
    char reply[64];
    snprintf(request, sizeof request, "%03X: %02X %02X %02X %02X %02X %02X %02X %02X", 0x600 + node,
             0x23 | (unsigned)(4 - width) << 2, index & 0xFF, index >> 8, sub, value & 0xFF,
             value >> 8 & 0xFF, value >> 16 & 0xFF, value >> 24);
    snprintf(reply, sizeof reply, "%03X: 60 %02X %02X %02X", 0x580 + node, index & 0xFF, index >> 8,
             sub);
    can_rig_ask(rig, request, TIME_MS);
    if (can_rig_count(rig, reply) == 0) {
        can_rig_run(rig, SIM_STORAGE_TIME);
    }
    assert_contains(can_rig_frames(rig, "5"), reply);
}

static inline uint32_t number_at(const struct can_passage *passage, size_t offset, size_t width)
{
    assert_true(offset + width <= passage->frame.length);
    return bytes_get_little(passage->frame.data + offset, width);
}

static inline void run_afresh(struct can_rig *rig, time_ns duration)
{
    can_rig_forget(rig);
    can_rig_run(rig, duration);
}

/* For a test that breaks the rules on purpose. */
static inline void expect_breaches(struct sim_node *node, uint64_t count)
{
    assert_int_equal(node->breaches, count);
    node->breaches = 0;
}

#endif
