#include "devices/device.h"
#include "tests/support/script.h"

#define MP55 "[bus]\ncycle = 10ms\n[station force]\naddress = 5\ndevice = mp55\n"
#define FULL                                                                                       \
    MP55 "format = int32\ndecimals = 3\nunit = kN\n"                                               \
         "inputs = gross, net, max, min, peak_to_peak, status1, status2\n"                         \
         "outputs = control, limit1, limit2\n"                                                     \
         "enable = zero, tare, clear_max, clear_min, hold_max, hold_min, parameter_set\n"

static void assert_telegrams(const char *text, const char *user_prm, const char *cfg, size_t inputs,
                             size_t outputs)
{
    const struct dp_slave_config *dp = &profibus_station(must_parse(text)->stations)->dp;
    assert_bytes(dp->prm + DP_PRM_HEADER, dp->prm_length - DP_PRM_HEADER, user_prm);
    assert_bytes(dp->cfg, dp->cfg_length, cfg);
    assert_true(dp->inputs == inputs && dp->outputs == outputs);
}

static void the_literal_telegrams(void **state)
{
    (void)state;
    assert_telegrams(MP55 "inputs = status1, gross\n", "00 FF FF 00 00 00", "C2 C0 C1 21 01", 4, 2);
    assert_telegrams(MP55 "format = int32\ninputs = gross, net, status1\nenable = zero, tare\n",
                     "00 FF FF 01 00 03", "C2 C0 C4 23 01", 10, 2);
    assert_telegrams(
        MP55 "format = float\ninputs = gross, net, max, min, peak_to_peak, status1, status2\n"
             "outputs = limit1, limit2, limit3, limit4\nparam = Diagnosis = disabled\n"
             "enable = clear_max, clear_min, hold_max, hold_min, parameter_set\n",
        "00 00 00 02 03 F0", "C2 C8 CC 7F 1F", 26, 18);
}

static void append_names(struct error *text, const char *const *names, unsigned selection)
{
    for (int bit = 6; bit >= 0; bit--) {
        if (selection >> bit & 1) {
            error_append(text, "%s,", names[bit]);
        }
    }
}

/* Without a bench, so that the profile is read only once. */
static void assert_selection(const struct profile *profile, const char *text, const char *user_prm,
                             const char *cfg, size_t inputs, size_t outputs)
{
    static struct device device;
    struct arena arena = {0};
    struct warnings warnings = {0};
    struct sections sections;
    struct error error;
    assert_true(sections_read((struct source){"bench.ini", (const uint8_t *)text, strlen(text)},
                              &arena, &sections, &warnings, &error));
    struct device_request request = {.profile = profile, .section = &sections.items[1]};
    assert_true(device_configure(&request, &arena, &device, &warnings, &error));
    assert_bytes(device.config.user_prm, device.config.user_prm_length, user_prm);
    assert_bytes(device.config.cfg, device.config.cfg_length, cfg);
    assert_true(device.config.inputs == inputs && device.config.outputs == outputs);
    arena_free(&arena);
}

/* The lengths are worked out from the manual's table of words. */
static void every_legal_selection(void **state)
{
    (void)state;
    static const char *const formats[] = {"int16", "int32", "float"};
    static const char *const inputs[] = {"gross",        "net",     "max",    "min",
                                         "peak_to_peak", "status1", "status2"};
    static const char *const outputs[] = {"control", "limit1", "limit2", "limit3", "limit4"};
    const struct profile *profile = must_parse(MP55)->stations->profile;
    for (unsigned combination = 0; combination < 3 * 127 * 16; combination++) {
        unsigned format = combination % 3;
        unsigned in = combination / 3 % 127 + 1;
        unsigned out = combination / (3 * 127) * 2 + 1;
        unsigned words = format == 0 ? 1 : 2;
        unsigned in_words =
            words * (unsigned)__builtin_popcount(in & 0x1F) + (in >> 5 & 1) + 2 * (in >> 6);
        unsigned out_words = 1 + words * (unsigned)__builtin_popcount(out >> 1);
        struct error in_list = {""};
        struct error out_list = {""};
        append_names(&in_list, inputs, in);
        append_names(&out_list, outputs, out);
        char text[8192];
        char prm[32];
        char cfg[64];
        snprintf(text, sizeof text, MP55 "format = %s\ninputs = %s\noutputs = %s\n",
                 formats[format], in_list.text, out_list.text);
        snprintf(prm, sizeof prm, "00 FF FF %02X 00 00", format);
        snprintf(cfg, sizeof cfg, "C2 %02X %02X %02X %02X", 0xBF + out_words, 0xBF + in_words, in,
                 out);
        assert_selection(profile, text, prm, cfg, 2 * (size_t)in_words, 2 * (size_t)out_words);
    }
    assert_contains(must_refuse_bench(MP55 "inputs = none\n"),
                    ":6: mp55 needs at least one of its inputs");
}

static struct rig *given(const char *bench, const char *inputs)
{
    struct rig *rig = script_start(bench, PBDP_OPERATE);
    script_bring_up(rig, inputs);
    script_answer(rig, FDL_DL, inputs);
    script_request(rig);
    return rig;
}

