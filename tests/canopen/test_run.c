/* The three devices in a run, on a virtual clock. The frames' layouts are the manuals'. */
#include "tests/canopen/forced.h"

static void a_t12s_pdos_are_read_as_the_manual_lays_them_out(void **state)
{
    (void)state;
    static const struct {
        const char *inputs;
        const char *frame;
        const char *signal;
        double value;
    } cases[] = {
        {"torque_lp1", "1EE: C7 CF FF FF\n", "shaft.torque_lp1", -123.45},
        {"torque_lp1, speed_lp1", "1EE: C7 CF FF FF 98 3A 00 00\n", "shaft.speed_lp1", 1500},
        {"torque_lp1, angle", "1EE: C7 CF FF FF 84 03 00 00\n", "shaft.angle", 90},
        {"torque_lp2", "2EE: 10 27 00 00\n", "shaft.torque_lp2", 100},
        {"speed_lp2", "2EE: 10 27 00 00 20 4E 00 00\n", "shaft.speed_lp2", 2000},
        {"power, temperature", "3EE: E8 03 00 00 3B 01 00 00\n", "shaft.temperature", 31.5},
        {"torque_status, speed_status", "4EE: 01 08 00 00 07 00 00 00\n", "shaft.speed_status", 7}};
    struct forced values[] = {{0x200001, (uint32_t)-12345},
                              {0x200002, 10000},
                              {0x200101, 15000},
                              {0x200102, 20000},
                              {0x200201, 900},
                              {0x200301, 1000},
                              {0x200B00, 315},
                              {0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char bench[200];
        snprintf(bench, sizeof bench, CYCLIC T12("inputs = %s\n"), cases[i].inputs);
        struct can_rig *rig = can_rig_new(bench, NULL);
        force(rig, "shaft", values);
        can_rig_operate(rig);
        assert_contains(can_rig_frames(rig, ""), cases[i].frame);
        assert_near(rig_value(rig, cases[i].signal), cases[i].value, 1e-9);
        assert_string_equal(can_rig_frames(rig, "000"), "000: 80 6E\n000: 01 6E\n");
        can_rig_free(rig);
    }
}

static uint32_t count_up(void *context, const struct sim_node *node, const struct sim_entry *entry,
                         uint32_t usual, time_ns now)
{
    (void)node, (void)now;
    return entry->key == 0x200001 ? ++*(uint32_t *)context : usual;
}

static void without_a_cycle_each_value_gets_one_row(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_new(BUS("") T12("object.pdo_divisor = 1\n") MP55(""), NULL);
    uint32_t counter = 0;
    can_rig_node(rig, "shaft")->input = count_up;
    can_rig_node(rig, "shaft")->input_context = &counter;
    can_rig_operate(rig);
    can_rig_run(rig, TIME_SECOND);
    const struct samples *samples = &rig->engine->samples;
    struct sample *sample = malloc(samples->layout.size);
    uint64_t cursor = 0;
    uint64_t missed = 0;
    double last = 0;
    time_ns last_time = -1;
    while (samples_read(samples, &cursor, sample, 1, &missed) == 1) {
        double value =
            signal_read(rig->bench->stations->signals, sample_image(&samples->layout, sample, 0))
                .value;
        assert_near(value, last == 0 ? value : last + 0.01, 1e-9);
        assert_true(sample->time > last_time);
        last = value;
        last_time = sample->time;
    }
    assert_in_range(cursor, 4795, 4805);
    free(sample);
    can_rig_free(rig);
}

static void another_device_gets_no_write_and_no_nmt(void **state)
{
    (void)state;
    static const char *const devices[] = {"t12", "mp55", "twk"};
    for (size_t i = 0; i < 6; i++) {
        char benches[2][200];
        snprintf(benches[0], sizeof benches[0], CYCLIC PLAIN("device = %s\n"), devices[i / 2]);
        snprintf(benches[1], sizeof benches[1], CYCLIC PLAIN("device = %s\n"),
                 devices[(i / 2 + 1 + i % 2) % 3]);
        struct can_rig *rig = can_rig_operating(benches[0], benches[1]);
        can_rig_run(rig, 5 * TIME_SECOND);
        assert_contains(rig_events(rig), "this is no ");
        can_rig_stop(rig);
        assert_int_equal(can_rig_count(rig, "605: 40"), can_rig_count(rig, "605"));
        assert_int_equal(can_rig_count(rig, "000"), 0);
        can_rig_free(rig);
    }
}

static void an_mp55_tells_its_scale_and_the_rest_is_polled(void **state)
{
    (void)state;
    struct forced values[] = {
        {0x200001, 23250}, {0x200101, (uint32_t)-5}, {0x300001, 0x40200000}, {0}};
    struct can_rig *rig = can_rig_new(CYCLIC MP55(""), NULL);
    sim_node_preset(force(rig, "force", values), 0x2122, 1, 1604);
    can_rig_operate(rig);
    assert_contains(can_rig_frames(rig, "183"), "183: D2 5A 00 00 00\n");
    assert_near(rig_value(rig, "force.gross"), 23.25, 1e-9);
    assert_near(rig_value(rig, "force.net"), -0.005, 1e-9);
    assert_string_equal(rig_read(rig, "force.net").unit, "kg");
    values[0].raw = (uint32_t)-1000000;
    values[1].raw = 1000000;
    can_rig_cycles(rig, 3);
    assert_string_equal(rig_read(rig, "force.gross").problem, "negative overflow");
    assert_string_equal(rig_read(rig, "force.net").problem, "positive overflow");
    can_rig_free(rig);

    rig = can_rig_new(CYCLIC MP55("format = float\ninputs = gross\n"), NULL);
    force(rig, "force", values);
    can_rig_operate(rig);
    assert_near(rig_value(rig, "force.gross"), 2.5, 0);
    values[0] = (struct forced){0x201001, 0x04};
    can_rig_cycles(rig, 3);
    assert_string_equal(rig_read(rig, "force.gross").problem, "scaling fault");
    can_rig_free(rig);
}

static void a_change_at_the_keypad_is_found(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(CYCLIC MP55(""), NULL);
    sim_node_set(can_rig_node(rig, "force"), 0x2120, 1, 1);
    can_rig_run(rig, 400 * TIME_MS);
    assert_contains(rig_events(rig), "decimals (2120.1) has changed");
    assert_int_equal(rig_read(rig, "force.gross").decimals, 1);
    assert_near(rig_value(rig, "force.gross"), 2.5, 0.6);
    can_rig_free(rig);
}

static void a_twk_is_read_in_every_layout(void **state)
{
    (void)state;
    static const struct {
        const char *model;
        const char *frame;
    } cases[] = {
        {"mapping = position:16", "281: 00 0C\n"},
        {"mapping = position", "281: 00 0C 00 00\n"},
        {"mapping = position:16, speed\nvalue.operating_mode = 0x4000", "281: 00 0C 00 FF\n"},
        {"value.operating_mode = 0x4000", "281: 00 0C 00 00 00 FF\n"},
        {"mapping = position, speed_old\nabsent = speed, speed_channel1, speed_gate_time, "
         "speed_in_pdos",
         "281: 00 0C 00 00 00 FF\n"}};
    struct forced values[] = {{0x600400, 3072}, {0x603000, 0xFF00}, {0x201000, 0xFF00}, {0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[600];
        snprintf(text, sizeof text, "[profile]\nname = model\nbase = twk\n[simulation]\n%s\n",
                 cases[i].model);
        snprintf(text, sizeof text, CYCLIC "[station angle]\naddress = 1\ndevice = %s\n",
                 scratch_file("model.ini", text));
        struct can_rig *rig =
            can_rig_new(CYCLIC TWK("inputs = position, angle, turns, speed\n"), text);
        force(rig, "angle", values);
        can_rig_operate(rig);
        can_rig_cycles(rig, 3);
        assert_contains(can_rig_frames(rig, "281"), cases[i].frame);
        assert_near(rig_value(rig, "angle.position"), 3072, 0);
        assert_near(rig_value(rig, "angle.angle"), 270, 0);
        assert_near(rig_value(rig, "angle.turns"), 0, 0);
        assert_near(rig_value(rig, "angle.speed"), -256 * 60000.0 / (4096 * 100), 0);
        assert_lacks(rig_events(rig), "polled");
        assert_int_equal(can_rig_count(rig, "601: 23"), 0);
        can_rig_free(rig);
    }
}

static void a_twks_degrees_and_rpm_follow_its_settings(void **state)
{
    (void)state;
    struct forced values[] = {{0x600400, 9250}, {0x603000, 512}, {0}};
    struct can_rig *rig = can_rig_new(
        BUS("baud = 20k\n")
            TWK("inputs = angle, turns, speed\nobject.steps_per_turn = 1000\nobject.scaling = on\n"
                "object.speed_gate_time = 50\nobject.total_steps = 20000\n"),
        NULL);
    force(rig, "angle", values);
    can_rig_operate(rig);
    assert_near(rig_value(rig, "angle.angle"), 90, 0);
    assert_near(rig_value(rig, "angle.turns"), 9, 0);
    assert_near(rig_value(rig, "angle.speed"), 150, 0);
    assert_contains(rig_events(rig), "which the device has rounded up to 32000");

    struct transfer off = {.kind = TRANSFER_WRITE, .address = {0x6000, 0}, .data.length = 2};
    can_rig_transfer(rig, 0, &off);
    can_rig_run(rig, TIME_SECOND);
    assert_near(rig_value(rig, "angle.turns"), 2, 0);
    can_rig_free(rig);
}

static void a_twk_without_speed_still_gives_its_position(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_new(CYCLIC TWK("inputs = position, speed\n"), NULL);
    can_rig_entry(rig, "angle", 0x6030, 0)->absent = true;
    can_rig_operate(rig);
    assert_true(has_value(rig, "angle.position"));
    assert_false(has_value(rig, "angle.speed"));
    assert_contains(rig_events(rig), "speed has no value, since object 6030.0 cannot be read");
    can_rig_free(rig);
}

static void an_alarm_withdraws_the_values_until_it_ends(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(CYCLIC TWK("") T12("") MP55("") PLAIN(LEVEL), NULL);
    static const char *const signals[] = {"angle.position", "shaft.torque_lp1", "force.gross",
                                          "other.level"};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        sim_node_alarm(&rig->wire->nodes[i], 3 * TIME_SECOND);
        can_rig_run(rig, 5 * TIME_MS);
        for (size_t step = 0; step < 29; step++) {
            assert_false(has_value(rig, signals[i]));
            assert_true(has_value(rig, signals[(i + 1) % 4]));
            can_rig_run(rig, 100 * TIME_MS);
        }
        assert_contains(rig_events(rig),
                        i == 0 ? "sensor fault (switch it off and on)" : "reports an alarm");
        can_rig_run(rig, TIME_SECOND);
        assert_true(has_value(rig, signals[i]));
    }
    can_rig_free(rig);
}

static void a_node_that_restarts_is_set_up_again(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(CYCLIC T12("object.torque_decimals = 3\n")
                                                MP55("object.filter = 100 Hz\n")
                                                    TWK("object.direction = counter-clockwise\n"),
                                            NULL);
    can_rig_run(rig, 2 * TIME_SECOND);
    for (size_t i = 0; i < 3; i++) {
        sim_node_power_cycle(&rig->wire->nodes[i], 0);
    }
    can_rig_run(rig, 2 * TIME_SECOND);
    assert_int_equal(sim_node_get(can_rig_node(rig, "shaft"), 0x2333, 0), 3);
    assert_int_equal(sim_node_get(can_rig_node(rig, "force"), 0x2190, 1), 955);
    assert_int_equal(sim_node_get(can_rig_node(rig, "angle"), 0x6000, 0), 1);
    assert_near(rig_value(rig, "shaft.torque_lp1"), 120, 31);
    for (size_t i = 0; i < 3; i++) {
        assert_int_equal(rig_counters(rig, i).restarts, 1);
    }
    can_rig_stop(rig);
    assert_int_equal(can_rig_entry(rig, "shaft", 0x2617, 0)->writes +
                         can_rig_entry(rig, "force", 0x2111, 1)->writes +
                         can_rig_entry(rig, "angle", 0x1010, 1)->writes,
                     0);
    can_rig_free(rig);
}

static void a_t12_that_floods_a_slow_bus_from_power_on_is_reined_in(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_new(BUS("baud = 250k\ncycle = 20ms\n") T12(""), NULL);
    struct sim_node *node = can_rig_node(rig, "shaft");
    sim_node_preset(node, 0x2274, 0, 1);
    can_rig_run(rig, 10 * TIME_MS);
    sim_node_enter(node, SIM_OPERATIONAL);
    can_rig_operate(rig);
    can_rig_run(rig, 3 * TIME_SECOND);
    assert_true(has_value(rig, "shaft.torque_lp1"));
    assert_int_equal(sim_node_get(node, 0x2274, 0), 8);
    can_rig_free(rig);
}

static void a_run_refuses_writes_that_would_change_its_frames(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(CYCLIC T12(""), NULL);
    struct transfer write = {
        .kind = TRANSFER_WRITE, .address = {0x2275, 0}, .data = {{0x8C, 0x01}, 2}};
    can_rig_transfer(rig, 0, &write);
    assert_contains(write.failure.text, "from the bench file's `inputs`");
    assert_int_equal(sim_node_get(can_rig_node(rig, "shaft"), 0x2275, 0), 394);

    write = (struct transfer){.kind = TRANSFER_WRITE, .address = {0x2616, 0}, .data = {{2, 0}, 2}};
    can_rig_transfer(rig, 0, &write);
    assert_int_equal(write.outcome, TRANSFER_DONE);
    assert_false(has_value(rig, "shaft.speed_lp1") &&
                 rig->engine->stations->link.state.valid_parts != 0);
    can_rig_run(rig, 2 * TIME_SECOND);
    assert_near(rig_value(rig, "shaft.speed_lp1"), 1500, 101);
    can_rig_free(rig);
}

static void two_nodes_with_one_cob_id_are_not_both_started(void **state)
{
    (void)state;
    struct can_rig *rig =
        can_rig_new(CYCLIC TWK("") "[station second]\naddress = 2\ndevice = twk\n", NULL);
    can_rig_entry(rig, "second", 0x1801, 1)->adds_id = false;
    sim_node_preset(can_rig_node(rig, "second"), 0x1801, 1, 0x281);
    can_rig_operate(rig);
    assert_contains(rig_events(rig), "its TPDO 2 has COB-ID 0x281, as has TPDO 2 of");
    assert_int_equal(can_rig_count(rig, "000: 01"), 1);
    can_rig_free(rig);
}

static void the_devices_scale_counts_against_the_files(void **state)
{
    (void)state;
    struct forced values[] = {{0x200001, 10000}, {0}};
    struct can_rig *rig = can_rig_new(CYCLIC MP55("decimals = 2\nunit = kg\n"), CYCLIC MP55(""));
    force(rig, "force", values);
    can_rig_operate(rig);
    assert_near(rig_value(rig, "force.gross"), 10, 0);
    assert_string_equal(rig_read(rig, "force.gross").unit, "kN");
    assert_contains(rig_events(rig), "The device is followed");
    can_rig_free(rig);
}

static void polls_of_a_slow_node_keep_up_or_say_why_not(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(BUS("cycle = 100ms\n") MP55(""), NULL);
    can_rig_node(rig, "force")->quirks.sdo_delay = 50 * TIME_MS;
    for (size_t i = 0; i < 50; i++) {
        can_rig_cycles(rig, 1);
        assert_true(has_value(rig, "force.net"));
    }
    can_rig_node(rig, "force")->quirks.sdo_delay = 150 * TIME_MS;
    can_rig_run(rig, 5 * TIME_SECOND);
    assert_contains(rig_events(rig), "net is polled, and gets older than 560 ms");
    can_rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_t12s_pdos_are_read_as_the_manual_lays_them_out),
        cmocka_unit_test(without_a_cycle_each_value_gets_one_row),
        cmocka_unit_test(another_device_gets_no_write_and_no_nmt),
        cmocka_unit_test(an_mp55_tells_its_scale_and_the_rest_is_polled),
        cmocka_unit_test(a_change_at_the_keypad_is_found),
        cmocka_unit_test(a_twk_is_read_in_every_layout),
        cmocka_unit_test(a_twks_degrees_and_rpm_follow_its_settings),
        cmocka_unit_test(a_twk_without_speed_still_gives_its_position),
        cmocka_unit_test(an_alarm_withdraws_the_values_until_it_ends),
        cmocka_unit_test(a_node_that_restarts_is_set_up_again),
        cmocka_unit_test(a_t12_that_floods_a_slow_bus_from_power_on_is_reined_in),
        cmocka_unit_test(a_run_refuses_writes_that_would_change_its_frames),
        cmocka_unit_test(two_nodes_with_one_cob_id_are_not_both_started),
        cmocka_unit_test(the_devices_scale_counts_against_the_files),
        cmocka_unit_test(polls_of_a_slow_node_keep_up_or_say_why_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
