/*
 * What has gone wrong for users of other CANopen masters, through the whole driver. The fastscan's
 * is in test_lss_scan.c, and a socket's ENOBUFS in tests/port/test_socketcan.c.
 */
#include "tests/canopen/forced.h"

#define ONE_INPUT CYCLIC PLAIN(LEVEL)

static struct forced level[] = {{0x200100, 0xFFFE}, {0}};

static struct can_rig *rig_with(const char *bench, struct sim_quirks quirks)
{
    struct can_rig *rig = can_rig_new(bench, NULL);
    force(rig, "other", level)->quirks = quirks;
    return rig;
}

/* It ends the rig. */
static void check_level(struct can_rig *rig, bool by_pdo)
{
    can_rig_run(rig, 3 * TIME_SECOND);
    can_rig_forget(rig);
    for (size_t i = 0; i < 20; i++) {
        can_rig_run(rig, 50 * TIME_MS);
        assert_near(rig_value(rig, "other.level"), -2, 0);
    }
    assert_int_equal(can_rig_count(rig, "605: 40 01 20") == 0, by_pdo);
    assert_string_equal(rig_events(rig), "");
    can_rig_free(rig);
}

static struct can_rig *stopped_with(const char *bench, struct sim_quirks quirks)
{
    struct can_rig *rig = rig_with(bench, quirks);
    can_rig_start(rig, (struct engine_plan){.mode = PBDP_STOP});
    can_rig_run(rig, 10 * TIME_MS);
    return rig;
}

static struct transfer read_of(uint16_t index, uint8_t sub)
{
    return (struct transfer){.address = {index, sub}, .data.length = OBJECT_MAX_DATA};
}

static void a_slow_write_is_sent_once_and_the_time_out_can_be_raised(void **state)
{
    (void)state;
    static const char *const benches[] = {CYCLIC PLAIN(SETPOINT),
                                          CYCLIC PLAIN(SETPOINT "timeout = 3s\n")};
    for (size_t patient = 0; patient <= 1; patient++) {
        struct can_rig *rig =
            stopped_with(benches[patient], (struct sim_quirks){.sdo_delay = 2 * TIME_SECOND});
        struct transfer write = {
            .kind = TRANSFER_WRITE, .address = {0x2002, 0}, .data = {{1, 0}, 2}};
        can_rig_transfer(rig, 0, &write);
        can_rig_run(rig, 10 * TIME_SECOND);
        assert_int_equal(write.outcome, patient ? TRANSFER_DONE : TRANSFER_TIMED_OUT);
        assert_int_equal(write.in_doubt, !patient);
        assert_int_equal(can_rig_entry(rig, "other", 0x2002, 0)->writes, 1);
        assert_int_equal(can_rig_count(rig, "000"), 0);
        can_rig_free(rig);
    }
}

static void a_command_whose_reply_is_lost_is_not_repeated(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(CYCLIC MP55("enable = tare\n"), NULL);
    rig_set(rig, "force.tare", "1");
    while (rig->engine->stations->edges.step != EDGE_HIGH) {
        can_rig_step(rig, rig->now + 10 * TIME_US);
    }
    can_rig_inject(rig, "lost=100%");
    can_rig_run(rig, 30 * TIME_MS);
    rig->wire->faults.count = 0;
    can_rig_run(rig, 5 * TIME_SECOND);
    assert_contains(rig_events(rig), "tare was sent but not confirmed, and is not repeated");
    assert_int_equal(can_rig_entry(rig, "force", 0x2610, 1)->writes, 1);
    assert_true(has_value(rig, "force.net"));
    can_rig_free(rig);
}

static void a_server_that_is_stuck_in_a_transfer_gets_an_abort(void **state)
{
    (void)state;
    struct can_rig *rig = stopped_with(ONE_INPUT, (struct sim_quirks){.sticks = true});
    can_rig_say(rig, "605: 40 FF 5F 00 00 00 00 00");
    can_rig_run(rig, TIME_SECOND);
    struct transfer read = read_of(0x2001, 0);
    can_rig_transfer(rig, 0, &read);
    assert_bytes(read.data.bytes, read.data.length, "FE FF");
    assert_true(can_rig_count(rig, "605: 80") > 0);
    can_rig_node(rig, "other")->breaches = 0;
    can_rig_free(rig);
}

