/* The textbook node, against frames written by hand from CiA 301's and 305's tables. */
#include "tests/canopen/simulator.h"

#define IO (&rig->wire->nodes[0])

static void reads_and_writes_follow_the_standard(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
    assert_answer("605: 40 00 10 00 00 00 00 00", "585: 43 00 10 00 91 01 00 00");
    assert_answer("605: 2B 02 20 00 FE FF 00 00", "585: 60 02 20 00 00 00 00 00");
    assert_answer("605: 40 01 64 01 00 00 00 00", "585: 4B 01 64 01 FE FF 00 00");
    assert_answer("605: 40 01 64 02 00 00 00 00", "585: 80 01 64 02 11 00 09 06");
    assert_answer("605: 40 02 64 01 00 00 00 00", "585: 80 02 64 01 00 00 02 06");
    assert_answer("605: 2B 01 64 01 00 00 00 00", "585: 80 01 64 01 02 00 01 06");
    assert_answer("605: 23 02 20 00 01 00 00 00", "585: 80 02 20 00 12 00 07 06");
    assert_int_equal(can_rig_entry(rig, "io", 0x2002, 0)->writes, 1);
    assert_answer("605: 40 08 10 00 00 00 00 00", "585: 41 08 10 00 0E 00 00 00");
    assert_answer("605: 60 00 00 00 00 00 00 00", "585: 00 53 69 6D 75 6C 61 74");
    assert_answer("605: 70 00 00 00 00 00 00 00", "585: 11 65 64 20 6E 6F 64 65");
    assert_answer("605: 21 FF 5F 00 09 00 00 00", "585: 60 FF 5F 00 00 00 00 00");
    assert_answer("605: 00 31 32 33 34 35 36 37", "585: 20 00 00 00 00 00 00 00");
    assert_answer("605: 0B 38 39 00 00 00 00 00", "585: 80 FF 5F 00 00 00 03 05");
    assert_answer("605: 21 FF 5F 00 09 00 00 00", "585: 60 FF 5F 00 00 00 00 00");
    assert_answer("605: 00 31 32 33 34 35 36 37", "585: 20 00 00 00 00 00 00 00");
    assert_answer("605: 1B 38 39 00 00 00 00 00", "585: 30 00 00 00 00 00 00 00");
    assert_memory_equal(IO->domain, "123456789", 9);
    assert_answer("605: 40 00 10 00", "");
    assert_answer("000: 02 05", "");
    assert_answer("605: 40 00 10 00 00 00 00 00", "");
    expect_breaches(IO, 3);
    can_rig_free(rig);
}

static void blocks_go_both_ways_with_their_crc(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
    assert_answer("605: C6 FF 5F 00 09 00 00 00", "585: A4 FF 5F 00 7F 00 00 00");
    assert_answer("605: 82 38 39 00 00 00 00 00", "585: A2 00 7F 00 00 00 00 00");
    assert_answer("605: 01 31 32 33 34 35 36 37", "");
    assert_answer("605: 82 38 39 00 00 00 00 00", "585: A2 02 7F 00 00 00 00 00");
    assert_answer("605: D5 C3 31 00 00 00 00 00", "585: A1 00 00 00 00 00 00 00");
    assert_answer("605: A4 FF 5F 00 7F 00 00 00", "585: C6 FF 5F 00 09 00 00 00");
    assert_answer("605: A3 00 00 00 00 00 00 00",
                  "585: 01 31 32 33 34 35 36 37\n585: 82 38 39 00 00 00 00 00");
    assert_answer("605: A2 01 7F 00 00 00 00 00", "585: 81 38 39 00 00 00 00 00");
    assert_answer("605: A2 01 7F 00 00 00 00 00", "585: D5 C3 31 00 00 00 00 00");
    assert_answer("605: A1 00 00 00 00 00 00 00", "");
    assert_answer("605: C6 FF 5F 00 01 00 00 00", "585: A4 FF 5F 00 7F 00 00 00");
    assert_answer("605: 81 31 00 00 00 00 00 00", "585: A2 01 7F 00 00 00 00 00");
    assert_answer("605: D9 C3 31 00 00 00 00 00", "585: 80 FF 5F 00 04 00 04 05");
    assert_int_equal(can_rig_entry(rig, "io", SIM_DOMAIN_INDEX, 0)->writes, 1);
    expect_breaches(IO, 1);
    can_rig_free(rig);
}

