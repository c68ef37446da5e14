#include <fcntl.h>
#include <pty.h>
#include <signal.h>
#include <unistd.h>

#include "tests/port/shim.h"
#include "tests/support/rig.h"
#include "tests/support/simulator.h"

#define FORCE                                                                                      \
    "[station force]\naddress = 5\ndevice = mp55\nformat = int32\ndecimals = 3\nunit = "           \
    "kN\nenable = tare\n"
#define SHAFT                                                                                      \
    "[station shaft]\naddress = 6\ndevice = t12\ninputs = torque_lp1\ndecimals = 2\nunit = Nm\n"
#define BENCH PATIENT_BUS "cycle = 5ms\n" FORCE SHAFT

static struct process start_simulator(void)
{
    setenv("PBDP_SHIM_CHIP", "none", 1);
    return simulate(scratch_file("bench.ini", BENCH));
}

static void the_demo_shows_both_devices_and_ends(void **state)
{
    (void)state;
    struct outcome demo = pbdp("demo", "--cycles", "5");
    assert_int_equal(demo.status, 0);
    assert_contains(demo.out, "force (5)  exchange");
    assert_contains(demo.out, "shaft (6)  exchange");
    assert_contains(demo.out, " kN\n");
    assert_contains(demo.out, " Nm\n");
    assert_contains(demo.out, "value OK");
    assert_contains(demo.out, "cycle 5 ");
}

static void runs_tares_and_releases_over_a_pseudo_terminal(void **state)
{
    (void)state;
    struct process simulator = start_simulator();
    struct outcome run =
        pbdp("run", "bench.ini", "--cycles", "6", "--format", "jsonl", "--set", "force.tare=1");
    assert_int_equal(run.status, 0);
    json_t *rows = parse_json_lines(run.out);
    assert_int_equal(json_array_size(rows), 6);
    assert_near(number_in(rows, 0, "force.net"), 2.5, 0.5);
    assert_near(number_in(rows, 5, "force.net"), 0, 1);
    assert_near(number_in(rows, 5, "shaft.torque_lp1"), 120, 30);
    assert_contains(process_stop(simulator, SIGTERM).err, "force (5): released");
    assert_int_not_equal(access(scratch_path("bus"), F_OK), 0);
}

static void every_ending_goes_to_clear_and_releases(void **state)
{
    (void)state;
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    signal(SIGHUP, SIG_DFL);
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct process simulator = start_simulator();
        int ends[2];
        assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
        struct process run = process_start(
            (const char *[]){PBDP_PROGRAM, "run", "bench.ini", "--format", "csv", NULL}, ends[1]);
        close(ends[1]);
        await_text(simulator.err_path, "shaft (6): Operate");
        await_text(run.err_path, "Operate");
        if (signals[i] == SIGPIPE) {
            close(ends[0]);
        } else {
            kill(run.pid, signals[i]);
        }
        assert_int_equal(process_finish(run).status, 0);
        const char *log = strstr(process_stop(simulator, SIGINT).err, "shaft (6): Operate");
        assert_contains(
            log, "force (5): Clear\nshaft (6): Clear\nforce (5): released\nshaft (6): released");
    }
}

static void a_refusing_slave_is_explained_while_the_other_runs(void **state)
{
    (void)state;
    struct process simulator = start_simulator();
    scratch_file("wrong.ini", PATIENT_BUS FORCE "inputs = gross\n" SHAFT);
    struct outcome run = pbdp("run", "wrong.ini", "--cycles", "3", "--format", "jsonl");
    assert_int_equal(run.status, 1);
    assert_contains(run.err, "force (5): configuration refused. We sent C2 C0 C1 01 01; the device "
                             "reports C2 C0 C4 23 01.");
    assert_true(json_is_null(value_in(parse_json_lines(run.out), 2, "force.gross")));
    assert_near(number_in(parse_json_lines(run.out), 2, "shaft.torque_lp1"), 120, 30);
    process_stop(simulator, SIGTERM);
}

