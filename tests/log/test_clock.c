/* Logs while the clock is set, the computer sleeps, or the disk is slow. */
#include <fcntl.h>
#include <sys/mman.h>
#include <time.h>

#include "tests/log/files.h"
#include "tests/log/shim/shim.h"

/* 2036-10-26 01:00 UTC, when 03:00 summer time becomes 02:00 in Central Europe. */
#define WINTER_TIME 2108595600

static struct clock_shim *shim;

static int preload(void **state)
{
    (void)state;
    const char *path = scratch_bytes("shim", &(struct clock_shim){0}, sizeof *shim);
    int fd = open(path, O_RDWR | O_CLOEXEC);
    shim = mmap(NULL, sizeof *shim, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    close(fd);
    scratch_file("bench.ini", ECHO_BENCH);
    return setenv(CLOCK_SHIM_VARIABLE, path, 1) | setenv("LD_PRELOAD", PBDP_CLOCK_SHIM, 1) |
           setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", 1);
}

static void set_calendar(time_t now)
{
    shim->calendar_s = now - time(NULL);
}

static double field(const json_t *row, const char *key)
{
    return json_number_value(json_object_get(row, key));
}

static void rows_that_are_written_after_a_step_keep_their_time(void **state)
{
    (void)state;
    int ends[2];
    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    fcntl(ends[1], F_SETPIPE_SZ, 4096);
    set_calendar(WINTER_TIME);
    struct process run = process_start(
        (const char *[]){PBDP_PROGRAM, "run", "bench.ini", "--format", "jsonl", NULL}, ends[1]);
    close(ends[1]);
    await_text(run.err_path, "Operate");
    usleep(500000);
    shim->calendar_s -= 7200;
    await_text(run.err_path, "the computer's clock was set back by 7200 s");
    usleep(200000);
    kill(run.pid, SIGTERM);
    static char text[1 << 22];
    size_t used = 0;
    for (ssize_t count; (count = read(ends[0], text + used, sizeof text - 1 - used)) > 0;) {
        used += (size_t)count;
    }
    close(ends[0]);
    assert_contains(process_finish(run).err, "2036-10-26 0");
    json_t *rows = parse_json_lines(text);
    double start = field(json_array_get(rows, 0), "unix_time");
    double step = 0;
    assert_near(start, WINTER_TIME, 30);
    for (size_t i = 1; i < json_array_size(rows); i++) {
        double time = field(json_array_get(rows, i), "time");
        double offset = field(json_array_get(rows, i), "unix_time") - time - start;
        step = offset < -1 && time > 0.45 ? -7200 : step;
        assert_true(time > field(json_array_get(rows, i - 1), "time"));
        assert_near(offset, step, 0.002);
    }
    assert_near(step, -7200, 0);
}

static void a_suspend_is_a_gap_in_both_times(void **state)
{
    (void)state;
    struct process run = pbdp_spawn("run", "bench.ini", "--format", "jsonl");
    await_text(run.out_path, "\"cycle\": 5,");
    shim->asleep_s = 5000;
    await_text(run.out_path, "{\"time\": 50");
    json_t *rows = parse_json_lines(process_stop(run, SIGTERM).out);
    json_t *last = json_array_get(rows, json_array_size(rows) - 1);
    assert_near(field(last, "unix_time") - field(json_array_get(rows, 0), "unix_time"),
                field(last, "time"), 0.005);
}

static void the_change_to_winter_time_keeps_the_names_in_order(void **state)
{
    (void)state;
    set_calendar(WINTER_TIME - 600);
    struct process run = pbdp_spawn("run", "bench.ini", "--timestamps", "--output", "w-%F_%H%M.csv",
                                    "--rotate", "1h");
    await_text(run.err_path, "Operate");
    await_text(nth_file("w-*.csv", 0), "+02:00,1.5,15\n");
    set_calendar(WINTER_TIME + 600);
    while (count_files("w-*.csv") < 2) {
        usleep(10000);
    }
    await_text(nth_file("w-*.csv", 1), ",2036-10-26T02:");
    assert_int_equal(process_stop(run, SIGTERM).status, 0);
    assert_contains(file_text(nth_file("w-*.csv", 1)), "+01:00,1.5,15\n");
    assert_contains(nth_file("w-*.csv", 0), "/w-2036-10-26_02");
    assert_true(assert_unbroken("w-*.csv", "time [s],cycle,timestamp,rig.load [Nm],rig.push\n") >
                1);
}

static void the_disk_is_synced_and_a_slow_one_holds_no_row_up(void **state)
{
    (void)state;
    struct process run = pbdp_spawn("run", "bench.ini", "--output", "slow.csv");
    await_text(scratch_path("slow.csv.json"), "Operate");
    int64_t before = shim->file_syncs;
    for (int i = 0; i < 3000 && (shim->file_syncs < before + 2 || shim->folder_syncs == 0); i++) {
        usleep(10000);
    }
    assert_true(shim->file_syncs >= before + 2 && shim->folder_syncs > 0);
    shim->sync_ms = 600000;
    usleep(600000);
    char later[32];
    snprintf(later, sizeof later, ",%zu,1.5",
             strlen(file_text(scratch_path("slow.csv"))) / 15 + 50);
    await_text(scratch_path("slow.csv"), later);
    process_stop(run, SIGKILL);
    assert_true(assert_unbroken("slow.csv", "time") > 50);
    assert_true(json_is_false(
        json_object_get(json_object_get(sidecar("slow.csv.json"), "log"), "complete")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(rows_that_are_written_after_a_step_keep_their_time, preload),
        cmocka_unit_test_setup(a_suspend_is_a_gap_in_both_times, preload),
        cmocka_unit_test_setup(the_change_to_winter_time_keeps_the_names_in_order, preload),
        cmocka_unit_test_setup(the_disk_is_synced_and_a_slow_one_holds_no_row_up, preload),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
