/* Dump, change, diff and restore on simulated nodes, over a pseudo-terminal. */
#include <signal.h>

#include "tests/support/simulator.h"

#define BENCH                                                                                      \
    "[bus]\nprotocol = canopen\nport = slcan:bus\nbaud = 1M\ntimeout = 20s\n"                      \
    "[station shaft]\naddress = 110\ndevice = t12\n[station hp]\naddress = 127\ndevice = t12hp\n"  \
    "[station force]\naddress = 5\ndevice = mp55\n[station angle]\naddress = 1\ndevice = twk\n"
#define AT(node) "--port", "slcan:bus", "--baud", "1M", "--timeout", "20s", "--address", node
#define AT_DP "--port", "dp", "--baud", "1.5M", "--latency", "400ms", "--address", "6"
#define T12_CHANGES                                                                                \
    "torque_unit=kNm", "torque_decimals=4", "torque_filter1=100 Hz", "torque_limit1_level=0.125",  \
        "speed_label=a long label", "analog_point2_output=7.5"

static struct process simulator;

static int start(void **state)
{
    (void)state;
    simulator = simulate(scratch_file("bench.ini", BENCH));
    return 0;
}

static int stop(void **state)
{
    (void)state;
    process_stop(simulator, SIGTERM);
    return 0;
}

static void dump(const char *node, const char *device)
{
    done(pbdp("dump", AT(node), "--device", device, "--output", "before.json", "--force"));
}

/* Returns what the restore printed. */
static const char *diff_restore_diff(const char *node, const char *difference)
{
    struct outcome diff = pbdp("diff", "before.json", AT(node));
    assert_int_equal(diff.status, 1);
    assert_contains(diff.out, difference);
    const char *restored = done(pbdp("restore", "before.json", AT(node), "--yes"));
    assert_string_equal(done(pbdp("diff", "before.json", AT(node))), "");
    return strstr(restored, "Written and read back:");
}

static void assert_in_order(const char *text, const char *first, const char *second)
{
    assert_contains(text, first);
    assert_contains(strstr(text, first), second);
}

static void edit(const char *name, json_t *value)
{
    json_t *document = parse_json(file_text(scratch_path("before.json")));
    size_t i = 0;
    json_t *entry = NULL;
    json_array_foreach(json_object_get(document, "objects"), i, entry)
    {
        if (strcmp(json_string_value(json_object_get(entry, "name")), name) == 0) {
            json_object_set(entry, "value", value);
        }
    }
    json_decref(value);
    assert_int_equal(json_dump_file(document, scratch_path("edited.json"), 0), 0);
}

static void both_t12_models_end_equal(void **state)
{
    (void)state;
    static const char *const models[][2] = {{"110", "t12"}, {"127", "t12hp"}};
    for (size_t i = 0; i < 2; i++) {
        const char *node = models[i][0];
        dump(node, models[i][1]);
        done(pbdp("write", AT(node), "--device", models[i][1], T12_CHANGES, "pdo_divisor=32"));
        assert_in_order(diff_restore_diff(node, "torque_filter1: 1000 Hz -> 100 Hz\n"),
                        "torque_decimals", "torque_limit1_level");
    }
    assert_contains(done(pbdp("restore", "before.json", "bench.ini", "hp", "--yes", "--save", "4")),
                    "Saved to parameter set 4.");
}

static void an_mp55_ends_equal(void **state)
{
    (void)state;
    dump("5", "mp55");
    done(pbdp("write", "bench.ini", "force.unit=N", "force.decimals=1", "force.filter=200 Hz",
              "force.sensor_zero_signal_float=0.25", "force.point2_signal_float=1.5",
              "force.limit1_level=3.5", "force.limit1_enable=on", "force.guard_time=250"));
    assert_string_equal(done(pbdp("read", "bench.ini", "force", "--object", "2190.1")), "be03\n");
    const char *written = diff_restore_diff("5", "filter: 10 Hz -> 200 Hz\n");
    assert_in_order(written, "sensor_zero_signal_float", "point2_signal_float");
    assert_in_order(written, "limit1_level_float", "limit1_enable");
    assert_lacks(written, "limit1_level:");
    assert_contains(pbdp("diff", "before.json", AT("5")).err,
                    "the link setting guard_time differs: 0 ms -> 250 ms");
    assert_contains(pbdp("diff", "before.json", AT("5"), "--all").out, "guard_time: 0 ms -> 250");
    assert_contains(done(pbdp("restore", "before.json", AT("5"), "--yes", "--save", "6602")),
                    "set 2");
    assert_contains(done(pbdp("restore", "before.json", AT("5"), "--yes", "--save", "3")), "set 3");
    assert_int_equal(pbdp("restore", "before.json", AT("5"), "--yes", "--save", "6600").status, 2);

    edit("limit1_level", json_integer(7));
    assert_contains(pbdp("restore", "edited.json", AT("5")).err, "edit limit1_level_float instead");
    edit("guard_time", json_integer(7));
    assert_contains(pbdp("restore", "edited.json", AT("5")).err, "it is a link setting");
}

