/* The simulated MP55 and T12, against the frames of their manuals. */
#include "tests/canopen/simulator.h"

#define DEVICE (&rig->wire->nodes[0])

static double float_in(uint32_t raw)
{
    return field_number((struct field){.type = FIELD_FLOAT}, raw);
}

static void the_mp55_answers_its_manuals_examples(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS MP55_NODE);
    assert_contains(can_rig_ask(rig, "603: 40 01 30 01 11 22 33 44", TIME_MS), "583: 42 01 30 01");
    assert_near(float_in(number_at(rig->log, 4, 4)), 2.5, 0.001);
    assert_answer("603: 2B 90 21 01 BB 03 11 22", "583: 60 90 21 01 A5 A5 A5 A5");
    assert_answer("603: 40 90 21 01 00 00 00 00", "583: 42 90 21 01 BB 03 A5 A5");
    assert_answer("603: 23 80 21 01 D2 5A 00 00", "583: 60 80 21 01 A5 A5 A5 A5");
    assert_answer("603: 40 80 31 01 00 00 00 00", "583: 42 80 31 01 00 00 BA 41");
    assert_near((int32_t)sim_node_get(DEVICE, 0x2001, 1), 2500 - 23250, 10);
    sdo_write(rig, 3, 0x2120, 1, 2, 2);
    assert_int_equal(sim_node_get(DEVICE, 0x2180, 1), 2325);
    assert_answer("603: 40 18 10 01 00 00 00 00", "583: 80 00 00 00 00 00 02 06");
    assert_answer("603: 40 10 26 01 00 00 00 00", "583: 80 00 00 00 01 00 01 06");
    assert_answer("603: 2B 90 21 01 01 00 00 00", "583: 80 00 00 00 30 00 09 06");
    assert_answer("603: A4 82 20 00 7F 00 00 00", "583: 80 00 00 00 01 00 04 05");
    assert_answer("603: 40 0B 10 00 00 00 00 00", "583: 42 0B 10 00 03 00 00 00");
    assert_answer("603: 40 00 12 01 00 00 00 00", "583: 42 00 12 01 03 06 00 00");
    assert_answer("603: 40 00 16 01 00 00 00 00", "583: 42 00 16 01 08 01 30 26");
    assert_answer("703: remote 1", "703: 7F");
    can_rig_free(rig);
}

static void the_mp55s_pdo_follows_source_period_and_format(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS MP55_NODE);
    sdo_write(rig, 3, 0x2410, 1, 2, 215);
    sdo_write(rig, 3, 0x2411, 1, 4, 25);
    can_rig_ask(rig, "000: 01 00", 11 * TIME_MS);
    assert_int_equal(can_rig_count(rig, "183:"), 4);
    assert_int_equal(rig->log[1].time - rig->log[0].time, 2500 * TIME_US);
    assert_int_equal(rig->log[0].frame.length, 5);
    assert_near(number_at(rig->log, 0, 4), 2500, 10);
    sdo_write(rig, 3, 0x2412, 1, 2, 1257);
    can_rig_ask(rig, "203: 02", 4 * TIME_MS);
    assert_near(float_in(number_at(&rig->log[rig->log_count - 1], 0, 4)), 0, 0.01);
    can_rig_ask(rig, "203: 02", TIME_MS);
    assert_int_equal(DEVICE->instrument.actions, 1);
    sdo_write(rig, 3, 0x2412, 1, 2, 1253);
    can_rig_inject(rig, "overflow=1s");
    run_afresh(rig, 5 * TIME_MS);
    assert_string_equal(can_rig_frames(rig, ""), "183: 40 42 0F 00 01\n183: 40 42 0F 00 01\n");
    can_rig_ask(rig, "000: 80 00", TIME_MS);
    run_afresh(rig, 100 * TIME_MS);
    assert_int_equal(rig->log_count, 0);
    can_rig_free(rig);
}

