/* The frames of the object commands, against a scripted adapter whose replies are literal bytes. */
#include "tests/e2e/scripted_node.h"

static void raw_bytes_are_as_on_the_wire(void **state)
{
    (void)state;
    const char *script = IS_MP55 "2B902101BE030000=6090210100000000 "
                                 "4008100000000000=4108100008000000 "
                                 "6000000000000000=00456E636F646572 "
                                 "7000000000000000=1D21000000000000";
    assert_string_equal(done(with(script, "read", AT, "--object", "2120.1")), "0300aaaa\n");
    assert_string_equal(sent, "t60184020210100000000\n");
    assert_string_equal(done(with(script, "read", AT, "--object", "2120.1", "--device", "mp55")),
                        "0300\n");
    assert_string_equal(done(with(script, "read", AT, "--object", "1008")), "456e636f64657221\n");
    done(with(script, "write", AT, "--object", "2190.1", "--data", "BE 03"));
    assert_string_equal(sent, "t60182B902101BE030000\nt60184000100000000000\n");
    scratch_bytes("bytes", "\xBE\x03", 2);
    done(with(script, "write", AT, "--object", "2190.1", "--data-file", "bytes"));
    assert_string_equal(sent, "t60182B902101BE030000\nt60184000100000000000\n");
    with(script, "read", AT, "--object", "1008", "--block");
    assert_memory_equal(sent, "t6018A4081000", 13);
}

static void a_wrong_device_is_neither_written_nor_dumped(void **state)
{
    (void)state;
    const char *other_product = "4018100100000000=431810010D010000 "
                                "4018100200000000=4318100201600000";
    struct outcome refused = with(other_product, "write", AT, "--device", "twk", "cycle_time=5");
    assert_int_equal(refused.status, 1);
    assert_contains(refused.err, "its product_code is 24577, not 24576");
    assert_lacks(sent, "t60182");
    refused = with(IS_MP55, "dump", AT, "--device", "t12", "--output", "wrong.json");
    assert_int_equal(refused.status, 1);
    assert_contains(refused.err, "no HBM T12");
    assert_int_equal(access(scratch_path("wrong.json"), F_OK), -1);
}

static void a_dump_takes_what_a_model_has(void **state)
{
    (void)state;
    const char *table =
        done(with(IS_MP55 "4010100000000000=4F10100002000000 4090210100000000=8000000000000206 *",
                  "dump", AT, "--device", "mp55"));
    assert_contains(table, "1010.0   action    save_communication_0          2\n");
    assert_contains(table,
                    "2190.1   setting   filter                        (absent on this model)");
    static const char *const write_only[] = {"408320", "400026", "401026", "402026", "402126"};
    for (size_t i = 0; i < sizeof write_only / sizeof *write_only; i++) {
        assert_lacks(sent, write_only[i]);
    }
    assert_contains(sent, "402226");
    assert_lacks(sent, "t60182");

    struct outcome failed =
        with(WHOLE_TWK "4008100000000000=8008100001000405 4003650000000000=4B03650000900000",
             "dump", AT, "--device", "twk");
    assert_int_equal(failed.status, 1);
    assert_contains(failed.err, "1 of 55 objects");
    assert_contains(failed.out, "36864 (EEPROM fault (write any setting, then save), sensor fault");
}

#define SHARED "{\"name\": \"heartbeat_time\", \"value\": 0}, "

static void an_absent_setting_is_no_difference_and_no_failure(void **state)
{
    (void)state;
    scratch_file("bench.ini", "[bus]\nprotocol = canopen\nport = slcan:wire\nbaud = 1M\n"
                              "cycle = 10ms\ntimeout = 20s\n[station angle]\naddress = 1\n"
                              "device = twk\nobject.cycle_time = 7\n");
    scratch_file("with.json",
                 DUMP_OF("twk", SHARED "{\"name\": \"speed_gate_time\", \"value\": 50}"));
    scratch_file("without.json",
                 DUMP_OF("twk", SHARED
                         "{\"name\": \"speed_gate_time\", \"value\": null, \"absent\": true}"));
    const char *has_speed = WHOLE_TWK "4011200000000000=4B11200064000000";
    const char *no_speed = WHOLE_TWK "4011200000000000=8011200000000206";
    struct outcome outcomes[] = {
        with(no_speed, "diff", "with.json", "bench.ini", "angle", "--partial"),
        with(no_speed, "restore", "with.json", "bench.ini", "angle", "--yes"),
        with(has_speed, "diff", "without.json", AT, "--partial"),
        with(has_speed, "restore", "without.json", AT, "--yes")};
    for (size_t i = 0; i < sizeof outcomes / sizeof *outcomes; i++) {
        done(outcomes[i]);
        assert_contains(outcomes[i].err, "speed_gate_time");
        assert_contains(outcomes[i].err, "absent");
    }
    assert_lacks(sent, "t60182");
    done(with(no_speed, "restore", "without.json", AT, "--yes", "--save", "save"));
    assert_contains(sent, "t60182310100173617665\n");
}

static void assert_refused(struct outcome outcome, const char *part)
{
    assert_contains(outcome.err, part);
    assert_int_equal(outcome.status, 2);
}

#define CAN "--port", "slcan:none", "--baud", "250k"
#define DP "--port", "none", "--baud", "1.5M", "--address", "3"

static void what_belongs_to_the_other_fieldbus_is_refused(void **state)
{
    (void)state;
    const char *only = "is for PROFIBUS, and this bus is CANopen; ";
    scratch_file("can.ini", "[bus]\nprotocol = canopen\nport = sim\n[station a]\naddress = 1\n"
                            "device = twk\n");
    assert_refused(pbdp("read", AT, "--slot", "1", "--index", "2"), "as in --object 1018.1");
    assert_refused(pbdp("read", "can.ini", "a", "--im0"), only);
    assert_refused(pbdp("read", AT, "--object", "1000", "--master", "2"), only);
    assert_refused(pbdp("read", AT, "--object", "1000", "--ring"), only);
    assert_refused(pbdp("read", AT, "--object", "1000", "--rs485"), only);
    assert_refused(pbdp("dump", AT, "--slots", "0"), only);
    assert_refused(pbdp("call", "can.ini", "a", "--slot", "0", "--index", "1", "--data", "00"),
                   only);
    assert_refused(pbdp("read", DP, "--object", "1000"), "give --slot and --index");
    assert_refused(pbdp("read", DP, "--slot", "0", "--index", "0", "--block"), "is for CANopen");
    assert_refused(pbdp("dump", DP, "--device", "t12", "--timeout", "1s"), "is for CANopen");
    assert_refused(pbdp("read", CAN, "--address", "0", "--object", "1000"), "1 to 127");
    assert_refused(pbdp("read", AT, "--object", "1000", "--length", "1048577"), "1048576");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(raw_bytes_are_as_on_the_wire),
        cmocka_unit_test(a_wrong_device_is_neither_written_nor_dumped),
        cmocka_unit_test(a_dump_takes_what_a_model_has),
        cmocka_unit_test(an_absent_setting_is_no_difference_and_no_failure),
        cmocka_unit_test(what_belongs_to_the_other_fieldbus_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
