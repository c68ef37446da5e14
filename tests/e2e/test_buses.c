/* Two buses of one bench, each with its own thread and pseudo-terminal. */
#include <signal.h>

#include "tests/support/simulator.h"

#define BENCH                                                                                      \
    PATIENT_BUS "cycle = 20ms\n"                                                                   \
                "[bus can]\nprotocol = canopen\nport = slcan:can\nbaud = 500k\ncycle = "           \
                "20ms\nlatency = 400ms\n"                                                          \
                "[station shaft]\naddress = 6\ndevice = t12\n"                                     \
                "[station angle]\nbus = can\naddress = 1\ndevice = twk\n"

static struct process play(const char *bus, const char *link)
{
    return await_simulator(pbdp_spawn("sim", "both.ini", "--bus", bus, "--link", link));
}

static void one_log_goes_on_when_either_port_is_lost(void **state)
{
    (void)state;
    scratch_file("both.ini", BENCH);
    struct process profibus = play("main", "bus");
    struct process can = play("can", "can");
    assert_contains(done(pbdp("read", "both.ini", "angle.vendor_id")), "269");
    struct process run = pbdp_spawn("run", "both.ini", "--format", "jsonl");
    await_text(run.out_path, "angle.position");
    process_stop(profibus, SIGINT);
    await_text(run.out_path, "\"shaft.torque_lp1\": null");
    await_text(run.err_path, "No value of that bus is valid until the port is back");
    struct outcome outcome = process_stop(run, SIGINT);
    json_t *rows = parse_json_lines(outcome.out);
    assert_true(number_in(rows, 0, "shaft.torque_lp1") > 80);
    assert_true(number_in(rows, json_array_size(rows) - 1, "angle.position") >= 0);
    assert_contains(outcome.err, "Stop: ");
    process_stop(can, SIGINT);
}

static void one_bus_can_be_chosen(void **state)
{
    (void)state;
    scratch_file("both.ini", BENCH);
    const char *out = done(pbdp("run", "both.ini", "--bus", "can", "--port", "sim", "--cycles", "1",
                                "--format", "csv"));
    assert_contains(out, "angle.position");
    assert_lacks(out, "shaft");
    out = done(pbdp("encode", "both.ini"));
    assert_contains(out, "Set_Prm");
    assert_contains(out, "[bus can]");
    struct outcome refused = pbdp("encode", "both.ini", "--format", "json");
    assert_int_equal(refused.status, 2);
    assert_contains(refused.err, "--bus can");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_log_goes_on_when_either_port_is_lost),
        cmocka_unit_test(one_bus_can_be_chosen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
