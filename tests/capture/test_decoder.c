#include "tests/capture/transcript.h"

#define T12                                                                                        \
    "[bus]\naddress = 2\n[station s]\naddress = 8\ndevice = t12\ninputs = torque_lp1\noutputs = "  \
    "control\nenable = parameter_set\n"
#define MP55                                                                                       \
    "[bus]\naddress = 2\n[station f]\naddress = 8\ndevice = mp55\nformat = int32\ninputs = "       \
    "gross\noutputs = none\ndecimals = 3\nunit = kN\n"
#define INPUTS "02 08 08 00 00 30 39\n"
#define TWO_DECIMALS "82 88 08 33 33 5E 01 22 02 00 02\n"

/* Checks the last line of the script. */
#define assert_ends(script, bench, part) assert_contains(last_line(script, bench), part)

static const char *last_line(const char *script, const char *bench)
{
    const struct transcript *log = transcribe_script(script, bench);
    assert_string_equal(log->warnings.text, "");
    return log->lines[log->count - 1].text;
}

static void dp_services_are_told_field_by_field(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"=DC 03 02", "2>3 Token:"},
        {"08 02 49\n02 08 20", "8>2 FDL_Status: master, ready for the ring;"},
        {"88 82 5D 3D 3E A8 0A 03 0B 12 34 05 C4 40 00 AA",
         "2>8 Set_Prm: status: lock, Sync, watchdog on; watchdog: 10 x 3 x 1 ms = 30 ms; min Tsdr: "
         "11 bit times; ident number 0x1234; groups: 1, 3; DPV1 status 1: DPV1 enabled, fail-safe, "
         "1 ms watchdog base; DPV1 status 2: process alarm; DPV1 status 3: none; user parameters "
         "AA;"},
        {"88 82 5D 3D 3E 80", "Set_Prm: wrong length"},
        {"88 82 7D 3E 3E D1 21",
         "D1: 2 words in, consistent; 21: 2 bytes out; bytes in all: 4 in, 2 out;"},
        {"82 88 08 3E 3C 46 05 00 FF 12 34",
         "8>2 Slave_Diag: not ready; configuration fault; parameter fault; waits for parameters; "
         "no master; ident number 0x1234;"},
        {"82 88 08 3E 3C 08 0C 00 02 12 34 81 43 26", "wire break"},
        {"82 88 08 3E 3C 08 0C 00 02 12 34 05 02 01 09 AA", "as DPV1 process alarm"},
        {"82 88 08 3E 3C 08 0C 00 02 12 34 09 01", "malformed block"},
        {"=68 07 07 68 FF 81 46 3A 3E 00 00 3E 16", "1>127 Global_Control: Operate; groups: all;"},
        {"FF 81 46 3A 3E 2A 82", "Clear, Freeze, Sync; groups: 2, 8;"},
        {"FE 82 6D 37 3E 09 12 34 00",
         "2>126 Set_Slave_Add: new address 9; ident number 0x1234; may be changed again;"},
        {"82 88 08 3E 39 AB", "8>2 RD_Outp: outputs AB;"},
        {"08 02 7D 01\n02 08 0A 55", "8>2 Data_Exchange: a new diagnosis waits (DH); inputs 55;"},
        {"=A2 02 08 08 01 02 03 04 05 06 07 08 36 16",
         "Data_Exchange: inputs 01 02 03 04 05 06 07 08;"},
        {"88 82 43 05 06 AA", "Unknown: SDA low (43); to SAP 5; from SAP 6; data AA;"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_ends(cases[i][0], NULL, cases[i][1]);
    }
}

static void a_short_reply_belongs_to_the_request_just_before_it(void **state)
{
    (void)state;
#define CHK_CFG "88 82 7D 3E 3E 21\n"
    assert_ends(CHK_CFG "E5", NULL, "8>2 Chk_Cfg: acknowledged;");
    assert_ends(CHK_CFG "=FF\nE5", NULL, "8>2 Chk_Cfg: acknowledged;");
    assert_ends(CHK_CFG "02 08 03", NULL, "8>2 Chk_Cfg: refused: service not active (RS);");
    assert_ends(CHK_CFG "02 09 03", NULL, "9>2 Unknown: refused");
    assert_ends(CHK_CFG CHK_CFG, NULL, "Chk_Cfg retry:");
    assert_ends(CHK_CFG "E5\nE5", NULL, "-1>-1 Unknown:");
    assert_ends(CHK_CFG "=10 05 02 49 51 16\nE5", NULL, "-1>-1 Unknown:");
    assert_ends(CHK_CFG "=DC 02 02\nE5", NULL, "-1>-1 Unknown:");
    assert_ends("FF 81 46 3A 3E 00 00\nE5", NULL, "-1>-1 Unknown:");
    assert_ends("=TX 10 05 02 49 50 16\n=RX 10 05 02 49 50 16", NULL, "FDL_Status echo:");
}

