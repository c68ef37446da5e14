/* `decode` on CAN logs. The frames follow CiA 301 and the devices' manuals. */
#include "tests/support/program.h"

#define BUS "[bus]\nprotocol = canopen\nbaud = 1M\ncycle = 10ms\n"
#define F(frame) "(1.000000) can0 " frame "\n"

static const char *text_of(json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text != NULL ? text : "";
}

/* "TIME ID#DATA KIND;" for each frame. */
static const char *frames_of(struct outcome outcome)
{
    static char text[2048];
    static const char *const kinds[] = {"extended", "remote", "fd", "lost"};
    FILE *out = fmemopen(text, sizeof text, "w");
    json_t *lines = parse_json_lines(outcome.out);
    assert_int_equal(outcome.status, 0);
    for (size_t i = 0; i < json_array_size(lines); i++) {
        json_t *line = json_array_get(lines, i);
        fprintf(out, "%g %X#%s", json_number_value(json_object_get(line, "time")),
                (unsigned)json_integer_value(json_object_get(line, "id")), text_of(line, "data"));
        for (size_t j = 0; j < sizeof kinds / sizeof *kinds; j++) {
            if (json_is_true(json_object_get(line, kinds[j]))) {
                fprintf(out, " %s", kinds[j]);
            }
        }
        fputs(strcmp(text_of(line, "service"), "Error") == 0 ? " error;" : ";", out);
    }
    fclose(out);
    return text;
}

static void assert_reads(const char *log, const char *frames)
{
    struct outcome outcome = pbdp("decode", scratch_file("log", log), "--format", "jsonl");
    assert_string_equal(frames_of(outcome), frames);
    assert_lacks(outcome.err, "warning");
}

static const char *explained(const char *log, const char *bench)
{
    scratch_file("log", log);
    struct outcome outcome = bench != NULL
                                 ? pbdp("decode", "log", "--bench", scratch_file("b.ini", bench))
                                 : pbdp("decode", "log");
    assert_int_equal(outcome.status, 0);
    return outcome.out;
}

static const char *last_line(const char *text)
{
    const char *end = memrchr(text, '\n', strlen(text) - 1);
    return end != NULL ? end : text;
}

static void candump_is_read_in_all_its_forms(void **state)
{
    (void)state;
    assert_reads(
        "(1700000000.500000) can0 181#0102\n(1700000001.000000) can0 701#R1 T\n"
        "(1700000001.5) can0 00000181#\n(1700000002.0) can0 181##1000102030405060708090a0b\n"
        "(1700000002.5) can0 20000004#0001000000000000\n",
        "0 181#0102;0.5 701# remote;1 181# extended;1.5 181#000102030405060708090a0b fd;"
        "2 4#0001000000000000 lost error;");
    assert_reads("  can0  181   [2]  41 42   'AB'\r\n  can0  701   [1]  remote request\r\n"
                 "  can0  20000020   [8]  00 00 00 00 00 00 00 00   "
                 "ERRORFRAME\r\n\tno-acknowledgement-on-tx\r\n"
                 "  can0  181  [01]  07\r\nDROPCOUNT: dropped 1 CAN frame on 'can0' socket (total "
                 "drops 1)\r\n",
                 "0 181#4142;0 701# remote;0 20#0000000000000000 error;0 181#07 fd;0 "
                 "4#0001000000000000 lost error;");
    assert_reads(" (2024-01-01 23:59:59.750000)  can0  TX - -  080   [0]\n (2024-01-02 "
                 "00:00:00.250000)  can0  RX - -  181   [1]  01\n",
                 "0 80#;0.5 181#01;");
}

static void every_version_of_peak_is_read(void **state)
{
    (void)state;
    assert_reads(";####\n 1) 1500 0181 2 01 02\n 2) 2000 0701 1 RTR\n 3) 2500 FFFFFFFF 4 00 00 00 "
                 "08 -- -- BUSHEAVY\n",
                 "1.5 181#0102;2 701# remote;");
    assert_reads(";$FILEVERSION=1.1\n 1) 1500,0 Rx 00000181 1 01\n 2) 2000.0 Warng FFFFFFFF 4 00 "
                 "00 00 40 QOVERRUN\n 3) 2500.0 Error 0004 4 00 19 08 08\n",
                 "1.5 181#01 extended;2 4#0001000000000000 lost error;2.5 0# error;");
    assert_reads(";$FILEVERSION=1.2\n 1) 1500.000 1 Rx 0181 1 01\n", "1.5 181#01;");
    assert_reads(";$FILEVERSION=1.3\n 1) 1500.000 1 Tx 0181 - 1 01\n", "1.5 181#01;");
    assert_reads(";$FILEVERSION=2.0\n;$COLUMNS=N,O,T,I,d,l,D\n 1 1500.000 DT 0181 Rx 1 01\n 2 "
                 "2000.000 ST Rx 00 00 00 08\n 3 2500.000 ER Rx 04 00 02 00 00\n",
                 "1.5 181#01;2.5 0# error;");
    assert_reads(
        ";$FILEVERSION=2.1\n;$COLUMNS=O,T,B,I,d,R,L,D\n 1500.000 FB 1 0181 Rx - 9 00 01 02 03 04 "
        "05 06 07 08 09 0A 0B\n 2000.000 RR 1 0701 Rx - 1\n 2100.000 EV 1 a note\n",
        "1.5 181#000102030405060708090a0b fd;2 701# remote;");
}

