#include "tests/gsd/fixture.h"

#define LEVEL "ExtUserPrmData=1 \"Level\"\nUnsigned8 7 0-9\nEndExtUserPrmData\n"

static void reads_the_stations_keywords(void **state)
{
    (void)state;
    const struct gsd *gsd = parse(
        HEAD "Vendor_Name=\" Acme \"\nModel_Name=\"Box; 2\"\nSoftware_Release=\"V2\"\n"
             "45.45_supp=1\n1.5M_supp=1\n12M_supp=0\nMaxTsdr_1.5M=150\nMin_Slave_Intervall=0020\n"
             "Sync_Mode_supp=1\nFail_Safe_required=1\nModular_Station=1\nModul_Offset=4\n"
             "Max_Module=8\nMax_Input_Len=0\nMax_Output_Len=300\nDPV1_Slave=1\n"
             "C1_Read_Write_supp=1\nC1_Max_Data_Len=64\nC1_Response_Timeout=30\n"
             "Process_Alarm_supp=1\nPull_Plug_Alarm_supp=1\nUpdate_Alarm_supp=0\n"
             "Diagnostic_Alarm_required=1\nAlarm_Sequence_Mode_Count=8\n");
    assert_int_equal(gsd->ident, 0x1234);
    assert_string_equal(gsd->vendor, "Acme");
    assert_string_equal(gsd->model, "Box; 2");
    assert_string_equal(gsd->software_release, "V2");
    assert_int_equal(gsd->max_tsdr_bits[fdl_rate_index(1500000)], 150);
    assert_int_equal(gsd->min_slave_interval_us, 2000);
    assert_true(gsd->sync_supported && !gsd->freeze_supported && gsd->fail_safe_supported);
    assert_int_equal(gsd->first_slot, 4);
    assert_int_equal(gsd->limits.modules, 8);
    assert_int_equal(gsd->limits.inputs, 0);
    assert_int_equal(gsd->limits.outputs, 244);
    assert_true(gsd->dpv1.slave && gsd->dpv1.class1 && !gsd->dpv1.class2);
    assert_int_equal(gsd->dpv1.class1_max_data, 64);
    assert_int_equal(gsd->dpv1.class1_timeout_ms, 300);
    assert_int_equal(gsd->dpv1.alarms_supported, 0xC0);
    assert_int_equal(gsd->dpv1.alarms_required, 0x20);
    assert_int_equal(gsd->dpv1.alarm_sequence_count, 8);
    assert_int_equal(gsd->module_count + gsd->warnings.count, 0);
    assert_true(gsd_check_rate(gsd, 45450, &error));
    assert_false(gsd_check_rate(gsd, 12000000, &error));
    assert_string_equal(error.text, "t.gsd doesn't offer 12000 kbit/s; it has 45.45, 1500 kbit/s");
}

static void every_spelling_gives_the_same_module(void **state)
{
    (void)state;
    static const char *const texts[] = {
        HEAD "Module=\"Tür;1\" 0x10,0x21\nEndModule",
        HEAD "Module=\"T\xFCr;1\" 0x10,0x21\nEndModule\n",
        "\xEF\xBB\xBF" HEAD "Module=\"Tür;1\" 0x10,0x21\r\r\nEndModule\r\r\n\x1AModule=\"x\" 1",
        "It's \"prose \\\nModule=\"x\" 1\n" HEAD "Module=\"Tür;1\" 0x10,0x21\nEndModule\n",
        "Ident_Number=4660\nModule=\"Tür;1\" 0x10,0x21\nEndModule\n",
        HEAD "\tMODULE = \"  Tür;1   \" 0X10 , 033\nENDMODULE\n",
        HEAD "Module=\"Tü\\\nr;1\" 0x1\\\n0,0x21\nEndModule\n",
        HEAD "Module=\"Tü\\ ; why\nr;1\" 0x10,\\  ; \"why\n 0x21\nEndModule\n",
        HEAD "Module=\"Tür;1\" \\  \n0x10,\\\n; 0x11,\\\n\n0x21\nEndModule\n",
        HEAD "Module=\"Tür;1\" 0x10,\n0x21,\nEndModule\n",
        HEAD "Module=\"Tür;1\" 0x10 0x21 \\\nEndModule\n",
        HEAD "; c:\\gsd\\\n; 5\" disk\nModule=\"Tür;1\" 0x10,0x21 ; ends in \\\nEndModule\n",
        HEAD "--- Alarms ---\n24V Pins = 0\n====\nModule list\nInfo_Text=\"open\n"
             "Module=\"Tür;1\" 0x10,0x21\nEndModule\n",
    };
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        const struct gsd *gsd = parse(texts[i]);
        assert_int_equal(gsd->module_count, 1);
        assert_string_equal(gsd->modules[0].name, "Tür;1");
        assert_bytes(gsd->modules[0].cfg, gsd->modules[0].cfg_length, "10 21");
        assert_true(gsd->modules[0].inputs == 1 && gsd->modules[0].outputs == 2);
        assert_int_equal(gsd->warnings.count, 0);
    }
}