static void both_classes_of_dpv1_are_followed(void **state)
{
    (void)state;
    static const char *const steps[][2] = {
        {"68 09 09 68 88 82 5C 33 33 5E 01 02 04 31 16",
         "2>8 DPV1_Read: class 1; slot 1, index 2; up to 4 bytes;"},
        {"E5", "8>2 DPV1_Read: acknowledged, no answer yet;"},
        {"68 05 05 68 88 82 7C 33 33 EC 16", "2>8 DPV1_Poll: class 1;"},
        {"68 09 09 68 82 88 08 33 33 DE 80 B0 00 86 16",
         "8>2 DPV1_Read: class 1; slot 1, index 2; refused: invalid index (80 B0 00);"},
        {"68 0B 0B 68 82 88 08 33 33 5E 01 02 02 12 34 21 16",
         "8>2 DPV1_Read: class 1; slot 1, index 2; data 12 34;"},
        {"68 19 19 68 88 82 7C 31 32 57 00 00 00 00 64 01 00 00 00 00 00 00 02 00 02 00 00 00 00 "
         "A9 16",
         "2>8 DPV1_Initiate: class 2; Send_Timeout 1 s;"},
        {"68 09 09 68 82 88 08 32 31 56 30 00 64 5F 16",
         "8>2 DPV1_Initiate: class 2; go on at SAP 48, with a Send_Timeout of at least 1 s;"},
        {"68 05 05 68 88 82 5C 30 32 C8 16", "2>8 DPV1_Poll: class 2;"},
        {"68 15 15 68 82 88 08 32 30 57 F0 01 00 00 00 00 00 00 02 00 02 00 00 00 00 C0 16",
         "8>2 DPV1_Initiate: class 2; connected, with up to 240 bytes of data;"},
        {"68 08 08 68 88 82 7C 30 32 58 00 20 60 16",
         "2>8 DPV1_Abort: class 2; closed by the user (20);"},
    };
    struct error text = {""};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        error_append(&text, "%s ", steps[i][0]);
    }
    const struct transcript *log = transcribe(text.text, NULL);
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        assert_string_equal(log->lines[i].text, steps[i][1]);
    }
    assert_ends("88 82 5C 32 33 5C 03 02 19", NULL,
                "DPV1_Alarm_Ack: class 1; slot 3, process alarm (02), sequence number 3;");
    assert_ends("88 82 5C 33 33 5F 01 02 09 AA", NULL, "DPV1_Write: class 1; malformed");
}

static void a_scale_is_learnt_and_forgotten_when_it_may_have_changed(void **state)
{
    (void)state;
#define WRITE_ONE_DECIMAL "88 82 5C 33 33 5F 01 22 02 00 01\n"
#define UNKNOWN "s.torque_lp1?scale unknown;"
    assert_ends(INPUTS, T12, UNKNOWN);
    assert_ends(TWO_DECIMALS, T12, "s.torque_decimals=2;");
    assert_ends(TWO_DECIMALS INPUTS, T12, "s.torque_lp1=123.45;");
    assert_ends(TWO_DECIMALS WRITE_ONE_DECIMAL INPUTS, T12, UNKNOWN);
    assert_ends(TWO_DECIMALS WRITE_ONE_DECIMAL "82 88 08 33 33 5F 01 22 02\n" INPUTS, T12,
                "s.torque_lp1=1234.5;");
    assert_ends(TWO_DECIMALS "82 88 08 33 33 5F 01 22 02\n" INPUTS, T12, UNKNOWN);
    assert_ends(TWO_DECIMALS "=! lost 9 bytes\n" INPUTS, T12, UNKNOWN);
    assert_ends(TWO_DECIMALS "88 82 5D 3D 3E 80 01 01 0B FF 12 00\n" INPUTS, T12, UNKNOWN);
    assert_ends("08 02 7D 00 00\n" TWO_DECIMALS "08 02 5D 00 00\n" INPUTS, T12, "=123.45;");
    assert_ends("08 02 7D 00 00\n" TWO_DECIMALS "08 02 5D 00 40\n" INPUTS, T12, UNKNOWN);
}

static void a_value_that_may_be_false_is_no_number(void **state)
{
    (void)state;
    assert_ends(INPUTS, MP55, "f.gross=12.345kN;");
    assert_ends("02 08 08 30 39", MP55, "f.gross?the length is not");
    assert_ends("88 82 7D 3E 3E D1\n" INPUTS, MP55, "f.gross?the configuration is not");
    assert_ends("88 82 5D 3D 3E 80 01 01 0B 12 34 00\n" INPUTS, MP55,
                "f.gross?the number format is not");
    assert_ends("82 88 08 3E 3C 00 0C 00 02 12 34\n" INPUTS, T12, "?the ident number is not");
    assert_ends("82 88 08 3E 3C 00 0E 00 02 12 34\n" INPUTS, MP55, "f.gross?static diagnosis");
    assert_ends("02 08 0A 00 00 30 39", MP55, "f.gross?a new diagnosis waits");
    assert_ends("82 88 08 3E 3C 08 0C 00 02 12 34 05 04 00 00 00\n" INPUTS, MP55,
                "f.gross?gross overflow");
    assert_ends("=68 07 07 68 02 08 08 00 00 30 39 7C 16", MP55, "Damaged: wrong checksum");
}