static void vector_is_read_in_decimal_with_relative_times(void **state)
{
    (void)state;
    assert_reads("date Die M\xE4r 05 10:00:00 2024\r\nbase dec  timestamps relative\r\nBegin "
                 "Triggerblock\r\n"
                 " 0.5 Start der Messung\r\n 0.5 1 385 Rx d 2 1 255\r\n 0.25 1 385 TxRq d 0\r\n "
                 "0,25 1 385x Tx r 2\r\n"
                 " 0.5 1 Torque Rx d 1 16 Length = 1 BitCount = 2 ID = 641\r\n 1.0 1 "
                 "ErrorFrame\r\nEnd TriggerBlock\r\n",
                 "1 181#01ff;1.5 181# extended remote;2 281#10;3 0# error;");
}

static void utf16_and_cooked_pcap_are_read(void **state)
{
    (void)state;
    static const uint16_t wide[] = u"\uFEFF(1.5) can0 181#01\r\n";
    struct bytes cooked = hex(
        "D4C3B2A1 02000400 00000000 00000000 FFFF0000 71000000 01000000 00000000 20000000 20000000"
        "0001 0118 0000 0000000000000000 000C 81010000 01000000 0700000000000000");
    assert_string_equal(
        frames_of(pbdp("decode", scratch_bytes("log", wide, sizeof wide - 2), "--format", "jsonl")),
        "1.5 181#01;");
    assert_string_equal(frames_of(pbdp("decode", scratch_bytes("log", cooked.data, cooked.length),
                                       "--format", "jsonl")),
                        "0 181#07;");
}

static void a_bad_line_loses_nothing_else(void **state)
{
    (void)state;
    static const char log[] =
        F("181#01") F("181#012") "\0\0\0\n" F("981#01") "can0 181 [2] 01\n" F("181#02");
    scratch_bytes("log", log, sizeof log - 1);
    struct outcome outcome = pbdp("decode", "log", "--format", "jsonl");
    assert_string_equal(frames_of(outcome), "1 181#01;1 181#02;");
    assert_contains(outcome.err, "log:2: \"(1.000000) can0 181#012\"");
    assert_contains(outcome.err, "log:3: the line is no text");
    assert_contains(outcome.err, "4 could not be read");
}

static void transfers_are_joined(void **state)
{
    (void)state;
#define OPENED                                                                                     \
    F("601#4008100000000000")                                                                      \
    F("581#4108100009000000")                                                                      \
    F("601#6000000000000000") F("581#0031323334353637") F("601#7000000000000000")
    assert_contains(explained(OPENED F("581#1B38390000000000"), NULL),
                    "object 1008.0, 9 bytes: \"123456789\"");
    assert_contains(explained(OPENED F("581#0B38390000000000"), NULL), "cannot be joined");
    /* The second frame is sent twice. 31C3 is the check value of the CRC. */
#define BLOCKS                                                                                     \
    F("601#C600200009000000")                                                                      \
    F("581#A40020007F000000")                                                                      \
    F("601#0131323334353637")                                                                      \
    F("601#8238390000000000")                                                                      \
    F("581#A2017F0000000000") F("601#8138390000000000") F("581#A2017F0000000000")
    assert_contains(explained(BLOCKS F("601#D5C3310000000000"), NULL),
                    "object 2000.0, 9 bytes: \"123456789\"");
    assert_contains(explained(BLOCKS F("601#D5C4310000000000"), NULL), "the CRC is wrong");
    assert_contains(explained(F("601#A40020007F000000") F("581#C600200009000000")
                                  F("601#A300000000000000") F("581#0131323334353637")
                                      F("581#8238390000000000") F("601#A2027F0000000000")
                                          F("581#D5C3310000000000"),
                              NULL),
                    "9 bytes: \"123456789\"");
    assert_contains(explained(F("601#4018100100000000") F("581#8000000000000206"), NULL),
                    "abort; object 1018.1, identity; 06020000: there is no such object");
    assert_contains(explained(F("581#420020000100A5A5"), NULL),
                    "the first one to four of 01 00 A5 A5");
    assert_contains(explained(F("100#E80300000100"), NULL), "1984-01-02 00:00:01.000");
}

