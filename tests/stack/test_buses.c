/* A PROFIBUS bus and a CAN bus in one bench, on a virtual clock. */
#include "tests/support/pair_rig.h"

#define PROFIBUS(more) "[bus]\nport = sim\nbaud = 1.5M\ncycle = 10ms\n" more
#define CAN "[bus can]\nprotocol = canopen\nport = sim\ncycle = 4ms\n"
#define SHAFT "[station shaft]\naddress = 6\ndevice = t12\n"
#define VALVE "[station valve]\naddress = 5\ncfg = 10 20\noutput.open = uint8 offset=0 initial=3\n"
#define DRIVE                                                                                      \
    "[station drive]\nbus = can\naddress = 5\ninput.level = int16 object=2001.0\noutput.speed = "  \
    "int16 object=2002.0 initial=7\n"
#define ANGLE "[station angle]\nbus = CAN\naddress = 1\ndevice = twk\n"
#define BOTH(more) PROFIBUS(more) CAN ANGLE SHAFT DRIVE VALVE

static const struct bench_options several = {.several_buses = true};

static struct pair_rig both, *const rig = &both;

static uint64_t rows_in(time_ns duration)
{
    uint64_t before = rig->engine->samples.count;
    pair_run(rig, duration);
    return rig->engine->samples.count - before;
}

static uint32_t drive_speed(void)
{
    return sim_node_get(&rig->can->nodes[1], 0x2002, 0);
}

static void rows_follow_the_first_bus_and_carry_the_others_newest(void **state)
{
    (void)state;
    pair_operate(rig, BOTH(""));
    assert_int_equal(rows_in(TIME_SECOND), 100);
    const struct samples *samples = &rig->engine->samples;
    struct sample *sample = malloc(samples->layout.size);
    uint64_t cursor = 0;
    uint64_t missed = 0;
    while (samples_read(samples, &cursor, sample, 1, &missed) == 1) {
        for (size_t i = 0; i < rig->bench->station_count; i++) {
            struct image image = sample_image(&samples->layout, sample, i);
            assert_non_null(image.inputs);
            assert_true(i == 1 ||
                        signal_read(rig->bench->stations[i].signals, image).problem == NULL);
            assert_true(sample->cycle < 10 ||
                        sample->time - sample->stations[i].time < 5 * TIME_MS);
        }
    }
    free(sample);
    assert_near(rig_value(rig, "drive.speed"), 7, 0);
    const char *events = rig_events(rig);
    assert_null(strstr(strstr(events, "Operate: outputs are live") + 1, "Operate: outputs"));
    pair_finish(rig);
}

static void a_lost_port_does_not_stall_the_other_bus(void **state)
{
    (void)state;
    static const char *const signals[] = {"shaft.torque_lp1", "angle.position"};
    pair_operate(rig, BOTH(""));
    for (size_t lost = 0; lost < 2; lost++) {
        rig->unplugged[lost] = true;
        pair_run(rig, 20 * TIME_MS);
        assert_non_null(rig_read(rig, signals[lost]).problem);
        assert_int_equal(rows_in(TIME_SECOND), lost == 0 ? 250 : 100);
        assert_null(rig_read(rig, signals[1 - lost]).problem);
        rig->unplugged[lost] = false;
        pair_run(rig, 3 * TIME_SECOND);
        assert_null(rig_read(rig, signals[lost]).problem);
        assert_int_equal(rows_in(TIME_SECOND), 100);
    }
    rig->unplugged[1] = true;
    pair_finish(rig);
}

static void auto_clear_is_the_whole_benchs(void **state)
{
    (void)state;
    for (size_t lost = 0; lost < 2; lost++) {
        pair_operate(rig, BOTH("auto_clear = 600ms\n"));
        assert_int_equal(drive_speed(), 7);
        assert_int_equal(rig->profibus->slaves[1].outputs[0], 3);
        bool *absent = lost == 0 ? &rig->profibus->slaves[0].absent : &rig->can->nodes[0].absent;
        *absent = true;
        pair_run(rig, 700 * TIME_MS);
        *absent = false;
        for (size_t i = 0; i < 2; i++) {
            assert_int_equal(rig->engine->mode, PBDP_CLEAR);
            assert_int_equal(drive_speed(), 0);
            assert_int_equal(rig->profibus->slaves[1].outputs[0], 0);
            pair_run(rig, 3 * TIME_SECOND);
        }
        assert_lacks(strstr(rig_events(rig), "auto-clear keeps"), "outputs are live");
        assert_true(engine_set_mode(rig->engine, PBDP_OPERATE, &(struct error){""}));
        pair_run(rig, 100 * TIME_MS);
        assert_int_equal(drive_speed(), 7);
        assert_int_equal(rig->profibus->slaves[1].outputs[0], 3);
        pair_finish(rig);
    }
}

