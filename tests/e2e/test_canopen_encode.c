/* `pbdp encode` on CANopen. The bytes are worked out from the manuals' object tables. */
#include "base/bytes.h"
#include "tests/support/program.h"

#define BUS "[bus]\nprotocol = canopen\nbaud = 1M\n"
#define SHAFT "[station shaft]\naddress = 110\ndevice = t12\n"
#define FORCE "[station force]\naddress = 3\ndevice = mp55\n"
#define OTHER "[station other]\naddress = 5\ninput.position = uint32 object=6004.0\n"
#define SAVED BUS FORCE "object.filter = 200 Hz\nobject.tare_value = 23.25\n"

static const char *const profibus_bench = PBDP_SOURCE_DIR "/examples/mp55.ini";

static const char *listing_of(const char *bench)
{
    struct outcome outcome = pbdp("encode", scratch_file("can.ini", bench));
    assert_int_equal(outcome.status, 0);
    return outcome.out;
}

static void assert_in_order(const char *text, const char *const *parts)
{
    for (; *parts != NULL; parts++) {
        assert_contains(text, *parts);
        text = strstr(text, *parts) + strlen(*parts);
    }
}

#define assert_has(text, ...) assert_in_order(text, (const char *const[]){__VA_ARGS__, NULL})

static void a_t12s_frames_layout_and_load(void **state)
{
    (void)state;
    const char *out = listing_of(BUS "port = /dev/ttyUSB0\n" SHAFT
                                     "inputs = torque_lp1, speed_lp1\nenable = zero_torque\n"
                                     "object.pdo_divisor = 4\nobject.torque_label = Left shaft\n");
    assert_has(out, "66E: 40 84 20 00 00 00 00 00", "NMT 000: 80 6E",
               "66E: 2B 75 22 00 8A 01 00 00", "write 2 bytes", "object 2275.0, pdo1_source",
               "394: torque LP1, speed LP1", "sent: if the device has another value",
               "66E: 2B 74 22 00 04 00 00 00", "NMT 000: 01 6E", "66E: 21 31 23 00 ?? ?? ?? ??",
               "= Left shaft", "follows in segments", "Commands:", "66E: 2F 11 25 00 01 00 00 00",
               "TPDO 1, id 1EE: 8 bytes, 1200 a second", "byte 0             shaft.torque_lp1",
               "byte 4             shaft.speed_lp1", "planned load of up to 18 % of 1000 kbit/s");
    assert_lacks(out, "SYNC 080");
}

static void an_mp55s_lines_commands_and_polls(void **state)
{
    (void)state;
    const char *out = listing_of(
        SAVED "object.limit2_level_float = 2.5\ninputs = gross, net\nenable = clear_max\n");
    assert_has(out, "603: 2B 90 21 01 BE 03 00 00", "958: 200 Hz", "can.ini:7)");
    assert_has(out, "603: 23 80 21 01 ?? ?? ?? ??", "depend on the device's decimal places");
    assert_contains(out, " 00 00 20 40\n");
    assert_has(out, "603: 2F 20 26 01 02 00 00 00", "TPDO 1, id 183: 5 bytes",
               "byte 4             status1", "Polled by SDO:\n    force.net");
}

static void a_mapping_that_is_read_is_not_invented(void **state)
{
    (void)state;
    const char *out =
        listing_of(BUS "cycle = 10ms\n[station angle]\naddress = 1\ndevice = twk\n" OTHER);
    assert_has(out, "601: 2F 01 18 02 01 00 00 00",
               "TPDO 2: its id and layout are read from 1801 and 1A01",
               "depend on the device's mapping", "angle.position", "605: 23 ?? 1A ?? 20 00 04 60",
               "32 bits of object 6004.0", "SYNC 080", "every 10 ms");
    assert_lacks(out, "byte 0");
}

static void save(const char *path)
{
    scratch_file("saved.json", pbdp("encode", path, "--format", "json").out);
}

static const char *check(const char *bench, int status)
{
    struct outcome outcome =
        pbdp("encode", scratch_file("can.ini", bench), "--check", "saved.json");
    assert_int_equal(outcome.status, status);
    return status == 2 ? outcome.err : outcome.out;
}

