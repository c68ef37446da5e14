/* Outputs and commands on CANopen: the modes, confirmation, and what a lost frame does. */
#include "tests/canopen/forced.h"

static uint32_t setpoint_of(struct can_rig *rig)
{
    return sim_node_get(can_rig_node(rig, "other"), 0x2002, 0);
}

static void enter(struct can_rig *rig, pbdp_mode mode)
{
    assert_true(engine_set_mode(rig->engine, mode, &(struct error){""}));
    can_rig_run(rig, 200 * TIME_MS);
    assert_int_equal(rig->engine->mode, mode);
}

static void a_busy_node_gets_its_objects_a_moment_later(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_new(CYCLIC T12("object.torque_decimals = 4\n"), CYCLIC T12(""));
    can_rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
    while (rig->engine->stations->setup.state != SETUP_READING) {
        can_rig_step(rig, TIME_NEVER);
    }
    can_rig_node(rig, "shaft")->not_ready_until = rig->now + 5 * TIME_MS;
    can_rig_run(rig, 3 * TIME_SECOND);
    assert_lacks(rig_events(rig), "could not be set");
    assert_int_equal(can_rig_entry(rig, "shaft", 0x2333, 0)->writes, 1);
    assert_int_equal(rig_read(rig, "shaft.torque_lp1").decimals, 4);
    can_rig_free(rig);
}

static void each_command_is_one_write(void **state)
{
    (void)state;
    struct can_rig *rig =
        can_rig_operating(CYCLIC MP55("enable = zero, tare, clear_max, clear_min\n")
                              T12("enable = zero, zero_angle\n"),
                          NULL);
    static const char *const commands[] = {"force.zero",      "force.tare",      "force.tare",
                                           "force.clear_max", "force.clear_min", "shaft.zero",
                                           "shaft.zero_angle"};
    can_rig_forget(rig);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        rig_set(rig, commands[i], "1");
    }
    can_rig_run(rig, TIME_SECOND);
    assert_string_equal(can_rig_frames(rig, "603: 2"),
                        "603: 2F 00 26 01 01 00 00 00\n603: 2F 10 26 01 01 00 00 00\n"
                        "603: 2F 10 26 01 01 00 00 00\n603: 2F 20 26 01 02 00 00 00\n"
                        "603: 2F 21 26 01 02 00 00 00\n");
    assert_string_equal(can_rig_frames(rig, "66E: 2"),
                        "66E: 2F 11 25 00 01 00 00 00\n66E: 2F 34 25 00 01 00 00 00\n");
    assert_contains(rig_events(rig), "clear_min done");
    can_rig_free(rig);
}

static void a_refused_command_says_why(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(CYCLIC TWK("enable = zero\n"), NULL);
    rig_set(rig, "angle.zero", "1");
    can_rig_run(rig, TIME_SECOND);
    assert_contains(rig_events(rig), "zero was refused: the device refuses: ");
    assert_int_equal(can_rig_count(rig, "601: 23 03 60"), 1);
    can_rig_free(rig);
}

static void outputs_are_live_only_in_operate(void **state)
{
    (void)state;
    for (int by_sdo = 0; by_sdo <= 1; by_sdo++) {
        struct can_rig *rig =
            can_rig_new(CYCLIC PLAIN(LEVEL SETPOINT "initial.setpoint = 7\n"), NULL);
        can_rig_entry(rig, "other", 0x2002, 0)->unmappable = by_sdo;
        sim_node_preset(can_rig_node(rig, "other"), 0x1600, 0, 0);
        sim_node_preset(can_rig_node(rig, "other"), 0x2002, 0, 99);
        can_rig_start(rig, (struct engine_plan){.mode = PBDP_CLEAR});
        can_rig_run(rig, TIME_SECOND);
        assert_int_equal(setpoint_of(rig), 0);
        enter(rig, PBDP_OPERATE);
        assert_int_equal(setpoint_of(rig), 7);
        assert_near(rig_value(rig, "other.setpoint"), 7, 0);
        assert_int_equal(can_rig_count(rig, "605: 2B 02 20 00 07"), by_sdo);
        enter(rig, PBDP_CLEAR);
        assert_int_equal(setpoint_of(rig), 0);
        enter(rig, PBDP_OPERATE);
        enter(rig, PBDP_STOP);
        assert_int_equal(setpoint_of(rig), 0);
        assert_int_equal(can_rig_node(rig, "other")->state, SIM_PRE_OPERATIONAL);
        can_rig_forget(rig);
        can_rig_run(rig, 3 * TIME_SECOND);
        assert_int_equal(can_rig_count(rig, ""), can_rig_count(rig, "705: 7F"));
        assert_int_equal(can_rig_node(rig, "other")->masters_lost, 0);
        enter(rig, PBDP_OPERATE);
        assert_int_equal(setpoint_of(rig), 7);
        can_rig_free(rig);
    }
}