static void mappings_are_learnt_and_lapse(void **state)
{
    (void)state;
    const char *bench = BUS "[station a]\naddress = 5\ninput.x = int16 object=6004.0\n";
#define MAPPED                                                                                     \
    F("585#4300180123010000")                                                                      \
    F("585#4F001A0002000000")                                                                      \
    F("585#43001A0108010020") F("605#23001A0210000460") F("585#60001A0200000000")
#define PDO F("123#07FEFF")
    assert_contains(explained(MAPPED PDO, NULL),
                    "node 5's TPDO1; 2000.1: raw 0x07; 6004.0: raw 0xFFFE");
    assert_contains(explained(MAPPED PDO, bench), "a.x = -2");
    assert_contains(
        explained(MAPPED F("605#2F001A0000000000") F("585#80001A0002000106") PDO, bench),
        "a.x = -2");
    assert_lacks(explained(MAPPED F("605#2F001A0001000000") PDO, bench), "a.x");
    assert_lacks(explained(MAPPED F("705#00") PDO, bench), "a.x");
    assert_lacks(explained(MAPPED F("20000004#0001000000000000") PDO, bench), "a.x");
    assert_lacks(explained(MAPPED F("123#07FE") F("185#07FEFF") "(1.0) can1 123#07FEFF\n", bench),
                 "a.x");
    assert_contains(explained(F("585#42046000FEFFA5A5"), bench), "a.x = -2");
}

static void no_value_is_scaled_by_a_guess(void **state)
{
    (void)state;
    const char *mp55 = BUS "[station a]\naddress = 1\ndevice = mp55\ninputs = gross\n";
    const char *twk = BUS "[station a]\naddress = 1\ndevice = twk\n";
#define SCALED F("581#422021010300A5A5")
#define GROSS F("181#D204000000")
    assert_contains(explained(GROSS, mp55), "a.gross: scale unknown");
    assert_contains(explained(SCALED GROSS, mp55), "a.gross = 1.234");
    assert_contains(explained(SCALED F("601#2B20210102000000") GROSS, mp55),
                    "a.gross: scale unknown");
    assert_contains(explained(SCALED F("581#42102401D700A5A5") GROSS, mp55),
                    "net, which the bench doesn't use: raw 0x4D2");
    assert_contains(explained(SCALED F("581#42122401E904A5A5") GROSS, mp55),
                    "a.gross: the number format is not");
    assert_lacks(last_line(explained(SCALED F("181#D2040000"), mp55)), "a.gross");
    static const char *const doubts[] = {
        SCALED F("581#6020210100000000") GROSS, SCALED F("601#2B2021010100000") GROSS,
        SCALED F("581#4281200000000000") F("581#4281200001000000") GROSS,
        SCALED F("581#42122101C9190000") F("581#42122101CA190000") GROSS};
    for (size_t i = 0; i < sizeof doubts / sizeof *doubts; i++) {
        struct outcome run = pbdp("decode", scratch_file("doubt.log", doubts[i]), "--bench",
                                  scratch_file("doubt.ini", mp55));
        assert_contains(run.out, "D2 04 00 00 00");
        assert_lacks(run.out, "a.gross =");
    }
#define POSITION F("581#4F001A0001000000") F("581#43001A0120000460") F("181#00040000")
    assert_contains(explained(POSITION, twk), "a.position = 1024; a.angle: scale unknown");
    assert_contains(explained(F("581#4B00600004000000") F("581#4301600000100000") POSITION, twk),
                    "a.angle = 90");
}

static void options_work_or_are_refused(void **state)
{
    (void)state;
    scratch_file("log", F("181#01") F("182#02") F("701#05") F("000#0100") "(1.0) can1 181#03\n");
    assert_string_equal(frames_of(pbdp("decode", "log", "--format", "jsonl", "--address", "2")),
                        "1 182#02;1 0#0100;");
    assert_string_equal(frames_of(pbdp("decode", "log", "--format", "jsonl", "--service", "pdo",
                                       "--channel", "can0")),
                        "1 181#01;1 182#02;");
    assert_contains(pbdp("decode", "log", "--service", "Set_Prm").err, "choose from PDO");
    assert_contains(pbdp("decode", "log", "--write-bench", "out.ini").err, "is for PROFIBUS");
    scratch_file("dp.ini", "[bus]\n[station a]\naddress = 5\ndevice = mp55\n");
    scratch_file("can.ini", BUS "[station a]\naddress = 5\ndevice = mp55\n");
    scratch_file("dp.hex", "10 02 01 49 4C 16\n");
    assert_contains(pbdp("decode", "log", "--bench", "dp.ini").err, "is a capture of CAN");
    assert_contains(pbdp("decode", "dp.hex", "--bench", "can.ini").err, "is a capture of PROFIBUS");
    assert_contains(pbdp("decode", "dp.hex", "--channel", "1").err, "is for CANopen");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(candump_is_read_in_all_its_forms),
        cmocka_unit_test(every_version_of_peak_is_read),
        cmocka_unit_test(vector_is_read_in_decimal_with_relative_times),
        cmocka_unit_test(utf16_and_cooked_pcap_are_read),
        cmocka_unit_test(a_bad_line_loses_nothing_else),
        cmocka_unit_test(transfers_are_joined),
        cmocka_unit_test(mappings_are_learnt_and_lapse),
        cmocka_unit_test(no_value_is_scaled_by_a_guess),
        cmocka_unit_test(options_work_or_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