static void a_mapping_is_changed_only_in_the_right_order(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
    assert_answer("605: 2F 00 1A 00 00 00 00 00", "585: 80 00 1A 00 00 00 01 06");
    assert_answer("605: 23 00 18 01 90 01 00 00", "585: 80 00 18 01 30 00 09 06");
    sdo_write(rig, 5, 0x1800, 1, 4, 0x80000185);
    assert_answer("605: 23 00 1A 01 10 01 01 64", "585: 80 00 1A 01 00 00 01 06");
    expect_breaches(IO, 3);
    sdo_write(rig, 5, 0x1A00, 0, 1, 0);
    assert_answer("605: 23 00 1A 01 10 00 17 10", "585: 80 00 1A 01 41 00 04 06");
    sdo_write(rig, 5, 0x1A00, 1, 4, 0x64010110);
    sdo_write(rig, 5, 0x1A00, 0, 1, 1);
    sdo_write(rig, 5, 0x1800, 2, 1, 2);
    sdo_write(rig, 5, 0x1800, 1, 4, 0x190);
    assert_answer("205: 34 12", "");
    assert_int_equal(sim_node_get(IO, 0x2002, 0), 0);
    assert_answer("000: 01 05", "");
    assert_answer("205: 34 12", "");
    assert_answer("080:", "");
    assert_answer("080:", "190: 34 12");
    assert_answer("205: 34", "085: 10 82 10 00 00 00 00 00");
    expect_breaches(IO, 1);
    sdo_write(rig, 5, 0x1800, 2, 1, 255);
    sdo_write(rig, 5, 0x1800, 5, 2, 10);
    run_afresh(rig, 100 * TIME_MS);
    assert_int_equal(can_rig_count(rig, "190: 34 12"), 10);
    can_rig_free(rig);
}

static void it_watches_its_master(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
    sim_node_set(IO, 0x1800, 2, 1);
    sdo_write(rig, 5, 0x100C, 0, 2, 50);
    sdo_write(rig, 5, 0x100D, 0, 1, 2);
    sdo_write(rig, 5, 0x2002, 0, 2, 7);
    assert_slow_answer("000: 01 00", "");
    assert_answer("705: remote 1", "705: 05");
    assert_slow_answer("705: remote 1", "705: 85\n085: 30 81 10 00 00 00 00 00");
    assert_int_equal(sim_node_get(IO, 0x2002, 0), 0);
    assert_answer("705: remote 1", "085: 00 00 00 00 00 00 00 00\n705: 7F");
    sdo_write(rig, 5, 0x1016, 1, 4, 0x7F0032);
    sdo_write(rig, 5, 0x1017, 0, 2, 100);
    assert_slow_answer("77F: 05", "085: 30 81 10 00 00 00 00 00\n705: 7F");
    assert_int_equal(IO->masters_lost, 2);
    can_rig_free(rig);
}

static void only_what_was_saved_comes_back(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
    sdo_write(rig, 5, 0x100C, 0, 2, 50);
    sdo_write(rig, 5, 0x1010, 1, 4, 0x65766173);
    sdo_write(rig, 5, 0x100C, 0, 2, 60);
    assert_slow_answer("000: 81 05", "705: 00");
    assert_answer("605: 40 0C 10 00 00 00 00 00", "585: 4B 0C 10 00 32 00 00 00");
    sdo_write(rig, 5, 0x1011, 1, 4, 0x64616F6C);
    assert_answer("605: 40 0C 10 00 00 00 00 00", "585: 4B 0C 10 00 32 00 00 00");
    assert_answer("000: 82 00", "705: 00");
    assert_answer("605: 40 0C 10 00 00 00 00 00", "585: 4B 0C 10 00 00 00 00 00");
    can_rig_free(rig);
}

