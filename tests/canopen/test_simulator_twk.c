/* The simulated TWK encoder and its models, against the frames of its manual. */
#include "tests/canopen/simulator.h"

#define ENCODER (&rig->wire->nodes[0])
#define MODEL_BENCH CAN_BUS "[station angle]\naddress = 1\ndevice = model.ini\n"
#define NO_SPEED "absent = speed, speed_old, speed_channel1, speed_gate_time, speed_in_pdos\n"
#define STILL "rpm = sine mean=0 amplitude=0\n"
#define STEADY "rpm = sine mean=60 amplitude=0\n"

static void write_model(const char *lines)
{
    char text[1024];
    snprintf(text, sizeof text, "[profile]\nname = model\nbase = twk\n[simulation]\n%s", lines);
    scratch_file("model.ini", text);
}

static struct can_rig *model(const char *lines)
{
    write_model(lines);
    return nodes_of(MODEL_BENCH);
}

static void it_gives_the_manuals_examples(void **state)
{
    (void)state;
    struct can_rig *rig =
        model(NO_SPEED STILL "mapping = position:16\nvalue.max_turns = 1\nvalue.revision = "
                             "0x10003\nvalue.serial_number = 179814\n");
    assert_slow_answer("000: 81 00", "701: 00");
    assert_slow_answer("000: 01 00", "181: 00 00");
    assert_answer("080:", "281: 00 00");
    assert_answer("601: 2B 00 60 00 01 00 00 00", "581: 60 00 60 00 00 00 00 00");
    assert_slow_answer("601: 23 10 10 01 73 61 76 65", "581: 60 10 10 01 00 00 00 00");
    assert_answer("000: 02 00", "");
    assert_answer("7E5: 40 0D 01 00 00 00 00 00", "");
    assert_answer("7E5: 41 00 60 00 00 00 00 00", "");
    assert_answer("7E5: 42 03 00 01 00 00 00 00", "");
    assert_answer("7E5: 43 66 BE 02 00 00 00 00", "7E4: 44 00 00 00 00 00 00 00");
    assert_answer("7E5: 11 02 00 00 00 00 00 00", "7E4: 11 00 00 00 00 00 00 00");
    assert_slow_answer("7E5: 17 00 00 00 00 00 00 00", "7E4: 17 00 00 00 00 00 00 00");
    assert_slow_answer("7E5: 04 00 00 00 00 00 00 00", "702: 00");
    assert_answer("602: 40 00 20 00 00 00 00 00", "582: 4F 00 20 00 02 00 00 00");
    assert_answer("602: 40 00 65 00 00 00 00 00", "582: 4B 00 65 00 01 00 00 00");
    assert_answer("602: 40 02 60 00 00 00 00 00", "582: 43 02 60 00 00 10 00 00");
    assert_answer("602: 40 30 60 00 00 00 00 00", "582: 80 30 60 00 00 00 02 06");
    assert_answer("602: 2B 00 60 00 00 40 00 00", "582: 80 00 60 00 30 00 09 06");
    can_rig_free(rig);
}

/* At 60 rpm it has made 1024 steps after 250 ms, and 410 in the gate time before 200 ms. */
static void each_layout_is_a_few_lines(void **state)
{
    (void)state;
    static const struct {
        const char *lines;
        uint16_t mode;
        const char *pdo;
        uint32_t speed_entry;
    } models[] = {
        {STEADY NO_SPEED "mapping = position:16\n", 0, "281: 00 04", 0},
        {STEADY NO_SPEED, 0, "281: 00 04 00 00", 0},
        {STEADY, 0, "281: 00 04 00 00", 0},
        {STEADY, 0x4000, "281: 00 04 00 00 9A 01", 0x60300010},
        {STEADY, 0x4001, "281: FF FB FF 00 66 FE", 0x60300010},
        {STEADY "mapping = position:16, speed\n", 0x4000, "281: 00 04 9A 01", 0x60300010},
        {STEADY "absent = speed, speed_channel1, speed_gate_time, speed_in_pdos\nmapping = "
                "position, speed_old\n",
         0, "281: 00 04 00 00 9A 01", 0x20100010},
    };
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        struct can_rig *rig = model(models[i].lines);
        sdo_write(rig, 1, 0x6000, 0, 2, models[i].mode);
        can_rig_ask(rig, "000: 01 01", 249 * TIME_MS);
        assert_answer("080:", models[i].pdo);
        assert_int_equal(sim_node_get(ENCODER, 0x1A01, 0), models[i].speed_entry != 0 ? 2 : 1);
        assert_int_equal(sim_node_get(ENCODER, 0x1A00, 2), models[i].speed_entry);
        can_rig_free(rig);
    }
}

