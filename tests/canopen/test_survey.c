/* The work behind scan, diag and doctor, on a virtual clock. */
#include "stack/canopen/doctor/doctor.h"
#include "stack/canopen/survey/health.h"
#include "stack/canopen/survey/signals.h"
#include "tests/canopen/scale_file.h"
#include "tests/canopen/survey_rig.h"

static struct can_node node;
static struct can_report report;

static const char *device_at(uint8_t id)
{
    can_node_identify(&line, &profiles, id, &node);
    return node.profile != NULL ? node.profile->name : "none";
}

static void devices_are_found_and_known_by_reading_alone(void **state)
{
    (void)state;
    plug_in(BUS_AT("250k") TWK MP55 T12 PLAIN("plain", "127"));
    connect_late();
    time_ns start = rig->now;
    assert_true(can_search(&line, NULL));
    assert_int_equal(can_count_nodes(&line), 4);
    assert_string_equal(device_at(1), "twk");
    assert_int_equal(node.identity[LSS_VENDOR].value, 0x10D);
    assert_string_equal(device_at(5), "mp55");
    assert_string_equal(device_at(110), "t12");
    assert_false(node.identity[LSS_VENDOR].known);
    assert_string_equal(node.lookalike->name, "t12hp");
    assert_string_equal(device_at(127), "none");
    assert_true(rig->now - start < 1600 * TIME_MS);
    assert_false(line.traffic.without_id);
    assert_int_equal(can_rig_count(rig, "705: remote"), 0);
    assert_only_reads();
    for (size_t i = 1; i < 127; i++) {
        assert_true(can_rig_find(rig, "6", i)->time - can_rig_find(rig, "6", i - 1)->time >
                    2 * TIME_MS);
    }
    can_rig_free(rig);
}

static void stopped_slow_and_nameless_nodes_are_found(void **state)
{
    (void)state;
    plug_in(BUS_AT("125k") PLAIN("stopped", "2") PLAIN("beating", "3") PLAIN("slow", "127")
                PLAIN("new", "9"));
    can_rig_node(rig, "beating")->quirks.no_guarding = true;
    sim_node_preset(can_rig_node(rig, "beating"), 0x1017, 0, 1000);
    can_rig_node(rig, "slow")->quirks =
        (struct sim_quirks){.sdo_delay = 900 * TIME_MS, .no_guarding = true};
    sim_node_store_id(can_rig_node(rig, "new"), SIM_NO_ID);
    sim_node_power_cycle(can_rig_node(rig, "new"), 0);
    connect_late();
    sim_node_enter(can_rig_node(rig, "stopped"), SIM_STOPPED);
    sim_node_enter(can_rig_node(rig, "beating"), SIM_STOPPED);
    assert_true(can_search(&line, NULL));
    assert_false(line.traffic.nodes[2].present);
    assert_int_equal(can_rig_count(rig, "702: remote"), 0);
    line.seeks_stopped = true;
    assert_true(can_search(&line, NULL));
    assert_int_equal(can_count_nodes(&line), 3);
    assert_string_equal(can_state_name(&line.traffic.nodes[2]), "stopped");
    assert_string_equal(can_state_name(&line.traffic.nodes[3]), "stopped");
    assert_true(line.traffic.nodes[127].answers);
    assert_true(line.traffic.without_id);
    assert_false(can_rig_node(rig, "new")->lss.configuring);
    assert_only_reads();
    can_rig_free(rig);
}

static void ids_whose_requests_were_dropped_are_asked_again(void **state)
{
    (void)state;
    plug_in(BUS_AT("1M") TWK T12);
    connect_late();
    rig->wire->masters[0].full_until = rig->now + 50 * TIME_MS;
    assert_true(can_search(&line, NULL));
    assert_true(line.traffic.nodes[1].answers);
    can_rig_free(rig);
}

static void the_rate_is_found_without_a_frame_or_an_acknowledgement(void **state)
{
    struct error error;
    (void)state;
    plug_in(BUS_AT("50k") PLAIN("a", "2") PLAIN("b", "3"));
    connect_late();
    loud_openings = 0;
    assert_false(can_find_rate(&line, &error));
    assert_contains(error.text, "give the rate");
    sim_node_preset(can_rig_node(rig, "a"), 0x1017, 0, 1000);
    assert_true(can_find_rate(&line, &error));
    assert_int_equal(line.baud, 50000);
    cannot_listen = true;
    assert_false(can_connect(&line, 0, &error));
    assert_contains(error.text, "as in --baud 250k");
    assert_int_equal(loud_openings, 0);
    assert_int_equal(can_rig_count(rig, "702"), rig->log_count);
    can_rig_free(rig);
}

static void signals_come_from_the_mappings(void **state)
{
    static struct can_signal signals[CAN_MAX_SIGNALS];
    (void)state;
    plug_in(BUS_AT("1M") PLAIN("a", "2"));
    connect_late();
    sim_node_set(can_rig_node(rig, "a"), 0x1A00, 1, 0x20000010);
    sim_node_set(can_rig_node(rig, "a"), 0x1A00, 0, 1);
    assert_true(can_call_node(&line, 2));
    assert_string_equal(device_at(2), "none");
    can_node_read_pdos(&line, &node);
    assert_int_equal(can_node_signals(&node, false, NULL, signals), 1);
    assert_string_equal(signals[0].name, "object_2000_0");
    assert_int_equal(signals[0].type, FIELD_UINT16);
    assert_true(signals[0].guessed);
    can_rig_free(rig);
}

