/* A drive's commands. The control words are those of the vendors' manuals. */
#include "tests/stack/drive_rig.h"
#include "tests/support/can_rig.h"
#include "tests/support/random.h"

static void start_and_stop_take_it_through_its_states(void **state)
{
    (void)state;
    struct rig *rig = rig_new(PLAIN_BENCH, NULL);
    rig_set(rig, "drive.start", "1");
    rig_set(rig, "drive.speed", "-1500 rpm");
    rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
    rig_run(rig, 2 * TIME_SECOND);
    assert_contains(control_words(rig), "047E 047F");
    assert_bytes(rig->wire->slaves[0].outputs, 4, "047F E000");
    assert_contains(rig_events(rig), "start done");
    assert_string_equal(rig_read(rig, "drive.state").name, "operation");
    assert_near(rig_value(rig, "drive.status.at_setpoint"), 1, 0);
    assert_near(rig_value(rig, "shaft.speed_lp1"), -1500, 0.1);
    assert_near(rig_value(rig, "shaft.torque_lp1"), -150, 0.1);
    rig_forget(rig);
    rig_set(rig, "drive.stop", "1");
    rig_run(rig, 400 * TIME_MS);
    assert_lacks(rig_events(rig), "stop done");
    rig_run(rig, 200 * TIME_MS);
    assert_contains(rig_events(rig), "stop done");
    assert_string_equal(control_words(rig), "047E");
    assert_string_equal(rig_read(rig, "drive.state").name, "ready");
    rig_free(rig);
}

static void start_and_acknowledge_leave_a_running_drive_alone(void **state)
{
    (void)state;
    struct rig *rig = running_drive(PLAIN_BENCH);
    rig_set(rig, "drive.acknowledge", "1");
    rig_set(rig, "drive.start", "1");
    rig_run(rig, TIME_SECOND);
    const char *events = rig_events(rig);
    assert_contains(events, "acknowledge done");
    assert_contains(events, "start done");
    assert_string_equal(control_words(rig), "047F");
    rig_free(rig);
}

static void a_fault_bars_a_start_and_acknowledge_never_starts(void **state)
{
    (void)state;
    struct rig *rig = running_drive(PLAIN_BENCH);
    rig_inject(rig, "drive:fault");
    rig_run(rig, 100 * TIME_MS);
    assert_string_equal(control_words(rig), "047F 047E");
    assert_string_equal(rig_read(rig, "drive.actual_speed").problem, "fault");
    assert_contains(try_set(rig, "drive.on", 1).text, "status.fault is 1");
    rig_forget(rig);
    rig_set(rig, "drive.start", "1");
    rig_run(rig, 200 * TIME_MS);
    assert_contains(rig_events(rig),
                    "start failed: its state is \"fault\", and status.fault is 1; remove");
    rig_set(rig, "drive.acknowledge", "1");
    rig_run(rig, 3 * TIME_SECOND);
    assert_contains(rig_events(rig), "acknowledge done");
    assert_string_equal(control_words(rig), "047E 04FE 047E");
    assert_int_equal(drive_of(rig)->state, DRIVE_READY);
    rig_free(rig);
}

static void a_fault_that_stands_fails_what_was_to_follow(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(PLAIN_BENCH, NULL);
    rig_inject(rig, "drive:fault=100%");
    rig_run(rig, 100 * TIME_MS);
    rig_forget(rig);
    rig_set(rig, "drive.acknowledge", "1");
    rig_set(rig, "drive.start", "1");
    rig_run(rig, 4 * TIME_SECOND);
    const char *events = rig_events(rig);
    assert_contains(events, "acknowledge failed: after 3 s, its state is \"fault\"");
    assert_contains(events, "start was not sent: acknowledge failed before it");
    assert_string_equal(control_words(rig), "047E 04FE 047E");
    rig_free(rig);
}

static void a_start_that_times_out_takes_its_bit_back(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(PLAIN_BENCH, NULL);
    rig_run(rig, 100 * TIME_MS);
    rig_forget(rig);
    rig_set(rig, "drive.start", "1");
    for (int i = 0; i < 1100; i++) {
        drive_of(rig)->entered = rig->now; /* as if its contactor never closed */
        rig_run(rig, 10 * TIME_MS);
    }
    assert_contains(rig_events(rig), "start failed: after 10 s, its state is \"ready\"");
    rig_run(rig, TIME_SECOND);
    assert_string_equal(control_words(rig), "047E 047F 047E");
    assert_int_equal(drive_of(rig)->state, DRIVE_READY);
    rig_free(rig);
}

/* From some of these states, a drive would run again if 047F still stood. */
static void it_never_starts_again_after_leaving_operation(void **state)
{
    (void)state;
    static const enum drive_state states[] = {DRIVE_FAULT, DRIVE_INHIBITED, DRIVE_READY,
                                              DRIVE_SWITCHED_ON};
    for (size_t i = 0; i < sizeof states / sizeof *states; i++) {
        struct rig *rig = running_drive(PLAIN_BENCH);
        for (int cycle = 0; cycle < 3; cycle++) {
            drive_of(rig)->state = states[i];
            drive_of(rig)->entered = rig->now;
            rig_run(rig, 10 * TIME_MS);
        }
        drive_of(rig)->state = DRIVE_READY;
        rig_run(rig, 2 * TIME_SECOND);
        assert_contains(rig_events(rig), "`on` is cleared until you ask again");
        assert_int_equal(drive_of(rig)->state, DRIVE_READY);
        assert_near(drive_of(rig)->speed, 0, 0);
        rig_free(rig);
    }
}

