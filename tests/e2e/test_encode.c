#include <dirent.h>

#include "gsd/text/error.h"
#include "tests/support/program.h"

#define FORCE                                                                                      \
    "[bus]\naddress = 2\n[station force]\naddress = 5\ndevice = mp55\nident = 0x1234\nenable = "   \
    "zero, tare\n"

static const char *field(const char *output, const char *name)
{
    return json_string_value(
        json_object_get(json_array_get(json_object_get(parse_json(output), "stations"), 0), name));
}

static void json_has_the_data_units(void **state)
{
    (void)state;
    struct outcome encode =
        pbdp("encode", scratch_file("a.ini", FORCE "format = int32\n"), "--format", "json");
    assert_string_equal(field(encode.out, "set_prm"), "8832010b12340000ffff010003");
    assert_string_equal(field(encode.out, "chk_cfg"), "c2c0c42301");
    assert_contains(encode.out, "\"inputs\": 10");
}

static void the_table_says_where_each_byte_came_from(void **state)
{
    (void)state;
    scratch_file("a.ini", FORCE "format = int32\n");
    const char *table = pbdp("encode", "a.ini").out;
    assert_contains(table, "Slave_Diag: 68 05 05 68 85 82 6D 3C 3E EE 16");
    assert_contains(table,
                    "01                 Data format = 1 \"32-bit integer\" (set at a.ini:8)");
    assert_contains(
        table, "FF FF              Diagnosis = 65535 \"enabled\" (default, built-in mp55.gsd:");
    assert_contains(table, "23                 inputs: gross, net, status1");
}

static void check_lists_the_fields_that_differ(void **state)
{
    (void)state;
    scratch_file("a.ini", FORCE "format = int32\n");
    scratch_file("saved.json", pbdp("encode", "a.ini", "--format", "json").out);
    assert_int_equal(pbdp("encode", "a.ini", "--check", "saved.json").status, 0);
    scratch_file("a.ini", FORCE "[station new]\naddress = 3\ncfg = 10\n");
    struct outcome check = pbdp("encode", "a.ini", "--check", "saved.json");
    assert_int_equal(check.status, 1);
    assert_contains(check.out, "byte 10 was 01, is 00: Data format");
    assert_contains(check.out, "force: chk_cfg was c2c0c42301, is c2c0c22301");
    assert_contains(check.out, "force: inputs was 10, is 6");
    assert_contains(check.out, "new: is in the bench, but was not saved");
    assert_lacks(check.out, "outputs was");
    assert_int_equal(pbdp("encode", "a.ini", "--check", "a.ini").status, 2);
    assert_int_equal(
        pbdp("encode", "a.ini", "--check", scratch_file("b.json", "{\"stations\": [{}]}")).status,
        2);
}

static void an_et200s_gets_the_bytes_of_the_real_log(void **state)
{
    (void)state;
    char text[1024];
    snprintf(text, sizeof text,
             "[station io]\naddress = 8\ngsd = %s\nmodule = 6ES7 138-4CA01-0AA0 PM-E DC24V\n"
             "module = 6ES7 131-4BD01-0AA0  4DI DC24V\nmodule = 6es7 131-4bd01-0aa0 4di dc24v\n",
             reference_path("gsd/si0180e0.gse"));
    const char *output = pbdp("encode", scratch_file("io.ini", text), "--format", "json").out;
    assert_string_equal(field(output, "chk_cfg"), "001010");
    assert_string_equal(field(output, "set_prm") + 2 * (7 + 20), "2001001818");
}

/* With the comment marks taken off, each parameter line states its default, and changes nothing. */
static void check_pasted_section(const char *path)
{
    struct outcome section = pbdp("gsd", path, "--station", "s");
    if (section.status != 0) {
        assert_int_equal(section.status, 2);
        return;
    }
    char *text = strdup(section.out);
    bool usual = pbdp("encode", scratch_file("s.ini", text)).status == 0;
    const char *baud = usual ? "187500" : "93750";
    struct outcome plain =
        pbdp("encode", scratch_file("s.ini", text), "--format", "json", "--baud", baud);
    for (char *mark = text; (mark = strstr(mark, "; param")) != NULL;) {
        *mark = ' ';
    }
    struct outcome stated =
        pbdp("encode", scratch_file("s.ini", text), "--format", "json", "--baud", baud);
    free(text);
    if (plain.status != 0 || strcmp(plain.out, stated.out) != 0) {
        fail_msg("%s: %s%s", path, plain.err, stated.err);
    }
}

static void the_section_that_gsd_prints_works_for_every_reference_file(void **state)
{
    (void)state;
    DIR *folder = opendir(reference_path("gsd"));
    assert_non_null(folder);
    for (const struct dirent *entry; (entry = readdir(folder)) != NULL;) {
        if (strstr(entry->d_name, ".gs") != NULL) {
            struct error name = {"gsd/"};
            error_append(&name, "%s", entry->d_name);
            check_pasted_section(reference_path(name.text));
        }
    }
    closedir(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_has_the_data_units),
        cmocka_unit_test(the_table_says_where_each_byte_came_from),
        cmocka_unit_test(check_lists_the_fields_that_differ),
        cmocka_unit_test(an_et200s_gets_the_bytes_of_the_real_log),
        cmocka_unit_test(the_section_that_gsd_prints_works_for_every_reference_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