static void an_alarm_is_put_in_words(void **state)
{
    static struct can_health health;
    (void)state;
    plug_in(BUS_AT("1M") TWK);
    connect_late();
    sim_node_alarm(can_rig_node(rig, "twk"), 100 * TIME_SECOND);
    assert_true(can_call_node(&line, 1));
    assert_string_equal(device_at(1), "twk");
    can_read_health(&line, &node, &health);
    assert_int_equal(node.error_register.value, 0x81);
    assert_int_equal(health.words[0].value, 0x8000);
    assert_contains(health.words[0].set[0], "sensor fault");
    assert_false(can_call_node(&line, 2));
    assert_only_reads();
    can_rig_free(rig);
}

static void asking_for_the_state_starts_no_life_guarding(void **state)
{
    static struct can_health health;
    (void)state;
    plug_in(BUS_AT("1M") MP55);
    connect_late();
    assert_true(can_call_node(&line, 5));
    assert_string_equal(device_at(5), "mp55");
    sim_node_set(can_rig_node(rig, "mp55"), 0x100C, 0, 100);
    sim_node_set(can_rig_node(rig, "mp55"), 0x100D, 0, 3);
    can_read_health(&line, &node, &health);
    assert_int_equal(can_rig_count(rig, "705"), 0);
    sim_node_set(can_rig_node(rig, "mp55"), 0x100D, 0, 0);
    can_read_health(&line, &node, &health);
    assert_string_equal(can_state_name(&line.traffic.nodes[5]), "pre-operational");
    can_rig_free(rig);
}

static enum can_verdict verdict(enum can_check check)
{
    const struct can_finding *finding = &report.findings[check];
    assert_int_equal(finding->verdict >= CAN_WARNING, finding->remedy.text[0] != '\0');
    return finding->verdict;
}

static void the_doctor_passes_a_sound_bus_and_names_its_faults(void **state)
{
    bool expected[CANOPEN_MAX_NODE + 1] = {[2] = true, [4] = true};
    (void)state;
    plug_in(BUS_AT("125k") PLAIN("a", "2") PLAIN("b", "3"));
    connect_late();
    sim_node_preset(can_rig_node(rig, "a"), 0x1017, 0, 10);
    can_doctor_examine(&line, 125000, NULL, &report);
    for (enum can_check check = 0; check < CAN_CHECK_COUNT; check++) {
        assert_int_equal(verdict(check), CAN_OK);
    }
    /* 100 frames of 55 bits in a second. */
    assert_float_equal(report.load, 0.044, 0.002);
    assert_only_reads();
    can_rig_node(rig, "a")->quirks.sdo_delay = 80 * TIME_MS;
    can_doctor_examine(&line, 125000, expected, &report);
    assert_int_equal(verdict(CAN_CHECK_ROUND_TRIP), CAN_WARNING);
    assert_string_equal(report.findings[CAN_CHECK_STATIONS].text.text, "no answer from node 4");
    loud_openings = 0;
    can_doctor_examine(&line, 500000, NULL, &report);
    assert_int_equal(verdict(CAN_CHECK_RATE), CAN_FAILURE);
    assert_int_equal(loud_openings, 0);
    can_rig_node(rig, "a")->absent = can_rig_node(rig, "b")->absent = true;
    can_doctor_examine(&line, 125000, NULL, &report);
    assert_int_equal(verdict(CAN_CHECK_ACKNOWLEDGE), CAN_FAILURE);
    can_rig_free(rig);
}

static void a_part_of_an_object_is_no_input(void **state)
{
    (void)state;

    static struct can_signal signals[CAN_MAX_SIGNALS];
    struct arena arena = {0};
    const struct eds *eds = eds_load(scratch_file("scale.eds", SCALE_FILE("1", "2")), NULL, &arena,
                                     &(struct error){""});
    node = (struct can_node){
        .pdos[0][0] = {.count = 2, .entries = {{{0x2000, 0}, 8}, {{0x2003, 0}, 16}}}};
    assert_int_equal(can_node_signals(&node, false, eds, signals), 2);
    assert_non_null(signals[0].problem);
    assert_null(signals[1].problem);
    arena_free(&arena);
}

static void a_slow_heartbeat_is_heard_with_a_longer_time_out(void **state)
{
    (void)state;

    plug_in(BUS_AT("1M") PLAIN("a", "2"));
    sim_node_preset(can_rig_node(rig, "a"), 0x1017, 0, 2500);
    connect_late();
    sim_node_enter(can_rig_node(rig, "a"), SIM_STOPPED);
    line.timeout = 3 * TIME_SECOND;
    assert_true(can_search(&line, NULL));
    assert_int_equal(line.traffic.nodes[2].state, NMT_STOPPED);
    can_rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(devices_are_found_and_known_by_reading_alone),
        cmocka_unit_test(stopped_slow_and_nameless_nodes_are_found),
        cmocka_unit_test(ids_whose_requests_were_dropped_are_asked_again),
        cmocka_unit_test(the_rate_is_found_without_a_frame_or_an_acknowledgement),
        cmocka_unit_test(signals_come_from_the_mappings),
        cmocka_unit_test(an_alarm_is_put_in_words),
        cmocka_unit_test(asking_for_the_state_starts_no_life_guarding),
        cmocka_unit_test(the_doctor_passes_a_sound_bus_and_names_its_faults),
        cmocka_unit_test(a_part_of_an_object_is_no_input),
        cmocka_unit_test(a_slow_heartbeat_is_heard_with_a_longer_time_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
