/* read, write, dump, diff and restore with an EDS file, over a pseudo-terminal. */
#include <signal.h>

#include "tests/canopen/scale_file.h"
#include "tests/support/simulator.h"

#define BUS "[bus]\nprotocol = canopen\nport = slcan:bus\nbaud = 1M\ntimeout = 20s\n"
#define NODE "--port", "slcan:bus", "--baud", "1M", "--timeout", "20s", "--address", "5"
#define AT NODE, "--eds", "scale.eds"

static struct process simulator;

static int start(void **state)
{
    (void)state;
    scratch_file("scale.eds", SCALE_FILE("0x11", "0x22"));
    simulator =
        simulate(scratch_file("bench.ini", BUS "[station n]\naddress = 5\neds = scale.eds\n"));
    return 0;
}

static int stop(void **state)
{
    (void)state;
    process_stop(simulator, SIGTERM);
    return 0;
}

static void assert_ends(struct outcome outcome, int status, const char *message)
{
    assert_contains(outcome.err, message);
    assert_int_equal(outcome.status, status);
}

static void wide_values_keep_every_digit(void **state)
{
    (void)state;
    assert_string_equal(done(pbdp("read", "bench.ini", "n.total", "n.2005.0", "n.gain")),
                        "total = 18446744073709551614\ntrim = -2\ngain = 0.1\n");
    done(pbdp("write", AT, "total=9007199254740993", "gain=0.30000000000000004"));
    assert_string_equal(done(pbdp("read", NODE, "--object", "2004.0")), "0100000000002000\n");
    assert_string_equal(done(pbdp("read", NODE, "--object", "2006.0")), "343333333333d33f\n");
    assert_string_equal(done(pbdp("read", AT, "gain")), "0.30000000000000004\n");
    assert_ends(pbdp("write", AT, "filter=101"), 1, "filter");
}

static void a_dump_marks_what_is_absent_and_holds_long_values(void **state)
{
    (void)state;
    char table[301] = "";
    memset(table, 'A', sizeof table - 1);
    done(pbdp("write", AT, "--object", "table", "--data-file", scratch_file("table", table)));
    assert_int_equal(strlen(done(pbdp("read", AT, "table"))), 601);
    scratch_file("more.eds", SCALE_FILE("0x11", "0x22") ENTRY("3000", "Option", "5", "rw", "0"));
    json_t *objects = json_object_get(
        parse_json(done(pbdp("dump", NODE, "--eds", "more.eds", "--format", "json"))), "objects");
    size_t count = json_array_size(objects);
    assert_int_equal(count, 22); /* neither the tare nor the queue */
    assert_true(json_is_true(json_object_get(json_array_get(objects, count - 1), "absent")));
    assert_int_equal(
        json_string_length(json_object_get(json_array_get(objects, count - 4), "value")), 600);
}

static void a_type_that_is_too_small_gives_no_value(void **state)
{
    (void)state;
    scratch_file("wrong.eds", "[DeviceInfo]\n" ENTRY("1000", "Device type", "5", "ro", "0"));
    assert_ends(pbdp("read", NODE, "--eds", "wrong.eds", "device_type"), 1, "more than the file's");
}

static void restore_writes_only_what_is_named(void **state)
{
    (void)state;
    done(pbdp("dump", AT, "--output", "before.json"));
    done(pbdp("write", AT, "filter=9", "trim=5"));
    assert_ends(pbdp("restore", "before.json", NODE, "--yes"), 2, "--eds FILE");
    assert_ends(pbdp("restore", "before.json", AT, "--yes"), 2, "--only");
    assert_ends(pbdp("restore", "before.json", AT, "--only", "1010"), 2, "never writes");
    assert_ends(pbdp("restore", "before.json", AT, "--only", "weight"), 2, "never writes");
    done(pbdp("restore", "before.json", AT, "--only", "filter", "--yes"));
    assert_string_equal(pbdp("diff", "before.json", AT).out, "trim: -2 -> 5\n");
    done(pbdp("restore", "before.json", AT, "--only", "1000-FFFF", "--yes"));
    done(pbdp("diff", "before.json", AT));
}

static void restore_switches_a_pdo_off_to_map_it(void **state)
{
    (void)state;
    static const char *const lists[] = {"1A00.1", "1400-1BFF"};
    done(pbdp("dump", AT, "--output", "mapped.json"));
    for (size_t i = 0; i < 2; i++) {
        done(pbdp("write", AT, "1800.1=0x80000185", "1A00.0=0", "1A00.1=0x20010020", "1A00.0=1",
                  "1800.1=0x185"));
        done(pbdp("restore", "mapped.json", AT, "--only", lists[i], "--yes"));
        done(pbdp("diff", "mapped.json", AT));
    }
}

static void another_vendors_node_is_not_written(void **state)
{
    (void)state;
    scratch_file("other.eds", SCALE_FILE("0x12", "0x22"));
    assert_ends(pbdp("write", NODE, "--eds", "other.eds", "filter=1"), 1, "vendor id");
    assert_ends(pbdp("read", NODE, "--eds", "other.eds", "filter"), 0, "vendor id");
}

static void vendors_files_are_dumped(void **state)
{
    static const char *const names[] = {"eds/nanotec_C5-E-2-09.eds", "eds/elmo_Elmo.dcf",
                                        "eds/copley_CopleyAmp.eds"};
    (void)state;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        char text[512];
        snprintf(text, sizeof text, BUS "[station n]\naddress = 5\neds = %s\n",
                 reference_path(names[i]));
        const char *dump = done(pbdp("dump", scratch_file("vendor.ini", text), "n", "--port", "sim",
                                     "--format", "json"));
        assert_true(json_array_size(json_object_get(parse_json(dump), "objects")) > 100);
        assert_lacks(dump, "\"absent\"");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wide_values_keep_every_digit),
        cmocka_unit_test(a_dump_marks_what_is_absent_and_holds_long_values),
        cmocka_unit_test(a_type_that_is_too_small_gives_no_value),
        cmocka_unit_test(restore_writes_only_what_is_named),
        cmocka_unit_test(restore_switches_a_pdo_off_to_map_it),
        cmocka_unit_test(another_vendors_node_is_not_written),
        cmocka_unit_test(vendors_files_are_dumped),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
