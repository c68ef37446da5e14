#include "stack/port/marks.h"
#include "tests/support/check.h"

/* Bit i of `cuts` ends a read after byte i. */
static void check_split(struct bytes coded, unsigned cuts, const char *bytes, const char *damage)
{
    enum marks_state state = MARKS_PLAIN;
    struct port_input input = {0};
    struct bytes decoded = {0};
    char flags[32] = "";
    for (size_t i = 0; i < coded.length; i++) {
        input.bytes[input.length++] = coded.data[i];
        if ((cuts >> i & 1) == 0 && i + 1 < coded.length) {
            continue;
        }
        marks_decode(&state, &input);
        for (size_t k = 0; k < input.length; k++) {
            flags[decoded.length] = input.damaged[k] ? 'x' : '.';
            decoded.data[decoded.length++] = input.bytes[k];
        }
        input.length = 0;
    }
    assert_bytes(decoded.data, decoded.length, bytes);
    assert_string_equal(flags, damage);
    assert_int_equal(state, MARKS_PLAIN);
}

static void check_every_split(const char *text, const char *bytes, const char *damage)
{
    struct bytes coded = hex(text);
    for (unsigned cuts = 0; cuts < 1U << coded.length; cuts++) {
        check_split(coded, cuts, bytes, damage);
    }
}

static void a_doubled_ff_is_one_good_byte(void **state)
{
    (void)state;
    check_every_split("68 FF FF FF FF 00 00 FF FF 16", "68 FF FF 00 00 FF 16", ".......");
}

static void errors_and_breaks_are_flagged(void **state)
{
    (void)state;
    check_every_split("10 FF 00 41 FF 00 00 FF 00 FF FF FF 00", "10 41 00 FF FF 00", ".xxx..");
}

static void a_broken_mark_is_damage(void **state)
{
    (void)state;
    check_every_split("FF 41 E5", "41 E5", "x.");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_doubled_ff_is_one_good_byte),
        cmocka_unit_test(errors_and_breaks_are_flagged),
        cmocka_unit_test(a_broken_mark_is_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
