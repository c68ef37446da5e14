/* Drive parameters and I&M fields as people type and read them. */
#include "stack/profibus/records/identification.h"
#include "stack/profibus/records/parameter_value.h"
#include "tests/support/check.h"

static struct error error;

static void names_as_manuals_spell_them(void **state)
{
    (void)state;
    static const char *const good[][2] = {{"918", "918"},
                                          {"p918", "918"},
                                          {"P0918", "918"},
                                          {" PNU 918 ", "918"},
                                          {"0x5FC2", "24514"},
                                          {"r0945[0]", "945[0]"},
                                          {"r945[0...7]", "945[0..7]"},
                                          {"945 [2\u20267]", "945[2..7]"},
                                          {"945[0-233]", "945[0..233]"},
                                          {"p1120[1]@2:REAL", "1120[1]@2"}};
    static const char *const bad[] = {
        "",         "p",       "0",        "65536",   "-1",      "8-10",      "99.04",
        "r945.1",   "C00061",  "pr918",    "945[",    "945[]",   "945[7..0]", "945[0..234]",
        "945[0].3", "918@256", "918:text", "918 919", "918,919", "945[0,1]"};
    struct parameter_name name;
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        assert_true(parameter_parse_name(good[i][0], &name, &error));
        assert_string_equal(parameter_name_text(&name).text, good[i][1]);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        if (parameter_parse_name(bad[i], &name, &error)) {
            fail_msg("\"%s\" was taken as %s", bad[i], parameter_name_text(&name).text);
        }
    }
}

static void lists_with_ranges(void **state)
{
    (void)state;
    static const char *const bad[][2] = {{"8-10", "810 for one parameter of a group, or 8..10"},
                                         {"1-10001", "limit of 10000"},
                                         {"920-918", "lower"},
                                         {" , ", "name some"}};
    struct arena arena = {0};
    struct parameter_list list = {0};
    struct error names = {""};
    assert_true(
        parameter_parse_list("918, r945[0-7]; p964-p965,8..9[1]@2,65535", &arena, &list, &error));
    for (size_t i = 0; i < list.count; i++) {
        error_append(&names, "%s ", parameter_name_text(&list.names[i]).text);
    }
    assert_string_equal(names.text, "918 945[0..7] 964 965 8[1]@2 9[1]@2 65535 ");
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_false(parameter_parse_list(bad[i][0], &arena, &list, &error));
        assert_contains(error.text, bad[i][1]);
    }
    arena_free(&arena);
}

/* From a value block as on the wire. */
static struct parameter held(const char *name, const char *block)
{
    struct bytes bytes = hex(block);
    struct parameter parameter = {
        .format = bytes.data[0], .count = bytes.data[1], .raw.length = bytes.length - 2};
    memcpy(parameter.raw.bytes, bytes.data + 2, parameter.raw.length);
    assert_true(parameter_parse_name(name, &parameter.name, &error) &&
                parameter_check_type(&parameter, &error));
    return parameter;
}

