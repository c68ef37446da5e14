/* SLCAN's lines, against texts written out from the protocol's description; and the CAN rates. */
#include "stack/canopen/port/rates.h"
#include "stack/canopen/port/slcan_line.h"
#include "tests/support/check.h"

static const struct {
    const char *line;
    struct canopen_frame frame;
} examples[] = {
    {"t0800", {.id = 0x80}},
    {"t0002016E", {.length = 2, .data = {0x01, 0x6E}}},
    {"t7FF840181001000000FF",
     {.id = 0x7FF, .length = 8, .data = {0x40, 0x18, 0x10, 1, 0, 0, 0, 0xFF}}},
    {"r76E1", {.id = 0x76E, .remote = true, .length = 1}},
    {"T1FFFFFFF1AB", {.id = 0x1FFFFFFF, .extended = true, .length = 1, .data = {0xAB}}},
    {"R000001238", {.id = 0x123, .extended = true, .remote = true, .length = 8}},
};

static void expect_frame(const char *line, const struct canopen_frame *expected)
{
    struct canopen_frame frame;
    assert_true(slcan_decode(line, strlen(line), &frame));
    assert_int_equal(frame.id, expected->id);
    assert_int_equal(frame.extended, expected->extended);
    assert_int_equal(frame.remote, expected->remote);
    assert_int_equal(frame.length, expected->length);
    assert_memory_equal(frame.data, expected->data, sizeof frame.data);
}

static void frames_go_to_text_and_back(void **state)
{
    (void)state;
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        char text[SLCAN_MAX_FRAME_TEXT + 1] = "";
        char line[40];
        snprintf(line, sizeof line, "%s\r", examples[i].line);
        assert_int_equal(slcan_encode(&examples[i].frame, text), strlen(line));
        assert_string_equal(text, line);
        expect_frame(examples[i].line, &examples[i].frame);
        snprintf(line, sizeof line, "%sEA5F", examples[i].line);
        expect_frame(line, &examples[i].frame);
    }
    expect_frame("T1fffffff1ab", &examples[4].frame);
}

static void a_damaged_line_is_no_frame(void **state)
{
    static const char *const lines[] = {"",
                                        "t",
                                        "t123",
                                        "t1231",
                                        "t1231A",
                                        "t1231AAB",
                                        "t1231AABB",
                                        "t1231AG",
                                        "t1231A@",
                                        "t8000",
                                        "T200000000",
                                        "t1239112233445566778899",
                                        "t1231AAEA5G",
                                        "r1231AA",
                                        "t1231 A",
                                        "t-120",
                                        "x1230",
                                        "t12t1230",
                                        "t1231A\xC1",
                                        "t1231\x11\x12"};
    (void)state;
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        struct canopen_frame frame;
        if (slcan_decode(lines[i], strlen(lines[i]), &frame)) {
            fail_msg("%s was taken", lines[i]);
        }
    }
}

static enum slcan_piece split(struct slcan_splitter *splitter, const char *text)
{
    for (; text[1] != '\0'; text++) {
        assert_int_equal(slcan_split(splitter, (uint8_t)*text), SLCAN_PIECE_NONE);
    }
    return slcan_split(splitter, (uint8_t)*text);
}

static void lines_end_on_cr_or_bel(void **state)
{
    struct slcan_splitter splitter = {0};
    (void)state;
    assert_int_equal(split(&splitter, "\a"), SLCAN_PIECE_REFUSAL);
    assert_int_equal(split(&splitter, "\nz\r"), SLCAN_PIECE_LINE);
    assert_bytes((uint8_t *)splitter.line, splitter.length, "7A");
    for (int i = 0; i < 64; i++) {
        split(&splitter, "x");
    }
    assert_int_equal(split(&splitter, "t1230\r"), SLCAN_PIECE_OVERLONG);
    assert_int_equal(split(&splitter, "\r"), SLCAN_PIECE_LINE);
    assert_int_equal(splitter.length, 0);
}

static void rates_are_read_as_people_write_them(void **state)
{
    static const struct {
        const char *text;
        uint32_t baud;
    } rates[] = {{"10k", 10000},   {"125,000", 125000}, {"250 kbit/s", 250000},
                 {"0,5M", 500000}, {"800000", 800000},  {"1 MBaud", 1000000}};
    struct error error;
    uint32_t baud = 0;
    (void)state;
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++) {
        assert_true(can_parse_rate(rates[i].text, &baud, &error));
        assert_int_equal(baud, rates[i].baud);
    }
    assert_false(can_parse_rate("-250k", &baud, &error));
    assert_false(can_parse_rate("1e30", &baud, &error));
    assert_false(can_parse_rate("187500", &baud, &error));
    assert_contains(error.text, "\"187500\" is no CANopen rate; choose from 10k");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_go_to_text_and_back),
        cmocka_unit_test(a_damaged_line_is_no_frame),
        cmocka_unit_test(lines_end_on_cr_or_bel),
        cmocka_unit_test(rates_are_read_as_people_write_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
