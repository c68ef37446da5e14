/* CANopen bench files: what they plan, and what is refused before a frame is sent. */
#include "stack/canopen/bench/settings.h"
#include "tests/canopen/benches.h"
#include "tests/support/rig_view.h"

#define ALL_OF_A_T12                                                                               \
    "inputs = torque_lp1, speed_lp1, torque_lp2, speed_lp2, power, temperature, torque_status\n"

static const struct node_setting *setting_of(const struct bench *bench, const char *name)
{
    const struct canopen_station *own = canopen_station(bench->stations);
    for (size_t i = 0; i < own->setting_count; i++) {
        if (strcmp(own->settings[i].object->name, name) == 0) {
            return &own->settings[i];
        }
    }
    fail_msg("%s is not set", name);
    return NULL;
}

static const char *only_warning(const struct bench *bench)
{
    assert_int_equal(bench->warnings.count, 1);
    return bench->warnings.texts[0];
}

static void inputs_choose_a_t12s_pdos(void **state)
{
    (void)state;
    static const struct {
        const char *inputs;
        uint32_t sources[4];
    } cases[] = {{"torque_lp1", {386, 200, 200, 200}},
                 {"speed_lp1, torque_status", {394, 200, 200, 399}},
                 {"angle, speed_lp2", {396, 395, 200, 200}},
                 {"torque_lp2, temperature", {200, 390, 398, 200}}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[300];
        snprintf(text, sizeof text, BUS("") T12("inputs = %s\n"), cases[i].inputs);
        const struct bench *bench = must_parse(text);
        for (size_t pdo = 0; pdo < 4; pdo++) {
            snprintf(text, sizeof text, "pdo%zu_source", pdo + 1);
            assert_int_equal(setting_of(bench, text)->value, cases[i].sources[pdo]);
        }
    }
}

static void inputs_and_format_choose_an_mp55s_pdo(void **state)
{
    (void)state;
    const struct bench *bench = must_parse(BUS("cycle = 20ms\n") MP55(""));
    assert_int_equal(setting_of(bench, "pdo_source")->value, 214);
    assert_int_equal(setting_of(bench, "pdo_format")->value, 1253);
    assert_int_equal(setting_of(bench, "pdo_period")->value, 200);
    assert_int_equal(bench->warnings.count, 0);
    bench = must_parse(BUS("") MP55("inputs = min\nformat = float\n"));
    assert_int_equal(setting_of(bench, "pdo_source")->value, 205);
    assert_int_equal(setting_of(bench, "pdo_format")->value, 1257);
}

static void the_divisor_follows_the_cycle_and_the_rate(void **state)
{
    (void)state;
    /* The statuses come 600 times a second, so 4 is the most for 10 ms. */
    assert_int_equal(setting_of(must_parse(BUS("cycle = 10ms\n") T12("")), "pdo_divisor")->value,
                     4);
    /* 1350 frames of 135 bits are too many for 125k, and 675 are over 70 % of it. */
    assert_int_equal(
        setting_of(must_parse(BUS("baud = 125k\ncycle = 10ms\n") T12("")), "pdo_divisor")->value,
        16);
    const struct node_setting *free_running =
        setting_of(must_parse(BUS("") T12("")), "pdo_divisor");
    assert_int_equal(free_running->lowest, 2);
    assert_int_equal(free_running->highest, 64);
}

static void a_heavy_load_is_warned_of_and_too_much_is_refused(void **state)
{
    (void)state;
    /* 7200 frames of 135 bits are 97.2 %, and the probes add 1.35 %. */
    assert_contains(
        only_warning(must_parse(BUS("baud = 1M\n") T12("object.pdo_divisor = 1\n" ALL_OF_A_T12))),
        ":8: the frames take up to 99 % of the bus's 1000 kbit/s (shaft alone 97 %)");
    const char *refusal = must_refuse_bench(
        BUS("baud = 500k\n") T12("object.pdo_divisor = 1\ninputs = torque_lp1, speed_lp1\n"));
    assert_contains(refusal, ":8: the frames take up to 133 %");
    assert_contains(refusal, "raise `object.pdo_divisor`");
    assert_contains(must_refuse_bench(BUS("baud = 20k\ncycle = 2ms\n") TWK("")),
                    ":5: the frames take");
    assert_contains(must_refuse_bench(BUS("baud = 50k\ncycle = 5ms\n") MP55("")), "don't fit");
    assert_int_equal(must_parse(BUS("baud = 20k\n") TWK("") MP55(""))->warnings.count, 0);
}

