/* Stations and simulated nodes that are made from EDS and DCF files. */
#include <dirent.h>
#include <strings.h>

#include "stack/canopen/bench/settings.h"
#include "tests/canopen/scale_file.h"
#include "tests/support/can_rig.h"

#define BUS "[bus]\nprotocol = canopen\nbaud = 1M\ncycle = 20ms\n[station n]\naddress = 5\n"

/* The latest two stay valid. */
static const char *bench_with(const char *path, const char *lines)
{
    static char texts[2][1024];
    static size_t turn;
    turn = !turn;
    snprintf(texts[turn], sizeof texts[turn], BUS "eds = %s\n%s", path, lines);
    return texts[turn];
}

static const char *scale(const char *lines)
{
    return bench_with(scratch_file("scale.dcf", SCALE_FILE("0x11", "0x22")), lines);
}

static const char *warnings_of(const struct bench *bench)
{
    static struct error all;
    all.text[0] = '\0';
    for (size_t i = 0; i < bench->warnings.count; i++) {
        error_append(&all, "%s|", bench->warnings.texts[i]);
    }
    return all.text;
}

static void a_file_alone_gives_the_mapped_inputs_and_writes_no_value(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(scale(""), NULL);
    assert_int_equal(rig->bench->stations->signal_count, 1);
    double first = rig_value(rig, "n.weight");
    assert_near(first, -100, 5);
    can_rig_run(rig, TIME_SECOND);
    assert_near(rig_value(rig, "n.weight") - first, 10, 1);
    assert_int_equal(can_rig_entry(rig, "n", 0x2003, 0)->writes, 0);
    assert_int_equal(can_rig_entry(rig, "n", 0x2002, 0)->writes, 0);
    can_rig_free(rig);
}

static void signals_take_their_address_and_type_from_the_file(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(
        scale("input.l = object=level\ninput.sign = object=2000 bit=15\noutput.v = object=valve\n"),
        NULL);
    rig_set(rig, "n.v", "513");
    can_rig_run(rig, 200 * TIME_MS);
    assert_near(rig_value(rig, "n.l") - (int)rig_value(rig, "n.l"), 0.5, 0);
    assert_near(rig_value(rig, "n.sign"), 1, 0);
    assert_true(can_rig_count(rig, "605: 2B 02 20 00 01 02") > 0);
    can_rig_free(rig);
}

static void a_disagreement_is_an_error_only_where_it_cannot_work(void **state)
{
    (void)state;
    static const char *const warned[][2] = {
        {"input.a = uint16 object=2000.0\n", "is taken as uint16, but"},
        {"input.a = uint16 object=3000.0\n", "has no object 3000.0"},
        {"input.a = object=tare\n", "write-only"}};
    static const char *const refused[][2] = {
        {"input.a = int32 object=level\n", "its values would be false"},
        {"input.a = object=total\n", "the type uint64"},
        {"input.a = object=3000.0\n", "state the type"},
        {"input.a = object=wieght\n", "weight"},
        {"output.a = object=weight\n", "read-only"},
        {"object.1800.2 = 1\n", "a run sets this itself"},
        {"object.filter = 1\nobject.2003.0 = 2\n", "sets 2003.0 too"},
        {"object.1010.1 = 1\n", "is an action"},
        {"object.trim = 8388608\n", "-8388608 to 8388607"},
        {"object.total = 18446744073709551616\n", "out of range"},
        {"object.3000.0 = 1\n", "gives its type"},
        {"device = twk\n", "doesn't go with `device`"}};
    for (size_t i = 0; i < sizeof warned / sizeof *warned; i++) {
        assert_contains(warnings_of(must_parse(scale(warned[i][0]))), warned[i][1]);
    }
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        assert_contains(must_refuse_bench(scale(refused[i][0])), refused[i][1]);
    }
    assert_contains(must_refuse_bench(BUS "download = yes\n"), "`eds = FILE`");
}

static void an_object_line_needs_no_file_if_it_states_its_type(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(
        BUS "input.a = uint8 object=2000.0\nobject.6001.0 = uint32 4096\nobject.6002 = int24 -2\n",
        NULL);
    assert_int_equal(can_rig_count(rig, "605: 23 01 60 00 00 10 00 00"), 1);
    assert_int_equal(can_rig_count(rig, "605: 27 02 60 00 FE FF FF"), 1);
    can_rig_free(rig);
}