static void a_value_that_the_node_refuses_is_not_shown_as_set(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(CYCLIC PLAIN(LEVEL SETPOINT), NULL);
    struct sim_entry *entry = can_rig_entry(rig, "other", 0x2002, 0);
    entry->refusal = 0x06090031;
    entry->lowest_refused = 100;
    rig_set(rig, "other.setpoint", "500");
    can_rig_run(rig, TIME_SECOND);
    assert_contains(
        rig_events(rig),
        "setpoint could not be set in object 2002.0: the device refuses: the value is too high");
    assert_near(rig_value(rig, "other.setpoint"), 0, 0);
    assert_int_equal(can_rig_count(rig, "605: 2B 02 20"), 1);
    const struct station_link *link = &rig->engine->stations->link;
    assert_int_equal(link->state.failed_version, link->outputs_version);
    rig_set(rig, "other.setpoint", "50");
    can_rig_cycles(rig, 5);
    assert_near(rig_value(rig, "other.setpoint"), 50, 0);
    can_rig_free(rig);
}

static void a_node_whose_replies_we_lose_does_not_keep_its_outputs(void **state)
{
    (void)state;
    struct can_rig *rig =
        can_rig_operating(CYCLIC PLAIN(LEVEL SETPOINT "initial.setpoint = 7\n"), NULL);
    can_rig_cycles(rig, 3);
    assert_int_equal(setpoint_of(rig), 7);
    can_rig_inject(rig, "lost=100%");
    can_rig_run(rig, 3 * TIME_SECOND);
    assert_int_equal(setpoint_of(rig), 0);
    can_rig_free(rig);
}

static void an_rpdo_with_somebody_elses_object_is_not_sent(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_new(
        CYCLIC PLAIN(SETPOINT), CYCLIC PLAIN(SETPOINT "output.brake = int16 object=2003.0\n"));
    struct sim_node *node = can_rig_node(rig, "other");
    node->quirks.fixed_mapping = true;
    sim_node_preset(node, 0x1600, 1, 0x20020010);
    sim_node_preset(node, 0x1600, 2, 0x20030010);
    sim_node_preset(node, 0x1600, 0, 2);
    sim_node_preset(node, 0x2003, 0, 1);
    can_rig_operate(rig);
    rig_set(rig, "other.setpoint", "5");
    can_rig_cycles(rig, 5);
    assert_int_equal(setpoint_of(rig), 5);
    assert_int_equal(sim_node_get(node, 0x2003, 0), 1);
    can_rig_free(rig);
}

static void a_parameter_set_is_loaded_once_and_only_in_operate(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_new(
        CYCLIC T12("enable = parameter_set, shunt\ninitial.parameter_set = 2\ninitial.shunt = 1\n"
                   "object.torque_decimals = 3\n"),
        NULL);
    can_rig_operate(rig);
    assert_int_equal(rig_read(rig, "shaft.torque_lp1").decimals, 3);
    assert_near(rig_value(rig, "shaft.torque_lp1"), 370, 31);
    assert_near(rig_value(rig, "shaft.parameter_set"), 2, 0);
    can_rig_run(rig, 2 * TIME_SECOND);
    can_rig_stop(rig);
    assert_string_equal(can_rig_frames(rig, "66E: 2B 16 26"), "66E: 2B 16 26 00 02 00 00 00\n");
    assert_int_equal(sim_node_get(can_rig_node(rig, "shaft"), 0x2515, 0), 0);
    can_rig_free(rig);
}

static void an_mp55_with_outputs_is_guarded(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(
        CYCLIC MP55("outputs = limit1\nformat = float\nwatchdog = 400ms\n"), NULL);
    struct sim_node *node = can_rig_node(rig, "force");
    rig_set(rig, "force.limit1", "2.5");
    can_rig_run(rig, 2 * TIME_SECOND);
    assert_int_equal(sim_node_get(node, 0x3216, 1), 0x40200000);
    assert_int_equal(sim_node_get(node, 0x100C, 0) * sim_node_get(node, 0x100D, 0), 400);
    assert_in_range(can_rig_count(rig, "703: remote 1"), 20, 23);
    assert_int_equal(node->masters_lost, 0);
    can_rig_inject(rig, "standstill=2s");
    can_rig_run(rig, 4 * TIME_SECOND);
    assert_int_equal(node->masters_lost, 1);
    assert_true(has_value(rig, "force.gross"));
    can_rig_free(rig);
}

