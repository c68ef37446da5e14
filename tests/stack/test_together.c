/* Outputs that are set together, as they reach the wire. */
#include "stack/bench/names.h"
#include "tests/stack/guarded_bench.h"
#include "tests/support/rig.h"

#define STATION(name, address)                                                                     \
    "[station " name "]\naddress = " address "\ncfg = 70\noutput.speed = int16 offset=0\n"
#define THREE                                                                                      \
    "[bus]\nport = sim\nbaud = 187500\n" STATION("a", "3") STATION("b", "4") STATION("c", "5")

static bool set_both(struct engine *engine, const char *first, const char *second, uint32_t raw)
{
    struct output_change changes[2] = {{.value.raw = raw}, {.value.raw = raw}};
    assert_true(bench_find_signal(engine->bench, first, &changes[0].ref, &why_not) &&
                bench_find_signal(engine->bench, second, &changes[1].ref, &why_not));
    return engine_set_together(engine, changes, 2, &why_not);
}

static void every_cycle_has_both_or_neither_whenever_the_request_comes(void **state)
{
    (void)state;
    struct rig *line = rig_operating(THREE, NULL);
    rig_forget(line);
    for (uint32_t value = 1; value <= 60; value++) {
        assert_true(set_both(line->engine, "a.speed", "c.speed", value));
        rig_run(line, 15 * TIME_MS + value * 130 * TIME_US);
    }
    int64_t first = -1;
    size_t changes = 0;
    for (const struct sent *sent = line->log; sent < line->log + line->log_count; sent++) {
        const struct fdl_frame *frame = &sent->frame;
        int64_t speed =
            frame->dsap < 0 && frame->length == 2 ? (int64_t)bytes_get(frame->data, 2) : -1;
        if (speed >= 0 && frame->destination == 3) {
            changes += speed != first && speed > 0;
            first = speed;
        } else if (speed >= 0 && first >= 0 && frame->destination == 5) {
            assert_int_equal(speed, first);
        }
    }
    assert_int_equal(changes, 60);
    rig_free(line);
}

static void a_missing_station_keeps_all_from_being_set(void **state)
{
    (void)state;
    struct rig *line = rig_new(THREE, "[bus]\nport = sim\nbaud = 187500\n" STATION("a", "3"));
    rig_start(line, (struct engine_plan){.mode = PBDP_OPERATE});
    rig_run(line, 8 * TIME_SECOND);
    assert_false(set_both(line->engine, "a.speed", "c.speed", 7));
    assert_string_equal(why_not.text,
                        "c.speed: not sent, since the station is not in data exchange");
    rig_run(line, TIME_SECOND);
    assert_near(rig_value(line, "a.speed"), 0, 0);
    rig_free(line);
}

static void both_buses_get_theirs_and_limits_and_trips_refuse_all(void **state)
{
    (void)state;
    start_guarded(GUARDED("", OVERLOAD), 0);
    assert_true(set_both(rig->engine, "motor.speed", "pump.speed", 40));
    pair_run(rig, 200 * TIME_MS);
    assert_true(last_sent[MOTOR].speed == 40 && last_sent[PUMP].speed == 40);
    assert_false(set_both(rig->engine, "motor.valve", "pump.speed", 3001));
    assert_contains(why_not.text, "above the maximum of 3000");
    pair_run(rig, 200 * TIME_MS);
    assert_true(last_sent[MOTOR].valve == 0 && last_sent[PUMP].speed == 40);

    load_gauge(1600, false);
    pair_run(rig, 30 * TIME_MS);
    assert_false(set_both(rig->engine, "motor.valve", "pump.speed", 1));
    assert_contains(why_not.text, "the trip overload holds");
    assert_false(try_to_set("motor.valve", 1));
    pair_finish(rig);
}

static void what_waits_for_its_cycle_does_not_delay_the_safe_values(void **state)
{
    (void)state;
    start_guarded(GUARDED("", ""), 0);
    assert_true(set_both(rig->engine, "motor.valve", "pump.speed", 1) && ask_for(PBDP_CLEAR));
    pair_run(rig, 11 * TIME_MS);
    assert_true(last_sent[MOTOR].speed == SAFE_SPEED && last_sent[PUMP].speed == SAFE_SPEED);
    assert_int_equal(last_sent[MOTOR].valve, 0);
    pair_finish(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_cycle_has_both_or_neither_whenever_the_request_comes),
        cmocka_unit_test(a_missing_station_keeps_all_from_being_set),
        cmocka_unit_test(both_buses_get_theirs_and_limits_and_trips_refuse_all),
        cmocka_unit_test(what_waits_for_its_cycle_does_not_delay_the_safe_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