static void it_stops_when_it_comes_back_from_any_absence(void **state)
{
    (void)state;
    static const char *const faults[] = {"drive:local=500ms",  "drive:power", "drive:off=1s",
                                         "drive:not_ready=1s", "stall=1s",    "standstill=1s"};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        struct rig *rig = running_drive(PLAIN_BENCH);
        rig_inject(rig, faults[i]);
        rig_run(rig, 5 * TIME_SECOND);
        assert_bytes(rig->wire->slaves[0].outputs, 2, "047E");
        assert_int_equal(drive_of(rig)->state, DRIVE_READY);
        rig_free(rig);
    }
}

static void the_simulated_drive_runs_on_through_zeros(void **state)
{
    (void)state;
    struct rig *rig = running_drive(PLAIN_BENCH);
    rig->wire->slaves[0].absent = true;
    rig_run(rig, 2 * TIME_SECOND);
    sim_slave_check_watchdog(&rig->wire->slaves[0], rig->now);
    assert_bytes(rig->wire->slaves[0].firmware.outputs, 4, "0000 0000");
    assert_near(rig_value(rig, "shaft.speed_lp1"), 1500, 0.1);
    assert_non_null(rig_read(rig, "drive.actual_speed").problem);
    assert_contains(try_set(rig, "drive.on", 1).text, "never stored for later");
    assert_contains(try_set(rig, "drive.start", 1).text, "not in data exchange");
    rig_free(rig);
}

static void leaving_operate_is_a_ramp_stop_for_good(void **state)
{
    (void)state;
    struct rig *rig = running_drive(DRIVE_BENCH("safe_time = 1s\n", ""));
    set_mode(rig, PBDP_CLEAR);
    rig_run(rig, 2 * TIME_SECOND);
    assert_near(drive_of(rig)->speed, 0, 0);
    set_mode(rig, PBDP_OPERATE);
    rig_run(rig, TIME_SECOND);
    assert_string_equal(control_words(rig), "047E 0000 047E");
    assert_bytes(rig->wire->slaves[0].outputs, 4, "047E 0000");
    rig_free(rig);
}

static void an_early_start_does_not_wait_for_a_late_drive_or_mode(void **state)
{
    (void)state;
    for (int absent = 0; absent <= 1; absent++) {
        struct rig *rig = rig_new(PLAIN_BENCH, NULL);
        rig->wire->slaves[0].absent = absent;
        rig_set(rig, "drive.start", "1");
        rig_start(rig, (struct engine_plan){.mode = absent ? PBDP_OPERATE : PBDP_CLEAR});
        rig_run(rig, 5 * TIME_SECOND);
        assert_contains(rig_events(rig), "start was not sent");
        rig->wire->slaves[0].absent = false;
        set_mode(rig, PBDP_OPERATE);
        rig_run(rig, 3 * TIME_SECOND);
        assert_int_equal(drive_of(rig)->state, DRIVE_READY);
        rig_free(rig);
    }
}

static void stop_overtakes_a_start_at_any_moment(void **state)
{
    (void)state;
    for (time_ns wait = 0; wait < 300 * TIME_MS; wait += 15 * TIME_MS) {
        struct rig *rig = rig_operating(PLAIN_BENCH, NULL);
        rig_inject(rig, "drive:firmware=60ms");
        rig_set(rig, "drive.start", "1");
        rig_set(rig, "drive.start", "1");
        rig_run(rig, wait);
        rig_set(rig, "drive.stop", "1");
        rig_run(rig, 15 * TIME_MS);
        rig_forget(rig);
        while (rig->engine->stations[0].sequences.count > 0) {
            rig_cycles(rig, 1);
        }
        assert_int_equal(drive_of(rig)->state, DRIVE_READY);
        rig_run(rig, 500 * TIME_MS);
        assert_string_equal(control_words(rig), "047E");
        assert_int_equal(rig->engine->stations[0].sequences.failures, 0);
        rig_free(rig);
    }
}

static void a_long_ramp_down_is_no_failure_but_a_drive_that_runs_on_is(void **state)
{
    (void)state;
    struct rig *rig = running_drive(PLAIN_BENCH);
    drive_of(rig)->ramp = 60;
    rig_set(rig, "drive.stop", "1");
    rig_run(rig, 24 * TIME_SECOND);
    assert_lacks(rig_events(rig), "stop");
    rig_run(rig, 2 * TIME_SECOND);
    assert_contains(rig_events(rig), "stop done");
    rig_free(rig);

    rig = running_drive(PLAIN_BENCH);
    rig_inject(rig, "drive:local=1min");
    rig_run(rig, 50 * TIME_MS);
    rig_set(rig, "drive.stop", "1");
    rig_run(rig, 11 * TIME_SECOND);
    assert_contains(rig_events(rig),
                    "stop failed: after 10 s without progress, its state is \"operation\"");
    rig_free(rig);
}