static void fastscan_finds_only_a_node_without_an_id(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
    assert_answer("7E5: 51 00 00 00 00 80 00 00", "");
    sim_node_store_id(IO, SIM_NO_ID);
    assert_answer("000: 82 05", "");
    assert_answer("7E5: 4C 00 00 00 00 00 00 00", "7E4: 50 00 00 00 00 00 00 00");
    assert_answer("7E5: 51 00 00 00 00 80 00 00", "7E4: 4F 00 00 00 00 00 00 00");
    assert_answer("7E5: 51 00 00 00 00 00 00 01", "7E4: 4F 00 00 00 00 00 00 00");
    assert_answer("7E5: 51 00 00 00 00 0A 01 01", "7E4: 4F 00 00 00 00 00 00 00");
    assert_answer("7E5: 51 00 00 00 00 09 01 01", "");
    assert_answer("7E5: 51 01 03 00 00 00 01 02", "7E4: 4F 00 00 00 00 00 00 00");
    assert_answer("7E5: 51 00 00 01 00 00 02 03", "7E4: 4F 00 00 00 00 00 00 00");
    assert_answer("7E5: 51 ED 03 00 00 00 03 00", "7E4: 4F 00 00 00 00 00 00 00");
    assert_answer("7E5: 11 80 00 00 00 00 00 00", "7E4: 11 01 00 00 00 00 00 00");
    assert_answer("7E5: 11 09 00 00 00 00 00 00", "7E4: 11 00 00 00 00 00 00 00");
    assert_answer("7E5: 04 00 00 00 00 00 00 00", "709: 00");
    assert_answer("609: 40 14 10 00 00 00 00 00", "589: 43 14 10 00 89 00 00 00");
    assert_answer("7E5: 04 01 00 00 00 00 00 00", "");
    assert_answer("7E5: 13 00 03 00 00 00 00 00", "7E4: 13 00 00 00 00 00 00 00");
    assert_answer("7E5: 15 00 00 00 00 00 00 00", "");
    assert_answer("609: 40 14 10 00 00 00 00 00", "");
    assert_int_equal(IO->link.baud, 250000);
    can_rig_free(rig);
}