static void it_is_silent_until_it_is_told_otherwise(void **state)
{
    (void)state;
    struct can_rig *rig = model(STEADY);
    can_rig_ask(rig, "000: 01 01", TIME_SECOND);
    assert_int_equal(rig->log_count, 1);
    assert_answer("181: remote 4", "181: 00 10 00 00");
    sdo_write(rig, 1, 0x1800, 2, 1, 252);
    can_rig_ask(rig, "080:", 100 * TIME_MS);
    uint32_t latched = number_at(rig->log, 0, 4);
    can_rig_ask(rig, "181: remote 4", TIME_MS);
    assert_int_equal(number_at(rig->log, 0, 4), latched);
    sdo_write(rig, 1, 0x6200, 0, 2, 20);
    run_afresh(rig, 100 * TIME_MS);
    assert_int_equal(can_rig_count(rig, "181:"), 5);
    sdo_write(rig, 1, 0x1800, 2, 1, 254);
    run_afresh(rig, 100 * TIME_MS);
    assert_int_equal(can_rig_count(rig, "181:"), 100);
    assert_contains(can_rig_ask(rig, "601: 2F 00 18 02 FF 00 00 00", TIME_MS),
                    "581: 80 00 18 02 30");
    can_rig_free(rig);
}

static void scaling_needs_its_bit_and_rounds_up(void **state)
{
    (void)state;
    struct can_rig *rig = model(STILL);
    assert_answer("601: 23 03 60 00 00 00 00 00", "581: 80 03 60 00 22 00 00 08");
    assert_answer("601: 23 01 60 00 00 10 00 00", "581: 80 01 60 00 22 00 00 08");
    sdo_write(rig, 1, 0x6000, 0, 2, 4);
    sdo_write(rig, 1, 0x6001, 0, 4, 4096);
    sdo_write(rig, 1, 0x6002, 0, 4, 20480);
    assert_int_equal(sim_node_get(ENCODER, 0x6002, 0), 32768);
    assert_answer("601: 23 03 60 00 00 80 00 00", "581: 80 03 60 00 31 00 09 06");
    sdo_write(rig, 1, 0x6003, 0, 4, 1000);
    assert_answer("601: 40 04 60 00 00 00 00 00", "581: 43 04 60 00 E8 03 00 00");
    can_rig_free(rig);
}

static void an_alarm_stops_it(void **state)
{
    (void)state;
    struct can_rig *rig = model(STILL);
    sdo_write(rig, 1, 0x6200, 0, 2, 10);
    can_rig_ask(rig, "000: 01 01", 5 * TIME_MS);
    can_rig_inject(rig, "alarm");
    run_afresh(rig, 500 * TIME_MS);
    assert_string_equal(can_rig_frames(rig, ""), "081: 00 FF 81 00 80 00 00 00\n");
    assert_answer("601: 40 03 65 00 00 00 00 00", "581: 4B 03 65 00 00 80 00 00");
    run_afresh(rig, TIME_SECOND);
    assert_string_equal(can_rig_frames(rig, ""), "081: 00 00 00 00 00 00 00 00\n");
    can_rig_free(rig);
}

static void its_id_and_rate_act_after_saving_and_a_restart(void **state)
{
    (void)state;
    struct can_rig *rig = model(STILL);
    assert_answer("601: 40 01 20 00 00 00 00 00", "581: 4F 01 20 00 00 00 00 00");
    sdo_write(rig, 1, 0x2000, 0, 1, 7);
    assert_slow_answer("000: 81 00", "701: 00");
    assert_answer("601: 23 00 18 01 81 01 00 80", "581: 80 00 18 01 30 00 09 06");
    sdo_write(rig, 1, 0x1800, 1, 4, 0x181);
    sdo_write(rig, 1, 0x2000, 0, 1, 7);
    sdo_write(rig, 1, 0x1010, 1, 4, 0x65766173);
    assert_slow_answer("000: 81 01", "707: 00");
    assert_answer("000: 01 07", "181: 00 00 00 00");
    assert_answer("080:", "287: 00 00 00 00");
    sdo_write(rig, 7, 0x1011, 1, 4, 0x64616F6C);
    assert_slow_answer("000: 81 07", "701: 00");
    assert_int_equal(rig->log[0].baud, 20000);
    assert_slow_answer("601: 40 00 10 00 00 00 00 00", "");
    can_rig_free(rig);
}

static void wrong_lines_are_refused_with_their_place(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"maping = position", "model.ini:5: \"maping\" is neither a channel nor a key"},
        {"absent = sped", "model.ini:5: absent: model has no object \"sped\""},
        {"mapping = position:40", "model.ini:5: mapping:"},
        {"mapping = position, position, speed", "a frame has room for 8 bytes"},
        {"mapping = device_name", "device_name is a text"},
        {"value.node_id = 200", "model.ini:5: value.node_id: 200 is out of range"},
        {"pdo1.5 = position", "[pdo 1] has no `source`"},
        {"rpm = ramp", "it can only be a sine"},
        {"lss = maybe", "model.ini:5: lss"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_model(cases[i][0]);
        assert_contains(must_refuse_bench(MODEL_BENCH), cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_gives_the_manuals_examples),
        cmocka_unit_test(each_layout_is_a_few_lines),
        cmocka_unit_test(it_is_silent_until_it_is_told_otherwise),
        cmocka_unit_test(scaling_needs_its_bit_and_rounds_up),
        cmocka_unit_test(an_alarm_stops_it),
        cmocka_unit_test(its_id_and_rate_act_after_saving_and_a_restart),
        cmocka_unit_test(wrong_lines_are_refused_with_their_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