static void a_download_writes_settings_and_nothing_else(void **state)
{
    (void)state;
    struct can_rig *rig = can_rig_operating(scale("download = yes\nobject.trim = 7\n"), NULL);
    struct sim_node *node = can_rig_node(rig, "n");
    assert_int_equal(sim_node_get(node, 0x2003, 0), 16);
    assert_bytes(can_rig_entry(rig, "n", 0x2004, 0)->bytes, 8, "01 00 00 00 00 00 20 00");
    assert_bytes(can_rig_entry(rig, "n", 0x2005, 0)->bytes, 3, "07 00 00");
    assert_int_not_equal(sim_node_get(node, 0x1017, 0), 5000);
    static const char *const never[] = {"605: 23 10 10", "605: 2B 02 20", "605: 2F 08 20",
                                        "605: 2F 09 20"};
    for (size_t i = 0; i < sizeof never / sizeof *never; i++) {
        assert_int_equal(can_rig_count(rig, never[i]), 0);
    }
    const char *warnings = warnings_of(rig->bench);
    assert_contains(warnings, "itself: heartbeat|");
    assert_contains(warnings, "off the bus: node_id|");
    assert_contains(warnings, "reset_counter|");
    assert_contains(warnings, "are outputs: valve|");

    sim_node_power_cycle(node, 100 * TIME_MS);
    can_rig_run(rig, 3 * TIME_SECOND);
    assert_int_equal(can_rig_entry(rig, "n", 0x2003, 0)->writes, 2);
    can_rig_free(rig);
}

static void another_vendors_node_is_read_but_not_set(void **state)
{
    (void)state;
    const char *foreign = scratch_file("foreign.eds", SCALE_FILE("0x12", "0x22"));
    struct can_rig *rig = can_rig_new(scale("download = yes\n"), bench_with(foreign, ""));
    can_rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
    can_rig_run(rig, TIME_SECOND);
    assert_contains(rig_events(rig), "its vendor id is 0x00000012");
    assert_int_equal(can_rig_count(rig, "605: 2"), 0);
    can_rig_free(rig);

    rig = can_rig_operating(scale(""), bench_with(foreign, ""));
    assert_contains(rig_events(rig), "its vendor id is 0x00000012");
    assert_null(rig_read(rig, "n.weight").problem);
    can_rig_free(rig);

    const char *sibling = scratch_file("sibling.eds", SCALE_FILE("0x11", "0x23"));
    rig = can_rig_operating(scale("download = yes\n"), bench_with(sibling, ""));
    assert_contains(rig_events(rig), "its product code is 0x00000023");
    assert_int_equal(can_rig_entry(rig, "n", 0x2003, 0)->writes, 1);
    can_rig_free(rig);
}

static void run_file(const char *path, bool download)
{
    struct can_rig *rig = can_rig_new(bench_with(path, download ? "download = yes\n" : ""), NULL);
    const struct station *station = rig->bench->stations;
    can_rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
    can_rig_run(rig, TIME_SECOND + (time_ns)station->setup_writes * 20 * TIME_MS);
    const char *events = rig_events(rig);
    assert_true(station->signal_count > 0);
    for (size_t i = 0; i < station->signal_count; i++) {
        char name[80];
        snprintf(name, sizeof name, "n.%s", station->signals[i].name);
        if (rig_read(rig, name).problem != NULL || strstr(events, "could not be set") != NULL ||
            strstr(events, "check `address`") != NULL || can_rig_node(rig, "n")->breaches > 0) {
            fputs(events, stderr);
            fail_msg("%s: %s", path, name);
        }
    }
    can_rig_free(rig);
}

static void every_vendors_file_runs(void **state)
{
    (void)state;
    const char *folder = reference_path("eds");
    DIR *files = opendir(folder);
    size_t count = 0;
    assert_non_null(files);
    for (struct dirent *file = readdir(files); file != NULL; file = readdir(files)) {
        const char *kind = strrchr(file->d_name, '.');
        char path[512];
        snprintf(path, sizeof path, "%s/%s", folder, file->d_name);
        if (kind == NULL || (strcasecmp(kind, ".eds") != 0 && strcasecmp(kind, ".dcf") != 0)) {
            continue;
        }
        struct arena arena = {0};
        const struct eds *eds = eds_load(path, NULL, &arena, &(struct error){""});
        bool has_values = false;
        for (size_t i = 0; eds != NULL && i < eds->entry_count; i++) {
            has_values |= eds->entries[i].parameter_value[0] != '\0';
        }
        if (eds != NULL) {
            run_file(path, has_values);
            count++;
        }
        arena_free(&arena);
    }
    closedir(files);
    assert_true(count > 100);
}

