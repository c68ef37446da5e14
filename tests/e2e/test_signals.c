/* Named signals through the program, and the stubs that it writes for them. */
#include <signal.h>

#include "gsd/config.h"
#include "tests/support/rig.h"
#include "tests/support/simulator.h"

/* The simulator gives a slave's outputs back as its inputs. */
#define BENCH                                                                                      \
    "[bus]\nport = sim\nbaud = 1.5M\ncycle = 2ms\nlatency = 2s\n[station io]\naddress = 3\n"       \
    "cfg = 71\npulse = 0\ninput.status = uint16 hex\ninput.ready = uint16 bit=0\n"                 \
    "input.state = uint8 offset=2 unit=Hz values=\"2=zügig\"\n"                                   \
    "output.control = uint16 display=hex initial=0x047E\noutput.on = uint16 bit=0\n"               \
    "output.ack = uint16 bit=7 edge=yes\noutput.gear = uint8 offset=2 values=\"0=off, 2=fast\"\n"

static const char *run_as(const char *format)
{
    return done(pbdp("run", scratch_file("bench.ini", BENCH), "--cycles", "20", "--format", format,
                     "--set", "io.gear=fast", "--set", "io.on=on", "--set", "io.ack"));
}

static void the_table_has_words_and_logs_have_numbers(void **state)
{
    (void)state;
    const char *table = run_as("table");
    assert_contains(table, "  status         0x047F");
    assert_contains(table, "  state           zügig\n");
    assert_contains(table, "  gear             fast   (output)");
    const char *csv = run_as("csv");
    assert_contains(csv, ",1151,1,2,1151,1,2\n");
    assert_contains(csv, ",1279,1,2\n");
    assert_near(number_in(parse_json_lines(run_as("jsonl")), 19, "io.control"), 1151, 0);
    struct outcome refused = pbdp("run", "bench.ini", "--set", "io.control=0x04FE");
    assert_int_equal(refused.status, 2);
    assert_contains(refused.err, "bit 7 of that value is a command");
}

/* Loads the text with its stubs uncommented, and checks that each byte is in just one signal. */
static void check_stubs(const char *text)
{
    char *lines = strdup(text);
    assert_non_null(lines);
    size_t stubs = 0;
    for (char *line = lines; (line = strstr(line, "\n; ")) != NULL; line++) {
        if (strncmp(line + 3, "input.", 6) == 0 || strncmp(line + 3, "output.", 7) == 0) {
            memmove(line + 1, line + 3, strlen(line + 3) + 1);
            stubs++;
        }
    }
    const struct bench *bench = must_parse(lines);
    free(lines);
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        size_t ends[2] = {0, 0};
        for (size_t j = 0; j < station->signal_count; j++, stubs--) {
            const struct signal *signal = &station->signals[j];
            assert_int_equal(signal->conversion.field.offset, ends[signal->output]);
            ends[signal->output] += field_width(signal->conversion.field.type);
        }
        assert_int_equal(ends[0], station->input_length);
        assert_int_equal(ends[1], station->output_length);
    }
    assert_int_equal(stubs, 0);
}

static const char *box_gsd(void)
{
    return scratch_file(
        "box.gsd",
        "#Profibus_DP\nIdent_Number=0x80E0\n1.5M_supp=1\n187.5_supp=1\nModular_Station=1\n"
        "Max_Module=4\nModule=\"Power\" 0x00\nEndModule\n"
        "Module=\"2 AI; 1 DO\" 0x51,0x20\nEndModule\n"
        "Module=\"Valve\" 0xC4,0x84,0x81,0x08,0x05,0x05,0x05\nEndModule\n");
}

static void a_station_from_its_file_has_stubs(void **state)
{
    (void)state;
    const char *text = done(pbdp("gsd", box_gsd(), "--station", "io", "--module", "#1", "--module",
                                 "#2", "--module", "#3"));
    assert_contains(text, "; input.slot2_in0 = int16 slot=2 offset=0 ; 2 AI; 1 DO\n"
                          "; input.slot2_in2 = int16 slot=2 offset=2\n"
                          "; output.slot2_out0 = uint8 slot=2 offset=0\n"
                          "; output.slot3_out0 = float slot=3 offset=0 ; Valve\n"
                          "; output.slot3_out4 = uint8 slot=3 offset=4\n"
                          "; input.slot3_in0 = uint8 slot=3 offset=0\n");
    check_stubs(text);
}

static void a_scan_writes_stubs_with_and_without_a_file(void **state)
{
    (void)state;
    struct process simulator = simulate(scratch_file(
        "slaves.ini", PATIENT_BUS "[station a]\naddress = 3\nident = 0x80E0\ncfg = 51 20\n"
                                  "[station b]\naddress = 4\nident = 0x1234\ncfg = 10 70\n"));
    done(pbdp("scan", "--port", "bus", "--baud", "1.5M", "--latency", "400ms", "--master", "2",
              "--addresses", "3-4", "--gsd", box_gsd(), "--output", "found.ini"));
    process_stop(simulator, SIGTERM);
    const char *text = file_text(scratch_path("found.ini"));
    assert_contains(text, "\n; input.slot1_in2 = int16 slot=1 offset=2\n");
    assert_contains(text, "\n; input.in1 = int16 offset=1 ; identifier 70\n"
                          "; output.out0 = int16 offset=0\n");
    check_stubs(text);
}

static void check_at_own_rate(const char *path, const char *section)
{
    static const unsigned rates[] = {187500, 93750, 45450, 1500000};
    struct arena arena = {0};
    struct error error;
    const struct gsd *gsd = gsd_load(path, &arena, &error);
    assert_non_null(gsd);
    size_t rate = 0;
    while (rate + 1 < sizeof rates / sizeof *rates && !gsd_check_rate(gsd, rates[rate], &error)) {
        rate++;
    }
    check_stubs(arena_printf(&arena, "[bus]\nbaud = %u\n%s", rates[rate], section));
    arena_free(&arena);
}

static void the_stubs_of_vendors_files_load(void **state)
{
    (void)state;
    const char *table = file_text(reference_path("gsd/expected.tsv"));
    size_t files = 0;
    for (const char *row = strchr(table, '\n'); row != NULL && row[1] != '\0';
         row = strchr(row + 1, '\n')) {
        struct error name = {""};
        error_append(&name, "gsd/%.*s", (int)strcspn(row + 1, "\t"), row + 1);
        struct outcome outcome = pbdp("gsd", reference_path(name.text), "--station", "io");
        if (outcome.status == 0) {
            check_at_own_rate(reference_path(name.text), outcome.out);
            files++;
        } else {
            assert_true(strstr(outcome.err, "is a PROFIsafe module") != NULL ||
                        strstr(outcome.err, "describes a master") != NULL ||
                        strstr(outcome.err, "has no modules") != NULL);
        }
    }
    assert_true(files >= 156);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_has_words_and_logs_have_numbers),
        cmocka_unit_test(a_station_from_its_file_has_stubs),
        cmocka_unit_test(a_scan_writes_stubs_with_and_without_a_file),
        cmocka_unit_test(the_stubs_of_vendors_files_load),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
