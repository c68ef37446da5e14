/* A simulated drive that turns a T12's shaft, on the virtual clock. */
#ifndef TESTS_STACK_DRIVE_RIG_H
#define TESTS_STACK_DRIVE_RIG_H

#include "stack/bench/names.h"
#include "tests/support/rig.h"

#define DRIVE_BENCH(bus, drive)                                                                    \
    "[bus]\nlatency = 1ms\ncycle = 10ms\n" bus "[station drive]\naddress = 3\n"                    \
    "device = profidrive\nreference = 3000 rpm\nwatchdog = 200ms\nsim.shaft = shaft\n" drive       \
    "[station shaft]\naddress = 6\ndevice = t12\ninputs = torque_lp1, speed_lp1\n"
#define PLAIN_BENCH DRIVE_BENCH("auto_clear = no\n", "")

static inline struct sim_drive *drive_of(struct rig *rig)
{
    sim_drive_advance(&rig->wire->slaves[0].instrument.drive, rig->now);
    return &rig->wire->slaves[0].instrument.drive;
}

/* The control words since rig_forget, without repeats. */
static inline const char *control_words(const struct rig *rig)
{
    static struct error words;
    words.text[0] = '\0';
    int last = -1;
    for (const struct sent *sent = rig->log; sent < rig->log + rig->log_count; sent++) {
        if (sent->frame.destination == 3 && sent->frame.dsap == FDL_NO_SAP &&
            sent->frame.length == 4) {
            int word = sent->frame.data[0] << 8 | sent->frame.data[1];
            if (word != last) {
                error_append(&words, "%s%04X", last >= 0 ? " " : "", (unsigned)word);
            }
            last = word;
        }
    }
    return words.text;
}

/* The refusal, or an empty text. */
static inline struct error try_set(struct rig *rig, const char *name, uint32_t raw)
{
    struct signal_ref ref;
    struct error error = {""};
    assert_true(bench_find_signal(rig->bench, name, &ref, &error));
    if (engine_set(rig->engine, ref, &(struct signal_value){.raw = raw}, NULL, &error)) {
        error.text[0] = '\0';
    }
    return error;
}

static inline void set_mode(struct rig *rig, pbdp_mode mode)
{
    struct error error;
    assert_true(engine_set_mode(rig->engine, mode, &error));
}

/* At 1500 rpm, with nothing in the log or the events. */
static inline struct rig *running_drive(const char *bench)
{
    struct rig *rig = rig_operating(bench, NULL);
    rig_set(rig, "drive.speed", "1500");
    rig_set(rig, "drive.start", "1");
    rig_run(rig, 1500 * TIME_MS);
    assert_contains(rig_events(rig), "start done");
    assert_near(rig_value(rig, "drive.actual_speed"), 1500, 0);
    rig_forget(rig);
    return rig;
}

#endif