static void a_download_leaves_out_links_and_actions_by_their_other_names(void **state)
{
    (void)state;

    static const struct {
        const char *index, *name, *reason;
    } cases[] = {{"2100", "CAN speed", "off the bus"},
                 {"2100", "Bit timing", "off the bus"},
                 {"2100", "CAN ID", "off the bus"},
                 {"2100", "Knotennummer", "off the bus"},
                 {"2100", "Knoten-Adresse", "off the bus"},
                 {"2100", "CanBaudRate2", "off the bus"},
                 {"2100", "Factory defaults", "actions"},
                 {"2100", "Preset value", "actions"},
                 {"2100", "Set tare", "actions"},
                 {"6003", "Referenzwert", "actions"},
                 {"2100", "Scan speed", NULL},
                 {"2100", "Can idle", NULL}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char file[512];
        snprintf(file, sizeof file,
                 "[DeviceInfo]\n" ENTRY("1000", "Type", "7", "ro", "0x20196")
                     ENTRY("1001", "Errors", "5", "ro", "0") ENTRY("%s", "%s", "7", "rw", "0")
                         SET("1"),
                 cases[i].index, cases[i].name);
        struct bench *bench =
            parse_or_fail(bench_with(scratch_file("named.dcf", file), "download = yes\n"), NULL);
        assert_int_equal(bench->stations->setup_writes, cases[i].reason == NULL);
        assert_contains(warnings_of(bench), cases[i].reason != NULL ? cases[i].reason : "");
        bench_free(bench);
    }
}

static void an_object_that_its_type_cannot_hold_is_not_read(void **state)
{
    (void)state;

    static const struct {
        uint16_t index;
        uint32_t raw;
        bool fits;
    } cases[] = {{0x2000, 0x8000, false},    {0x2000, 0xFFFF8000, true},
                 {0x2003, 0x8000, true},     {0x2003, 0xFFFFFFFD, false},
                 {0x2005, 0xFFFFFFFE, true}, {0x2005, 0xFFFFFE, false}};
    const char *wide = scratch_file(
        "wide.eds", "[DeviceInfo]\n" ENTRY("1000", "Type", "7", "ro", "0")
                        ENTRY("1001", "Errors", "5", "ro", "0") ENTRY("2000", "A", "7", "rw", "0")
                            ENTRY("2003", "B", "7", "rw", "0") ENTRY("2005", "C", "7", "rw", "0"));
    const char *nodes = bench_with(wide, "");
    struct can_rig *rig = can_rig_new(scale(""), nodes);
    can_rig_start(rig, (struct engine_plan){.mode = PBDP_STOP});
    can_rig_run(rig, 100 * TIME_MS);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct transfer read;
        sim_node_set(can_rig_node(rig, "n"), cases[i].index, 0, cases[i].raw);
        transfer_for_object(
            &read, profile_object_at(rig->bench->stations->profile, cases[i].index, 0), NULL);
        can_rig_transfer(rig, 0, &read);
        assert_int_equal(read.outcome, cases[i].fits ? TRANSFER_DONE : TRANSFER_FAILED);
    }
    can_rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_alone_gives_the_mapped_inputs_and_writes_no_value),
        cmocka_unit_test(signals_take_their_address_and_type_from_the_file),
        cmocka_unit_test(a_disagreement_is_an_error_only_where_it_cannot_work),
        cmocka_unit_test(an_object_line_needs_no_file_if_it_states_its_type),
        cmocka_unit_test(a_download_writes_settings_and_nothing_else),
        cmocka_unit_test(another_vendors_node_is_read_but_not_set),
        cmocka_unit_test(every_vendors_file_runs),
        cmocka_unit_test(a_download_leaves_out_links_and_actions_by_their_other_names),
        cmocka_unit_test(an_object_that_its_type_cannot_hold_is_not_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