static void no_false_number_is_shown(void **state)
{
    (void)state;
    static const char *const cases[][4] = {{"1", "02 01 FF", "-1", "-1"},
                                           {"1", "03 01 FFFE", "-2", "-2"},
                                           {"1", "04 01 80000000", "-2147483648", "-2147483648"},
                                           {"1", "05 01 FF", "255", "255"},
                                           {"1", "06 02 054B FFFF", "1355 65535", "[1355,65535]"},
                                           {"1", "07 01 FFFFFFFF", "4294967295", "4294967295"},
                                           {"1", "08 01 3DCCCCCD", "0.1", "0.1"},
                                           {"1", "08 01 7FC00000", "0x7FC00000", "null"},
                                           {"1", "09 05 41 1B E4 00 42", "A??", "\"A??\""},
                                           {"1", "0A 02 0329", "03 29", "\"03 29\""},
                                           {"1", "41 02 7F 80", "127 0x80", "[127,null]"},
                                           {"1", "42 01 FFFE", "0xFFFE", "null"},
                                           {"1:int16", "42 01 FFFE", "-2", "-2"},
                                           {"1", "43 01 00000032", "50", "50"},
                                           {"1", "43 01 41200000", "0x41200000", "null"},
                                           {"1:float", "43 01 41200000", "10", "10.0"},
                                           {"1", "71 01 4000", "40 00", "null"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct parameter parameter = held(cases[i][0], cases[i][1]);
        json_t *json = parameter_json(&parameter);
        char *value = json_dumps(json_object_get(json, "value"),
                                 JSON_ENCODE_ANY | JSON_COMPACT | JSON_REAL_PRECISION(15));
        assert_string_equal(json_string_value(json_object_get(json, "text")), cases[i][2]);
        assert_string_equal(value, cases[i][3]);
        assert_int_equal(json_object_get(json, "problem") != NULL, strstr(value, "null") != NULL);
        free(value);
        json_decref(json);
    }
    struct parameter parameter = held("1:int16", "42 01 0000");
    parameter.format = DPV1_FORMAT_UINT16;
    assert_false(parameter_check_type(&parameter, &error));
    parameter.format = DPV1_FORMAT_DOUBLE_WORD;
    assert_false(parameter_check_type(&parameter, &error));
}

static void a_value_goes_out_in_the_format_that_was_read(void **state)
{
    (void)state;
    static const char *const good[][4] = {
        {"1", "03 01 0000", "-32768", "8000"},
        {"1", "08 01 00000000", "2,5", "40200000"},
        {"1", "43 01 00000001", "50", "00000032"},
        {"1", "42 01 0000", "0xFFFE", "FFFE"},
        {"1", "42 01 0000", "W#16#8000", "8000"},
        {"1:int16", "42 01 0000", "-2", "FFFE"},
        {"1", "05 03 000000", "1,2,3", "010203"},
        {"1", "05 03 000000", "1, 2, 3", "010203"},
        {"1", "08 02 00000000 00000000", "2,5; 1", "40200000 3F800000"},
        {"1", "09 03 000000", "a", "612020"},
        {"1", "09 05 20 50 FC 00 41", " P?", "20 50 FC 00 41"},
        {"1", "09 02 41 42", "?", "3F20"},
        {"1", "08 01 00000000", "3.4028235e+38", "7F7FFFFF"},
        {"1", "08 01 00000000", "-3.4028235e+38", "FF7FFFFF"},
        {"1", "43 01 00000000", "0x1E", "0000001E"},
        {"1:int32", "43 01 00000000", "2.0", "00000002"},
        {"1", "0A 02 0000", "03 29", "0329"}};
    static const char *const bad[][3] = {{"03 01 0000", "32768", "-32768 to 32767"},
                                         {"06 01 0000", "-1", "0 to 65535"},
                                         {"06 01 0000", "1.5", "whole"},
                                         {"42 01 0000", "-2", "state the type"},
                                         {"42 01 0000", "40000", "state the type"},
                                         {"42 01 0000", "0x10000", "outside"},
                                         {"43 01 41200000", "5", ":float"},
                                         {"43 01 00000000", "2.5", ":float"},
                                         {"43 01 00000000", "2.0", ":float"},
                                         {"43 01 00000000", "2,0", ":float"},
                                         {"43 01 00000000", "1e3", ":float"},
                                         {"08 01 00000000", "3.4028236e38", "outside"},
                                         {"09 03 50 FC 20", "P?x", "not printable ASCII"},
                                         {"08 01 00000000", "1e39", "outside"},
                                         {"08 01 00000000", "1e-60", "too small"},
                                         {"08 01 00000000", "0x41200000", "decimal"},
                                         {"05 03 000000", "1 2", "3 values, not 2"},
                                         {"06 01 0000", "", "1 value, not 0"},
                                         {"06 01 0000", "1 2", "1 2"},
                                         {"09 02 0000", "abc", "room for 2"},
                                         {"0A 02 0000", "03", "2 bytes"},
                                         {"71 01 0000", "1", "format 0x71"}};
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        struct parameter parameter = held(good[i][0], good[i][1]);
        if (!parameter_put(&parameter, &(struct parameter_given){.text = good[i][2]}, &error)) {
            fail_msg("%s: %s", good[i][2], error.text);
        }
        assert_bytes(parameter.raw.bytes, parameter.raw.length, good[i][3]);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        struct parameter parameter = held("1", bad[i][0]);
        if (parameter_put(&parameter, &(struct parameter_given){.text = bad[i][1]}, &error)) {
            fail_msg("\"%s\" was taken", bad[i][1]);
        }
        assert_contains(error.text, bad[i][2]);
    }
}

static void labels_are_checked(void **state)
{
    (void)state;
    static const struct {
        const char *field;
        const char *text;
        bool good;
    } cases[] = {{"date", "2024-02-29 23:59", true},
                 {"date", "", true},
                 {"date", "2026-02-29 10:00", false},
                 {"date", "2026-13-01 10:00", false},
                 {"date", "2026-03-02 24:00", false},
                 {"date", "2026-03-02", false},
                 {"date", "2026-03-02 09:15:00", false},
                 {"date", "02.03.2026 09:15", false},
                 {"Location", "1234567890123456789012", true},
                 {"location", "12345678901234567890123", false},
                 {"function", "Pr\u00FCfstand", false},
                 {"descriptor", "a\nb", false},
                 {"signature", "ca fe", true},
                 {"signature", "", true},
                 {"signature", "signed", false}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct im_changes changes = {0};
        if (im_add_change(&changes, im_find_field(cases[i].field, &error), cases[i].text, &error) !=
            cases[i].good) {
            fail_msg("%s=%s", cases[i].field, cases[i].text);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_as_manuals_spell_them),
        cmocka_unit_test(lists_with_ranges),
        cmocka_unit_test(no_false_number_is_shown),
        cmocka_unit_test(a_value_goes_out_in_the_format_that_was_read),
        cmocka_unit_test(labels_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
