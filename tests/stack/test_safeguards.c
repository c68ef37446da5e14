/* Safe values, trips and ramps, as they reach the wire of either fieldbus. */
#include "tests/stack/guarded_bench.h"
#include "tests/support/rig.h"

static void assert_speeds(int speed)
{
    assert_int_equal(last_sent[MOTOR].speed, speed);
    assert_int_equal(last_sent[PUMP].speed, speed);
}

static void run_up(const char *bench)
{
    start_guarded(bench, 0);
    assert_speeds(10);
    assert_true(try_to_set("motor.speed", 300) && try_to_set("pump.speed", 300) &&
                try_to_set("motor.valve", 1) && try_to_set("motor.control", 0x7F));
    pair_run(rig, TIME_SECOND);
    assert_speeds(300);
}

static void assert_safe(void)
{
    assert_speeds(SAFE_SPEED);
    assert_int_equal(last_sent[MOTOR].control, 0x7A);
    assert_int_equal(last_sent[MOTOR].valve, 0);
    assert_false(rig->profibus->slaves[1].clear);
}

static void assert_safe_stop(void)
{
    pair_run(rig, 11 * TIME_MS);
    assert_safe();
    pair_run(rig, 985 * TIME_MS);
    assert_safe();
    pair_run(rig, 60 * TIME_MS);
    assert_speeds(0);
    assert_int_equal(last_sent[MOTOR].control, 0);
    assert_int_not_equal(rig->engine->mode, PBDP_OPERATE);
}

static void an_output_ramps_at_its_rate(void **state)
{
    (void)state;
    start_guarded(GUARDED("", ""), 0);
    assert_true(try_to_set("motor.speed", 1010) && try_to_set("pump.speed", 1010));
    for (int step = 1; step <= 3; step++) {
        pair_run(rig, 500 * TIME_MS);
        assert_near(last_sent[MOTOR].speed, 10 + 250 * step, 5);
        assert_near(last_sent[PUMP].speed, 10 + 250 * step, 10);
    }
    assert_true(try_to_set("motor.speed", -100) && try_to_set("pump.speed", -100));
    pair_run(rig, TIME_SECOND);
    assert_near(last_sent[MOTOR].speed, 260, 5);
    pair_run(rig, TIME_SECOND);
    assert_speeds(-100);
    assert_near(rig_value(rig, "motor.speed"), -100, 0);
    pair_finish(rig);
}

static void values_past_the_limits_are_refused_by_every_way_in(void **state)
{
    (void)state;
    run_up(GUARDED("", ""));
    assert_false(try_to_set("motor.speed", 3001));
    assert_string_equal(why_not.text, "3001 is above the maximum of 3000 that the bench file sets");
    assert_false(try_to_set("pump.speed", -101));
    struct transfer write = {.kind = TRANSFER_WRITE, .address = {0x2002, 0}, .data.length = 2};
    assert_false(engine_submit(rig->engine, 2, &write));
    assert_contains(write.failure.text, "that object is the output speed");
    pair_run(rig, TIME_SECOND);
    assert_speeds(300);
    pair_finish(rig);
}

static void every_way_out_of_operate_sends_the_safe_values_first(void **state)
{
    (void)state;
    for (int way = 0; way < 5; way++) {
        run_up(GUARDED("", OVERLOAD));
        if (way < 2) {
            assert_true(ask_for(way == 0 ? PBDP_CLEAR : PBDP_STOP));
        } else if (way == 2) {
            engine_stop(rig->engine);
        } else if (way == 3) {
            rig->engine->caller_watchdog.timeout = TIME_MS;
        } else {
            rig->engine->plan.duration = rig->now - rig->engine->origin;
        }
        assert_safe_stop();
        assert_lacks(rig_events(rig), "has not confirmed");
        pair_finish(rig);
    }
}

static void auto_clear_is_on_and_a_station_that_misses_its_safe_values_is_named(void **state)
{
    (void)state;
    run_up(GUARDED("", ""));
    rig->profibus->slaves[1].absent = true;
    pair_run(rig, 600 * TIME_MS);
    assert_int_equal(last_sent[PUMP].speed, SAFE_SPEED);
    pair_run(rig, 1100 * TIME_MS);
    assert_int_equal(last_sent[PUMP].speed, 0);
    assert_contains(rig_events(rig), "motor (5): has not confirmed its safe values");
    pair_finish(rig);
}

