/* Dump, diff and restore on nodes that lack, refuse or discard something. */
#include "tests/e2e/scripted_node.h"

#define SET(name, value) "{\"name\": \"" name "\", \"value\": " value "}"
#define ABSENT(name) "{\"name\": \"" name "\", \"value\": null, \"absent\": true}"
#define IS_T12 "4084200000000000=42842000C4130000 "
#define TURNS(count) "4001650000000000=4301650000100000 4002650000000000=4B026500" count "0000 "

static void assert_failed(struct outcome outcome, const char *part)
{
    assert_contains(outcome.err, part);
    assert_int_equal(outcome.status, 1);
}

static void another_kind_of_device_is_refused(void **state)
{
    (void)state;
    scratch_file("t12.json", DUMP_OF("t12", SET("pdo_divisor", "2")));
    assert_failed(with(IS_T12, "dump", AT, "--device", "t12"), "lacks 80 of the profile's 80");
    assert_failed(with(IS_T12, "diff", "t12.json", AT), "lacks 80 of");
    assert_failed(with(IS_T12, "restore", "t12.json", AT, "--yes", "--save", "1"), "lacks 80 of");
    assert_lacks(sent, "t60182");
    assert_failed(with(IS_T12 "4033230000000000=8000000000000206 *", "dump", AT, "--device", "t12"),
                  "lacks torque_decimals, which its scale rests on");

    scratch_file("a.json", DUMP_OF("twk", SET("cycle_time", "1") "," SET("tpdo2_type", "1") "," SET(
                                              "heartbeat_time", "1")));
    scratch_file("b.json", DUMP_OF("twk", ABSENT("cycle_time") "," ABSENT("tpdo2_type") "," ABSENT(
                                              "heartbeat_time")));
    assert_failed(pbdp("diff", "a.json", "b.json"), "the second side lacks 3 of the 3 settings");
    assert_failed(pbdp("diff", "b.json", "a.json"), "b.json lacks 3 of the 3 settings");
}

static void a_model_that_cannot_take_a_value_gets_none(void **state)
{
    (void)state;
    scratch_file("turns.json",
                 DUMP_OF("twk", SET("cycle_time", "5") "," SET("total_steps", "2048")));
    assert_failed(with(WHOLE_TWK TURNS("0100"), "restore", "turns.json", AT, "--yes"),
                  "whose max_turns is 1, but the dump has 2048");
    assert_lacks(sent, "t60182");
    done(with(WHOLE_TWK TURNS("0010"), "restore", "turns.json", AT, "--yes"));
    assert_contains(sent, "2302600000080000");
    scratch_file("fine.json", DUMP_OF("twk", SET("steps_per_turn", "8192")));
    assert_failed(with(WHOLE_TWK TURNS("0010"), "restore", "fine.json", AT, "--yes"),
                  "steps_per_turn is at most 4096");
    assert_lacks(sent, "t60182");
}

static void an_interrupted_restore_switches_back(void **state)
{
    (void)state;
    scratch_file("steps.json",
                 DUMP_OF("twk", SET("steps_per_turn", "1024") "," SET("cycle_time", "5")));
    struct outcome outcome = with(WHOLE_TWK TURNS("0010") "!2301600000040000", "restore",
                                  "steps.json", AT, "--yes", "--save", "1");
    assert_int_equal(outcome.status, 1);
    assert_string_equal(outcome.err, "node 1: restore stopped: interrupted\n");
    assert_contains(outcome.out, "Not written:\n  cycle_time");
    assert_contains(sent, "2B00600004000000");
    assert_memory_equal(last_write("40006000"), "2B00600000000000", 16);
    assert_null(last_write("40101001"));
}

static void a_count_of_entries_is_no_speed(void **state)
{
    (void)state;
    const char *script =
        WHOLE_TWK "4030600000000000=4F30600001000000 4030600100000000=4B306001FEFF0000";
    const char *table = done(with(script, "dump", AT, "--device", "twk"));
    assert_contains(table, "speed                         (absent on this model)");
    assert_contains(table, "speed_channel1                -2\n");
    assert_failed(with(script, "read", AT, "--device", "twk", "speed"), "try speed_channel1");
}

/* A node with a label, a zero that discards a point, and a setting between the two. */
#define SMALL "--device", "./small.ini"
#define NO_LABEL "* 4001200000000000=8001200001000405 "

static int write_profile(void **state)
{
    (void)state;
    scratch_file("small.ini", "[profile]\nname = small\nprotocols = canopen\ninputs = weight\n"
                              "[inputs]\nweight = uint8\n[objects]\n"
                              "weight = uint8 canopen=2000.0 access=measured\n"
                              "label = text canopen=2001.0 access=setting\n"
                              "zero = uint8 canopen=2002.0 access=setting order=1 discards=point\n"
                              "span = uint8 canopen=2003.0 access=setting order=2\n"
                              "point = uint8 canopen=2004.0 access=setting order=3\n");
    return 0;
}

static void an_unreadable_label_holds_nothing_up(void **state)
{
    (void)state;
    scratch_file("label.json", DUMP_OF("small", SET("label", "\"a\"") "," SET("span", "7")));
    assert_failed(with(NO_LABEL, "restore", "label.json", AT, SMALL, "--yes"),
                  "neither compared nor written, since the device would not give them: label");
    assert_contains(sent, "2F03200007000000");
    assert_null(last_write("40012000"));

    assert_failed(with(NO_LABEL, "dump", AT, SMALL, "--output", "same.json"), "1 of 5 objects");
    struct outcome diff = with(NO_LABEL, "diff", "same.json", AT, SMALL);
    assert_failed(diff, "label could not be compared");
    assert_string_equal(diff.out, "");
    assert_contains(with(NO_LABEL, "diff", "same.json", AT, SMALL, "--format", "json").out,
                    "not_compared");
}

static void what_cannot_be_put_back_is_not_discarded_unsaid(void **state)
{
    (void)state;
    scratch_file("zero.json", DUMP_OF("small", SET("zero", "1") "," SET("span", "7")));
    assert_failed(
        with("* 4004200000000000=8004200000000008", "restore", "zero.json", AT, SMALL, "--yes"),
        "writing zero discards point, which could not be read");
    assert_lacks(sent, "t60182");
    /* After the refusal it still sees to the point. */
    assert_failed(
        with("* 2F03200007000000=8003200030000906", "restore", "zero.json", AT, SMALL, "--yes"),
        "span");
    assert_contains(strstr(sent, "2F03200007000000"), "40042000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(another_kind_of_device_is_refused),
        cmocka_unit_test(a_model_that_cannot_take_a_value_gets_none),
        cmocka_unit_test(an_interrupted_restore_switches_back),
        cmocka_unit_test(a_count_of_entries_is_no_speed),
        cmocka_unit_test_setup(an_unreadable_label_holds_nothing_up, write_profile),
        cmocka_unit_test_setup(what_cannot_be_put_back_is_not_discarded_unsaid, write_profile),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
