#include "tests/support/program.h"

static const char valve[] = PBDP_SOURCE_DIR "/examples/valve.eds";

static void the_table_lists_identity_objects_and_pdos(void **state)
{
    (void)state;
    struct outcome outcome = pbdp("eds", valve);
    assert_int_equal(outcome.status, 0);
    assert_string_equal(outcome.err, "");
    assert_contains(outcome.out, "Product code  0x00000056\n");
    assert_contains(outcome.out, "125, 250, 500, 1000\n");
    assert_contains(outcome.out, "yes  Spool setpoint (default 0, min -10000, max 10000)\n");
    assert_contains(outcome.out, "TPDO1, from the node, id 0x180 + node id, type 1\n"
                                 "  2000.0   16 bits  spool_position\n");
    assert_contains(pbdp("eds", valve, "--address", "5").out, "id 0x185, type 1");
}

static void a_word_or_an_address_narrows_the_list(void **state)
{
    (void)state;
    struct outcome outcome = pbdp("eds", valve, "PRESS");
    assert_contains(outcome.out, "1 of 26 objects shown");
    assert_contains(outcome.out, "TPDO1");
    assert_lacks(outcome.out, "RPDO1");
    assert_contains(pbdp("eds", valve, "--filter", "0x1018").out, "4 of 26 objects shown");
}

static void assert_member(json_t *objects, size_t position, const char *key, const char *expected)
{
    char *text =
        json_dumps(json_object_get(json_array_get(objects, position), key), JSON_ENCODE_ANY);
    assert_non_null(text);
    assert_string_equal(text, expected);
    free(text);
}

static void json_has_no_number_for_what_is_none(void **state)
{
    (void)state;
    scratch_file("odd.eds", "[1014]\nDataType=7\nAccessType=RO\nDefaultValue=$NODEID+0x80\n"
                            "[1018sub1]\nParameterName=Id\033[2J\nDataType=3\nDefaultValue=0xFFFE\n"
                            "[2000]\nDataType=5\nDefaultValue=300\n"
                            "[2001]\nDataType=0x1B\nDefaultValue=0xFFFFFFFFFFFFFFFF\n[2002]\n");
    struct outcome outcome = pbdp("eds", "odd.eds", "--format", "json");
    assert_contains(outcome.err, "warning: odd.eds:15: 2002.0 has no DataType");
    json_t *objects = json_object_get(parse_json(outcome.out), "objects");
    assert_int_equal(json_array_size(objects), 5);
    assert_member(objects, 0, "access", "\"ro\"");
    assert_member(objects, 0, "default", "\"$NODEID+0x80\"");
    assert_member(objects, 1, "index", "4120");
    assert_member(objects, 1, "sub", "1");
    assert_member(objects, 1, "name", "\"Id?[2J\"");
    assert_member(objects, 1, "default", "-2");
    assert_member(objects, 2, "default", "null");
    assert_member(objects, 3, "default", "\"18446744073709551615\"");
    assert_member(objects, 4, "data_type", "0");
    outcome = pbdp("eds", "odd.eds", "--format", "json", "--address", "2");
    assert_member(json_object_get(parse_json(outcome.out), "objects"), 0, "default", "130");
    assert_contains(pbdp("eds", "odd.eds").out, "default unknown (\"300\" does not fit its type)");
}

static void a_station_has_live_inputs_and_no_live_output(void **state)
{
    (void)state;
    struct outcome outcome = pbdp("eds", valve, "--station", "valve", "--address", "5");
    assert_contains(outcome.out, "[station valve]\naddress = 5\neds = /");
    assert_contains(outcome.out, "\ninput.pressure = uint16 object=2001.0\n");
    assert_contains(outcome.out, "\n; output.spool_setpoint = int16 object=2002.0\n");
    char bench[8192];
    snprintf(bench, sizeof bench, "[bus]\nprotocol = canopen\nport = sim\nbaud = 1M\n%s",
             outcome.out);
    outcome = pbdp("encode", scratch_file("valve.ini", bench));
    assert_int_equal(outcome.status, 0);
    assert_contains(outcome.out, "spool_position");
    assert_lacks(outcome.out, "spool_setpoint");
    outcome = pbdp("eds", valve, "ramp", "--station", "valve");
    assert_contains(outcome.out, "\ninput.ramp_time = float object=2003.0\n");
    assert_lacks(outcome.out, "pressure");
}

static void wrong_calls_and_files_exit_with_2(void **state)
{
    (void)state;
    const struct {
        struct outcome outcome;
        const char *message;
    } cases[] = {
        {pbdp("eds", PBDP_SOURCE_DIR "/examples/remote_io.gsd"), "read it with `pbdp gsd`"},
        {pbdp("eds", "absent.eds"), "absent.eds: cannot be opened"},
        {pbdp("eds", valve, "--address", "128"), "127"},
        {pbdp("eds", valve, "--encoding", "nonsense"), "--encoding"},
        {pbdp("eds", valve, "--station", "a b"), "cannot name a station"},
        {pbdp("eds", valve, "torque", "--station", "a"), "named like \"torque\""},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_int_equal(cases[i].outcome.status, 2);
        assert_string_equal(cases[i].outcome.out, "");
        assert_contains(cases[i].outcome.err, cases[i].message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_lists_identity_objects_and_pdos),
        cmocka_unit_test(a_word_or_an_address_narrows_the_list),
        cmocka_unit_test(json_has_no_number_for_what_is_none),
        cmocka_unit_test(a_station_has_live_inputs_and_no_live_output),
        cmocka_unit_test(wrong_calls_and_files_exit_with_2),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