static void a_node_that_falls_silent_gets_its_safe_values_and_not_zeros(void **state)
{
    (void)state;
    run_up(GUARDED("auto_clear = no\n", ""));
    rig->can->nodes[0].absent = true;
    pair_run(rig, 3 * TIME_SECOND);
    assert_int_equal(last_sent[PUMP].speed, SAFE_SPEED);
    assert_int_equal(last_sent[MOTOR].speed, 300);
    pair_finish(rig);
}

static void the_safe_values_can_be_sent_from_clear(void **state)
{
    (void)state;
    run_up(GUARDED("", OVERLOAD));
    load_gauge(2000, false);
    pair_run(rig, 2 * TIME_SECOND);
    rig_events(rig);
    assert_true(engine_send_safe_values(rig->engine, &why_not));
    pair_run(rig, 10 * TIME_MS);
    assert_safe_stop();
    assert_lacks(rig_events(rig), "outputs are live");
    assert_true(rig->engine->trips.latch.latched);
    pair_finish(rig);
}

#define NODE(more)                                                                                 \
    "[bus]\nprotocol = canopen\nport = sim\ncycle = 10ms\nsafe_time = 1s\n"                        \
    "[station pump]\naddress = 5\ninput.level = int16 object=2001.0\n" more                        \
    "output.speed = int16 object=2002.0 initial=100\nsafe.speed = 7\n"
#define SAFE_WRITE "605: 2B 02 20 00 07 00 00 00"

static void a_node_that_only_listens_gets_its_safe_value_and_then_zero(void **state)
{
    (void)state;
    struct can_rig *can =
        can_rig_operating(NODE("") "[station other]\naddress = 1\ndevice = twk\n", NULL);
    can_rig_run(can, TIME_SECOND);
    can_rig_forget(can);
    can_rig_node(can, "pump")->absent = true;
    can_rig_run(can, 1300 * TIME_MS);
    assert_string_equal(can_rig_frames(can, "605: 2B 02"), SAFE_WRITE "\n");
    can_rig_run(can, 5 * TIME_SECOND);
    assert_string_equal(can_rig_frames(can, "605: 2B 02"),
                        SAFE_WRITE "\n605: 2B 02 20 00 00 00 00 00\n");
    can_rig_free(can);
}

static void a_refused_safe_value_is_offered_again_and_goes_first(void **state)
{
    (void)state;
    struct can_rig *can = can_rig_new(NODE("output.fan = int16 object=2003.0 initial=1\n"), NULL);
    can_rig_node(can, "pump")->quirks.fixed_mapping = true;
    sim_node_preset(can_rig_node(can, "pump"), 0x1600, 0, 0);
    can_rig_operate(can);
    can_rig_run(can, TIME_SECOND);
    can_rig_forget(can);
    can_rig_node(can, "pump")->not_ready_until = can->now + 3 * TIME_MS;
    assert_true(engine_set_mode(can->engine, PBDP_CLEAR, &why_not));
    can_rig_run(can, 500 * TIME_MS);
    assert_memory_equal(can_rig_frames(can, "605: 2B"), SAFE_WRITE, strlen(SAFE_WRITE));
    assert_int_equal(can_rig_count(can, SAFE_WRITE), 2);
    assert_int_equal(sim_node_get(can_rig_node(can, "pump"), 0x2002, 0), 7);
    can_rig_run(can, 2 * TIME_SECOND);
    assert_lacks(rig_events(can), "has not confirmed");
    can_rig_free(can);
}

static void an_alarm_is_no_missed_safe_value(void **state)
{
    (void)state;
    struct can_rig *can = can_rig_operating(NODE(""), NULL);
    can_rig_run(can, TIME_SECOND);
    sim_node_alarm(can_rig_node(can, "pump"), 100 * TIME_SECOND);
    can_rig_run(can, 3 * TIME_SECOND);
    const char *events = rig_events(can);
    assert_contains(events, "without values for");
    assert_lacks(events, "has not confirmed");
    can_rig_free(can);
}

static void a_sleep_does_not_use_up_the_safe_time(void **state)
{
    (void)state;
    for (int asked = 0; asked <= 1; asked++) {
        run_up(GUARDED("", ""));
        assert_true(!asked || ask_for(PBDP_CLEAR));
        pair_run(rig, 20 * TIME_MS);
        rig->now += 60 * TIME_SECOND;
        pair_run(rig, 900 * TIME_MS);
        assert_safe();
        assert_int_equal(rig->profibus->slaves[1].outputs[3], 0x7A);
        pair_run(rig, 2 * TIME_SECOND);
        assert_speeds(0);
        pair_finish(rig);
    }
}

