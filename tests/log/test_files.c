/* A log's files, as `pbdp run` leaves them. */
#include <sys/resource.h>

#include "base/bytes.h"
#include "tests/log/files.h"

#define HEADER "time [s],cycle,rig.load [Nm],rig.push\n"
#define RUN(...) pbdp("run", "bench.ini", __VA_ARGS__)

static int write_bench(void **state)
{
    (void)state;
    scratch_file("bench.ini", ECHO_BENCH);
    return 0;
}

static void rotation_loses_and_doubles_no_row(void **state)
{
    (void)state;
    done(RUN("--cycles", "200", "--output", "size.csv", "--rotate", "1kB"));
    assert_int_equal(assert_unbroken("size-*.csv", HEADER), 200);
    assert_in_range(count_files("size-*.csv"), 4, 5);
    assert_int_equal(count_files("size-*.csv.json"), count_files("size-*.csv"));
    assert_in_range(strlen(file_text(nth_file("size-*.csv", 1))), 975, 1000);
    done(RUN("--cycles", "150", "--output", "time.csv", "--rotate", "100ms"));
    assert_int_equal(assert_unbroken("time-*.csv", HEADER), 150);
    assert_true(count_files("time-*.csv") >= 3);
    done(RUN("--cycles", "20", "--output", "j.json", "--rotate", "1kB"));
    assert_contains(file_text(nth_file("j-*.json", 1)), "\"units\": {\"rig.load\": \"Nm\"}");
    assert_int_equal(count_files("j-*.json.meta"), count_files("j-*.json"));
}

static void a_log_that_others_tamper_with_is_not_lost_unnoticed(void **state)
{
    (void)state;
    for (int cut = 0; cut <= 1; cut++) {
        const char *name = cut ? "cut.csv" : "gone.csv";
        struct process run = pbdp_spawn("run", "bench.ini", "--output", name);
        await_text(run.err_path, "Operate");
        await_text(scratch_path(name), ",20,");
        struct outcome second = RUN("--cycles", "1", "--output", name, "--force");
        assert_int_equal(second.status, 2);
        assert_contains(second.err, "another run is writing it");
        assert_int_equal(cut ? truncate(scratch_path(name), 0) : unlink(scratch_path(name)), 0);
        await_text(run.err_path, "by somebody else, so its rows are lost");
        assert_int_equal(process_stop(run, SIGINT).status, 1);
    }
    assert_contains(RUN("--output", "bench.ini", "--force").err, "this run reads bench.ini");
}

static void keep_deletes_only_files_that_were_written_to_be_deleted(void **state)
{
    (void)state;
    scratch_file("k-0000002.csv", "the user's");
    done(RUN("--cycles", "1", "--output", "k.csv", "--rotate", "1kB"));
    scratch_file("other.ini", ECHO_BENCH);
    done(pbdp("run", "other.ini", "--cycles", "1", "--output", "k.csv", "--rotate", "1kB", "--keep",
              "1"));
    done(RUN("--cycles", "200", "--output", "k.csv", "--rotate", "1kB", "--keep", "2"));
    assert_int_equal(count_files("k-*.csv"), 3 + 2);
    const char *newest = nth_file("k-*.csv", 4);
    assert_contains(file_text(newest), ",200,1.5,15\n");
    done(RUN("--cycles", "1", "--output", "k.csv", "--rotate", "1kB", "--keep", "2"));
    assert_int_equal(count_files("k-*.csv"), 3 + 2);
    assert_int_equal(count_files("k-*.json"), 2 + 2);
    assert_string_equal(nth_file("k-*.csv", 3), newest);
    assert_string_equal(file_text(scratch_path("k-0000002.csv")), "the user's");
    assert_int_equal(count_files("k-000000[34].csv"), 2);
}

static void no_file_of_the_user_gives_way_to_a_sidecar(void **state)
{
    (void)state;
    scratch_file("a.json", "{\"objects\": []}");
    scratch_file("b.csv.json", "{\"objects\": []}");
    done(RUN("--cycles", "1", "--output", "a.csv"));
    assert_contains(RUN("--cycles", "1", "--output", "b.csv").err, "b.csv.json: exists");
    assert_int_equal(count_files("b.csv"), 0);
    assert_string_equal(file_text(scratch_path("a.json")), file_text(scratch_path("b.csv.json")));
    unlink(scratch_path("a.csv"));
    done(RUN("--cycles", "1", "--output", "a.csv"));
    done(RUN("--cycles", "1", "--output", "50%.csv"));
    assert_int_equal(count_files("50%.csv"), 1);
}

static void german_excel_gets_its_own_form(void **state)
{
    (void)state;
    const char *csv = done(RUN("--cycles", "3", "--format", "csv-de", "--signals", "rig.load"));
    assert_contains(csv, "\xEF\xBB\xBFtime [s];cycle;rig.load [Nm]\n0,000000;1;");
    assert_contains(csv, ";3;1,5\n");
}

