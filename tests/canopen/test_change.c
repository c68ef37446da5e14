/* The work behind set-address, on a virtual clock. */
#include "stack/canopen/survey/change.h"
#include "tests/canopen/survey_rig.h"

static struct error message;

#define assert_changes(done, part, ...)                                                            \
    (check_change(done, (struct can_change){__VA_ARGS__}), assert_contains(message.text, part))

static void check_change(bool done, struct can_change change)
{
    if (can_change_node(&line, &profiles, change, &message) != done) {
        fail_msg("%s", message.text);
    }
}

static void assert_stored(const char *name, uint8_t id, uint32_t baud)
{
    struct sim_link link = can_rig_node(rig, name)->saved_link;
    assert_int_equal(link.id, id);
    assert_int_equal(link.baud != 0 ? link.baud : rig->wire->baud, baud);
    assert_false(can_rig_node(rig, name)->lss.configuring);
}

static void assert_in_order(const char *const *frames)
{
    const char *rest = can_rig_frames(rig, "");
    for (; *frames != NULL; frames++) {
        assert_contains(rest, *frames);
        rest = strstr(rest, *frames) + 1;
    }
}

static void take_id_away(const char *name, uint32_t serial)
{
    sim_node_preset(can_rig_node(rig, name), 0x1018, 4, serial);
    sim_node_store_id(can_rig_node(rig, name), SIM_NO_ID);
    sim_node_power_cycle(can_rig_node(rig, name), 0);
}

static void a_twk_is_moved_by_lss_as_its_manual_says(void **state)
{
    (void)state;
    plug_in(BUS_AT("20k") TWK PLAIN("other", "9"));
    sim_node_preset(can_rig_node(rig, "twk"), 0x1017, 0, 500);
    connect_late();
    assert_changes(true, "It answers as node 7 at 20000 bit/s", .from = 1, .to = 7);
    assert_in_order((const char *[]){"601: 2B 17 10 00 00 00", "000: 02 01", "7E5: 40 0D 01 00 00",
                                     "7E5: 41 00 60 00 00", "7E5: 11 07", "7E5: 17", "7E5: 04 00",
                                     "607: 40", NULL});
    assert_int_equal(can_rig_count(rig, "7E5: 04 01"), 0);
    assert_stored("twk", 7, 20000);
    assert_int_equal(can_rig_count(rig, "607: 2B 17 10 00 F4 01"), 1);
    assert_stored("other", 9, 20000);
    can_rig_free(rig);
}

static void a_twk_gets_a_rate_by_lss_or_by_its_objects(void **state)
{
    (void)state;
    plug_in(BUS_AT("20k") TWK);
    connect_late();
    assert_changes(true, "node 1 at 500000 bit/s", .from = 1, .new_baud = 500000);
    assert_contains(warnings.text, "must suit every other node");
    assert_changes(false, "has no rate of 100000 bit/s. Nothing was changed", .from = 1,
                   .new_baud = 100000);
    can_rig_node(rig, "twk")->quirks.no_lss = true;
    assert_changes(true, "node 3 at 125000 bit/s", .from = 1, .to = 3, .new_baud = 125000);
    assert_in_order((const char *[]){"601: 2F 00 20 00 03", "601: 2F 01 20 00 04",
                                     "601: 23 10 10 01 73 61 76 65", "000: 81 01", NULL});
    assert_stored("twk", 3, 125000);
    can_rig_free(rig);
}

static void a_standard_node_is_switched_and_reset(void **state)
{
    (void)state;
    plug_in(BUS_AT("125k") PLAIN("a", "2"));
    connect_late();
    assert_changes(true, "node 4 at 250000 bit/s", .from = 2, .to = 4, .new_baud = 250000);
    assert_in_order(
        (const char *[]){"7E5: 13 00 03", "7E5: 11 04", "7E5: 17", "7E5: 15", "000: 82 02", NULL});
    assert_stored("a", 4, 250000);
    can_rig_free(rig);
}

static void nodes_without_an_id_get_one_each_by_fastscan(void **state)
{
    (void)state;
    plug_in(BUS_AT("125k") PLAIN("a", "2") PLAIN("b", "3"));
    take_id_away("a", 0x1234);
    take_id_away("b", 0x1235);
    connect_late();
    assert_changes(false, "2 answer it", .to = 10, .method = CAN_BY_GLOBAL_LSS);
    assert_int_equal(can_rig_count(rig, "7E5: 11"), 0);
    assert_changes(true, ":0x1234.", .to = 10);
    assert_changes(true, ":0x1235.", .to = 11);
    assert_stored("a", 10, 125000);
    assert_stored("b", 11, 125000);
    assert_true(can_line_open(&line, 125000, false));
    assert_changes(false, "No node without an id", .to = 12);
    can_rig_free(rig);
}

