/* The drive example, and a drive's commands, through the built program. */
#include <signal.h>

#include "tests/support/simulator.h"

#define BENCH                                                                                      \
    PATIENT_BUS "cycle = 10ms\nsafe_time = 100ms\n[station drive]\naddress = 3\n"                  \
                "device = profidrive\nreference = 3000 rpm\nsim.ramp = 30000\n"

enum {
    READY = 2,
    OPERATION = 4
};

/* The example as it is, but for quicker ramps, and the patience that a loaded machine needs. */
static const char *quick_example(void)
{
    static const char *const changes[][2] = {
        {"rate.speed = 500 ", "sim.ramp = 9000\nrate.speed = 3000 "},
        {"safe_time = 2s", "latency = 400ms\nsafe_time = 500ms"}};
    static char text[4096];
    char rest[sizeof text];
    snprintf(text, sizeof text, "%s", file_text(PBDP_SOURCE_DIR "/examples/drive.ini"));
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        char *place = strstr(text, changes[i][0]);
        assert_non_null(place);
        snprintf(rest, sizeof rest, "%s", place + strlen(changes[i][0]));
        snprintf(place, sizeof text - (size_t)(place - text), "%s%.2000s", changes[i][1], rest);
    }
    return scratch_file("drive.ini", text);
}

static void the_example_ramps_up_trips_and_stops(void **state)
{
    (void)state;
    struct process process =
        pbdp_spawn("run", quick_example(), "--port", "sim", "--format", "jsonl", "--set",
                   "drive.start", "--set", "drive.speed=2500@300ms");
    await_text(process.err_path, "safe values");
    await_text(process.out_path, "\"clear\"");
    struct outcome outcome = process_stop(process, SIGINT);
    assert_int_equal(outcome.status, 1);
    assert_contains(outcome.err, "start done");
    assert_contains(outcome.err, "tripped: overload");
    assert_contains(outcome.out, "\"names\": {\"drive.state\": \"operation\"}");
    json_t *rows = parse_json_lines(outcome.out);
    size_t last = json_array_size(rows) - 1;
    size_t peak = 0;
    bool ran = false;
    for (size_t i = 0; i <= last; i++) {
        peak = number_in(rows, i, "shaft.torque_lp1") > number_in(rows, peak, "shaft.torque_lp1")
                   ? i
                   : peak;
        ran |= number_in(rows, i, "drive.state") == OPERATION;
    }
    assert_true(ran);
    assert_true(number_in(rows, peak, "shaft.torque_lp1") > 150);
    assert_true(number_in(rows, last, "shaft.speed_lp1") == 0);
    assert_true(number_in(rows, last, "drive.state") == READY);
}

static void a_start_on_a_faulty_drive_says_what_to_do(void **state)
{
    (void)state;
    const char *bench = scratch_file("bench.ini", BENCH);
    struct process simulator = simulate(bench, "--fault", "drive:fault");
    struct outcome refused = pbdp("run", bench, "--set", "drive.start", "--cycles", "1");
    assert_int_equal(refused.status, 1);
    assert_contains(refused.err, "start failed: its state is \"fault\"");
    assert_contains(refused.err, "acknowledge it");
    struct outcome started =
        pbdp("run", bench, "--set", "drive.acknowledge", "--set", "drive.start", "--cycles", "1");
    done(started);
    assert_contains(started.err, "acknowledge done");
    assert_contains(started.err, "start done");
    process_stop(simulator, SIGINT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_example_ramps_up_trips_and_stops),
        cmocka_unit_test(a_start_on_a_faulty_drive_says_what_to_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
