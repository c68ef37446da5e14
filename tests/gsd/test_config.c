#include "tests/gsd/fixture.h"

#define MODULAR HEAD "Modular_Station=1\n"
#define A_B_C                                                                                      \
    "Module=\"A\" 0x10\n1\nEndModule\nModule=\"B\" 0x21\n2\nEndModule\n"                           \
    "Module=\"C\" 0x32\n3\nEndModule\n"
#define PRESETS "Module=\"P\" 0x00\nPreset=1\nEndModule\nModule=\"Q\" 0x11\nPreset=1\nEndModule\n"

static const char analog[] =
    MODULAR "PrmText=1\nText(0)=\"1\"\nText(1)=\"2\"\nText(2)=\"4 ... 20 mA\"\nText(3)=\"spare\"\n"
            "Text(4)=\"spare\"\nText(7)=\"10 V\"\nEndPrmText\n"
            "ExtUserPrmData=1 \"Range\"\nBitArea(0-2) 0 0-4\nPrm_Text_Ref=1\nEndExtUserPrmData\n"
            "ExtUserPrmData=2 \"Filter\"\nBit(4) 0\nEndExtUserPrmData\n"
            "ExtUserPrmData=3 \"Offset\"\nSigned16 0 -100-100\nEndExtUserPrmData\n"
            "ExtUserPrmData=4 \"Mains\"\nUnsigned8 50 60,50\nEndExtUserPrmData\n"
            "ExtUserPrmData=5 \"Version\"\nUnsigned8 9\nChangeable=0\nEndExtUserPrmData\n"
            "ExtUserPrmData=6 \"All bits\"\nUnsigned8 0\nEndExtUserPrmData\n"
            "Ext_User_Prm_Data_Ref(0)=4\nExt_User_Prm_Data_Ref(1)=5\n"
            "Module=\"AI\" 0x50\nExt_Module_Prm_Data_Len=4\nExt_User_Prm_Data_Ref(0)=6\n"
            "Ext_User_Prm_Data_Ref(0)=1\nExt_User_Prm_Data_Ref(0)=2\nExt_User_Prm_Data_Ref(1)=2\n"
            "Ext_User_Prm_Data_Ref(2)=3\nEndModule\n"
            "Module=\"DO\" 0x20\nEndModule\n";

static void assert_cfg(const struct gsd *gsd, const char *lines, const char *expected)
{
    const struct gsd_config *config = configure(gsd, lines);
    assert_bytes(config->cfg, config->cfg_length, expected);
}

static void assert_prm(const struct gsd *gsd, const char *lines, const char *expected)
{
    const struct gsd_config *config = configure(gsd, lines);
    assert_bytes(config->user_prm, config->user_prm_length, expected);
}

static void modules_are_found_but_never_guessed(void **state)
{
    (void)state;
    const struct gsd *gsd =
        parse(MODULAR "Module=\"8 DI\" 0x10\n12\nModule=\"8DI\" 0x11\nModule=\"Spare \" 0x12\n"
                      "Module=\"Spare\" 0x13\nModule=\"X1 Zähler 24V\" 0x14\n"
                      "Module=\"X2 Zähler 24V\" 0x15\nEndModule\n");
    assert_cfg(gsd, "x1zÄhler  24v\n8DI\n8 DI\n12\n#4\n#3", "14 11 10 10 13 12");
    assert_string_equal(refusal(gsd, "8di"),
                        "\"8di\" matches 2 modules of t.gsd; name one by its position: "
                        "#1 for \"8 DI\" (reference 12, cfg 10), #2 for \"8DI\" (cfg 11)");
    assert_contains(refusal(gsd, "Spare"), "#3 for \"Spare\" (cfg 12), #4 for \"Spare\" (cfg 13)");
    assert_string_equal(refusal(gsd, "Zähler 24"),
                        "t.gsd has no module \"Zähler 24\"; did you mean \"X1 Zähler 24V\"? "
                        "It is also part of \"X2 Zähler 24V\"");
    assert_contains(refusal(gsd, "#7"), "positions are #1 to #6");
    assert_contains(refusal(gsd, "2"), "a bare number is a reference number");
}

static void values_land_in_their_modules_bytes(void **state)
{
    (void)state;
    const struct gsd *gsd = parse(analog);
    assert_prm(gsd, "Mains=60\nAI\nrange=4...20MA\nFilter @0.4=1\nDO\nAI\nOffset=-2\n@1=1",
               "3C 09 12 00 00 00 00 10 FF FE");
    assert_prm(gsd, "DO\nMains=0x3C", "3C 09");

    const struct gsd_config *config = configure(gsd, "AI\nDO\nAI\nOffset=5");
    const struct gsd_slot *last = &config->slots[2];
    assert_true(last->number == 3 && last->pick == 2 && last->cfg_offset == 2);
    assert_true(last->prm_offset == 6 && last->input_offset == 2 && last->output_offset == 1);
    assert_int_equal(config->param_count, 12);
    assert_true(config->params[11].slot == last && config->params[11].offset == 8);
    assert_int_equal(config->params[11].set_at.line, 4);
    assert_null(config->params[6].set_at.file);
}

