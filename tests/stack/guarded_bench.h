/* A drive on each fieldbus with limits, a rate and safe values, and what goes to them on the wire.
 */
#ifndef TESTS_STACK_GUARDED_BENCH_H
#define TESTS_STACK_GUARDED_BENCH_H

#include "base/bytes.h"
#include "stack/bench/names.h"
#include "tests/support/pair_rig.h"

#define RULES                                                                                      \
    "min.speed = -100\nmax.speed = 3000\nrate.speed = 500\ninitial.speed = 10\nsafe.speed = "      \
    "-200\n"
#define GUARDED(bus, trips)                                                                        \
    "[bus]\nport = sim\nbaud = 1.5M\ncycle = 10ms\nsafe_time = 1s\n" bus                           \
    "[bus can]\nprotocol = canopen\nport = sim\ncycle = 10ms\n"                                    \
    "[station gauge]\naddress = 3\ncfg = 50 10\ninput.load = int16 offset=0 scale=0.1 unit=Nm\n"   \
    "input.door = offset=2 bit=0\n"                                                                \
    "[station motor]\naddress = 5\ncfg = 60 20 20\noutput.speed = int16 offset=0\n"                \
    "output.valve = uint8 offset=2\noutput.control = uint8 offset=3 initial=0x7E\n"                \
    "safe.control = 0x7A\n" RULES "[station pump]\nbus = can\naddress = 5\n"                       \
    "input.level = int16 object=2001.0\noutput.speed = int16 object=2002.0\n" RULES trips
#define OVERLOAD "[trip overload]\nsignal = gauge.load\nabove = 150 Nm\nbelow = -20\n"

enum {
    MOTOR,
    PUMP,
    SAFE_SPEED = -200
};

struct on_wire {
    int speed;
    uint8_t valve;
    uint8_t control;
    time_ns time;
};

static struct pair_rig guarded, *const rig = &guarded;
static struct on_wire last_sent[2];
static void (*on_sent)(size_t drive, struct on_wire before, struct on_wire now);

static void note_sent(size_t drive, struct on_wire sent)
{
    if (on_sent != NULL) {
        on_sent(drive, last_sent[drive], sent);
    }
    last_sent[drive] = sent;
}

static void tap_can(const struct canopen_frame *frame)
{
    bool is_pdo = frame->id == 0x205;
    bool is_write = frame->id == 0x605 && memcmp(frame->data, "\x2B\x02\x20\x00", 4) == 0;
    const uint8_t *value = frame->data + (is_pdo ? 0 : 4);
    if (is_pdo || is_write) {
        note_sent(PUMP,
                  (struct on_wire){.speed = (int16_t)(value[0] | value[1] << 8), .time = rig->now});
    }
}

static void tap(size_t bus, struct outgoing outgoing)
{
    struct fdl_frame frame;
    size_t size = 0;
    if (bus == 0 &&
        fdl_frame_decode(outgoing.bytes, outgoing.length, &frame, &size) == FDL_COMPLETE &&
        frame.destination == 5 && frame.dsap < 0 && frame.length == 4) {
        note_sent(MOTOR, (struct on_wire){(int16_t)bytes_get(frame.data, 2), frame.data[2],
                                          frame.data[3], rig->now});
    }
    for (size_t at = 0; bus == 1 && at < outgoing.length; at += sizeof(struct can_item)) {
        struct can_item item;
        memcpy(&item, outgoing.bytes + at, sizeof item);
        tap_can(&item.frame);
    }
}

/* Its inputs stay as they are put. */
static void load_gauge(int tenths, bool door)
{
    struct sim_slave *gauge = rig->profibus->slaves;
    gauge->frozen = true;
    bytes_put(gauge->inputs, 2, (uint32_t)tenths);
    gauge->inputs[2] = door;
}

static void start_guarded(const char *bench, int tenths)
{
    pair_start(rig, bench);
    rig->tap = tap;
    memset(last_sent, 0, sizeof last_sent);
    /* Set_Prm lets the inputs move again. */
    for (int i = 0; i < 2000; i++) {
        load_gauge(tenths, false);
        pair_run(rig, i < 1500 ? 50 * TIME_US : 4 * TIME_MS);
    }
}

static struct error why_not;

static bool try_to_set(const char *name, double number)
{
    struct signal_ref ref;
    struct signal_value value;
    assert_true(bench_find_signal(rig->bench, name, &ref, &why_not));
    return signal_encode(ref.signal, rig->engine->stations[ref.station].scales,
                         &(struct given_value){.number = number}, &value, &why_not) &&
           engine_set(rig->engine, ref, &value, NULL, &why_not);
}

static bool ask_for(pbdp_mode mode)
{
    return engine_set_mode(rig->engine, mode, &why_not);
}

#endif
