/* The profidrive profile in a bench file: its module in vendors' GSD files, and its reference. */
#include "stack/bench/names.h"
#include "stack/profibus/bench/settings.h"
#include "tests/support/rig_view.h"

#define DRIVE "[station drive]\naddress = 3\ndevice = profidrive\n"

struct text {
    char text[2048];
};

static struct text with_gsd(const char *path, const char *lines)
{
    struct text text;
    snprintf(text.text, sizeof text.text, "[bus]\nbaud = 500k\n" DRIVE "gsd = %s\n%s", path, lines);
    return text;
}

static void check_cfg(const char *text, const char *cfg)
{
    const struct dp_slave_config *dp = &profibus_station(must_parse(text)->stations)->dp;
    assert_bytes(dp->cfg, dp->cfg_length, cfg);
}

static const struct signal *signal_of(const struct bench *bench, const char *name)
{
    struct error error;
    const struct signal *signal = station_find_signal(bench->stations, name, &error);
    assert_non_null(signal);
    return signal;
}

static struct reading read_from(const char *text, const char *name, const char *inputs)
{
    struct bytes bytes = hex(inputs);
    return signal_read(signal_of(must_parse(text), name), (struct image){.inputs = bytes.data});
}

static void each_vendors_file_gives_its_telegram(void **state)
{
    (void)state;
    static const char *const rows[][3] = {
        {"gsd/da01040e.gsd", "", "C3 C1 C1 FD 00 01"},
        {"gsd/da01040e.gsd", "module = PPO Type 3 Module consistent PCD\n", "F1"},
        {"gsd/da01040e.gsd", "bind.speed = PPO Type 3 Word consistent PCD\n", "71"},
        {"gsd/si028158.gsd", "", "E1 D1"},
        {"gsd/si018105.gse", "", "E1 D1 01 FE"},
        {"gsd/abb_0812.gsd", "", "F1"},
        {"gsd/abb_acs880_pb_slave.gsd", "", "F1"},
        {"gsd/ctsm0672.gsd", "", "F1"},
        {"gsd/si02808f.gse", "", "F1"},
        {"gsd/vacx0bb2.gsd", "", "F1"},
        {"gsd/da030402.gsd", "", "F1"},
        {"gsd/siem8023.gse", "", "F1"},
        {"gsd/siem8055.gsd", "", "F1"},
        {"gsd/siem8046.gsi", "", "00 F1"},
        {"gsd/siem8022.gse", "", "00 F1"},
        {"gsd/siem802d.gsi", "", "00 F1"},
        {"gsd/siem8045.gsd", "", "00 F1"},
        {"gsd/lenz2133-8c5f48a1.gsd", "", "00 00 71"},
        {"gsd/lenz2133-8c5f48a1.gsd", "module = PPO3 (Prozessdatenkonsistenz)\n", "00 00 F1"},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        check_cfg(with_gsd(reference_path(rows[i][0]), rows[i][1]).text, rows[i][2]);
    }
}

static const char *gsd_with(const char *modules)
{
    struct text text;
    snprintf(text.text, sizeof text.text,
             "#Profibus_DP\nVendor_Name=\"V\"\nModel_Name=\"M\"\nIdent_Number=0x1234\n"
             "500_supp=1\nMaxTsdr_500=100\nModular_Station=1\nMax_Module=5\n%s",
             modules);
    return scratch_file("vendor.gsd", text.text);
}

#define MODULE(name, cfg) "Module=\"" name "\" " cfg "\nEndModule\n"

static void the_consistent_module_of_the_right_size_and_number_is_chosen(void **state)
{
    (void)state;
    const char *gsd =
        gsd_with(MODULE("PPO 3 by words", "0x71") MODULE("PPO 3 with PKW", "0xF3,0xF1")
                     MODULE("Telegram 110", "0xE1,0xD1") MODULE("PPO 3 whole", "0xF1"));
    check_cfg(with_gsd(gsd, "").text, "F1");
    assert_contains(must_refuse_bench(with_gsd(gsd, "module = PPO 3 with PKW\n").text),
                    "has 12 bytes in and 12 out; profidrive needs 4 bytes in and 4 out");
    gsd = gsd_with(MODULE("PPO 3 a", "0xF1") MODULE("PPO 3 b", "0xE1,0xD1"));
    assert_contains(must_refuse_bench(with_gsd(gsd, "").text), "both \"PPO 3 a\" and \"PPO 3 b\"");
    gsd = gsd_with(MODULE("Two words", "0xF1"));
    assert_contains(must_refuse_bench(with_gsd(gsd, "").text),
                    "as \"Two words\" has; name it with `module = NAME`");
}

static void module_lines_may_put_others_around_it(void **state)
{
    (void)state;
    const char *gsd = gsd_with(MODULE("Empty", "0x00") MODULE("PKW", "0xF3") MODULE("In", "0xD1")
                                   MODULE("Out", "0xE1"));
    struct text text =
        with_gsd(gsd, "module = Empty\nmodule = PKW\nmodule = Out\nmodule = In\nmodule = Empty\n");
    check_cfg(text.text, "00 F3 E1 D1 00");
    const struct bench *bench = must_parse(text.text);
    assert_int_equal(signal_of(bench, "control")->conversion.field.offset, 8);
    assert_int_equal(signal_of(bench, "actual_speed")->conversion.field.offset, 10);
}

static void identifiers_may_be_given_by_hand(void **state)
{
    (void)state;
    check_cfg(DRIVE "cfg = 00 F1\nident = 0x8045\n", "00 F1");
    assert_true(profibus_station(must_parse(DRIVE "cfg = F1\n")->stations)->dp.learn_ident);
    assert_contains(must_refuse_bench(DRIVE "cfg = F3 F1\n"), "profidrive needs 4 and 4");
    assert_contains(must_refuse_bench(DRIVE "user_prm = 00\n"), "goes with `cfg`");
}