static void defaults_are_laid_over_the_constants(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"Bit(1) 0 0-1", "FD FF FF FF"},
        {"Bit(0-4) 1 1-1", "E1 FF FF FF"},
        {"BitArea( 2 - 4 ) 2 0,2,5", "EB FF FF FF"},
        {"Unsigned8 010", "0A FF FF FF"},
        {"Signed8 -2 -128--1", "FE FF FF FF"},
        {"Unsigned16 0x1234 0..65535", "12 34 FF FF"},
        {"Signed16 -32768 -32768-32767", "80 00 FF FF"},
        {"Signed16 0xFFFE 0x8000-0x7FFF", "FF FE FF FF"},
        {"Unsigned32 4294967294 0-4294967295", "FF FF FF FE"},
        {"Signed32 -16777216", "FF 00 00 00"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct gsd *gsd = parse(arena_printf(
            &arena,
            HEAD "User_Prm_Data_Len=9\nUser_Prm_Data=1,2,3,4,5\nExt_User_Prm_Data_Ref(0)=5\n"
                 "Ext_User_Prm_Data_Const(0)=255,255,255,255\nMax_User_Prm_Data_Len=20\n"
                 "ExtUserPrmData=5 \"P\"\n%s\nEndExtUserPrmData\n",
            cases[i][0]));
        assert_bytes(gsd->prm.bytes, gsd->prm.length, cases[i][1]);
        assert_int_equal(gsd->warnings.count, 0);
    }
    const struct gsd *gsd = parse(HEAD "User_Prm_Data_Len=4\nUser_Prm_Data=0x01,0x02\n");
    assert_bytes(gsd->prm.bytes, gsd->prm.length, "01 02 00 00");
}

static void blocks_may_lack_their_end_and_refer_forwards(void **state)
{
    (void)state;
    const struct gsd *gsd =
        parse(HEAD "Module=\"A\" 0x10\n7\nExt_Module_Prm_Data_Len=2\nExt_User_Prm_Data_Ref(1)=2\n"
                   "Module=\"B\" 0x20\n"
                   "ExtUserPrmData=2 \"Mode\"\nBit(0) 1 0-1\nPrm_Text_Ref=3\n"
                   "PrmText=3\nText(0)=\"off\"\nText(1)=\"on\"\n"
                   "Ext_User_Prm_Data_Const(0)=0x55\n");
    assert_int_equal(gsd->module_count, 2);
    assert_int_equal(gsd->modules[0].reference, 7);
    assert_bytes(gsd->modules[0].prm.bytes, gsd->modules[0].prm.length, "00 01");
    assert_string_equal(gsd->modules[0].prm.fields[0].param->choices[1].text, "on");
    assert_int_equal(gsd->modules[1].prm.length, 0);
    assert_bytes(gsd->prm.bytes, gsd->prm.length, "55");
    assert_int_equal(gsd->warnings.count, 0);
}

static void a_module_keeps_what_stands_before_its_end(void **state)
{
    (void)state;
    const struct gsd *gsd =
        parse(HEAD "Module=\"A\" 0x10\nData_Area_Beg\nArea_Name=\"In\"\nLength=1\n5\n"
                   "Data_Area_End\n" LEVEL
                   "Ext_Module_Prm_Data_Len=1\nExt_User_Prm_Data_Ref(0)=1\nEndModule\n");
    assert_int_equal(gsd->modules[0].reference, GSD_NO_REFERENCE);
    assert_bytes(gsd->modules[0].prm.bytes, gsd->modules[0].prm.length, "07");
    assert_int_equal(gsd->prm.length, 0);
}