static void hurrying_still_gets_the_safe_values_out(void **state)
{
    (void)state;
    run_up(GUARDED("", ""));
    engine_stop(rig->engine);
    engine_hurry(rig->engine);
    while (last_sent[MOTOR].control == 0x7F) {
        pair_run(rig, 100 * TIME_US);
    }
    assert_int_equal(last_sent[MOTOR].control, 0x7A);
    pair_run(rig, 200 * TIME_MS);
    assert_int_equal(rig->engine->phase, ENGINE_ENDED);
    pair_finish(rig);
}

static void a_trip_latches_until_operate_is_asked_for_without_its_cause(void **state)
{
    (void)state;
    run_up(GUARDED("", OVERLOAD));
    load_gauge(1500, false);
    pair_run(rig, 100 * TIME_MS);
    assert_speeds(300);
    load_gauge(1501, false);
    while (!rig->engine->trips.latch.latched) {
        pair_run(rig, 20 * TIME_US);
    }
    /* The motor's turn is the next in the same cycle. */
    pair_run(rig, 500 * TIME_US);
    assert_int_equal(last_sent[MOTOR].speed, SAFE_SPEED);
    assert_safe_stop();
    assert_contains(rig_events(rig), "trip overload: gauge.load is 150.1 Nm, above 150 Nm");
    assert_false(ask_for(PBDP_OPERATE));
    assert_contains(why_not.text, "trip overload: gauge.load is 150.1 Nm");
    assert_false(try_to_set("motor.speed", 20));
    load_gauge(0, false);
    pair_run(rig, 3 * TIME_SECOND);
    assert_speeds(0);
    assert_true(ask_for(PBDP_OPERATE));
    pair_run(rig, TIME_SECOND);
    assert_speeds(10);
    assert_int_equal(last_sent[MOTOR].valve, 0);
    assert_int_equal(last_sent[MOTOR].control, 0x7E);
    assert_false(rig->engine->trips.latch.latched);
    pair_finish(rig);
}

static void a_row_has_nothing_of_another_bus_from_after_its_time(void **state)
{
    (void)state;
    run_up(GUARDED("auto_clear = no\n", ""));
    rig->profibus->slaves[0].absent = true;
    uint64_t cursor = rig->engine->samples.count;
    pair_run(rig, TIME_SECOND);
    struct sample *sample = malloc(rig->engine->samples.layout.size);
    while (samples_read(&rig->engine->samples, &cursor, sample, 1, &(uint64_t){0}) == 1) {
        assert_true(sample->stations[2].inputs_valid);
        assert_true(sample->stations[2].time <= sample->time);
    }
    free(sample);
    pair_finish(rig);
}

static void a_level_must_stand_for_its_time(void **state)
{
    (void)state;
    run_up(GUARDED("", "[trip door]\nsignal = gauge.door\nfor = 50ms\n"));
    for (int i = 0; i < 10; i++) {
        load_gauge(0, i % 2 == 0);
        pair_run(rig, 40 * TIME_MS);
    }
    assert_speeds(300);
    load_gauge(0, true);
    pair_run(rig, 61 * TIME_MS);
    assert_contains(rig_events(rig), "trip door: gauge.door is on");
    pair_finish(rig);
}

static void a_lost_value_trips_at_once(void **state)
{
    (void)state;
    for (int port = 0; port <= 1; port++) {
        run_up(GUARDED("auto_clear = no\n", OVERLOAD "for = 10s\n"));
        *(port ? &rig->unplugged[0] : &rig->profibus->slaves[0].absent) = true;
        pair_run(rig, 100 * TIME_MS);
        assert_contains(rig_events(rig), "trip overload: gauge.load has no value (no data)");
        assert_int_equal(last_sent[PUMP].speed, SAFE_SPEED);
        pair_run(rig, 2 * TIME_SECOND);
        assert_int_equal(rig->engine->mode, PBDP_CLEAR);
        pair_finish(rig);
    }
}

static void operate_waits_for_the_trips_signals(void **state)
{
    (void)state;
    pair_start(rig,
               GUARDED("auto_clear = no\n", "[trip low]\nsignal = gauge.load\nbelow = -3000\n"));
    rig->profibus->slaves[0].absent = true;
    pair_run(rig, 8 * TIME_SECOND);
    assert_int_equal(rig->engine->mode, PBDP_CLEAR);
    assert_contains(rig_events(rig),
                    "trip low: gauge.load has no value (no data), so the bench stays");
    rig->profibus->slaves[0].absent = false;
    pair_run(rig, 3 * TIME_SECOND);
    assert_int_equal(rig->engine->mode, PBDP_OPERATE);
    assert_int_equal(rig->engine->trips.latch.count, 0);
    pair_finish(rig);
}