static void speeds_follow_the_stated_reference(void **state)
{
    (void)state;
    static const char *const spellings[] = {
        DRIVE "reference = 3000 rpm\n",        DRIVE "reference = 3000\n",
        DRIVE "Reference = 3000RPM\n",         DRIVE "reference = 3000 1/min\n",
        DRIVE "reference = 3000 U/min\n",      DRIVE "reference = 3000 min-1\n",
        DRIVE "reference_speed = 3000,0 rpm\n"};
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        struct reading reading = read_from(spellings[i], "actual_speed", "0237 C000");
        assert_near(reading.value, -3000, 0);
        assert_string_equal(reading.unit, "rpm");
    }
    assert_near(
        read_from(DRIVE "reference = 1500\nfull_scale = 10000\n", "actual_speed", "0237 1388")
            .value,
        750, 0);
    assert_string_equal(read_from(DRIVE "reference = 50 Hz\n", "actual_speed", "0237 0000").unit,
                        "Hz");
    struct reading unstated = read_from(DRIVE, "actual_speed", "0237 2000");
    assert_near(unstated.value, 50, 0);
    assert_string_equal(unstated.unit, "%");
    assert_contains(must_parse(DRIVE)->warnings.texts[0],
                    "no `reference`, so it is taken as 100 %");
    assert_string_equal(read_from(DRIVE, "actual_speed", "0238 2000").problem, "fault");
}

static void the_state_has_a_name(void **state)
{
    (void)state;
    static const char *const rows[][2] = {{"0000 0000", "not ready"}, {"0240 0000", "inhibited"},
                                          {"0231 0000", "ready"},     {"0233 0000", "switched on"},
                                          {"0737 0000", "operation"}, {"0238 0000", "fault"},
                                          {"024F 0000", "fault"}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        assert_string_equal(read_from(DRIVE, "state", rows[i][0]).name, rows[i][1]);
    }
    assert_string_equal(read_from(DRIVE, "state", "0204 0000").problem, "unknown state");
    assert_string_equal(read_from(DRIVE "inputs = state, status\n", "state", "0231 0000").name,
                        "ready");
}

static void wrong_lines_are_refused(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {DRIVE "reference = 0\n", ":4: reference: it must be above 0"},
        {DRIVE "reference = 3000 Nm\n", "give it in rpm or Hz or %"},
        {DRIVE "referense = 3000\n", "did you mean \"reference\""},
        {DRIVE "reference = 3000\nreference_speed = 1500\n", "means the same as reference"},
        {DRIVE "initial.on = 1\n", "only ever set by a request"},
        {DRIVE "safe.jog1 = on\n", "only ever set by a request"},
        {DRIVE "initial.start = 1\n", "is a command"},
        {DRIVE "bind.on = PPO 3\n", "name the module with `module = NAME`"},
        {DRIVE "sim.shaft = drive\n", "state its `reference` in rpm"},
        {DRIVE "reference = 3000\nsim.shaft = drive\n", "drive has no shaft"},
        {DRIVE "reference = 3000\nsim.shaft = shaft\n", "needs a station on this bus"},
        {DRIVE "sim.ramp = 0\n", "above 0"},
        {"[station a]\naddress = 3\ndevice = t12\nreference = 3000\n", "reference"},
        {"[station a]\naddress = 3\ndevice = t12\nsim.ramp = 5\n", "is for a drive"},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        assert_contains(must_refuse_bench(rows[i][0]), rows[i][1]);
    }
}

static void wrong_profiles_are_refused(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"[steps start]\nrun = set=on until=operatio\n", "did you mean \"operation\""},
        {"[steps start]\nrun = set=\"on, !on\"\n", "name each bit once"},
        {"[steps start]\nrun = set=vendor_bits\n", "must be a single bit"},
        {"[steps start]\nrun = set=on falling=speed\n", "falling"},
        {"[steps home]\nrun = set=on\n", "needs a line home in [commands]"},
        {"[commands]\nhome = title=Home\n", "needs a section [steps home]"},
        {"[commands]\nspeed = title=Speed\n", "already taken"},
        {"[states state]\nodd = title=odd\n", "when"},
        {"[inputs]\nactual_speed = int16 times=nominal\n", "[stated] has no \"nominal\""},
        {"[inputs]\nactual_speed = int16 safe=0\n", "for an output that holds a value"},
        {"[outputs]\ncontrol = uint16 safe=0x047E\n", "has named bits"},
        {"[bits control]\non = bit=0 edge=yes needs=ready\n", "edge"},
        {"[stated]\nreference = units=rpm\n", "default"},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        struct text text;
        struct error error;
        struct arena arena = {0};
        snprintf(text.text, sizeof text.text, "[profile]\nname = own\nbase = profidrive\n%s",
                 rows[i][0]);
        assert_null(profile_load(scratch_file("own.ini", text.text), "", PROTOCOL_PROFIBUS, &arena,
                                 &error));
        assert_contains(error.text, rows[i][1]);
        arena_free(&arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_vendors_file_gives_its_telegram),
        cmocka_unit_test(the_consistent_module_of_the_right_size_and_number_is_chosen),
        cmocka_unit_test(module_lines_may_put_others_around_it),
        cmocka_unit_test(identifiers_may_be_given_by_hand),
        cmocka_unit_test(speeds_follow_the_stated_reference),
        cmocka_unit_test(the_state_has_a_name),
        cmocka_unit_test(wrong_lines_are_refused),
        cmocka_unit_test(wrong_profiles_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