static void a_log_has_units_and_is_not_overwritten_unasked(void **state)
{
    (void)state;
    scratch_file(
        "log.ini",
        "[bus]\nport = sim\nlatency = 1s\n" FORCE
        "[station raw]\naddress = 3\ncfg = 30\ninitial.out = 1E\ninput.x = uint8 unit=\"=a,b\"\n");
    assert_int_equal(pbdp("run", "log.ini", "--cycles", "2", "--output", "log.csv").status, 0);
    const char *log = file_text(scratch_path("log.csv"));
    assert_contains(log, "time [s],cycle,force.gross [kN],force.net [kN],force.status1,\"raw.x "
                         "[=a,b]\",raw.out\n0.000000,1,");
    assert_contains(log, ",32768,30,0x1e\n");
    struct outcome again = pbdp("run", "log.ini", "--cycles", "1", "--output", "log.csv");
    assert_int_equal(again.status, 2);
    assert_contains(again.err, "--force");
    setenv("PBDP_SHIM_CHIP", "none", 1);
    assert_int_equal(
        pbdp("run", "log.ini", "--port", "none", "--output", "log.csv", "--force").status, 1);
    assert_string_equal(file_text(scratch_path("log.csv")), log);
    assert_int_equal(
        pbdp("run", "log.ini", "--cycles", "1", "--output", "log.csv", "--force").status, 0);
    assert_true(strlen(file_text(scratch_path("log.csv"))) < strlen(log));
}

static void a_wrong_call_ends_with_2_before_anything_is_sent(void **state)
{
    (void)state;
    static const char *const cases[][3] = {{"--set", "force.tara=1", "did you mean \"tare\"?"},
                                           {"--set", "force.zero=1", "add zero to `enable`"},
                                           {"--set", "force.gross=1", "it is an input"},
                                           {"--set", "tare=1", "write STATION.NAME"},
                                           {"--cycles", "0", "out of range"},
                                           {"--duration", "2", "needs a unit"},
                                           {"--baud", "9601", "no PROFIBUS rate"},
                                           {"--fromat", "csv", "did you mean --format?"}};
    struct process simulator = start_simulator();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome run = pbdp("run", "bench.ini", cases[i][0], cases[i][1]);
        assert_int_equal(run.status, 2);
        assert_contains(run.err, cases[i][2]);
    }
    assert_lacks(process_stop(simulator, SIGTERM).err, "(5)");
}

static void a_held_port_names_its_holder(void **state)
{
    (void)state;
    struct process simulator = start_simulator();
    struct process first = pbdp_spawn("run", "bench.ini", "--format", "none");
    await_text(first.err_path, "Operate");
    struct outcome second = pbdp("run", "bench.ini", "--cycles", "1");
    assert_int_equal(second.status, 1);
    assert_contains(second.err, "in use by pbdp");
    assert_contains(second.err, "--http");
    assert_contains(process_stop(first, SIGTERM).err, "0 restarts");
    process_stop(simulator, SIGTERM);
}

static void on_a_terminal_the_table_updates_in_place(void **state)
{
    (void)state;
    int terminal = -1;
    int device = -1;
    assert_int_equal(
        openpty(&terminal, &device, NULL, NULL, &(struct winsize){.ws_row = 40, .ws_col = 100}), 0);
    setenv("TERM", "xterm", 1);
    struct process demo =
        process_start((const char *[]){PBDP_PROGRAM, "demo", "--duration", "400ms", NULL}, device);
    close(device);
    static char screen[1 << 18];
    size_t used = 0;
    for (ssize_t count; (count = read(terminal, screen + used, sizeof screen - 1 - used)) > 0;) {
        used += (size_t)count;
    }
    close(terminal);
    assert_int_equal(process_finish(demo).status, 0);
    assert_contains(screen, "A\033[J");
    assert_contains(strstr(screen, "The last cycle:"), " kN");
}

static void help_and_version(void **state)
{
    (void)state;
    assert_contains(pbdp("--version").out, "pbdp " PBDP_VERSION_TEXT);
    assert_contains(pbdp("--help").out, "encode");
    assert_contains(pbdp("run", "--help").out, "--duration");
    assert_contains(pbdp("rnu").err, "did you mean \"run\"?");
    assert_int_equal(pbdp("run").status, 2);
}

int main(int argc, char **argv)
{
    (void)argc;
    shim_enter(argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(the_demo_shows_both_devices_and_ends, shim_reset),
        cmocka_unit_test_setup(runs_tares_and_releases_over_a_pseudo_terminal, shim_reset),
        cmocka_unit_test_setup(every_ending_goes_to_clear_and_releases, shim_reset),
        cmocka_unit_test_setup(a_refusing_slave_is_explained_while_the_other_runs, shim_reset),
        cmocka_unit_test_setup(a_log_has_units_and_is_not_overwritten_unasked, shim_reset),
        cmocka_unit_test_setup(a_wrong_call_ends_with_2_before_anything_is_sent, shim_reset),
        cmocka_unit_test_setup(a_held_port_names_its_holder, shim_reset),
        cmocka_unit_test_setup(on_a_terminal_the_table_updates_in_place, shim_reset),
        cmocka_unit_test_setup(help_and_version, shim_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