static void auto_clear_takes_the_outputs_of_all_when_one_is_lost(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(
        BUS("auto_clear = 500ms\n") PLAIN(SETPOINT "initial.setpoint = 7\n") TWK(""), NULL);
    can_rig_run(rig, 100 * TIME_MS);
    assert_int_equal(setpoint_of(rig), 7);
    can_rig_node(rig, "angle")->absent = true;
    can_rig_run(rig, 700 * TIME_MS);
    assert_int_equal(setpoint_of(rig), 0);
    can_rig_node(rig, "angle")->absent = false;
    can_rig_run(rig, 3 * TIME_SECOND);
    assert_true(has_value(rig, "angle.position"));
    assert_int_equal(setpoint_of(rig), 0);
    can_rig_free(rig);
}

static void outputs_that_could_not_be_switched_off_are_told_of(void **state)
{
    (void)state;
    struct can_rig *rig =
        can_rig_operating(CYCLIC T12("enable = shunt\ninitial.shunt = 1\n"), NULL);
    can_rig_node(rig, "shaft")->absent = true;
    can_rig_run(rig, 5 * TIME_SECOND);
    can_rig_stop(rig);
    assert_contains(rig_events(rig), "has not confirmed that its outputs are zero");
    assert_int_equal(rig->engine->stations->link.state.failed_outputs, 1);
    can_rig_free(rig);
}

static void a_set_that_is_applied_late_is_not_loaded_again(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(CYCLIC T12("enable = parameter_set\n"), NULL);
    can_rig_run(rig, 2 * TIME_SECOND);
    sim_node_set(can_rig_node(rig, "shaft"), 0x2275, 0, 396);
    can_rig_run(rig, 80 * TIME_MS);
    assert_false(has_value(rig, "shaft.speed_lp1"));
    assert_contains(rig_events(rig), "its last values before this message may be wrong");
    can_rig_run(rig, 5 * TIME_SECOND);
    assert_near(rig_value(rig, "shaft.speed_lp1"), 1500, 101);
    assert_int_equal(can_rig_entry(rig, "shaft", 0x2616, 0)->writes, 1);
    can_rig_free(rig);
}

static void a_stray_abort_does_not_make_a_command_refused(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(CYCLIC MP55("enable = tare\n"), NULL);
    can_rig_node(rig, "force")->quirks.sdo_delay = 50 * TIME_MS;
    rig_set(rig, "force.tare", "1");
    while (can_rig_entry(rig, "force", 0x2610, 1)->writes == 0) {
        can_rig_step(rig, rig->now + TIME_MS);
    }
    can_rig_say(rig, "583: 80 00 00 00 22 00 00 08");
    can_rig_run(rig, 2 * TIME_SECOND);
    assert_contains(rig_events(rig), "tare done");
    can_rig_free(rig);
}

static void after_a_restart_outputs_wait_for_the_files_objects(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(
        CYCLIC PLAIN(SETPOINT "initial.setpoint = 7\nobject.2003.0 = int16 100\n"),
        CYCLIC PLAIN(SETPOINT "output.limit = int16 object=2003.0\n"));
    struct sim_node *node = can_rig_node(rig, "other");
    sim_node_power_cycle(node, 0);
    for (size_t i = 0; i < 2000; i++) {
        can_rig_run(rig, TIME_MS);
        assert_true(setpoint_of(rig) == 0 || sim_node_get(node, 0x2003, 0) == 100);
    }
    assert_int_equal(setpoint_of(rig), 7);
    can_rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_busy_node_gets_its_objects_a_moment_later),
        cmocka_unit_test(each_command_is_one_write),
        cmocka_unit_test(a_refused_command_says_why),
        cmocka_unit_test(outputs_are_live_only_in_operate),
        cmocka_unit_test(a_value_that_the_node_refuses_is_not_shown_as_set),
        cmocka_unit_test(a_node_whose_replies_we_lose_does_not_keep_its_outputs),
        cmocka_unit_test(an_rpdo_with_somebody_elses_object_is_not_sent),
        cmocka_unit_test(a_parameter_set_is_loaded_once_and_only_in_operate),
        cmocka_unit_test(an_mp55_with_outputs_is_guarded),
        cmocka_unit_test(auto_clear_takes_the_outputs_of_all_when_one_is_lost),
        cmocka_unit_test(outputs_that_could_not_be_switched_off_are_told_of),
        cmocka_unit_test(a_set_that_is_applied_late_is_not_loaded_again),
        cmocka_unit_test(a_stray_abort_does_not_make_a_command_refused),
        cmocka_unit_test(after_a_restart_outputs_wait_for_the_files_objects),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