static void intervals_lie_on_a_grid_count_each_cycle_and_show_a_trip(void **state)
{
    (void)state;
    scratch_file("trip.ini", ECHO_BENCH "[trip high]\nsignal = rig.load\nabove = 5 Nm\n");
    const char *csv = pbdp("run", "trip.ini", "--cycles", "130", "--every", "100ms", "--min-max",
                           "--signals", "rig.load", "--set", "rig.push=90@30ms", "--format", "csv")
                          .out;
    assert_contains(csv, "time [s],cycle,rig.load [Nm],cycles,valid_cycles,trip,"
                         "rig.load.min [Nm],rig.load.max [Nm]\n0.000000,1,");
    assert_contains(csv, ",high,");
    assert_contains(csv, ",9\n");
    long cycles = 0;
    for (const char *line = next_line(csv); *line != '\0'; line = next_line(line)) {
        assert_memory_equal(cell_at(line, 1) - 6, "00000,", 6);
        assert_int_equal(strtol(cell_at(line, 1), NULL, 10), cycles + 1);
        cycles += strtol(cell_at(line, 3), NULL, 10);
    }
    assert_int_equal(cycles, 130);
}

static void a_full_disk_has_whole_rows_at_once_and_the_rest_when_there_is_room(void **state)
{
    (void)state;
    struct process run = pbdp_spawn("run", "bench.ini", "--output", "full.jsonl");
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    assert_int_equal(prlimit(run.pid, RLIMIT_FSIZE, &(struct rlimit){9001, limit.rlim_max}, NULL),
                     0);
    await_text(run.err_path, "rows are being lost (File too large)");
    /* Each new try writes a part of a row, for a moment. */
    bool whole = false;
    for (int i = 0; i < 100 && !whole; i++, usleep(1000)) {
        const char *text = file_text(scratch_path("full.jsonl"));
        whole = text[strlen(text) - 1] == '\n';
    }
    assert_true(whole);
    assert_int_equal(prlimit(run.pid, RLIMIT_FSIZE, &limit, NULL), 0);
    await_text(run.err_path, "the log is written again; 0 cycles were lost");
    assert_int_equal(process_stop(run, SIGTERM).status, 0);
    json_t *rows = parse_json_lines(file_text(scratch_path("full.jsonl")));
    assert_int_equal(json_integer_value(
                         json_object_get(json_array_get(rows, json_array_size(rows) - 1), "cycle")),
                     json_array_size(rows));
}

static void the_events_of_a_file_are_bounded(void **state)
{
    (void)state;
    const char *arguments[1000] = {PBDP_PROGRAM, "run",      "bench.ini", "--output",
                                   "e.csv",      "--cycles", "480"};
    for (size_t i = 0; i < 450; i++) {
        arguments[7 + i] = i % 2 == 0 ? "--set=rig.push=1" : "--set=rig.push=2";
    }
    const char *err = process_finish(process_start(arguments, -1)).err;
    json_int_t told = 0;
    for (const char *line = err; *line != '\0'; line = next_line(line)) {
        told += line[0] == '2';
    }
    json_t *about = sidecar("e.csv.json");
    json_t *events = json_object_get(about, "events");
    assert_int_equal(json_array_size(events), 400);
    assert_int_equal(json_integer_value(json_object_get(about, "events_left_out")), told - 400);
    assert_contains(text_in(json_array_get(events, 399), "text"), "Stop");
}

static void wrong_calls_say_what_to_do(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"--signals", "rig.lod", "did you mean \"load\"?"},
        {"--signals", "*.x", "no signal matches \"*.x\""},
        {"--signals", " ", "the list is empty"},
        {"--every", "0s", "the shortest is 1ms"},
        {"--every", "1s", "add --output FILE"},
        {"--rotate", "100", "neither a time"},
        {"--rotate", "1h", "goes with --output FILE"},
        {"--keep", "3", "goes with --rotate"},
        {"--output=/dev/null", "--rotate=1h", "needs the name of a plain file"},
        {"--clear-only", "--set=rig.push=1", "no output is sent"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome run = RUN(cases[i][0], cases[i][1]);
        assert_int_equal(run.status, 2);
        assert_contains(run.err, cases[i][2]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rotation_loses_and_doubles_no_row),
        cmocka_unit_test(a_log_that_others_tamper_with_is_not_lost_unnoticed),
        cmocka_unit_test(keep_deletes_only_files_that_were_written_to_be_deleted),
        cmocka_unit_test(no_file_of_the_user_gives_way_to_a_sidecar),
        cmocka_unit_test(german_excel_gets_its_own_form),
        cmocka_unit_test(intervals_lie_on_a_grid_count_each_cycle_and_show_a_trip),
        cmocka_unit_test(a_full_disk_has_whole_rows_at_once_and_the_rest_when_there_is_room),
        cmocka_unit_test(the_events_of_a_file_are_bounded),
        cmocka_unit_test(wrong_calls_say_what_to_do),
    };
    return cmocka_run_group_tests(tests, write_bench, NULL);
}