static void a_module_with_unknown_bytes_is_refused_alone(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"0x1G\n", "t.gsd:8: the identifiers are not"},
        {"0x110\n", "t.gsd:8: the identifiers are not"},
        {"1 0\n", "t.gsd:8: the identifiers are not"},
        {"\n", "t.gsd:8: the identifiers are not"},
        {"0x42,0x01,0x00\n", "t.gsd:8: the last identifier is cut short"},
        {"0x10\n0x20,0x20\n", "t.gsd:9: \"0x20,0x20\" may belong to the line above"},
        {"0x10\nExt_User_Prm_Data_Ref(0)=2\n", "t.gsd:9: ExtUserPrmData 2 is not defined"},
        {"0x10\nExt_User_Prm_Data_Const(0)=256\n", "t.gsd:9: \"Ext_User_Prm_Data_Const(0)=256\""},
        {"0x10\nExt_User_Prm_Data_Const(236)=1,2\n", "the limit of 237 bytes"},
        {"0x10\nExt_Module_Prm_Data_Len=1\nExt_User_Prm_Data_Ref(1)=1\n",
         "t.gsd:9: the length is given as 1, but the parameters fill 2 bytes"},
        {"0x10\nExt_Module_Prm_Data_Len=1\nExt_User_Prm_Data_Const(0)=1,2\n", "fill 2 bytes"},
        {"0x10\nExt_User_Prm_Data_Ref(0)=3\nExtUserPrmData=3 \"X\"\nBit(8) 0\n",
         "t.gsd:10: the type or default of \"X\" cannot be read"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct gsd *gsd = parse(arena_printf(
            &arena,
            HEAD LEVEL "Modular_Station=1\nModule=\"Good\" 0x10\nModule=\"Bad\" %sEndModule\n",
            cases[i][0]));
        assert_int_equal(gsd->warnings.count, 1);
        assert_contains(gsd->warnings.texts[0], cases[i][1]);
        assert_contains(refusal(gsd, "Good\nBad"), "bench.ini:2: module \"Bad\" cannot be used");
        assert_contains(error.text, cases[i][1]);
        assert_int_equal(configure(gsd, "Good")->inputs, 1);
    }
    assert_contains(refusal(parse(HEAD "User_Prm_Data=1,x\nModule=\"A\" 0x10\nEndModule"), ""),
                    "the station cannot be used until its GSD file is mended: gsd/t.gsd:3: ");
}

static void doubtful_bytes_get_a_warning_with_their_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"Module=\"A\" 0x10\n", "t.gsd:3: the file ends inside module \"A\""},
        {"User_Prm_Data_Len=0\nUser_Prm_Data=0\n", "t.gsd:3: the length is given as 0, so the"},
        {"Max_Module=many\n", "t.gsd:3: \"Max_Module=many\" has no usable number"},
        {"X_Ext_User_Prm_Data_Const(0)=1\n", "t.gsd:3: X_Ext_User_Prm_Data_Const is not supported"},
        {"Module=\"A\" 0\nExt_User_Prm_Data_Const(0)=1\nEndModule\n", "no Ext_Module_Prm_Data_Len"},
        {LEVEL "ExtUserPrmData=1 \"Level\"\nUnsigned8 8\n", "t.gsd:6: ExtUserPrmData 1 differs"},
        {"ExtUserPrmData=1 \"P\"\nBit(0) 2\n", "t.gsd:4: the default of \"P\" doesn't fit"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct gsd *gsd = parse(arena_printf(&arena, HEAD "%s", cases[i][0]));
        assert_int_equal(gsd->warnings.count, 1);
        assert_contains(gsd->warnings.texts[0], cases[i][1]);
    }
}

static void other_files_and_excess_are_refused_with_the_cause(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"\n<?xml version=\"1.0\"?>\n<ISO15745Profile>", "t.gsd: is XML, such as the GSDML"},
        {"PK\3\4", "t.gsd: is a ZIP archive"},
        {"", "t.gsd: is not a GSD file"},
        {"[bus]\nport = sim\n", "t.gsd: is not a GSD file"},
        {"#Profibus_DP\n", "t.gsd: has no Ident_Number"},
        {"#Profibus_DP\nIdent_Number=0x12345\n",
         "t.gsd:2: \"Ident_Number=0x12345\" needs a number"},
        {HEAD "Ident_Number=1\n", "t.gsd:3: a second, different Ident_Number"},
        {repeat("                ", GSD_MAX_FILE_SIZE / 16 + 1), "the limit of 16 MB"},
        {repeat("Module=\"\" 0\n", 65536), "t.gsd:65536: more than the limit of 65535 modules"},
        {repeat("Ext_User_Prm_Data_Ref(0)=1\n", 4097), "t.gsd:4097: more than the limit of 4096"},
        {arena_printf(&arena, "Model_Name=\"%s\"", repeat("x", 1025)), "limit of 1024 bytes"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_null(try_parse(cases[i][0]));
        assert_contains(error.text, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_the_stations_keywords),
        cmocka_unit_test(every_spelling_gives_the_same_module),
        cmocka_unit_test(defaults_are_laid_over_the_constants),
        cmocka_unit_test(blocks_may_lack_their_end_and_refer_forwards),
        cmocka_unit_test(a_module_keeps_what_stands_before_its_end),
        cmocka_unit_test(a_module_with_unknown_bytes_is_refused_alone),
        cmocka_unit_test(doubtful_bytes_get_a_warning_with_their_line),
        cmocka_unit_test(other_files_and_excess_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, free_arena);
}
