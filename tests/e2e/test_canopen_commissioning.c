/* scan, diag, doctor and set-address against `pbdp sim` as an SLCAN adapter. */
#include <signal.h>

#include "tests/support/simulator.h"

#define BUS "[bus]\nprotocol = canopen\nport = sim\nbaud = 1M\n"
#define CAN "--port", "slcan:bus", "--baud", "1M", "--latency", "400ms"

static json_t *station_at(json_t *scan, size_t index, const char *key)
{
    return json_object_get(json_array_get(json_object_get(scan, "stations"), index), key);
}

static void a_scanned_bench_runs(void **state)
{
    (void)state;
    scratch_file("nodes.ini", BUS "[station a]\naddress = 1\ndevice = twk\n"
                                  "[station b]\naddress = 9\ninput.x = int16 object=2000.0\n"
                                  "output.y = uint8 object=2001.0\n"
                                  "[station c]\naddress = 110\ndevice = t12\n");
    scratch_file("node.eds", "[DeviceInfo]\nVendorNumber=0\nProductNumber=0x301\n"
                             "[1008]\nParameterName=Name\nDataType=9\nAccessType=const\n"
                             "DefaultValue=Simulated node\n"
                             "[2000]\nParameterName=Oil level\nDataType=3\nAccessType=ro\n");
    struct process simulator = simulate("nodes.ini");
    json_t *scan = parse_json(
        done(pbdp("scan", CAN, "--eds", ".", "--format", "json", "--output", "found.ini")));
    assert_int_equal(json_array_size(json_object_get(scan, "stations")), 3);
    assert_string_equal(json_string_value(station_at(scan, 0, "device")), "twk");
    assert_int_equal(json_integer_value(station_at(scan, 2, "address")), 110);
    assert_true(json_is_null(station_at(scan, 2, "identity")));
    const char *bench = file_text(scratch_path("found.ini"));
    assert_contains(bench, "\ninput.oil_level = int16 object=2000.0\n");
    assert_contains(bench,
                    "\n; output.object_2001_0 = uint8 object=2001.0 ; the sign is a guess\n");
    assert_contains(done(pbdp("run", "found.ini", "--cycles", "3", "--format", "csv")),
                    "node_9.oil_level");
    assert_contains(done(pbdp("diag", CAN, "--address", "110")), "torque valid");
    assert_contains(done(pbdp("doctor", "found.ini")), "found node 1, 9, 110");
    assert_contains(done(pbdp("set-address", CAN, "--address", "1", "--to", "2")),
                    "It answers as node 2 at 1000000 bit/s");
    process_stop(simulator, SIGTERM);
}

static void nodes_of_ten_vendors_are_scanned_and_run(void **state)
{
    static const char *const files[] = {"copley_CopleyAmp",
                                        "elfatek_dual-loadcells",
                                        "faulhaber_605.3150.71-A-EK-2-60",
                                        "ifm_RM9000",
                                        "maxon_maxon_motor_EPOS4",
                                        "dchcan_dchcan",
                                        "hydac_example",
                                        "schunk_PRL120",
                                        "systec_IoX4_8AI",
                                        "zeroerr_ZeroErr_Driver_V1.5"};
    const size_t count = sizeof files / sizeof *files;
    const char *folder = reference_path("eds");
    char nodes[4096] = BUS;
    (void)state;
    for (size_t i = 0; i < count; i++) {
        size_t used = strlen(nodes);
        snprintf(nodes + used, sizeof nodes - used,
                 "[station n%zu]\naddress = %zu\neds = %s/%s.eds\n", i, i + 1, folder, files[i]);
    }
    scratch_file("vendors.ini", nodes);
    struct process simulator = simulate("vendors.ini");
    json_t *scan = parse_json(
        done(pbdp("scan", CAN, "--eds", folder, "--format", "json", "--output", "all.ini")));
    assert_int_equal(json_array_size(json_object_get(scan, "stations")), count);
    for (size_t i = 0; i < count; i++) {
        char vendor[32];
        snprintf(vendor, sizeof vendor, "/%.*s", (int)strcspn(files[i], "_"), files[i]);
        if (!json_is_string(station_at(scan, i, "eds"))) {
            fail_msg("%s was not matched", files[i]);
        }
        assert_contains(json_string_value(station_at(scan, i, "eds")), vendor);
    }
    /* HYDAC's node comes with the id of node 6's first PDO. */
    assert_contains(file_text(scratch_path("all.ini")), "cob_id.tpdo1 = 0x187");
    json_t *rows =
        parse_json_lines(done(pbdp("run", "all.ini", "--cycles", "200", "--format", "jsonl")));
    json_t *values = json_object_get(json_array_get(rows, json_array_size(rows) - 1), "values");
    const char *name = NULL;
    json_t *value = NULL;
    assert_true(json_object_size(values) > 2 * count);
    json_object_foreach(values, name, value)
    {
        if (!json_is_number(value)) {
            fail_msg("%s has no value", name);
        }
    }
    process_stop(simulator, SIGTERM);
}

static void assert_ends(struct outcome outcome, int status, const char *part)
{
    assert_contains(outcome.err, part);
    assert_int_equal(outcome.status, status);
}

static void wrong_calls_are_refused_before_the_port_is_opened(void **state)
{
    (void)state;
    assert_ends(pbdp("scan", CAN, "--gsd", "."), 2, "--gsd is for PROFIBUS");
    assert_ends(pbdp("scan", "--port", "none", "--eds", "."), 2, "--eds is for CANopen");
    assert_ends(pbdp("scan", "--port", "slcan:none", "--baud", "1.5M"), 2, "no CANopen rate");
    assert_ends(pbdp("diag", CAN), 2, "--address");
    assert_ends(pbdp("set-address", CAN, "--to", "2"), 2, "name the node");
    assert_ends(pbdp("set-address", CAN, "--address", "2", "--to", "2"), 2, "give another id");
    assert_ends(pbdp("set-address", CAN, "--address", "2", "--to", "128"), 2, "127");
    assert_ends(pbdp("set-address", CAN, "--identity", "1:2:3", "--to", "3"), 2, "serial number");
    struct outcome outcome = pbdp("doctor", "--port", "slcan:none", "--baud", "1M");
    assert_contains(outcome.out, "port           failure");
    assert_int_equal(outcome.status, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_scanned_bench_runs),
        cmocka_unit_test(nodes_of_ten_vendors_are_scanned_and_run),
        cmocka_unit_test(wrong_calls_are_refused_before_the_port_is_opened),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