static void ext_set_prm_is_told_block_by_block(void **state)
{
    (void)state;
#define EXT "88 82 7D 35 3E "
    assert_ends(EXT "06 81 02 00 AA BB 06 08 00 00 03 E8", NULL,
                "2>8 Ext_Set_Prm: block of 6 bytes for slot 2: user parameters (81); data AA BB; "
                "block of 6 bytes for slot 0: clock synchronisation (08); data 03 E8;");
    assert_ends(EXT "04 21 01 00\nE5", NULL, "8>2 Ext_Set_Prm: acknowledged;");
    assert_ends(EXT "04 21 01 00 09 81 01 00 AA", NULL,
                "slot 1: type 21; not a whole block: 09 81 01 00 AA;");
    assert_ends(EXT "00 81 01 00", NULL, "Ext_Set_Prm: not a whole block: 00 81 01 00;");
}

static void every_fdl_function_and_its_reply_is_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"08 02 4E", "2>8 FDL_Ident:"},
        {"08 02 4E\n02 08 08 04 02 01 03 41 63 6D 65 58 1B 32 31 2E 30",
         "8>2 FDL_Ident: vendor \"Acme\"; controller \"X?\"; hardware \"2\"; software \"1.0\";"},
        {"88 82 4E 00 00\n82 88 08 00 00 09 02 01 03 41", "FDL_Ident: data 09 02 01 03 41;"},
        {"08 02 4E\n02 08 09", "8>2 FDL_Ident: no data (NR);"},
        {"88 02 4F 3D", "2>8 LSAP_Status: of SAP 61;"},
        {"88 02 4F 3C\n02 88 08 3C 7F FF 05 00 00 00", "LSAP_Status: of SAP 60; data 7F FF 05"},
        {"88 02 4F 05\n02 08 02", "8>2 LSAP_Status: refused: no resource (RR);"},
        {"88 02 4F 05\n02 08 03", "8>2 LSAP_Status: refused: service not active (RS);"},
        {"7F 02 40", "2>127 Time_Event:"},
        {"08 02 40\nE5", "-1>-1 Unknown:"},
        /* 2000 began 0xBC17C200 seconds after 1900. */
        {"7F 02 C0 BC 17 C2 3C 80 00 00 00 00 00 00 00 00 00 00 00 00 00",
         "2>127 Clock_Value: the last Time_Event was at 2000-01-01 00:01:00.500000;"},
        {"7F 02 C0 00 00 00 01 00 00 00 00 00 00 00 00 00 00 00 00 00 00", "2036-02-07 06:28:17"},
        {"7F 02 C0 10 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00", "2044-08-10 03:52:32"},
        {"7F 02 C0 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00", "Clock_Value: data 00"},
        {"08 02 77 11", "2>8 Data_Exchange: multicast reply wanted (MSRD); outputs 11;"},
        {"08 02 77 11\n7F 08 08 22", "8>127 Data_Exchange: inputs 22;"},
        {"08 02 77 11\n7F 08 09", "8>127 Data_Exchange: no data (NR);"},
        {"88 82 4B 3D 3E", "Unknown: reserved function (4B); to SAP 61;"},
        {"08 02 CD 11", "Unknown: reserved function (CD); data 11;"},
        {"08 02 41\n02 08 08 22", "8>2 Unknown: data 22;"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_ends(cases[i][0], NULL, cases[i][1]);
    }
}

static void the_watchdog_counts_in_1_ms_without_dpv1(void **state)
{
    (void)state;
    assert_ends("88 82 5D 3D 3E 88 32 02 0B 12 34 00 04", NULL, "50 x 2 x 1 ms = 100 ms;");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dp_services_are_told_field_by_field),
        cmocka_unit_test(a_short_reply_belongs_to_the_request_just_before_it),
        cmocka_unit_test(both_classes_of_dpv1_are_followed),
        cmocka_unit_test(a_scale_is_learnt_and_forgotten_when_it_may_have_changed),
        cmocka_unit_test(a_value_that_may_be_false_is_no_number),
        cmocka_unit_test(ext_set_prm_is_told_block_by_block),
        cmocka_unit_test(every_fdl_function_and_its_reply_is_named),
        cmocka_unit_test(the_watchdog_counts_in_1_ms_without_dpv1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
