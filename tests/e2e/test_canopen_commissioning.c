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
        cmocka_unit_test(wrong_calls_are_refused_before_the_port_is_opened),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