static void a_text_wins_over_a_number_and_hex_names_the_number(void **state)
{
    (void)state;
    const struct gsd *gsd = parse(analog);
    assert_prm(gsd, "AI\nRange=2", "32 09 01 00 00 00");
    assert_prm(gsd, "AI\nRange=0x2", "32 09 02 00 00 00");
    assert_prm(gsd, "AI\nRange=3", "32 09 03 00 00 00");
}

static void wrong_settings_say_where_and_what_to_do(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"AI\nOffset=101", "bench.ini:2: Offset: 101 is not allowed; it takes -100 to 100"},
        {"Mains=55\nAI", "bench.ini:1: Mains: 55 is not allowed; it takes 50, 60"},
        {"AI\nRange=4..20mA", "did you mean \"4 ... 20 mA\"?"},
        {"AI\nRange=10 V", "\"10 V\" stands for 7, which line 12 of the GSD file doesn't allow"},
        {"AI\nRange=spare", "\"spare\" is the text of both 3 and 4"},
        {"AI\nOffset=1.5", "\"1.5\" is not a value"},
        {"AI\nOfset=1", "bench.ini:2: t.gsd has no parameter \"Ofset\" in module \"AI\" or in the "
                        "station; did you mean \"Offset\"?"},
        {"AI\nDO\nOffset=1", "module \"AI\" has one, so set it below that module"},
        {"AI\nFilter=1", "name one with its byte and bit: \"Filter @0.4\", \"Filter @1.4\""},
        {"AI\nOffset @0.4=1", "has no parameter \"Offset @0.4\""},
        {"Version=8\nAI", "\"Version\" is fixed by t.gsd"},
        {"Mains=50\nAI\nmains=60", "bench.ini:3: \"Mains\" is set twice (line 1)"},
        {"AI\nRange=3\nAll bits=0", "bench.ini:3: \"All bits\" has bits of \"Range\""},
    };
    const struct gsd *gsd = parse(analog);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_contains(refusal(gsd, cases[i][0]), cases[i][1]);
    }
}

static void a_compact_station_has_all_its_modules(void **state)
{
    (void)state;
    const struct gsd *gsd = parse(HEAD A_B_C);
    assert_cfg(gsd, "", "10 21 32");
    assert_cfg(gsd, "B", "10 21 32");
    assert_contains(refusal(gsd, "B\nA"), "bench.ini:2: t.gsd is a compact station");

    gsd = parse(HEAD "ExtUserPrmData=1 \"P\"\nUnsigned8 0\n"
                     "Module=\"A\" 0x10\nExt_Module_Prm_Data_Len=1\nExt_User_Prm_Data_Ref(0)=1\n"
                     "EndModule\n");
    assert_prm(gsd, "P=5", "05");

    gsd = parse(HEAD "Modular_Station=0\nMax_Module=1\n" A_B_C);
    assert_cfg(gsd, "B", "21");
    assert_contains(refusal(gsd, ""), "bench.ini: t.gsd needs at least one module");
}

static void presets_come_first_and_once(void **state)
{
    (void)state;
    const struct gsd *gsd = parse(MODULAR "FixPresetModules=1\nMax_Module=3\n" A_B_C PRESETS);
    assert_cfg(gsd, "B", "00 11 21");
    assert_cfg(gsd, "P\nQ\nB", "00 11 21");
    assert_cfg(gsd, "P\nB", "00 11 21");
    assert_contains(refusal(gsd, "B\nQ"), "bench.ini:2: \"Q\" is a preset module");
    assert_contains(refusal(gsd, "A\nB"), "bench.ini:2: \"B\" is one module too many; t.gsd takes "
                                          "3 at most (Max_Module), its preset modules included");

    gsd = parse(MODULAR "Max_Module=3\n" A_B_C PRESETS);
    assert_cfg(gsd, "", "00 11");
    assert_cfg(gsd, "B", "00 11 21");
    assert_cfg(gsd, "P\nB", "00 21");
    assert_cfg(gsd, "A\nB", "00 10 21");
}

static void slots_take_only_their_modules(void **state)
{
    (void)state;
    const struct gsd *gsd = parse(MODULAR "SlotDefinition\nSlot(1)=\"First\" 2 1-2\n"
                                          "Slot(2)=\"Second\" 3 3,1\nEndSlotDefinition\n" A_B_C);
    assert_cfg(gsd, "", "21 32");
    assert_cfg(gsd, "A", "10");
    assert_cfg(gsd, "A\nA\nB", "10 10 21");
    assert_string_equal(refusal(gsd, "A\nB"),
                        "bench.ini:2: slot 2 of t.gsd doesn't take \"B\"; it takes \"A\", \"C\"");
    assert_contains(refusal(gsd, "C"), "bench.ini:1: slot 1 ");
}