static void an_old_time_out_does_not_end_the_next_transfer(void **state)
{
    (void)state;
    struct can_rig *rig = stopped_with(ONE_INPUT, (struct sim_quirks){.sdo_delay = 900 * TIME_MS});
    for (size_t i = 0; i < 3; i++) {
        struct transfer read = read_of(0x2001, 0);
        can_rig_transfer(rig, 0, &read);
        assert_bytes(read.data.bytes, read.data.length, "FE FF");
    }
    assert_int_equal(can_rig_count(rig, "605"), 3);
    can_rig_free(rig);
}

static void odd_sdo_replies_give_the_right_value(void **state)
{
    (void)state;
    static const struct sim_quirks quirks[] = {
        {.short_sdo = true}, {.sizeless_replies = true, .anonymous_aborts = true}};
    for (size_t i = 0; i < COUNT_OF(quirks); i++) {
        struct can_rig *rig = rig_with(ONE_INPUT, quirks[i]);
        can_rig_entry(rig, "other", 0x2001, 0)->unmappable = true;
        sim_node_preset(can_rig_node(rig, "other"), 0x1A00, 0, 0);
        can_rig_operate(rig);
        check_level(rig, false);
    }
}

static void long_objects_come_whole_without_a_size_and_in_short_blocks(void **state)
{
    (void)state;
    struct can_rig *rig =
        stopped_with(ONE_INPUT, (struct sim_quirks){.sizeless_segments = true, .block_ack_at = 3});
    static uint8_t bytes[SIM_DOMAIN_ROOM];
    struct transfer transfer = {
        .address = {SIM_DOMAIN_INDEX, 0}, .bulk = bytes, .data.length = sizeof bytes};
    can_rig_transfer(rig, 0, &transfer);
    assert_int_equal(transfer.data.length, SIM_DOMAIN_LENGTH);
    assert_int_equal(bytes[2999], 2999 % 251);

    struct transfer bounded = read_of(SIM_DOMAIN_INDEX, 0);
    can_rig_transfer(rig, 0, &bounded);
    assert_contains(bounded.failure.text, "longer than the limit of 240 bytes");

    transfer = (struct transfer){.kind = TRANSFER_WRITE,
                                 .address = {SIM_DOMAIN_INDEX, 0},
                                 .bulk = bytes + 7,
                                 .data.length = 100,
                                 .in_blocks = true};
    can_rig_transfer(rig, 0, &transfer);
    assert_int_equal(transfer.outcome, TRANSFER_DONE);
    assert_memory_equal(can_rig_node(rig, "other")->domain, bytes + 7, 100);
    assert_true(can_rig_count(rig, "585: A2 03") >= 4);
    can_rig_free(rig);
}

static void a_mapping_is_written_in_order_and_bit_30_is_kept(void **state)
{
    (void)state;
    struct can_rig *rig = rig_with(ONE_INPUT, (struct sim_quirks){.needs_bit_30 = true});
    struct sim_node *node = can_rig_node(rig, "other");
    for (uint16_t i = 0; i < (uint16_t)NODE_PDOS; i++) {
        can_rig_entry(rig, "other", 0x1800 + i, 1)->adds_id = false;
        sim_node_preset(node, 0x1800 + i, 1, 0x40000185U + 0x100U * i);
        sim_node_preset(node, 0x1800 + i, 2, 254);
        sim_node_preset(node, 0x1A00 + i, 1, 0x10010008);
        sim_node_preset(node, 0x1A00 + i, 0, 1);
    }
    can_rig_operate(rig);
    assert_string_equal(can_rig_frames(rig, "605: 2"),
                        "605: 23 00 18 01 85 01 00 C0\n605: 2F 00 18 02 01 00 00 00\n"
                        "605: 2F 00 1A 00 00 00 00 00\n605: 23 00 1A 01 10 00 01 20\n"
                        "605: 2F 00 1A 00 01 00 00 00\n605: 23 00 18 01 85 01 00 40\n"
                        "605: 2B 17 10 00 FA 00 00 00\n");
    check_level(rig, true);
}

static void map_level(struct can_rig *rig, uint32_t first, uint32_t second)
{
    struct sim_node *node = can_rig_node(rig, "other");
    sim_node_preset(node, 0x1A00, 1, first);
    sim_node_preset(node, 0x1A00, 2, second);
    sim_node_preset(node, 0x1A00, 0, second != 0 ? 2 : 1);
}