static void a_start_during_a_stop_does_not_wait_for_the_standstill(void **state)
{
    (void)state;
    struct rig *rig = running_drive(PLAIN_BENCH);
    drive_of(rig)->ramp = 100;
    rig_set(rig, "drive.stop", "1");
    rig_run(rig, TIME_SECOND);
    rig_set(rig, "drive.start", "1");
    rig_run(rig, 500 * TIME_MS);
    const char *events = rig_events(rig);
    assert_contains(events, "start took its place");
    assert_contains(events, "start done");
    rig_free(rig);
}

/* Nothing in the engine is a drive's own, or PROFIBUS's. */
static void a_profile_may_have_commands_on_canopen(void **state)
{
    (void)state;
    scratch_file("own.ini", "[profile]\nname = own\nbase = t12\n"
                            "[bits control]\nshunt = bit=2 sim=torque.shunt\n"
                            "[canopen bits torque_status]\nshunted = bit=14 sim=torque.shunt\n"
                            "[commands]\ncalibrate = undo=!shunt\n[steps calibrate]\n"
                            "on = set=shunt until=shunted\noff = set=!shunt until=!shunted\n");
    struct can_rig *rig = can_rig_operating("[bus]\nprotocol = canopen\nbaud = 1M\ncycle = 10ms\n"
                                            "[station shaft]\naddress = 110\ndevice = own.ini\n",
                                            NULL);
    can_rig_forget(rig);
    rig_set(rig, "shaft.calibrate", "1");
    can_rig_run(rig, TIME_SECOND);
    assert_contains(rig_events(rig), "calibrate done");
    assert_string_equal(can_rig_frames(rig, "66E: 2B 15 25"),
                        "66E: 2B 15 25 00 01 00 00 00\n66E: 2B 15 25 00 00 00 00 00\n");
    can_rig_free(rig);
}

/* Once the master has seen the drive out of operation, only a new start may bring it back. */
static void no_mix_of_faults_and_modes_starts_it(void **state)
{
    (void)state;
    static const char *const faults[] = {"drive:fault",     "drive:local=300ms",     "drive:power",
                                         "drive:off=400ms", "drive:not_ready=300ms", "stall=300ms"};
    uint64_t random = 15;
    unsigned starts = 0;
    for (int round = 0; round < 12; round++) {
        struct rig *rig =
            rig_operating(round % 2 ? DRIVE_BENCH("safe_time = 200ms\n", "") : PLAIN_BENCH, NULL);
        rig_inject(rig, round % 3 ? "lost=2%" : "firmware=40ms");
        bool asked = false;
        bool was_on = false;
        for (int turn = 0; turn < 60; turn++) {
            struct error error;
            uint32_t draw = random_below(&random, 12);
            if (draw < 3) {
                asked |= try_set(rig, "drive.start", 1).text[0] == '\0';
            } else if (draw < 6) {
                try_set(rig, draw == 3 ? "drive.stop" : "drive.acknowledge", 1);
            } else if (draw < 10) {
                engine_set_mode(rig->engine, draw == 6 ? PBDP_CLEAR : PBDP_OPERATE, &error);
            } else {
                rig_inject(rig, faults[random_below(&random, sizeof faults / sizeof *faults)]);
            }
            for (uint32_t ticks = random_below(&random, 80); ticks > 0; ticks--) {
                rig_run(rig, 5 * TIME_MS);
                bool on = (drive_of(rig)->control & 1) != 0;
                assert_true(asked || was_on || !on);
                starts += on && !was_on;
                was_on = on;
                asked &= rig->engine->stations[0].sequences.count > 0;
            }
        }
        rig_free(rig);
    }
    assert_true(starts >= 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(start_and_stop_take_it_through_its_states),
        cmocka_unit_test(start_and_acknowledge_leave_a_running_drive_alone),
        cmocka_unit_test(a_fault_bars_a_start_and_acknowledge_never_starts),
        cmocka_unit_test(a_fault_that_stands_fails_what_was_to_follow),
        cmocka_unit_test(a_start_that_times_out_takes_its_bit_back),
        cmocka_unit_test(it_never_starts_again_after_leaving_operation),
        cmocka_unit_test(it_stops_when_it_comes_back_from_any_absence),
        cmocka_unit_test(the_simulated_drive_runs_on_through_zeros),
        cmocka_unit_test(leaving_operate_is_a_ramp_stop_for_good),
        cmocka_unit_test(an_early_start_does_not_wait_for_a_late_drive_or_mode),
        cmocka_unit_test(stop_overtakes_a_start_at_any_moment),
        cmocka_unit_test(a_long_ramp_down_is_no_failure_but_a_drive_that_runs_on_is),
        cmocka_unit_test(a_start_during_a_stop_does_not_wait_for_the_standstill),
        cmocka_unit_test(a_profile_may_have_commands_on_canopen),
        cmocka_unit_test(no_mix_of_faults_and_modes_starts_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