static void one_of_two_nodes_at_an_id_is_named_by_its_identity(void **state)
{
    (void)state;
    plug_in(BUS_AT("20k") TWK "[station twin]\naddress = 2\ndevice = twk\n");
    sim_node_preset(can_rig_node(rig, "twin"), 0x1018, 4, 77);
    sim_node_store_id(can_rig_node(rig, "twin"), 1);
    sim_node_power_cycle(can_rig_node(rig, "twin"), 0);
    connect_late();
    assert_changes(true, "node 6", .to = 6, .has_identity = true,
                   .identity = {0x10D, 0x6000, 0x10100, 77});
    assert_stored("twin", 6, 20000);
    assert_int_equal(can_rig_count(rig, "000: 02 01"), 1);
    assert_int_equal(can_rig_node(rig, "twk")->state, SIM_PRE_OPERATIONAL);
    assert_stored("twk", 1, 20000);
    can_rig_free(rig);
}

static void refusals_change_nothing(void **state)
{
    (void)state;
    plug_in(BUS_AT("1M") TWK MP55 T12 PLAIN("stopped", "9"));
    connect_late();
    sim_node_enter(can_rig_node(rig, "stopped"), SIM_STOPPED);
    assert_changes(false, "node id 110 is in use", .from = 1, .to = 110);
    assert_changes(false, "node id 9 is in use", .from = 1, .to = 9);
    assert_changes(false, "node 2 doesn't answer", .from = 2, .to = 3);
    assert_changes(false, "there are 4 on the bus", .from = 1, .to = 3,
                   .method = CAN_BY_GLOBAL_LSS);
    assert_changes(false, "no documented way to set its node id", .from = 5, .to = 3);
    assert_changes(false, "no documented way to set its bit rate", .from = 110, .new_baud = 500000);
    assert_only_reads();
    can_rig_free(rig);
}

static void a_lone_node_may_be_switched_globally(void **state)
{
    (void)state;
    plug_in(BUS_AT("1M") PLAIN("a", "2"));
    connect_late();
    assert_changes(true, "node 3", .to = 3, .method = CAN_BY_GLOBAL_LSS);
    assert_stored("a", 3, 1000000);
    can_rig_free(rig);
}

static void an_mp55_is_saved_only_where_the_user_says(void **state)
{
    (void)state;
    plug_in(BUS_AT("1M") MP55);
    connect_late();
    assert_changes(false, "still answers as node 5 at 1000000", .from = 5, .new_baud = 250000);
    assert_int_equal(can_rig_count(rig, "605: 2B 00 24 00 8B 05"), 1);
    assert_int_equal(can_rig_count(rig, "605: 2B 11 21") + can_rig_count(rig, "000"), 0);
    assert_changes(true, "node 5 at 250000", .from = 5, .new_baud = 250000, .save = "set 1");
    assert_stored("mp55", 5, 250000);
    can_rig_free(rig);
}

static void a_node_that_stays_away_is_not_reported_as_done(void **state)
{
    (void)state;
    plug_in(BUS_AT("125k") TWK);
    connect_late();
    can_rig_node(rig, "twk")->quirks.boot_time = 100 * TIME_SECOND;
    assert_changes(false,
                   "and stored it. It doesn't answer as node 2 at 125000 bit/s. It no longer "
                   "answers as node 1",
                   .from = 1, .to = 2);
    can_rig_free(rig);
}

static void an_interface_with_a_fixed_rate_confirms_no_new_one(void **state)
{
    (void)state;
    plug_in(BUS_AT("125k") PLAIN("a", "2"));
    connect_late();
    line.facts.fixed_rate = true;
    assert_changes(false, "not confirmed", .from = 2, .new_baud = 250000);
    assert_int_equal(can_rig_count(rig, "7E5: 15"), 0);
    assert_stored("a", 2, 250000);
    can_rig_free(rig);
}