static void operate_during_the_safe_time_comes_after_it(void **state)
{
    (void)state;
    run_up(GUARDED("", OVERLOAD));
    assert_true(ask_for(PBDP_CLEAR) && ask_for(PBDP_OPERATE));
    pair_run(rig, 990 * TIME_MS);
    assert_safe();
    pair_run(rig, 110 * TIME_MS);
    assert_near(last_sent[MOTOR].speed, 45, 20);
    assert_int_equal(last_sent[MOTOR].valve, 1);
    pair_finish(rig);
}

#define SHAFT "[bus]\nbaud = 1.5M\ncycle = 5ms\n[station shaft]\naddress = 6\ndevice = t12\n"
#define VALVE "[station valve]\naddress = 7\ncfg = 20\ninitial.out = 01\n"
#define TORQUE(level) "[trip torque]\nsignal = shaft.torque_lp1\nabove = " level "\n"

static void a_cause_at_the_start_or_another_unit_lets_nothing_go_live(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {SHAFT VALVE TORQUE("10 Nm"), SHAFT VALVE, "Nm, above 10 Nm"},
        {SHAFT VALVE TORQUE("500 Nm"), SHAFT "decimals = 4\nunit = kNm\n" VALVE,
         "kNm, but the trip's level is in Nm"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *one = rig_new(cases[i][0], cases[i][1]);
        rig_start(one, (struct engine_plan){.mode = PBDP_OPERATE});
        rig_run(one, 3 * TIME_SECOND);
        assert_contains(one->engine->trips.latch.cause.text, cases[i][2]);
        assert_true(engine_set_mode(one->engine, PBDP_STOP, &why_not));
        rig_run(one, TIME_SECOND);
        assert_true(engine_set_mode(one->engine, PBDP_OPERATE, &why_not));
        rig_run(one, 3 * TIME_SECOND);
        assert_true(one->engine->trips.latch.latched);
        assert_lacks(rig_events(one), "outputs are live");
        rig_free(one);
    }
}

static void outputs_wait_while_a_parameter_set_blinds_the_trip(void **state)
{
    (void)state;
    struct rig *one = rig_new(
        SHAFT "enable = parameter_set\ninitial.parameter_set = 3\n" VALVE TORQUE("500"), NULL);
    rig_start(one, (struct engine_plan){.mode = PBDP_OPERATE});
    for (int i = 0; i < 4000 && one->wire->slaves[1].outputs[0] == 0; i++) {
        rig_run(one, TIME_MS);
    }
    assert_int_equal(one->wire->slaves[1].outputs[0], 1);
    assert_int_equal(one->wire->slaves[0].instrument.set, 2);
    rig_value(one, "shaft.torque_lp1");
    rig_run(one, 5 * TIME_SECOND);
    assert_int_equal(one->engine->trips.latch.count, 0);
    rig_free(one);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_output_ramps_at_its_rate),
        cmocka_unit_test(values_past_the_limits_are_refused_by_every_way_in),
        cmocka_unit_test(every_way_out_of_operate_sends_the_safe_values_first),
        cmocka_unit_test(auto_clear_is_on_and_a_station_that_misses_its_safe_values_is_named),
        cmocka_unit_test(a_node_that_falls_silent_gets_its_safe_values_and_not_zeros),
        cmocka_unit_test(the_safe_values_can_be_sent_from_clear),
        cmocka_unit_test(a_node_that_only_listens_gets_its_safe_value_and_then_zero),
        cmocka_unit_test(a_refused_safe_value_is_offered_again_and_goes_first),
        cmocka_unit_test(an_alarm_is_no_missed_safe_value),
        cmocka_unit_test(a_sleep_does_not_use_up_the_safe_time),
        cmocka_unit_test(hurrying_still_gets_the_safe_values_out),
        cmocka_unit_test(a_trip_latches_until_operate_is_asked_for_without_its_cause),
        cmocka_unit_test(a_row_has_nothing_of_another_bus_from_after_its_time),
        cmocka_unit_test(a_level_must_stand_for_its_time),
        cmocka_unit_test(a_lost_value_trips_at_once),
        cmocka_unit_test(operate_waits_for_the_trips_signals),
        cmocka_unit_test(operate_during_the_safe_time_comes_after_it),
        cmocka_unit_test(a_cause_at_the_start_or_another_unit_lets_nothing_go_live),
        cmocka_unit_test(outputs_wait_while_a_parameter_set_blinds_the_trip),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