static void a_fixed_mapping_is_used_as_it_is_or_left_as_it_was(void **state)
{
    (void)state;
    for (int holds_it = 0; holds_it <= 1; holds_it++) {
        struct can_rig *rig = rig_with(ONE_INPUT, (struct sim_quirks){.fixed_mapping = true});
        struct sim_node *node = can_rig_node(rig, "other");
        map_level(rig, 0x10010008, holds_it ? 0x20010010 : 0);
        uint32_t id = sim_node_get(node, 0x1800, 1);
        uint32_t type = sim_node_get(node, 0x1800, 2);
        can_rig_operate(rig);
        assert_int_equal(sim_node_get(node, 0x1800, 1), holds_it ? id & 0x7FFFFFFF : id);
        assert_int_equal(sim_node_get(node, 0x1800, 2), holds_it ? 1 : type);
        check_level(rig, holds_it);
    }
}

static void a_reversed_mapping_is_shown_raw_and_not_used(void **state)
{
    (void)state;
    struct can_rig *rig =
        rig_with(ONE_INPUT, (struct sim_quirks){.fixed_mapping = true, .reversed_mapping = true});
    map_level(rig, 0x20010010, 0);
    can_rig_entry(rig, "other", 0x1800, 1)->adds_id = false;
    sim_node_preset(can_rig_node(rig, "other"), 0x1800, 1, 0x185);
    can_rig_operate(rig);
    assert_contains(rig_events(rig), "10002001");
    check_level(rig, false);
}

static void of_a_long_pdo_the_front_counts_and_a_short_one_is_not_used(void **state)
{
    (void)state;
    struct can_rig *rig = rig_with(ONE_INPUT, (struct sim_quirks){.pdo_extra_bytes = 3});
    can_rig_operate(rig);
    check_level(rig, true);
    rig = rig_with(ONE_INPUT, (struct sim_quirks){.pdo_extra_bytes = -1});
    can_rig_operate(rig);
    assert_contains(rig_events(rig), "has 1 bytes, not 2, so its values are polled");
    check_level(rig, false);
}

static void without_a_cycle_a_timer_is_set_or_the_value_is_polled(void **state)
{
    (void)state;
    for (int has_timer = 0; has_timer <= 1; has_timer++) {
        struct can_rig *rig =
            rig_with(BUS("") PLAIN(LEVEL), (struct sim_quirks){.no_event_timer = !has_timer});
        can_rig_operate(rig);
        assert_int_equal(can_rig_count(rig, "080"), 0);
        check_level(rig, has_timer);
    }
}

static void a_wrong_type_gives_no_value(void **state)
{
    (void)state;
    static struct forced large[] = {{0x200100, 0x12345}, {0}};
    for (int mapped = 0; mapped <= 1; mapped++) {
        struct can_rig *rig =
            can_rig_new(ONE_INPUT, CYCLIC PLAIN("input.level = int32 object=2001.0\n"));
        force(rig, "other", large)->quirks.fixed_mapping = true;
        map_level(rig, mapped ? 0x20010020 : 0x10010008, 0);
        can_rig_operate(rig);
        assert_contains(rig_events(rig), "correct the type");
        assert_false(has_value(rig, "other.level"));
        can_rig_free(rig);
    }
}

static void a_lost_node_is_noticed_and_the_others_go_on(void **state)
{
    (void)state;
    static const char *const signals[] = {"shaft.torque_lp1", "force.net", "angle.position",
                                          "other.level"};
    struct can_rig *rig = can_rig_operating(CYCLIC T12("") MP55("") TWK("") PLAIN(LEVEL), NULL);
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        rig->wire->nodes[i].absent = true;
        can_rig_run(rig, 300 * TIME_MS);
        for (size_t step = 0; step < 30; step++) {
            for (size_t j = 0; j < COUNT_OF(signals); j++) {
                assert_int_equal(has_value(rig, signals[j]), i != j);
            }
            can_rig_run(rig, 100 * TIME_MS);
        }
        assert_contains(rig_events(rig), "doesn't answer. Check its node id");
        rig->wire->nodes[i].absent = false;
        can_rig_run(rig, 2 * TIME_SECOND);
    }
    assert_true(has_value(rig, "other.level"));
    can_rig_free(rig);
}

static void a_node_that_starts_itself_gets_its_heartbeat_after_each_boot(void **state)
{
    (void)state;
    struct can_rig *rig = rig_with(ONE_INPUT, (struct sim_quirks){.starts_itself = true});
    struct sim_node *node = can_rig_node(rig, "other");
    can_rig_operate(rig);
    sim_node_power_cycle(node, 50 * TIME_MS);
    can_rig_run(rig, 2 * TIME_SECOND);
    assert_int_equal(can_rig_entry(rig, "other", 0x1017, 0)->writes, 2);
    assert_int_equal(sim_node_get(node, 0x1017, 0), 250);
    check_level(rig, true);
}