static void a_bus_that_fails_ends_the_other_safely(void **state)
{
    (void)state;
    pair_operate(rig, BOTH(""));
    engine_bus_ended(&rig->engine->buses[0], &(struct error){"another master"});
    pair_run(rig, TIME_SECOND);
    assert_int_equal(rig->engine->phase, ENGINE_ENDED);
    assert_int_equal(drive_speed(), 0);
    assert_string_equal(rig->engine->failure.text, "another master");
    pair_finish(rig);
}

static const char *refusal(const char *text, struct bench_options options)
{
    static struct error error;
    assert_null(bench_parse((struct source){"b.ini", (const uint8_t *)text, strlen(text)}, &options,
                            &error));
    return error.text;
}

static void bad_buses_are_refused_with_their_place(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {PROFIBUS("") CAN SHAFT, "b.ini:5: no station is on this bus"},
        {PROFIBUS("") CAN SHAFT "[station a]\nbus = cam\n",
         "b.ini:13: unknown bus \"cam\"; did you mean \"can\""},
        {PROFIBUS("") CAN "auto_clear = yes\n" SHAFT ANGLE,
         "b.ini:9: auto_clear holds for the whole bench"},
        {"[bus a]\n" CAN SHAFT ANGLE, "b.ini:6: say which bus shaft is on"},
        {"[bus]\nport = /dev/x\n[bus b]\nport = /dev/x\n" SHAFT VALVE "bus = b\n",
         "b.ini:3: /dev/x is already the port of bus main"},
        {PROFIBUS("") CAN SHAFT ANGLE "gsd = a.gsd\n",
         "`gsd` is a key of PROFIBUS, and this bus is CANopen"},
        {"[bus]\n[bus main]\n" SHAFT, "b.ini:2: main is the name of [bus]"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(refusal(cases[i][0], several), cases[i][1]);
    }
    assert_contains(refusal(BOTH(""), (struct bench_options){0}),
                    "choose it with --bus main or --bus can");
}

static void options_choose_a_bus_and_its_port(void **state)
{
    (void)state;
    static const char *const cases[][3] = {{"slcan:/dev/a", "sim", "slcan:/dev/a"},
                                           {"/dev/b", "/dev/b", "sim"},
                                           {"can=can:can0, main=tcp:h:1", "tcp:h:1", "can:can0"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bench *bench = parse_or_fail(
            BOTH(""), &(struct bench_options){.several_buses = true, .port = cases[i][0]});
        assert_string_equal(bench->bus.port, cases[i][1]);
        assert_string_equal(bench_bus_at(bench, 1)->port, cases[i][2]);
        bench_free(bench);
    }
    struct bench *bench = parse_or_fail(
        BOTH(""), &(struct bench_options){.only_station = "drive", .baud_text = "500k"});
    assert_int_equal(bench->station_count, 2);
    assert_int_equal(bench->bus.baud, 500000);
    bench_free(bench);
    bench = parse_or_fail(
        BOTH(""), &(struct bench_options){.only_bus = "can", .port = "main=/dev/a,can=can:can1"});
    assert_string_equal(bench->bus.port, "can:can1");
    bench_free(bench);
    assert_contains(
        refusal(BOTH(""), (struct bench_options){.several_buses = true, .port = "can="}),
        "lacks that bus's port");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_follow_the_first_bus_and_carry_the_others_newest),
        cmocka_unit_test(a_lost_port_does_not_stall_the_other_bus),
        cmocka_unit_test(auto_clear_is_the_whole_benchs),
        cmocka_unit_test(a_bus_that_fails_ends_the_other_safely),
        cmocka_unit_test(bad_buses_are_refused_with_their_place),
        cmocka_unit_test(options_choose_a_bus_and_its_port),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