/* As on a real bus, where equal frames that begin at the same instant are one. */
static void merge_lss_replies(void *context, const struct can_passage *passage)
{
    (void)context;
    for (size_t i = 0; passage->frame.id == 0x7E4 && i < rig->wire->node_count; i++) {
        struct sim_queue *outbox = &rig->wire->nodes[i].outbox;
        const struct canopen_frame *next = &outbox->items[0].frame;
        if (outbox->count == 1 && next->id == 0x7E4 &&
            memcmp(next->data, passage->frame.data, sizeof next->data) == 0) {
            outbox->count = 0;
        }
    }
}

static void nodes_with_one_identity_are_not_changed_together(void **state)
{
    (void)state;

    enum {
        ANSWERS,
        STOPPED,
        WITHOUT_ID,
        CASES
    };
    for (int twin = 0; twin < CASES; twin++) {
        plug_in(BUS_AT("1M") PLAIN("a", "5") PLAIN("b", "9"));
        sim_node_preset(can_rig_node(rig, "a"), 0x1018, 4, 0);
        sim_node_preset(can_rig_node(rig, "b"), 0x1018, 4, 0);
        if (twin == WITHOUT_ID) {
            take_id_away("b", 0);
        }
        connect_late();
        if (twin == STOPPED) {
            sim_node_enter(can_rig_node(rig, "b"), SIM_STOPPED);
        }
        rig->tap = merge_lss_replies;
        assert_changes(false, twin == ANSWERS ? "Node 9 has the same identity" : "2 nodes answer",
                       .from = 5, .to = 6);
        assert_contains(message.text, "Nothing was changed");
        assert_int_equal(can_rig_count(rig, "7E5: 11") + can_rig_count(rig, "000"), 0);
        assert_stored("a", 5, 1000000);
        can_rig_free(rig);
    }
}

static void a_twk_with_a_twin_is_moved_by_its_objects(void **state)
{
    (void)state;

    plug_in(BUS_AT("20k") TWK "[station twin]\naddress = 2\ndevice = twk\n");
    sim_node_preset(can_rig_node(rig, "twk"), 0x1018, 4, 0);
    sim_node_preset(can_rig_node(rig, "twin"), 0x1018, 4, 0);
    connect_late();
    assert_changes(true, "It answers as node 6", .from = 1, .to = 6);
    assert_int_equal(can_rig_count(rig, "7E5: 40"), 0);
    assert_stored("twk", 6, 20000);
    assert_stored("twin", 2, 20000);
    can_rig_free(rig);
}

static void an_id_that_two_nodes_share_names_neither(void **state)
{
    (void)state;

    for (int alike = 0; alike <= 1; alike++) {
        plug_in(BUS_AT("1M") PLAIN("a", "5") PLAIN("b", "9"));
        sim_node_preset(can_rig_node(rig, "a"), 0x1018, 4, 0x111);
        sim_node_preset(can_rig_node(rig, "b"), 0x1018, 4, alike ? 0x111 : 0x222);
        sim_node_store_id(can_rig_node(rig, "b"), 5);
        sim_node_power_cycle(can_rig_node(rig, "b"), 0);
        can_rig_node(rig, "b")->quirks.sdo_delay = alike ? 0 : 300 * TIME_MS;
        connect_late();
        assert_changes(false, alike ? "Connect one of them alone" : ":0x222 --to ID", .from = 5,
                       .to = 6);
        assert_only_reads();
        can_rig_node(rig, "a")->breaches = can_rig_node(rig, "b")->breaches = 0;
        can_rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_twk_is_moved_by_lss_as_its_manual_says),
        cmocka_unit_test(a_twk_gets_a_rate_by_lss_or_by_its_objects),
        cmocka_unit_test(a_standard_node_is_switched_and_reset),
        cmocka_unit_test(nodes_without_an_id_get_one_each_by_fastscan),
        cmocka_unit_test(one_of_two_nodes_at_an_id_is_named_by_its_identity),
        cmocka_unit_test(refusals_change_nothing),
        cmocka_unit_test(a_lone_node_may_be_switched_globally),
        cmocka_unit_test(an_mp55_is_saved_only_where_the_user_says),
        cmocka_unit_test(a_node_that_stays_away_is_not_reported_as_done),
        cmocka_unit_test(an_interface_with_a_fixed_rate_confirms_no_new_one),
        cmocka_unit_test(nodes_with_one_identity_are_not_changed_together),
        cmocka_unit_test(a_twk_with_a_twin_is_moved_by_its_objects),
        cmocka_unit_test(an_id_that_two_nodes_share_names_neither),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
