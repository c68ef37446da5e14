/* Trips and safe stops in `pbdp run`. The simulated station repeats its outputs. */
#include <signal.h>
#include <unistd.h>

#include "tests/support/program.h"

#define BENCH(safe_time)                                                                           \
    "[bus]\nport = sim\nbaud = 1.5M\ncycle = 5ms\nlatency = 5s\nsafe_time = " safe_time "\n"       \
    "[station rig]\naddress = 3\ncfg = 70\ninput.load = int16 offset=0 unit=Nm\n"                  \
    "output.push = int16 offset=0\nmax.push = 200\nrate.push = 2000\nsafe.push = 7\n"              \
    "[trip overload]\nsignal = rig.load\nabove = 150 Nm\n"

static void a_trip_is_logged_and_fails_the_run(void **state)
{
    (void)state;
    const char *bench = scratch_file("bench.ini", BENCH("50ms"));
    struct outcome run =
        pbdp("run", bench, "--cycles", "100", "--set", "rig.push=200", "--format", "jsonl");
    assert_int_equal(run.status, 1);
    assert_contains(run.err, "error: trip overload: rig.load is ");
    assert_contains(run.err, "tripped: overload at ");
    assert_contains(
        run.out, "\"rig.push\": 7}, \"mode\": \"operate\", \"safe\": true, \"trip\": \"overload\"");
    assert_contains(run.out, "\"rig.push\": 0}, \"mode\": \"clear\", \"trip\": \"overload\"");
    assert_int_equal(json_array_size(parse_json_lines(run.out)), 100);
    assert_contains(pbdp("run", bench, "--cycles", "100", "--set", "rig.push=200").out,
                    "TRIPPED: overload at ");
    run = pbdp("run", bench, "--duration", "50ms", "--format", "csv");
    assert_int_equal(run.status, 0);
    assert_string_equal(run.out + strlen(run.out) - 3, ",7\n");
    run = pbdp("run", bench, "--set", "rig.push=201@1h");
    assert_int_equal(run.status, 2);
    assert_contains(run.err, "rig.push: 201 is above the maximum of 200");
}

static void only_a_second_ctrl_c_cuts_the_safe_time_short(void **state)
{
    (void)state;
    struct process run =
        pbdp_spawn("run", scratch_file("bench.ini", BENCH("1h")), "--format", "none");
    await_text(run.err_path, "Operate");
    kill(run.pid, SIGINT);
    await_text(run.err_path, "the safe values are sent for");
    usleep(100000);
    kill(run.pid, SIGTERM);
    usleep(300000);
    assert_lacks(strstr(file_text(run.err_path), "the safe values"), "Clear");
    struct outcome end = process_stop(run, SIGINT);
    assert_int_equal(end.status, 0);
    assert_contains(strstr(end.err, "the safe values"), "Stop");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_trip_is_logged_and_fails_the_run),
        cmocka_unit_test(only_a_second_ctrl_c_cuts_the_safe_time_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