static void a_slow_boot_is_waited_for(void **state)
{
    (void)state;
    struct can_rig *rig =
        rig_with(ONE_INPUT, (struct sim_quirks){.boot_time = 15 * TIME_SECOND, .no_boot_up = true});
    can_rig_operate(rig);
    assert_false(has_value(rig, "other.level"));
    can_rig_run(rig, 14 * TIME_SECOND);
    check_level(rig, true);
}

static void a_node_with_outputs_watches_us_or_there_is_a_warning(void **state)
{
    (void)state;
    static const struct sim_quirks quirks[] = {
        {0}, {.no_consumer = true}, {.no_consumer = true, .no_guarding = true}};
    for (size_t i = 0; i < COUNT_OF(quirks); i++) {
        struct can_rig *rig =
            rig_with(CYCLIC PLAIN(LEVEL SETPOINT "initial.setpoint = 7\n"), quirks[i]);
        struct sim_node *node = can_rig_node(rig, "other");
        can_rig_operate(rig);
        can_rig_run(rig, 3 * TIME_SECOND);
        assert_int_equal(strstr(rig_events(rig), "keeps its outputs if this program") != NULL,
                         i == 2);
        assert_int_equal(sim_node_get(node, 0x2002, 0), 7);
        can_rig_inject(rig, "standstill=5s");
        can_rig_run(rig, 1100 * TIME_MS);
        assert_int_equal(sim_node_get(node, 0x2002, 0), i == 2 ? 7 : 0);
        can_rig_run(rig, 6 * TIME_SECOND);
        assert_int_equal(sim_node_get(node, 0x2002, 0), 7);
        can_rig_free(rig);
    }
}

static void each_fault_of_the_bus_is_told_and_passes(void **state)
{
    (void)state;
    static const struct {
        const char *fault;
        const char *message;
        bool withdraws;
    } cases[] = {{"overrun=50ms", "frames were lost in an overrun", false},
                 {"queue=2s", "send queue is full", true},
                 {"passive=2s", "is error-passive", false},
                 {"bus_off=2s", "is bus-off", true},
                 {"stall=2s", "have stopped coming", true},
                 {"jam=2s", "no values until", true}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct can_rig *rig = rig_with(ONE_INPUT, (struct sim_quirks){0});
        can_rig_operate(rig);
        can_rig_inject(rig, cases[i].fault);
        can_rig_run(rig, TIME_SECOND);
        assert_int_equal(has_value(rig, "other.level"), !cases[i].withdraws);
        assert_contains(rig_events(rig), cases[i].message);
        can_rig_run(rig, 2 * TIME_SECOND);
        check_level(rig, true);
    }
}

static void a_wrong_rate_is_told(void **state)
{
    (void)state;
    struct can_rig *rig =
        can_rig_operating(BUS("baud = 500k\n") TWK(""), BUS("baud = 20k\n") TWK(""));
    assert_contains(rig_events(rig),
                    "the bus has errors. Check that it is switched on and set to 500 kbit/s");
    can_rig_free(rig);
}

static void values_that_come_late_for_good_are_not_shown(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(CYCLIC T12(""), NULL);
    rig->wire->masters[0].adapter.delay = 800 * TIME_MS;
    can_rig_run(rig, 300 * TIME_MS);
    for (size_t i = 0; i < 1000; i++) {
        assert_false(has_value(rig, "shaft.torque_lp1"));
        can_rig_run(rig, 100 * TIME_MS);
    }
    assert_contains(rig_events(rig), "raise `latency`");
    can_rig_free(rig);
}

static void beside_another_master_a_contested_write_is_in_doubt(void **state)
{
    (void)state;
    struct can_rig *rig =
        stopped_with(CYCLIC PLAIN(LEVEL SETPOINT),
                     (struct sim_quirks){.anonymous_aborts = true, .sdo_delay = 2 * TIME_MS});
    struct transfer write = {.kind = TRANSFER_WRITE, .address = {0x2002, 0}, .data = {{1, 0}, 2}};
    can_rig_say(rig, "605: 40 99 99 00 00 00 00 00");
    can_rig_transfer(rig, 0, &write);
    can_rig_run(rig, TIME_SECOND);
    assert_true(write.in_doubt);
    assert_contains(write.failure.text, "another master");
    can_rig_node(rig, "other")->breaches = 0;
    can_rig_free(rig);
}