static void the_slot_number_is_filled_in(void **state)
{
    (void)state;
    const struct gsd *gsd =
        parse(MODULAR "Modul_Offset=4\nExtUserPrmData=1 \"[SlotNumber]\"\nUnsigned8 4 4-5\n"
                      "Module=\"A\" 0x10\nExt_Module_Prm_Data_Len=1\nExt_User_Prm_Data_Ref(0)=1\n"
                      "EndModule\n");
    assert_prm(gsd, "A\nA", "04 05");
    assert_contains(refusal(gsd, "A\nA\nA"), "bench.ini:3: \"A\" cannot stand in slot 6");
}

static void a_default_that_doesnt_fit_must_be_replaced(void **state)
{
    (void)state;
    const struct gsd *gsd = parse(HEAD "ExtUserPrmData=1 \"P\"\nBit(1) 2\n"
                                       "Ext_User_Prm_Data_Ref(0)=1\n" A_B_C);
    assert_contains(refusal(gsd, ""), "set \"P\": its default (t.gsd:3) doesn't fit");
    assert_prm(gsd, "P=1", "02");
}

static void limits_name_the_module_that_passes_them(void **state)
{
    (void)state;
    static const struct {
        const char *limit;
        const char *module;
        size_t fitting;
        const char *message;
    } cases[] = {
        {"Max_Input_Len=4", "0x11", 2, "inputs come to 6 bytes; t.gsd allows 4 (Max_Input_Len)"},
        {"Max_Output_Len=3", "0x20", 3, "t.gsd allows 3 (Max_Output_Len)"},
        {"Max_Data_Len=4", "0x30", 2, "t.gsd allows 4 (Max_Data_Len)"},
        {"Max_User_Prm_Data_Len=6", "0\nExt_Module_Prm_Data_Len=3", 2, "(Max_User_Prm_Data_Len)"},
        {"Max_Input_Len=999", "0x13", 61, "inputs come to 248 bytes; PROFIBUS allows 244"},
        {"", "0\nExt_Module_Prm_Data_Len=79", 3, "PROFIBUS allows 237"},
        {"", "0,0", 122, "identifiers come to 246 bytes; PROFIBUS allows 244"},
        {"", "0", 244, "one module too many"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct gsd *gsd = parse(arena_printf(&arena, MODULAR "%s\nModule=\"M\" %s\nEndModule",
                                                   cases[i].limit, cases[i].module));
        size_t fitting = cases[i].fitting;
        assert_int_equal(configure(gsd, repeat("M\n", fitting))->slot_count, fitting);
        assert_contains(refusal(gsd, repeat("M\n", fitting + 1)), cases[i].message);
        assert_contains(error.text, arena_printf(&arena, "bench.ini:%zu: ", fitting + 1));
    }
}

static void masters_and_profisafe_modules_are_refused(void **state)
{
    (void)state;
    assert_contains(refusal(parse(HEAD "Station_Type=1\n"), ""), "t.gsd describes a master");
    assert_contains(refusal(parse(HEAD), ""), "t.gsd has no modules");
    const struct gsd *gsd = parse(MODULAR A_B_C "Module=\"Safe\" 0x13\n"
                                                "F_Ext_Module_Prm_Data_Len=14\nEndModule\n");
    assert_contains(refusal(gsd, "A\nSafe"), "bench.ini:2: \"Safe\" is a PROFIsafe module");
}

static void own_identifiers_leave_the_stations_parameters(void **state)
{
    (void)state;
    struct gsd_setting setting = {GSD_STATION, "Mains", "60", NOWHERE};
    struct gsd_request request = {.settings = &setting, .setting_count = 1, .own_cfg = true};
    struct gsd_config config;
    require(gsd_configure(parse(analog), &request, &arena, &config, &error));
    assert_bytes(config.user_prm, config.user_prm_length, "3C 09");
    assert_int_equal(config.cfg_length + config.slot_count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modules_are_found_but_never_guessed),
        cmocka_unit_test(values_land_in_their_modules_bytes),
        cmocka_unit_test(a_text_wins_over_a_number_and_hex_names_the_number),
        cmocka_unit_test(wrong_settings_say_where_and_what_to_do),
        cmocka_unit_test(a_compact_station_has_all_its_modules),
        cmocka_unit_test(presets_come_first_and_once),
        cmocka_unit_test(slots_take_only_their_modules),
        cmocka_unit_test(the_slot_number_is_filled_in),
        cmocka_unit_test(a_default_that_doesnt_fit_must_be_replaced),
        cmocka_unit_test(limits_name_the_module_that_passes_them),
        cmocka_unit_test(masters_and_profisafe_modules_are_refused),
        cmocka_unit_test(own_identifiers_leave_the_stations_parameters),
    };
    return cmocka_run_group_tests(tests, NULL, free_arena);
}