static void bad_lines_are_refused_with_their_place(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {BUS("ring = yes\n") TWK(""), ":4: `ring` is a key of PROFIBUS, and this bus is CANopen"},
        {BUS("") T12("gsd = t12.gsd\n"), ":7: `gsd` is a key of PROFIBUS"},
        {BUS("") PLAIN("input.a = int16 offset=2\n"), ":6: `offset` is a key of PROFIBUS"},
        {"[bus]\n" MP55("on_alarm = warn\n"),
         ":5: `on_alarm` is a key of CANopen, and this bus is PROFIBUS"},
        {"[bus]\n" TWK(""), ":4: device: twk doesn't speak PROFIBUS"},
        {"[bus]\nport = slcan:/dev/ttyACM0\n" MP55(""),
         ":2: slcan:/dev/ttyACM0 is a port of CANopen"},
        {"[bus]\nprotocol = canopen\nport = /dev/ttyUSB0\n" MP55(""),
         ":3: /dev/ttyUSB0 is no CAN port"},
        {"[bus]\nprotocol = canopn\n" MP55(""), "did you mean \"canopen\""},
        {BUS("baud = 1.5M\n") TWK(""), ":4: baud: "},
        {BUS("") "[station a]\naddress = 0\n", ":5: address: "},
        {BUS("") "[station a]\naddress = 128\n", ":5: address: "},
        {BUS("address = 5\n") PLAIN(""), ":6: node id 5 is the master's own"},
        {BUS("") PLAIN("") "[station b]\naddress = 5\n",
         ":7: address 5 is already used by station other"},
        {BUS("") PLAIN("cob_id.tpdo1 = 0x181\n") TWK(""),
         ":6: COB-ID 0x181 is also that of TPDO 1 of station angle"},
        {BUS("") PLAIN("cob_id.tpdo1 = 0x190\ncob_id.rpdo2 = 0x190\n"),
         ":6: COB-ID 0x190 is also that of RPDO 2"},
        {BUS("") PLAIN("cob_id.tpdo1 = 0x605\n"),
         ":6: cob_id.tpdo1: 0x605 belongs to another service"},
        {BUS("") TWK("cob_id.tpdo1 = 0x190\n"), ":7: cob_id.tpdo1: a run never changes"},
        {BUS("") TWK("object.tpdo1_id = 0x190\n"), ":7: tpdo1_id sets up the device's link"},
        {BUS("") T12("inputs = speed_lp1, angle\n"),
         ":7: t12 cannot send speed_lp1 and angle together"},
        {BUS("") T12("inputs = control_readback\n"),
         ":7: t12 has no input \"control_readback\" on CANopen"},
        {BUS("") T12("object.pdo1_source = 396\n"), ":7: object.pdo1_source contradicts `inputs`"},
        {BUS("") T12("object.pdo_divisor = 3\n"), "3 is not allowed; choose from 1, 2, 4"},
        {BUS("cycle = 10ms\n") TWK("object.tpdo2_type = 5\n"),
         ":8: object.tpdo2_type contradicts `cycle`"},
        {BUS("") MP55("format = int16\n"), ":7: mp55 has no format \"int16\" on CANopen"},
        {BUS("") MP55("enable = parameter_set\n"),
         ":7: mp55 has no control bit \"parameter_set\" on CANopen"},
        {BUS("") MP55("input.a = int16 object=2000.1\n"), ":7: input.a doesn't go with `device`"},
        {BUS("") PLAIN("inputs = gross\n"), ":6: inputs is for a station with `device"},
        {BUS("") PLAIN("input.a = int16\n"), ":6: input.a needs its object"},
        {BUS("") PLAIN("input.a = int16 object=24580\n"), "\"24580\" is no object's address"},
        {BUS("") PLAIN("output.a = uint32 object=1010.1\n"), ":6: a: objects below 2000"},
        {BUS("") PLAIN("input.a = int16 object=2000.0\ninput.b = int32 object=2000.0\n"),
         ":7: input.b: an earlier line gives 2000.0 the type int16"},
        {BUS("") PLAIN("output.a = int16 object=2000.0\noutput.b = int16 object=2000.0\n"),
         ":7: the outputs a and b share bits"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(must_refuse_bench(cases[i][0]), cases[i][1]);
    }
}

static void addresses_are_read_as_people_write_them(void **state)
{
    (void)state;
    static const char *const texts[] = {"1a00.0A", "0x1A00.0x0a", "1A00h:0Ah", "1A00subA",
                                        " 1A00.a "};
    struct object_address address;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        assert_true(object_parse_address(texts[i], &address, &error));
        assert_int_equal(address.group, 0x1A00);
        assert_int_equal(address.entry, 10);
    }
    static const char *const bad[] = {"",       "1A00.",   "1A00.100", "0FFF.0",
                                      "1A00,1", "-1A00.0", "1A00.1.2"};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_false(object_parse_address(bad[i], &address, &error));
    }
}

static void outputs_that_nothing_guards_are_warned_of(void **state)
{
    (void)state;
    assert_contains(only_warning(must_parse(BUS("") T12("enable = shunt\n"))),
                    "with neither life guarding nor a heartbeat to watch, shaft keeps its outputs");
    assert_contains(
        only_warning(must_parse(BUS("watchdog = off\n") PLAIN("output.a = int16 object=2000.0\n"))),
        "without a watchdog, other keeps its outputs");
    assert_int_equal(
        must_parse(BUS("") T12("enable = zero\n") MP55("enable = hold_max\n"))->warnings.count, 0);
}

static void a_version_1_profile_gains_canopen_from_its_base(void **state)
{
    (void)state;
    char text[600];
    const char *path = scratch_file(
        "own.ini",
        "[profile]\nversion = 1\nname = own\nbase = t12\n[objects]\n"
        "extra = uint16 slot=9 index=1 access=setting choices=mine\n[choices mine]\n1 = one\n");
    snprintf(text, sizeof text, BUS("") "[station a]\naddress = 9\ndevice = %s\n", path);
    const struct bench *bench = must_parse(text);
    assert_int_equal(bench->warnings.count, 0);
    assert_int_equal(name_index_find(&bench->stations->profile->object_names, "extra"),
                     NAME_NOT_FOUND);
    assert_int_equal(setting_of(bench, "pdo1_source")->value, 394);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inputs_choose_a_t12s_pdos),
        cmocka_unit_test(inputs_and_format_choose_an_mp55s_pdo),
        cmocka_unit_test(the_divisor_follows_the_cycle_and_the_rate),
        cmocka_unit_test(a_heavy_load_is_warned_of_and_too_much_is_refused),
        cmocka_unit_test(bad_lines_are_refused_with_their_place),
        cmocka_unit_test(addresses_are_read_as_people_write_them),
        cmocka_unit_test(outputs_that_nothing_guards_are_warned_of),
        cmocka_unit_test(a_version_1_profile_gains_canopen_from_its_base),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
