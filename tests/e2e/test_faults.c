#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/support/rig.h"
#include "tests/support/simulator.h"

#define LOOP "[station loop]\naddress = 3\nident = 1\ncfg = 31\ninitial.out = CA FE\n"
#define WIDE "[station wide]\naddress = 4\nident = 1\ncfg = FF FF FF FF FF FF FF\n"

static void the_simulators_faults_never_give_a_false_value(void **state)
{
    (void)state;
    scratch_file(
        "bench.ini",
        "[bus]\nport = bus\nbaud = 1.5M\nlatency = 15ms\nretries = 3\nwatchdog = 5s\n" LOOP);
    struct process simulator = simulate("bench.ini", "--fault", "mixed=10%", "--fault",
                                        "loop:off=50ms@300ms", "--seed", "7", "--echo");
    struct outcome run = pbdp("run", "bench.ini", "--cycles", "600", "--format", "jsonl");
    json_t *rows = parse_json_lines(run.out);
    size_t valid = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const char *inputs = json_string_value(value_in(rows, i, "loop.in"));
        valid += inputs != NULL;
        assert_string_equal(inputs != NULL ? inputs : "cafe", "cafe");
    }
    assert_in_range(valid, 50, 599);
    assert_lacks(run.err, " 0 retries");
    assert_lacks(run.err, " 0 restarts");
    assert_contains(run.err, "99th percentile");
    assert_contains(process_stop(simulator, SIGTERM).err, "loop (3): switched off");
    assert_contains(pbdp("sim", "bench.ini", "--link", "bus", "--fault", "lots=1%").err,
                    "did you mean \"lost\"?");
    assert_contains(pbdp("sim", "bench.ini", "--link", "bus", "--fault", "lost=1").err,
                    "as in lost=5%");
}

static void write_fast_bench(void)
{
    scratch_file("fast.ini", "[bus]\nport = sim\nbaud = 12M\nlatency = 1s\n" WIDE);
}

static void a_stalled_reader_loses_counted_rows_and_delays_nothing(void **state)
{
    (void)state;
    write_fast_bench();
    int ends[2];
    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    struct process run = process_start((const char *[]){PBDP_PROGRAM, "run", "fast.ini", "--cycles",
                                                        "6000", "--format", "jsonl", NULL},
                                       ends[1]);
    close(ends[1]);
    await_text(run.err_path, "Stop: the slaves are released");
    size_t rows = 0;
    char bytes[4096];
    for (ssize_t count; (count = read(ends[0], bytes, sizeof bytes)) > 0;) {
        while (count > 0) {
            rows += bytes[--count] == '\n';
        }
    }
    close(ends[0]);
    char expected[64];
    snprintf(expected, sizeof expected, ": %zu of 6000 rows lost", 6000 - rows);
    struct outcome outcome = process_finish(run);
    assert_contains(outcome.err, expected);
    assert_contains(outcome.err, "0 restarts");
}

static void a_signal_ends_a_run_whose_reader_never_comes_back(void **state)
{
    (void)state;
    write_fast_bench();
    int ends[2];
    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    struct process run = process_start((const char *[]){PBDP_PROGRAM, "run", "fast.ini", "--cycles",
                                                        "500", "--format", "csv", NULL},
                                       ends[1]);
    await_text(run.err_path, "waiting for the output to be read");
    assert_contains(process_stop(run, SIGTERM).err, "of 500 rows lost");
    close(ends[0]);
    close(ends[1]);
}

static void a_full_disk_loses_counted_rows_and_leaves_whole_ones(void **state)
{
    (void)state;
    write_fast_bench();
    struct outcome run = pbdp("run", "fast.ini", "--cycles", "200", "--output", "/dev/full");
    assert_int_equal(run.status, 1);
    assert_contains(run.err, "200 of 200 rows lost: No space left on device");
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){20000, before.rlim_max});
    struct process limited =
        pbdp_spawn("run", "fast.ini", "--cycles", "200", "--output", "cut.jsonl");
    setrlimit(RLIMIT_FSIZE, &before);
    run = process_finish(limited);
    const char *log = file_text(scratch_path("cut.jsonl"));
    char expected[64];
    snprintf(expected, sizeof expected, ": %zu of 200 rows lost",
             200 - json_array_size(parse_json_lines(log)));
    assert_contains(run.err, expected);
    assert_int_equal(log[strlen(log) - 1], '\n');
}

static void real_time_options_work_or_say_what_is_missing(void **state)
{
    (void)state;
    write_fast_bench();
    struct outcome run = pbdp("run", "fast.ini", "--cycles", "5", "--format", "none", "--priority",
                              "1", "--lock-memory");
    assert_int_equal(run.status, 0);
    assert_true(strstr(run.err, "warning") == NULL || strstr(run.err, "limits.conf") != NULL);
    assert_int_equal(pbdp("run", "fast.ini", "--priority", "100").status, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_simulators_faults_never_give_a_false_value),
        cmocka_unit_test(a_stalled_reader_loses_counted_rows_and_delays_nothing),
        cmocka_unit_test(a_signal_ends_a_run_whose_reader_never_comes_back),
        cmocka_unit_test(a_full_disk_loses_counted_rows_and_leaves_whole_ones),
        cmocka_unit_test(real_time_options_work_or_say_what_is_missing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