static void an_earlier_programs_late_confirmation_is_not_taken_for_ours(void **state)
{
    (void)state;
    for (int nameless = 0; nameless <= 1; nameless++) {
        struct can_rig *rig =
            stopped_with(CYCLIC PLAIN(SETPOINT), (struct sim_quirks){.sdo_delay = 30 * TIME_MS,
                                                                     .anonymous_aborts = nameless});
        struct transfer write = {
            .kind = TRANSFER_WRITE, .address = {0x2002, 0}, .data = {{1, 0}, 2}};
        can_rig_entry(rig, "other", 0x2002, 0)->refusal = 0x08000022;
        can_rig_say(rig, "585: 60 02 20 00 00 00 00 00");
        can_rig_transfer(rig, 0, &write);
        assert_int_equal(write.outcome, TRANSFER_REFUSED);
        can_rig_node(rig, "other")->breaches = 0;
        can_rig_free(rig);
    }
}

static void a_reply_without_a_size_that_is_cut_short_is_no_value(void **state)
{
    (void)state;
    struct can_rig *rig = stopped_with(ONE_INPUT, (struct sim_quirks){.sdo_delay = 30 * TIME_MS});
    struct transfer read = read_of(0x2001, 0);
    read.type_size = 2;
    can_rig_say(rig, "585: 42 01 20 00 FE");
    can_rig_transfer(rig, 0, &read);
    assert_bytes(read.data.bytes, read.data.length, "FE FF");
    can_rig_node(rig, "other")->breaches = 0;
    can_rig_free(rig);
}

static void a_node_that_ignores_what_it_lacks_still_runs(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_new(CYCLIC TWK("inputs = position, angle, speed\n"), NULL);
    can_rig_node(rig, "angle")->quirks.ignores_unknown = true;
    can_rig_entry(rig, "angle", 0x6030, 0)->absent = true;
    can_rig_entry(rig, "angle", 0x2011, 0)->absent = true;
    can_rig_operate(rig);
    can_rig_run(rig, 6 * TIME_SECOND);
    assert_contains(rig_events(rig), "speed has no value");
    for (size_t i = 0; i < 50; i++) {
        can_rig_run(rig, 100 * TIME_MS);
        assert_true(has_value(rig, "angle.angle"));
    }
    can_rig_node(rig, "angle")->breaches = 0;
    can_rig_free(rig);
}

static void a_wider_reply_counts_only_if_its_type_holds_the_value(void **state)
{
    (void)state;

    static const struct {
        const char *bench;
        uint32_t raw;
        double value; /* or 0, for none */
    } cases[] = {{CYCLIC PLAIN("input.x = int8 object=2001.0\n"), 200, 0},
                 {CYCLIC PLAIN("input.x = int8 object=2001.0\n"), 100, 100},
                 {CYCLIC PLAIN("input.x = int8 object=2001.0\n"), 0xFFFFFF64, 0},
                 {CYCLIC PLAIN("input.x = int16 object=2001.0\n"), 0xFFFFFFFD, -3},
                 {CYCLIC PLAIN("input.x = int8 object=2001.0\n"), 0xFF00FFFD, 0},
                 {CYCLIC PLAIN("input.x = uint16 object=2001.0\n"), 0xFFFFFFFD, 0},
                 {CYCLIC PLAIN("input.x = uint16 object=2001.0\n"), 0xFFFD, 65533}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct forced wide[] = {{0x200100, cases[i].raw}, {0}};
        struct can_rig *rig =
            can_rig_new(cases[i].bench, CYCLIC PLAIN("input.x = int32 object=2001.0\n"));
        sim_node_preset(force(rig, "other", wide), 0x1A00, 0, 0);
        can_rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
        can_rig_run(rig, TIME_SECOND);
        assert_int_equal(has_value(rig, "other.x"), cases[i].value != 0);
        if (cases[i].value != 0) {
            assert_near(rig_value(rig, "other.x"), cases[i].value, 0);
        } else {
            assert_contains(rig_events(rig), "correct the type");
        }
        /* Some nodes would take a mapping of only the low bits. */
        assert_int_equal(can_rig_count(rig, "605: 23 00 1A"), 0);
        can_rig_free(rig);
    }
}