static void switches_give_the_field_faults(void **state)
{
    (void)state;
    static const struct {
        struct sim_quirks quirks;
        const char *frame;
        const char *answer;
    } cases[] = {
        {{.fixed_mapping = true}, "605: 2F 01 1A 00 00 00 00 00", "585: 80 01 1A 00 02 00 01 06"},
        {{.needs_bit_30 = true}, "605: 40 00 18 01 00 00 00 00", "585: 43 00 18 01 85 01 00 40"},
        {{.needs_bit_30 = true}, "605: 23 00 18 01 85 01 00 80", "585: 80 00 18 01 30 00 09 06"},
        {{.no_event_timer = true}, "605: 40 00 18 05 00 00 00 00", "585: 80 00 18 05 11 00 09 06"},
        {{.no_consumer = true}, "605: 40 16 10 01 00 00 00 00", "585: 80 16 10 01 00 00 02 06"},
        {{.no_heartbeat = true}, "605: 40 17 10 00 00 00 00 00", "585: 80 17 10 00 00 00 02 06"},
        {{.no_guarding = true}, "705: remote 1", ""},
        {{.no_lss = true}, "7E5: 4C 00 00 00 00 00 00 00", ""},
        {{.starts_itself = true, .no_boot_up = true}, "000: 82 05", "185: 00 00 01 00 00 00"},
        {{.short_sdo = true}, "605: 40 01 10 00 00 00 00 00", "585: 4F 01 10 00 00"},
        {{.wide_replies = true}, "605: 40 18 10 00 00 00 00 00", "585: 43 18 10 00 04 00 00 00"},
        {{.sizeless_segments = true},
         "605: 40 08 10 00 00 00 00 00",
         "585: 40 08 10 00 00 00 00 00"},
        {{.block_size = 3, .no_crc = true},
         "605: C6 FF 5F 00 09 00 00 00",
         "585: A0 FF 5F 00 03 00 00 00"},
        {{.reversed_mapping = true},
         "605: 40 00 1A 01 00 00 00 00",
         "585: 43 00 1A 01 01 64 01 10"},
        {{.pdo_extra_bytes = 1}, "000: 01 05", "185: 00 00 01 00 00 00 A5"},
        {{.pdo_extra_bytes = -3}, "000: 01 05", "185: 00 00 01"},
        {{.sdo_delay = 3 * TIME_MS}, "605: 40 00 10 00 00 00 00 00", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
        IO->quirks = cases[i].quirks;
        assert_answer(cases[i].frame, cases[i].answer);
        can_rig_free(rig);
    }
}

static void switches_act_on_entries_and_on_time(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_new(CAN_BUS PLAIN_NODE, NULL);
    IO->quirks = (struct sim_quirks){.boot_time = 3 * TIME_SECOND, .block_ack_at = 1};
    can_rig_run(rig, 4 * TIME_SECOND);
    assert_int_equal(can_rig_find(rig, "705: 00", 0)->taken, 4 * TIME_SECOND);
    struct sim_entry *setpoint = can_rig_entry(rig, "io", 0x2002, 0);
    setpoint->write_only = setpoint->unmappable = true;
    setpoint->refusal = 0x06090031;
    setpoint->lowest_refused = 100;
    assert_answer("605: 40 02 20 00 00 00 00 00", "585: 80 02 20 00 01 00 01 06");
    assert_answer("605: 23 01 16 01 10 00 02 20", "585: 80 01 16 01 41 00 04 06");
    assert_answer("605: 2B 02 20 00 64 00 00 00", "585: 80 02 20 00 31 00 09 06");
    sdo_write(rig, 5, 0x2002, 0, 2, 99);
    assert_answer("605: C6 FF 5F 00 09 00 00 00", "585: A4 FF 5F 00 7F 00 00 00");
    assert_answer("605: 01 31 32 33 34 35 36 37", "");
    assert_string_equal(can_rig_ask(rig, "605: 82 38 39 00 00 00 00 00", 3 * TIME_SECOND),
                        "585: A2 01 7F 00 00 00 00 00\n585: 80 FF 5F 00 00 00 04 05");
    IO->quirks.sticks = true;
    assert_answer("605: 40 08 10 00 00 00 00 00", "585: 41 08 10 00 0E 00 00 00");
    assert_string_equal(can_rig_ask(rig, "605: 40 00 10 00 00 00 00 00", 5 * TIME_SECOND), "");
    assert_answer("605: 80 08 10 00 00 00 04 05", "");
    assert_answer("605: 40 00 10 00 00 00 00 00", "585: 43 00 10 00 91 01 00 00");
    expect_breaches(IO, 1);
    can_rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_and_writes_follow_the_standard),
        cmocka_unit_test(blocks_go_both_ways_with_their_crc),
        cmocka_unit_test(a_mapping_is_changed_only_in_the_right_order),
        cmocka_unit_test(it_watches_its_master),
        cmocka_unit_test(only_what_was_saved_comes_back),
        cmocka_unit_test(fastscan_finds_only_a_node_without_an_id),
        cmocka_unit_test(switches_give_the_field_faults),
        cmocka_unit_test(switches_act_on_entries_and_on_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