static void a_check_lists_the_fields_that_differ(void **state)
{
    (void)state;
    save(scratch_file("can.ini", SAVED));
    assert_contains(check(SAVED, 0), "the frames are as saved in saved.json");
    const char *out = check(BUS FORCE "object.filter = 100 Hz\nobject.tare_value = 23.25\n", 1);
    assert_string_equal(
        out, "force: SDO request 603 2B 90 21 01 BB 03 00 00 was 2B 90 21 01 BE 03 00 00\n"
             "  object 2190.1, filter: Low pass\n"
             "  byte 4 was BE 03, is BB 03: 955: 100 Hz\n");
    assert_contains(check(BUS FORCE "object.filter = 200 Hz\nobject.tare_value = 5\n", 1),
                    "?? ?? ?? ??: value was \"23.25\", is \"5\"");
    assert_has(check(BUS FORCE "object.tare_value = 23.25\n", 1), "BE 03 00 00 is gone",
               "958: 200 Hz");
    assert_contains(check(SAVED "enable = tare\n", 1), "603 2F 10 26 01 01 00 00 00 is new");
    assert_has(check(SAVED "inputs = net\n", 1), "byte 4 was D6 00, is D7 00: 215: net",
               "force.gross: was saved, but is no longer in the bench");
    assert_has(check(BUS OTHER, 1), "force: was saved, but",
               "other: is in the bench, but was not saved");
    assert_contains(
        pbdp("encode", scratch_file("can.ini", SAVED), "--check", "saved.json", "--baud", "500k")
            .out,
        "baud was 1000000, is 500000");
}

static void a_file_of_the_other_fieldbus_is_told_as_such(void **state)
{
    (void)state;
    save(profibus_bench);
    assert_has(check(SAVED, 2), "saved.json: was saved from a PROFIBUS bench",
               "can.ini is CANopen");
    save(scratch_file("can.ini", SAVED));
    struct outcome outcome = pbdp("encode", profibus_bench, "--check", "saved.json");
    assert_int_equal(outcome.status, 2);
    assert_has(outcome.err, "saved.json: was saved from a CANopen bench", "mp55.ini is PROFIBUS");
}

static void a_saved_file_may_have_notes_but_no_key_that_is_passed_over(void **state)
{
    (void)state;
    static const struct {
        const char *key, *value;
        int status;
        const char *message;
    } edits[] = {{"_note", "\"ours\"", 0, "as saved"},
                 {"id", "1539.0", 0, "as saved"},
                 {"data", "\"40 12 24 01 00 00 00 00\"", 0, "as saved"},
                 {"id", "1540", 1, "id was 1540, is 1539"},
                 {"dta", "\"40\"", 2, "station 1: frame 1: "},
                 {"id", "\"603\"", 2, "\"id\" must be a number"},
                 {"data", "\"4\"", 2, "\"data\" must be up to 8 bytes"},
                 {"data", "\"401224010000000000\"", 2, "\"data\" must be up to 8 bytes"}};
    const char *saved = pbdp("encode", scratch_file("can.ini", SAVED), "--format", "json").out;
    for (size_t i = 0; i < COUNT_OF(edits); i++) {
        json_t *document = parse_json(saved);
        json_t *station = json_array_get(json_object_get(document, "stations"), 0);
        json_object_set_new(json_array_get(json_object_get(station, "frames"), 0), edits[i].key,
                            json_loads(edits[i].value, JSON_DECODE_ANY, NULL));
        assert_int_equal(json_dump_file(document, scratch_path("saved.json"), 0), 0);
        assert_contains(check(SAVED, edits[i].status), edits[i].message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_t12s_frames_layout_and_load),
        cmocka_unit_test(an_mp55s_lines_commands_and_polls),
        cmocka_unit_test(a_mapping_that_is_read_is_not_invented),
        cmocka_unit_test(a_check_lists_the_fields_that_differ),
        cmocka_unit_test(a_file_of_the_other_fieldbus_is_told_as_such),
        cmocka_unit_test(a_saved_file_may_have_notes_but_no_key_that_is_passed_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