static void two_nodes_with_one_id_have_no_value_until_one_has_gone(void **state)
{
    (void)state;

    for (int joins_late = 0; joins_late <= 1; joins_late++) {
        struct can_rig *rig =
            can_rig_new(ONE_INPUT, ONE_INPUT "[station twin]\naddress = 6\n" LEVEL);
        struct sim_node *twin = can_rig_node(rig, "twin");
        sim_node_preset(force(rig, "other", level), 0x1018, 4, 0x111);
        sim_node_preset(twin, 0x1018, 4, 0x222);
        sim_node_store_id(twin, 5);
        sim_node_power_cycle(twin, 0);
        twin->absent = joins_late;
        twin->quirks.sdo_delay = 4 * TIME_MS;
        can_rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
        if (joins_late) {
            can_rig_run(rig, 2 * TIME_SECOND);
            assert_true(has_value(rig, "other.level"));
            twin->absent = false;
            can_rig_run(rig, 500 * TIME_MS);
        }
        for (size_t i = 0; i < 1000; i++) {
            can_rig_run(rig, 5 * TIME_MS);
            assert_false(has_value(rig, "other.level"));
        }
        assert_contains(rig_events(rig), ":0x222 --to ID");
        struct transfer read = read_of(0x2001, 0);
        can_rig_transfer(rig, 0, &read);
        assert_int_equal(read.outcome, TRANSFER_FAILED);
        twin->absent = true;
        twin->breaches = can_rig_node(rig, "other")->breaches = 0;
        check_level(rig, true);
    }
}

static void doubled_and_late_replies_are_no_second_node(void **state)
{
    (void)state;

    static const char *const faults[] = {"duplicate=100%", "late=20%"};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        struct can_rig *rig = rig_with(ONE_INPUT, (struct sim_quirks){0});
        can_rig_operate(rig);
        can_rig_inject(rig, faults[i]);
        for (size_t j = 0; j < 200; j++) {
            can_rig_run(rig, 50 * TIME_MS);
            assert_true(i > 0 || has_value(rig, "other.level"));
            assert_null(strstr(rig_events(rig), "two nodes"));
        }
        can_rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slow_write_is_sent_once_and_the_time_out_can_be_raised),
        cmocka_unit_test(a_command_whose_reply_is_lost_is_not_repeated),
        cmocka_unit_test(a_server_that_is_stuck_in_a_transfer_gets_an_abort),
        cmocka_unit_test(an_old_time_out_does_not_end_the_next_transfer),
        cmocka_unit_test(odd_sdo_replies_give_the_right_value),
        cmocka_unit_test(long_objects_come_whole_without_a_size_and_in_short_blocks),
        cmocka_unit_test(a_mapping_is_written_in_order_and_bit_30_is_kept),
        cmocka_unit_test(a_fixed_mapping_is_used_as_it_is_or_left_as_it_was),
        cmocka_unit_test(a_reversed_mapping_is_shown_raw_and_not_used),
        cmocka_unit_test(of_a_long_pdo_the_front_counts_and_a_short_one_is_not_used),
        cmocka_unit_test(without_a_cycle_a_timer_is_set_or_the_value_is_polled),
        cmocka_unit_test(a_wrong_type_gives_no_value),
        cmocka_unit_test(a_lost_node_is_noticed_and_the_others_go_on),
        cmocka_unit_test(a_node_that_starts_itself_gets_its_heartbeat_after_each_boot),
        cmocka_unit_test(a_slow_boot_is_waited_for),
        cmocka_unit_test(a_node_with_outputs_watches_us_or_there_is_a_warning),
        cmocka_unit_test(each_fault_of_the_bus_is_told_and_passes),
        cmocka_unit_test(a_wrong_rate_is_told),
        cmocka_unit_test(values_that_come_late_for_good_are_not_shown),
        cmocka_unit_test(beside_another_master_a_contested_write_is_in_doubt),
        cmocka_unit_test(an_earlier_programs_late_confirmation_is_not_taken_for_ours),
        cmocka_unit_test(a_reply_without_a_size_that_is_cut_short_is_no_value),
        cmocka_unit_test(a_node_that_ignores_what_it_lacks_still_runs),
        cmocka_unit_test(a_wider_reply_counts_only_if_its_type_holds_the_value),
        cmocka_unit_test(two_nodes_with_one_id_have_no_value_until_one_has_gone),
        cmocka_unit_test(doubled_and_late_replies_are_no_second_node),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
