#include <math.h>

#include "tests/eds/fixture.h"

enum {
    BOOL = 1,
    INT8 = 2,
    INT16 = 3,
    INT32 = 4,
    UINT8 = 5,
    UINT16 = 6,
    UINT32 = 7,
    REAL32 = 8,
    TEXT = 9,
    OCTETS = 0x0A,
    UNICODE = 0x0B,
    TIME = 0x0C,
    INT24 = 0x10,
    REAL64 = 0x11,
    INT64 = 0x15,
    UINT40 = 0x18,
    UINT64 = 0x1B
};

static void values_become_the_bytes_on_the_wire(void **state)
{
    (void)state;
    static const struct {
        uint16_t type;
        const char *text;
        const char *bytes;
    } cases[] = {
        {UINT32, "$NODEID+0x180", "85 01 00 00"},
        {UINT32, "$NodeID + 0x180", "85 01 00 00"},
        {UINT32, "0x600+$NODEID", "05 06 00 00"},
        {UINT32, "$NODEID+1536", "05 06 00 00"},
        {UINT32, "$MY_NODE_ID+0X80000200", "05 02 00 80"},
        {UINT32, "0x80000000+$NODEID+0x200", "05 02 00 80"},
        {UINT8, "$NODEID", "05"},
        {UINT8, "0x23 ; prevent homing", "23"},
        {UINT8, "010", "08"},
        {UINT8, "09", "09"},
        {UINT8, "12.0", "0C"},
        {UINT16, "1F0h", "F0 01"},
        {BOOL, "TRUE", "01"},
        {INT8, "0x80", "80"},
        {INT8, "-128", "80"},
        {INT16, "-0x10", "F0 FF"},
        {INT16, "0xFFFFFFFE", "FE FF"},
        {INT24, "-2", "FE FF FF"},
        {UINT40, "0x0102030405", "05 04 03 02 01"},
        {INT64, "-9223372036854775808", "00 00 00 00 00 00 00 80"},
        {UINT64, "18446744073709551615", "FF FF FF FF FF FF FF FF"},
        {REAL32, "1.5", "00 00 C0 3F"},
        {REAL32, "1,5", "00 00 C0 3F"},
        {REAL32, "-2E+0", "00 00 00 C0"},
        {REAL32, "0x3FC00000", "00 00 C0 3F"},
        {REAL32, "0x64", "00 00 C8 42"},
        {REAL32, "3.402824e38", "FF FF 7F 7F"},
        {REAL64, "1.5", "00 00 00 00 00 00 F8 3F"},
        {TEXT, "a;1", "61 3B 31"},
        {OCTETS, "01a0", "01 A0"},
        {TIME, "365 43200000", "00 2E 93 02 6D 01"},
        {UNICODE, "a\u20AC\U0001F600", "61 00 AC 20 3D D8 00 DE"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        uint8_t bytes[8];
        size_t length = 0;
        require(eds_bytes(eds_type_of(cases[i].type), cases[i].text, 5, bytes, sizeof bytes,
                          &length) == EDS_VALUE ||
                FAIL(&error, "%s has no value", cases[i].text));
        assert_bytes(bytes, length, cases[i].bytes);
    }
}

static void what_is_no_value_says_why(void **state)
{
    (void)state;
    static const struct {
        uint16_t type;
        enum eds_outcome outcome;
        const char *text;
    } cases[] = {
        {UINT8, EDS_EMPTY, ""},
        {UINT8, EDS_EMPTY, "; none"},
        {UINT32, EDS_NEEDS_NODE_ID, "$NODEID+0x80"},
        {UINT8, EDS_NOT_A_NUMBER, "-"},
        {UINT8, EDS_NOT_A_NUMBER, "4x0"},
        {UINT8, EDS_NOT_A_NUMBER, "1 2"},
        {UINT8, EDS_NOT_A_NUMBER, "5-1"},
        {UINT8, EDS_NOT_A_NUMBER, "1.5"},
        {UINT8, EDS_NOT_A_NUMBER, "<!map1>"},
        {0, EDS_NOT_A_NUMBER, "1"},
        {BOOL, EDS_OUTSIDE_TYPE, "2"},
        {UINT8, EDS_OUTSIDE_TYPE, "256"},
        {UINT16, EDS_OUTSIDE_TYPE, "-1"},
        {INT8, EDS_OUTSIDE_TYPE, "128"},
        {INT8, EDS_OUTSIDE_TYPE, "-129"},
        {INT16, EDS_OUTSIDE_TYPE, "0x1FFFF"},
        {UINT64, EDS_OUTSIDE_TYPE, "18446744073709551616"},
        {REAL32, EDS_OUTSIDE_TYPE, "1e39"},
        {REAL32, EDS_OUTSIDE_TYPE, "0x7FC00000"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct eds_value value;
        enum eds_outcome outcome =
            eds_evaluate(eds_type_of(cases[i].type), cases[i].text, 0, &value);
        require(outcome == cases[i].outcome ||
                FAIL(&error, "%s %s", cases[i].text, eds_outcome_text(outcome)));
    }
}

static void limits_have_a_sign_and_may_be_none(void **state)
{
    (void)state;
    const struct eds *eds = parse("[2000]\nDataType=4\nLowLimit=0x80000000\nHighLimit=0xFFFFFFFF\n"
                                  "[2001]\nDataType=7\nLowLimit=0\nHighLimit=0x0\n"
                                  "[2002]\nDataType=7\nLowLimit=3\nHighLimit=1\n"
                                  "[2003]\nDataType=7\nLowLimit=$NODEID+1\nHighLimit=\n");
    assert_int_equal(eds->entries[0].type.code, INT32);
    struct eds_limits limits = eds_limits(&eds->entries[0], 0);
    assert_true(limits.low == -2147483648.0 && limits.high == -1);
    for (size_t i = 1; i <= 3; i++) {
        limits = eds_limits(&eds->entries[i], 0);
        assert_true(limits.low == -INFINITY && limits.high == INFINITY);
    }
    assert_true(eds_limits(&eds->entries[3], 4).low == 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_become_the_bytes_on_the_wire),
        cmocka_unit_test(what_is_no_value_says_why),
        cmocka_unit_test(limits_have_a_sign_and_may_be_none),
    };
    return cmocka_run_group_tests(tests, NULL, free_arena);
}