static void values_and_limit_levels_in_each_format(void **state)
{
    (void)state;
    static const char *const cases[][3] = {{"int16", "07D0 FB2E 8210", "0000 F63C"},
                                           {"int32", "000007D0 FFFFFB2E 8210", "0000 FFFFF63C"},
                                           {"float", "40000000 BF9DF3B6 8210", "0000 C0200000"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[512];
        snprintf(text, sizeof text,
                 MP55 "format = %s\ndecimals = 3\nunit = kN\ninputs = status1, net, gross\noutputs "
                      "= limit3\ninitial.limit3 = -2,5 kN\n",
                 cases[i][0]);
        struct rig *rig = given(text, cases[i][1]);
        assert_near(rig_value(rig, "force.gross"), 2, 0);
        assert_string_equal(reading_text(rig_read(rig, "force.net")).text, "-1.234");
        assert_int_equal(rig_value(rig, "force.status1.limit1"), 1);
        assert_int_equal(rig_value(rig, "force.status1.parameter_set"), 3);
        const struct fdl_frame *first_live = &rig_find(rig, 5, FDL_NO_SAP, 1)->frame;
        assert_bytes(first_live->data, first_live->length, cases[i][2]);
        rig_free(rig);
    }
}

static void assert_no_value(const char *bench, const char *inputs, const char *problem)
{
    struct rig *rig = given(bench, inputs);
    assert_non_null(rig_read(rig, "force.gross").problem);
    assert_string_equal(rig_read(rig, "force.gross").problem, problem);
    rig_free(rig);
}

static void what_is_not_valid_is_no_number(void **state)
{
    (void)state;
    assert_no_value(MP55 "inputs = gross, status1\ndecimals = 0\n", "0001 0001", "overflow");
    assert_no_value(MP55 "inputs = gross, status1\ndecimals = 0\n", "0001 0000", "invalid");
    assert_no_value(MP55 "inputs = gross, status2\ndecimals = 0\n", "0001 00010000",
                    "transducer fault");
    assert_no_value(MP55 "inputs = gross\nformat = float\n", "7FC00000", "not a number");
    assert_no_value(MP55 "inputs = gross\n", "0001", "scale unknown");
}

static void the_diagnosis_is_put_in_words_and_withdraws_the_value(void **state)
{
    (void)state;
    struct rig *rig = given(MP55 "ident = 0x1234\ninputs = gross\ndecimals = 0\n", "0001");
    script_answer(rig, FDL_DH, "0002");
    script_request(rig);
    script_answer(rig, FDL_DL, "08 0C 00 00 12 34 C1 04 04 40 01");
    script_request(rig);
    assert_contains(rig_events(rig),
                    "diagnosis: gross overflow; above the nominal value; transducer fault");
    assert_string_equal(rig_read(rig, "force.gross").problem, "gross overflow");
    rig_free(rig);
}

static void command(struct rig *rig, const char *name, const char *value)
{
    rig_run(rig, 3 * DEFAULT_PULSE);
    rig_set(rig, name, value);
    rig_cycles(rig, 2);
}

static void the_simulated_amplifier_zeroes_and_tares_in_each_parameter_set(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(FULL, NULL);
    assert_near(rig_value(rig, "force.gross"), 2.5, 0.5);
    command(rig, "force.tare", "1");
    assert_near(rig_value(rig, "force.net"), 0, 0.02);
    assert_near(rig_value(rig, "force.gross"), 2.5, 0.5);
    command(rig, "force.parameter_set", "2");
    assert_int_equal(rig_value(rig, "force.status1.parameter_set"), 2);
    assert_near(rig_value(rig, "force.net"), 2.5, 0.5);
    command(rig, "force.zero", "1");
    assert_near(rig_value(rig, "force.gross"), 0, 0.02);
    rig_free(rig);
}

static void the_simulated_amplifier_keeps_peaks_and_watches_limits(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(FULL "initial.limit1 = 1\ninitial.limit2 = 4\n", NULL);
    rig_run(rig, 4 * TIME_SECOND);
    assert_near(rig_value(rig, "force.max"), 3, 0.001);
    assert_near(rig_value(rig, "force.peak_to_peak"), 1, 0.002);
    assert_true(rig_value(rig, "force.status1.limit1") == 1 &&
                rig_value(rig, "force.status2.limit2") == 0);
    command(rig, "force.clear_min", "1");
    assert_near(rig_value(rig, "force.min"), rig_value(rig, "force.gross"), 0.02);
    command(rig, "force.hold_min", "on");
    double held = rig_value(rig, "force.min");
    rig_run(rig, 4 * TIME_SECOND);
    assert_near(rig_value(rig, "force.min"), held, 0);
    rig_free(rig);
}

static void the_simulated_amplifier_overflows_a_format_that_is_too_small(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(MP55 "inputs = gross\ndecimals = 5\n", NULL);
    assert_string_equal(rig_read(rig, "force.gross").problem, "gross overflow");
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_literal_telegrams),
        cmocka_unit_test(every_legal_selection),
        cmocka_unit_test(values_and_limit_levels_in_each_format),
        cmocka_unit_test(what_is_not_valid_is_no_number),
        cmocka_unit_test(the_diagnosis_is_put_in_words_and_withdraws_the_value),
        cmocka_unit_test(the_simulated_amplifier_zeroes_and_tares_in_each_parameter_set),
        cmocka_unit_test(the_simulated_amplifier_keeps_peaks_and_watches_limits),
        cmocka_unit_test(the_simulated_amplifier_overflows_a_format_that_is_too_small),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
