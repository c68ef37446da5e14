/* Limits, rates, safe values and trips in a bench file. */
#include "base/bytes.h"
#include "stack/bench/names.h"
#include "tests/support/rig_view.h"

#define DRIVE                                                                                      \
    "[station d]\naddress = 3\ncfg = 50 10 60 20 63\n"                                             \
    "input.load = int16 offset=0 scale=0.1 unit=Nm\ninput.door = offset=2 bit=0\n"                 \
    "output.speed = int16 offset=0 scale=3000/16383 unit=rpm\noutput.on = offset=2 bit=0\n"        \
    "output.level = float offset=3\n"
#define TRIP DRIVE "[trip t]\nsignal = d.load\n"

static void bad_lines_are_refused_with_their_place(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {DRIVE "max.sped = 1\n", ":9: max.sped: d has no signal \"sped\"; did you mean \"speed\""},
        {DRIVE "safe.load = 1\n", ":9: safe.load: load is an input"},
        {DRIVE "max.speed = 5 Nm\n", ":9: max.speed: \"5 Nm\" has another unit"},
        {DRIVE "max.speed = -5\nmin.speed = 5\n", ":10: min.speed: the minimum 5 is above"},
        {DRIVE "min.speed = 5\n", "give `initial.speed` a value within the limits"},
        {DRIVE "max.speed = 5\ninitial.speed = 6\n", "above the maximum of 5"},
        {DRIVE "safe_time = 1s\n", ":9: safe_time holds for the whole bench; move it to [bus]"},
        {DRIVE "output.x = uint8 offset=7 max=5\n", ":9: max needs a line of its own: `max.x = 5`"},
        {DRIVE "output.x = uint8 offset=7\noutput.go = offset=7 bit=6 edge=yes\nmax.x = 9\n",
         ":11: max.x: x holds a command's bit"},
        {DRIVE "rate.speed = 0\n", ":9: rate.speed: it must be above 0"},
        {DRIVE "rate.speed = 5 rpm/min\n", "a rate is the change in one second"},
        {DRIVE "rate.on = 1\n", ":9: rate.on: on is no quantity"},
        {DRIVE "safe.speed = 9000\n", ":9: safe.speed: 9000 is out of range"},
        {"[bus]\nsafe_time = 2\n" DRIVE "safe.on = 0\n", ":2: safe_time"},
        {DRIVE "[trip]\nsignal = d.load\n", ":9: a trip needs a name"},
        {DRIVE "[trip t]\nabove = 1\n", "signal"},
        {DRIVE "[trip t]\nsignal = d.speed\nabove = 1\n", ":10: signal: d.speed is an output"},
        {TRIP, ":9: the trip t needs a level"},
        {TRIP "above = 5 kNm\n", ":11: above: \"5 kNm\" has another unit"},
        {TRIP "above = 5\nbelow = 6\n", "every value is above 5 or below 6"},
        {TRIP "above = 5\nfor = 20\n", ":12: for"},
        {TRIP "abvoe = 5\n", "did you mean \"above\""},
        {TRIP "above = 5\n[TRIP T]\nsignal = d.door\n", ":12: "},
        {DRIVE "[trip t]\nsignal = d.door\nwhen = 2\n", ":11: when: 2 is out of range"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(must_refuse_bench(cases[i][0]), cases[i][1]);
    }
}

static void lines_that_protect_nothing_get_a_warning(void **state)
{
    (void)state;
    assert_contains(must_parse(TRIP "above = 4000\n")->warnings.texts[0],
                    ":11: above has no effect since the signal's type has no value beyond");
    assert_contains(must_parse("[bus]\nsafe_time = 1s\n" DRIVE)->warnings.texts[0],
                    "safe_time has no effect");
}

static void auto_clear_is_on_with_safe_values_or_trips_only(void **state)
{
    (void)state;
    assert_int_equal(must_parse(DRIVE "max.speed = 5\nrate.speed = 2,5 rpm/s\n")->auto_clear, 0);
    assert_int_equal(must_parse(DRIVE "Safe.On = off\n")->auto_clear, 500 * TIME_MS);
    assert_int_equal(must_parse(TRIP "above = 5\n")->auto_clear, 500 * TIME_MS);
    assert_int_equal(must_parse("[bus]\nauto_clear = no\n" TRIP "above = 5\n")->auto_clear, 0);
}

static uint32_t raw_for(const struct bench *bench, const char *name, double number)
{
    struct signal_ref ref;
    struct signal_value value;
    struct error error;
    assert_true(bench_find_signal(bench, name, &ref, &error));
    assert_true(
        signal_encode(ref.signal, NULL, &(struct given_value){.number = number}, &value, &error));
    return value.raw;
}

/* 1000.1 rpm are 5461.55 steps. */
static void no_value_is_rounded_across_a_limit(void **state)
{
    (void)state;
    const struct bench *bench = must_parse(
        DRIVE "max.speed = 1000.1\nmin.speed = -1000.1\ninitial.speed = 1000.1\nmax.level = 0.1\n");
    assert_int_equal(raw_for(bench, "d.speed", 1000.1), 5461);
    assert_int_equal(raw_for(bench, "d.speed", -1000.1), 0x10000 - 5461);
    assert_memory_equal(bench->stations->initial_outputs, "\x15\x55", 2);
    assert_int_equal(raw_for(bench, "d.level", 0.1), 0x3DCCCCCD);
}

static void a_bits_safe_value_wins_over_its_words(void **state)
{
    (void)state;
    struct engine *engine = engine_create(
        must_parse("[station d]\naddress = 3\ncfg = 60\noutput.word = uint16 offset=0\n"
                   "output.on = uint16 offset=0 bit=0\nsafe.on = off\nsafe.word = 0x047F\n"));
    assert_memory_equal(engine->stations->link.state.safe_outputs, "\x04\x7E", 2);
    engine_free(engine);
}

static void a_run_on_one_bus_drops_no_trip(void **state)
{
    (void)state;
    static const char text[] =
        "[bus]\n[bus b]\n[station e]\nbus = b\naddress = 4\ncfg = 20\n" TRIP "above = 5\n";
    struct source source = {"b.ini", (const uint8_t *)text, sizeof text - 1};
    struct error error;
    assert_null(bench_parse(source, &(struct bench_options){.several_buses = true, .only_bus = "b"},
                            &error));
    assert_contains(error.text, "--bus leaves out the station of the trip t");
    bench_free(parse_or_fail(text, &(struct bench_options){.only_station = "e"}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_lines_are_refused_with_their_place),
        cmocka_unit_test(lines_that_protect_nothing_get_a_warning),
        cmocka_unit_test(auto_clear_is_on_with_safe_values_or_trips_only),
        cmocka_unit_test(no_value_is_rounded_across_a_limit),
        cmocka_unit_test(a_bits_safe_value_wins_over_its_words),
        cmocka_unit_test(a_run_on_one_bus_drops_no_trip),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
