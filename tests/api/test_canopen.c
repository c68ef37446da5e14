/* The public calls on a CANopen bench. */
#include <pbdp/bench.h>
#include <pbdp/dump.h>
#include <pbdp/scan.h>
#include <pbdp/telegram.h>

#include "tests/api/calls.h"

#define NODES                                                                                      \
    "[bus]\nprotocol = canopen\nport = sim\nbaud = 1M\ncycle = 10ms\nlatency = 2s\n"               \
    "timeout = 20s\n[station force]\naddress = 5\ndevice = mp55\n"                                 \
    "[station angle]\naddress = 1\ndevice = twk\n"

static void objects_by_name_and_by_address(void **state)
{
    (void)state;
    pbdp_bus *bus = started(NODES, PBDP_OPERATE);
    uint8_t bytes[32];
    size_t length = 0;
    char text[PBDP_MAX_TEXT];
    double value = 0;
    assert_ok(pbdp_read_sdo(bus, "angle", 0x1018, 1, bytes, sizeof bytes, &length));
    assert_bytes(bytes, length, "0D 01 00 00");
    assert_ok(pbdp_write_sdo(bus, "force", 0x2190, 1, hex("BE 03").data, 2));
    assert_ok(pbdp_read_object_text(bus, "force.filter", text, sizeof text));
    assert_string_equal(text, "200 Hz");
    assert_ok(pbdp_write_object_text(bus, "force.filter", "100 Hz"));
    assert_ok(pbdp_read_sdo(bus, "force", 0x2190, 1, bytes, sizeof bytes, &length));
    assert_bytes(bytes, length, "BB 03");
    assert_fails(pbdp_read_sdo(bus, "angle", 0x1008, 0, bytes, 5, &length), PBDP_DEVICE_FAILED,
                 "angle: 1008.0: it is longer than the limit of 5 bytes");
    assert_int_equal(length, 0);
    assert_fails(pbdp_write_sdo(bus, "angle", 0x1008, 0, bytes, (1 << 20) + 1), PBDP_BAD_CALL,
                 "1 to 1048576 bytes");
    assert_fails(pbdp_read_object(bus, "force.tare", &value), PBDP_BAD_CALL, "write-only");
    assert_refuses_null(pbdp_read_sdo(bus, "angle", 0x1018, 1, NULL, 4, &length));
    assert_refuses_null(pbdp_write_sdo(bus, NULL, 0x1018, 1, bytes, 4));
    pbdp_close(bus);
}

static void a_running_node_is_dumped_and_restored(void **state)
{
    (void)state;
    pbdp_bus *bus = started(NODES, PBDP_OPERATE);
    pbdp_dump *dump = NULL;
    pbdp_changes *changes = NULL;
    pbdp_change_state outcome = PBDP_CHANGE_DIFFERS;
    const char *name = NULL;
    assert_ok(pbdp_dump_take(bus, "force", &dump));
    assert_ok(pbdp_write_object(bus, "force.standstill_time", 250));
    assert_ok(pbdp_restore(bus, "force", dump, PBDP_RESTORE_WRITE, &changes));
    assert_ok(pbdp_changes_get(changes, 0, &name, &outcome, NULL, NULL));
    assert_string_equal(name, "standstill_time");
    assert_int_equal(outcome, PBDP_CHANGE_WRITTEN);
    pbdp_changes_free(changes);
    pbdp_dump_free(dump);
    pbdp_close(bus);
}

static void the_other_fieldbus_s_calls_are_refused(void **state)
{
    (void)state;
    pbdp_bus *bus = opened(NODES);
    pbdp_scan *scan = NULL;
    uint8_t bytes[8] = {0};
    size_t length = 0;
    const char *only = "is for PROFIBUS, and this bus is CANopen";
    assert_fails(pbdp_read_record(bus, "angle", 0, 1, bytes, 8, &length), PBDP_BAD_CALL, only);
    assert_fails(pbdp_write_record(bus, "angle", 0, 1, bytes, 1), PBDP_BAD_CALL, only);
    assert_fails(pbdp_call_record(bus, "angle", 0, 1, bytes, 1, bytes, 8, &length, 10),
                 PBDP_BAD_CALL, only);
    assert_fails(pbdp_get_data_unit(bus, "angle", PBDP_SET_PRM, bytes, 8, &length), PBDP_BAD_CALL,
                 only);
    assert_fails(pbdp_scan_create(&scan, "slcan:none"), PBDP_BAD_CALL, only);
    pbdp_close(bus);
    bus = opened(SIMULATED_BENCH);
    assert_fails(pbdp_read_sdo(bus, "shaft", 0x2000, 1, bytes, 8, &length), PBDP_BAD_CALL,
                 "use pbdp_read_record");
    pbdp_close(bus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(objects_by_name_and_by_address),
        cmocka_unit_test(a_running_node_is_dumped_and_restored),
        cmocka_unit_test(the_other_fieldbus_s_calls_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
