#include "stack/profibus/driver/words.h"
#include "tests/support/program.h"
#include "tests/support/rig.h"

#define STATION "[station s]\naddress = 3\ncfg = 33\n"

static const struct signal *signal_with(const char *attributes)
{
    struct error text = {STATION};
    error_append(&text, "input.x = %s", attributes);
    return must_parse(text.text)->stations->signals;
}

static struct error shown(const struct signal *signal, uint32_t raw)
{
    uint8_t inputs[4] = {0};
    field_put(signal->conversion.field, inputs, raw);
    struct error text = {""};
    describe_value(signal, (struct image){.inputs = inputs}, &text);
    return text;
}

static void people_see_the_digits_that_a_step_justifies(void **state)
{
    (void)state;
    static const struct {
        const char *attributes;
        uint32_t raw;
        const char *text;
    } cases[] = {{"int16 scale=0.18310546875", 5461, "999.9"},
                 {"int16 scale=0.006103515625", 0x4000, "100.000"},
                 {"int16 scale=0.000361689814814815", 27648, "10.0000"},
                 {"int16 scale=0.1", 250, "25.0"},
                 {"int16 scale=0.25", 3, "0.75"},
                 {"int16 scale=5.4931640625", 3, "16"},
                 {"int16 scale=0.1 add=-273.15", 2932, "20.05"},
                 {"int16 scale=0.3333333 add=-0.34", 1, "0.0"},
                 {"int16 scale=1e-20", 123, "1.23e-18"},
                 {"float", 0x3DCCCCCD, "0.1"},
                 {"float scale=60", 0x3DCCCCCD, "6"},
                 {"float add=1000", 0x3DCCCCCE, "1000.10000001"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_string_equal(shown(signal_with(cases[i].attributes), cases[i].raw).text,
                            cases[i].text);
    }
}

static void no_two_raw_values_look_the_same(void **state)
{
    (void)state;
    static const char *const conversions[] = {
        "scale=0.18310546875", "scale=0.1 add=0.05", "scale=0.1 add=0.0500000000001",
        "scale=-0.0999",       "scale=0.10000001",   "add=0.5",
        "scale=0.999",         "scale=3e-17",        "scale=7e20",
        "scale=0.7 add=100"};
    /* For a float these lie about 1 and about 1024, where its steps double. */
    static const uint32_t starts[] = {0x3F7FFF00, 0x447FFF00};
    for (size_t i = 0; i < 4 * COUNT_OF(conversions); i++) {
        char attributes[80];
        snprintf(attributes, sizeof attributes, "%s %s", i % 2 == 0 ? "uint32" : "float",
                 conversions[i / 4]);
        const struct signal *signal = signal_with(attributes);
        uint32_t first = i % 4 == 0 ? 0 : starts[i / 2 % 2];
        for (uint32_t raw = first; raw < first + 512; raw++) {
            assert_string_not_equal(shown(signal, raw).text, shown(signal, raw + 1).text);
        }
    }
}

static void the_table_and_messages_round_and_logs_do_not(void **state)
{
    (void)state;
    scratch_file("bench.ini", "[bus]\nport = sim\ncycle = 10ms\n" STATION
                              "output.n = int16 scale=0.18310546875 unit=rpm initial=1000\n");
    assert_contains(pbdp("run", "bench.ini", "--cycles", "3", "--format", "table").out,
                    " 999.9 rpm");
    assert_contains(pbdp("run", "bench.ini", "--cycles", "3", "--format", "csv").out,
                    ",999.93896484375");
    assert_contains(pbdp("run", "bench.ini", "--cycles", "3", "--format", "jsonl").out,
                    ": 999.93896484375");
    assert_contains(pbdp("encode", "bench.ini").out, "at first 999.9 rpm");
    assert_contains(pbdp("run", "bench.ini", "--set", "s.n=7000").err,
                    "it must be -6000.0 to 5999.8 rpm");
}

static void an_object_takes_a_value_as_it_is_shown(void **state)
{
    (void)state;
    scratch_file("own.ini", "[profile]\nname = own\n[objects]\n"
                            "n = int16 slot=0 index=1 access=setting scale=0.18310546875\n");
    struct arena arena = {0};
    struct error error;
    struct record record;
    const struct profile *profile =
        profile_load(scratch_path("own.ini"), "", PROTOCOL_PROFIBUS, &arena, &error);
    assert_non_null(profile);
    assert_false(object_encode(profile->objects, NULL, "1000", &record, &error));
    assert_string_equal(strstr(error.text, "the nearest"), "the nearest is 999.9");
    assert_true(object_encode(profile->objects, NULL, "999.9", &record, &error));
    assert_bytes(record.bytes, record.length, "15 55");
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(people_see_the_digits_that_a_step_justifies),
        cmocka_unit_test(no_two_raw_values_look_the_same),
        cmocka_unit_test(the_table_and_messages_round_and_logs_do_not),
        cmocka_unit_test(an_object_takes_a_value_as_it_is_shown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