static void the_mp55_keeps_sets_and_flags_its_restart(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS MP55_NODE);
    sdo_write(rig, 3, 0x3140, 1, 4, 0);
    assert_near(float_in(sim_node_get(DEVICE, 0x3161, 1)), 20, 0);
    sdo_write(rig, 3, 0x3140, 1, 4, 0x3F000000);
    assert_near(float_in(sim_node_get(DEVICE, 0x3161, 1)), 0, 0);
    sdo_write(rig, 3, 0x3180, 1, 4, 0x3F800000);
    sdo_write(rig, 3, 0x2111, 1, 2, 6603);
    sdo_write(rig, 3, 0x2081, 0, 1, 0);
    sdo_write(rig, 3, 0x2110, 1, 2, 6600);
    assert_int_equal(sim_node_get(DEVICE, 0x2112, 1), 6600);
    assert_int_equal(sim_node_get(DEVICE, 0x3140, 1), 0);
    assert_int_equal(sim_node_get(DEVICE, 0x2081, 0), 0);
    sim_node_power_cycle(DEVICE, 0);
    run_afresh(rig, TIME_SECOND);
    assert_int_equal(rig->log_count, 0);
    assert_int_equal(sim_node_get(DEVICE, 0x2081, 0), 1);
    assert_int_equal(sim_node_get(DEVICE, 0x2112, 1), 6603);
    assert_int_equal(sim_node_get(DEVICE, 0x3140, 1), 0x3F000000);
    assert_int_equal(sim_node_get(DEVICE, 0x2180, 1), 1000);
    can_rig_free(rig);
}

static void the_t12_streams_what_its_sources_choose(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS T12_NODE);
    assert_answer("66E: 40 00 10 00 00 00 00 00", "5EE: 80 00 00 00 00 00 02 06");
    assert_answer("66E: 40 84 20 00 00 00 00 00", "5EE: 42 84 20 00 C4 13 A5 A5");
    assert_answer("66E: 40 0E 10 00 00 00 00 00", "5EE: 42 0E 10 00 6E 07 00 00");
    assert_answer("66E: 2B 74 22 00 03 00 00 00", "5EE: 80 00 00 00 30 00 09 06");
    assert_answer("76E: remote 1", "");
    static const uint16_t settings[] = {1, 394, 395, 398, 399};
    for (unsigned i = 0; i < COUNT_OF(settings); i++) {
        sdo_write(rig, 110, 0x2274 + i, 0, 2, settings[i]);
    }
    can_rig_ask(rig, "000: 01 6E", TIME_SECOND);
    assert_near((double)can_rig_count(rig, "1EE:"), 4800, 1);
    assert_near((double)can_rig_count(rig, "2EE:"), 1200, 1);
    assert_near((double)can_rig_count(rig, "3EE:"), 600, 1);
    assert_near((double)can_rig_count(rig, "4EE: 01 08 00 00 07 00 00 00"), 600, 1);
    /* The profile's sines, after 15 ms. */
    assert_near(number_at(rig->log, 0, 4), 12094, 5);
    assert_near(number_at(rig->log, 4, 4), 15013, 2);
    can_rig_ask(rig, "000: 80 6E", TIME_MS);
    sdo_write(rig, 110, 0x2274, 0, 2, 64);
    sdo_write(rig, 110, 0x2277, 0, 2, 397);
    sdo_write(rig, 110, 0x2278, 0, 2, 392);
    sdo_write(rig, 110, 0x2273, 0, 2, 1);
    sdo_write(rig, 110, 0x2617, 0, 2, 1);
    sdo_write(rig, 110, 0x2081, 0, 1, 1);
    run_afresh(rig, 300 * TIME_MS);
    assert_string_equal(can_rig_frames(rig, "4EE"), "4EE: 01 08 00 00\n");
    assert_string_equal(can_rig_frames(rig, "3EE"), "3EE: 36 01 00 00\n");
    assert_int_equal(can_rig_count(rig, "76E"), 0);
    can_rig_inject(rig, "overflow");
    run_afresh(rig, 20 * TIME_MS);
    assert_int_equal(number_at(can_rig_find(rig, "1EE", 0), 0, 4), 0x80000001);
    can_rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_mp55_answers_its_manuals_examples),
        cmocka_unit_test(the_mp55s_pdo_follows_source_period_and_format),
        cmocka_unit_test(the_mp55_keeps_sets_and_flags_its_restart),
        cmocka_unit_test(the_t12_streams_what_its_sources_choose),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
