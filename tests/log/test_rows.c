/* Numbers as text, cycles summed up into intervals, and lines in a window. */
#include <math.h>

#include "tests/support/check.h"
#include "tools/log/json_row.h"
#include "tools/run/window.h"

static const char *as_string(struct text *text)
{
    text_add_char(text, '\0');
    text->length = 0;
    return text->bytes;
}

static void numbers_have_the_digits_that_printf_gives(void **state)
{
    (void)state;
    struct text text = {0};
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 60000; i++) {
        double digits = (double)(jrand48(seed) >> nrand48(seed) % 32);
        double scale = pow(10, (double)(nrand48(seed) % 26 - 16));
        struct reading reading = {.value = i % 2 == 0 ? digits * scale : digits / 16384 * 3000,
                                  .decimals = i % 7 < 3 ? i % 11 : -1,
                                  .single = i % 7 == 6};
        text_add_reading(&text, &reading);
        assert_string_equal(as_string(&text), reading_text(reading).text);
    }
    text_free(&text);
}

/* An MP55's gross value and status 1, and a named value. */
struct cycle {
    const char *force; /* NULL while it is away */
    uint8_t gear;
    const char *unit;
};

static const char *sum_up(const char *signals, const struct cycle *cycles, size_t count)
{
    static const char text[] =
        "[bus]\nport = sim\n[station force]\naddress = 5\ndevice = mp55\nformat = int16\n"
        "inputs = gross, status1\ndecimals = 1\nunit = kN\n"
        "[station box]\naddress = 6\ncfg = 10\ninput.gear = uint8 values=\"1=low, 2=mid, "
        "3=high\"\n";
    struct error error = {""};
    struct bench *bench =
        bench_parse((struct source){"b.ini", (const uint8_t *)text, sizeof text - 1}, NULL, &error);
    assert_non_null(bench);
    struct samples samples;
    struct columns columns;
    assert_true(samples_init(&samples, bench) && columns_choose(&columns, bench, signals, &error));
    static struct cell cells[2][8];
    struct row cycle = {.columns = &columns, .cells = cells[0]};
    struct row interval = {
        .columns = &columns, .cells = cells[1], .is_interval = true, .has_extremes = true};
    bool fits = true;
    for (size_t i = 0; i < count && fits; i++) {
        struct sample *sample = samples_add(&samples);
        struct bytes force = hex(cycles[i].force != NULL ? cycles[i].force : "00");
        struct scale scales[MAX_CHANNELS] = {{1, cycles[i].unit}};
        sample_put(&samples.layout, sample, 0,
                   (struct image){.inputs = cycles[i].force != NULL ? force.data : NULL,
                                  .scales = scales});
        sample_put(&samples.layout, sample, 1,
                   (struct image){.inputs = &cycles[i].gear, .scales = scales});
        row_read(&cycle, &samples.layout, sample);
        fits = i == 0 || row_fits(&interval, &cycle);
        row_add(&interval, &cycle);
    }
    row_finish(&interval);
    static struct text line;
    json_row(&(struct json_rows){.units = (const char *[8]){NULL}}, &interval, &line);
    columns_free(&columns);
    samples_free(&samples);
    bench_free(bench);
    const char *json = as_string(&line);
    return fits ? json : NULL;
}

static void an_interval_has_no_false_value_and_hides_no_bit(void **state)
{
    (void)state;
    /* 1.0 in set 2; 2.5 in set 3 with limit 1; 999.9 with an overflow and no OK; and nothing. */
    static const struct cycle cycles[] = {
        {"000A 8100", 1, "kN"}, {"0019 8210", 3, "kN"}, {"270F 0201", 1, "kN"}, {NULL, 3, "kN"}};
    const char *json = sum_up(NULL, cycles, 4);
    assert_contains(
        json, "\"values\": {\"force.gross\": 1.750, \"force.status1\": 33297, \"box.gear\": 3}");
    assert_contains(json, "\"flags\": {\"force.status1\": [\"overflow\", \"limit1\", \"ok\"]}");
    assert_contains(json, "\"unsteady\": {\"force.status1\": [\"overflow\", \"limit1\", \"ok\"]}");
    assert_contains(json, "\"cycles\": 4, \"valid_cycles\": 2, \"valid\": {\"force.gross\": 2, "
                          "\"force.status1\": 3}");
    assert_contains(json, "\"min\": {\"force.gross\": 1.0, \"force.status1\": 0, \"box.gear\": 1}");
    assert_contains(json, "\"max\": {\"force.gross\": 2.5, ");
    assert_contains(sum_up(NULL, cycles, 2), "\"unsteady\": {\"force.status1\": [\"limit1\"]}");
    assert_contains(sum_up("BOX, force.status1.limit1, *.gr?ss, box.gear", cycles + 1, 3),
                    "{\"box.gear\": 3, \"force.status1.limit1\": 1, \"force.gross\": 2.5}");
    json = sum_up("force.gross", cycles + 2, 2);
    assert_contains(json, "\"values\": {\"force.gross\": null}");
    assert_contains(json, "\"max\": {\"force.gross\": null}");
    assert_null(sum_up(NULL, (struct cycle[]){{"000A 8000", 1, "kN"}, {"000A 8000", 1, "N"}}, 2));
}

static void lines_are_wrapped_between_words_or_put_side_by_side(void **state)
{
    (void)state;
    struct lines lines = {0};
    lines_fit(&lines, "  torque        -1234.56 Nm\n  status  value OK, limit 1\n", 20, 9);
    assert_int_equal(lines.count, 4);
    assert_string_equal(lines.items[0], "  torque  -1234.56");
    assert_string_equal(lines.items[3], "limit 1");
    arena_free(&lines.arena);
    lines = (struct lines){0};
    lines_fit(&lines, "a\nb\nc\n", 79, 2);
    assert_int_equal(lines.count, 2);
    assert_string_equal(lines.items[0], "a                                        c");
    arena_free(&lines.arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_have_the_digits_that_printf_gives),
        cmocka_unit_test(an_interval_has_no_false_value_and_hides_no_bit),
        cmocka_unit_test(lines_are_wrapped_between_words_or_put_side_by_side),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