static void an_mp55_keeps_its_points_when_only_its_zero_is_restored(void **state)
{
    (void)state;
    dump("5", "mp55");
    struct outcome written = pbdp("write", AT("5"), "--device", "mp55", "sensor_zero_signal=500",
                                  "point2_signal_float=1.5");
    done(written);
    assert_contains(written.err, "sensor_zero_signal makes the device discard point1_signal_float");
    const char *plan = done(
        pbdp("restore", "before.json", AT("5"), "--only", "sensor_zero_signal_float", "--yes"));
    assert_in_order(plan, "point2_signal_float: 1.5 mV/V again, since sensor_zero_signal_float",
                    "Written and read back:");
    assert_string_equal(done(pbdp("read", AT("5"), "--object", "3151.1")), "0000c03f\n");
}

static void a_twk_ends_equal_with_its_scaling_off(void **state)
{
    (void)state;
    done(pbdp("write", AT("1"), "--device", "twk", "scaling=off"));
    dump("1", "twk");
    assert_lacks(file_text(scratch_path("before.json")), "\"direction\"");
    struct outcome early = pbdp("write", AT("1"), "--device", "twk", "steps_per_turn=1024");
    assert_int_equal(early.status, 1);
    assert_contains(early.err, "write scaling=on first");

    struct outcome rounded = pbdp("write", AT("1"), "--device", "twk", "scaling=on",
                                  "direction=counter-clockwise", "total_steps=20480");
    assert_contains(done(rounded), "total_steps = 32768\n");
    assert_contains(rounded.err, "rounded total_steps up from 20480 to 32768");
    assert_int_equal(done(pbdp("read", AT("1"), "--object", "6000.0"))[1], '5');
    done(pbdp("write", AT("1"), "--device", "twk", "steps_per_turn=1024", "cycle_time=50"));
    assert_in_order(diff_restore_diff("1", "steps_per_turn: 4096 -> 1024\n"), "steps_per_turn",
                    "total_steps");
    assert_string_equal(done(pbdp("read", AT("1"), "--device", "twk", "scaling")), "off\n");

    edit("total_steps", json_integer(20480));
    rounded = pbdp("restore", "edited.json", AT("1"), "--yes", "--save", "1");
    assert_contains(done(rounded), "Saved");
    assert_contains(rounded.err, "up from 20480 to 32768");
    assert_in_order(rounded.out, "Written and read back:", "-> 32768\n");
}

static void a_t12_dump_crosses_the_fieldbuses(void **state)
{
    (void)state;
    struct process slave = await_simulator(pbdp_spawn(
        "sim", scratch_file("dp.ini", PATIENT_BUS "[station s]\naddress = 6\ndevice = t12\n"),
        "--link", "dp"));
    dump("110", "t12");
    done(pbdp("write", AT_DP, "--device", "t12", T12_CHANGES));
    done(pbdp("dump", AT_DP, "--device", "t12", "--output", "dp.json"));
    assert_lacks(file_text(scratch_path("dp.json")), "protocol");
    assert_contains(file_text(scratch_path("before.json")), "\"protocol\": \"canopen\"");

    assert_contains(pbdp("diff", "before.json", "dp.json").out, "torque_unit: Nm -> kNm\n");
    struct outcome restored = pbdp("restore", "dp.json", AT("110"), "--yes");
    done(restored);
    assert_lacks(restored.err, "edited");
    assert_string_equal(done(pbdp("read", AT("110"), "--object", "2416.1")), "e2040000\n");
    struct outcome equal = pbdp("diff", "dp.json", AT("110"));
    assert_string_equal(done(equal), "");
    assert_contains(equal.err, "only CANopen has these, so they were not compared: pdo_divisor");

    assert_contains(pbdp("diff", "before.json", AT_DP, "--format", "json").out, "\"c903\"");
    restored = pbdp("restore", "before.json", AT_DP, "--yes");
    done(restored);
    assert_contains(restored.err, "left out: pdo_divisor");
    assert_string_equal(done(pbdp("read", AT_DP, "--slot", "1", "--index", "0x32")), "03c9\n");
    assert_string_equal(done(pbdp("diff", "before.json", AT_DP)), "");
    process_stop(slave, SIGTERM);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_t12_models_end_equal),
        cmocka_unit_test(an_mp55_ends_equal),
        cmocka_unit_test(an_mp55_keeps_its_points_when_only_its_zero_is_restored),
        cmocka_unit_test(a_twk_ends_equal_with_its_scaling_off),
        cmocka_unit_test(a_t12_dump_crosses_the_fieldbuses),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
