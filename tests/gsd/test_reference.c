/* Vendors' files against what a separate reader made of them, and against a real start-up. */
#include "base/number.h"
#include "gsd/diag_text.h"
#include "tests/gsd/fixture.h"
#include "tests/support/program.h"
#include "tests/support/vendor_file.h"

static const char *digest(const struct gsd *gsd, bool of_prm)
{
    const char *path = scratch_path("joined");
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    for (size_t i = 0; i < gsd->module_count; i++) {
        const struct gsd_module *module = &gsd->modules[i];
        struct hex_text bytes = of_prm ? hex_compact(module->prm.bytes, module->prm.length)
                                       : hex_compact(module->cfg, module->cfg_length);
        fprintf(file, "%s%s", i > 0 ? "," : "", bytes.text);
    }
    assert_int_equal(fclose(file), 0);
    return file_digest(path, &arena);
}

static const struct gsd *parse_source(struct source source)
{
    const struct gsd *gsd = gsd_parse(source, &arena, &error);
    require(gsd != NULL);
    return gsd;
}

static const char *row_of(const struct gsd *gsd)
{
    bool profisafe = false;
    for (size_t i = 0; i < gsd->module_count; i++) {
        profisafe |= gsd->modules[i].profisafe;
    }
    return arena_printf(
        &arena, "%s\t%04x\t%zu\t%s\t%s\t%s", gsd->file, gsd->ident, gsd->module_count,
        gsd->prm.length > 0 ? hex_compact(gsd->prm.bytes, gsd->prm.length).text : "-",
        digest(gsd, false), profisafe ? "-" : digest(gsd, true));
}

static void assert_same_model(const struct gsd *gsd, const struct gsd *expected)
{
    assert_int_equal(gsd->ident, expected->ident);
    assert_bytes(gsd->prm.bytes, gsd->prm.length,
                 hex_spaced(expected->prm.bytes, expected->prm.length).text);
    assert_int_equal(gsd->diag.count, expected->diag.count);
    assert_int_equal(gsd->module_count, expected->module_count);
    for (size_t i = 0; i < gsd->module_count; i++) {
        const struct gsd_module *module = &gsd->modules[i];
        const struct gsd_module *wanted = &expected->modules[i];
        assert_string_equal(module->name, wanted->name);
        assert_bytes(module->cfg, module->cfg_length,
                     hex_spaced(wanted->cfg, wanted->cfg_length).text);
        assert_bytes(module->prm.bytes, module->prm.length,
                     hex_spaced(wanted->prm.bytes, wanted->prm.length).text);
    }
}

static bool gives_its_row(const char *row)
{
    const char *name = arena_span(&arena, row, strcspn(row, "\t"));
    struct source source;
    assert_true(source_read(&source, reference_path(arena_printf(&arena, "gsd/%s", name)),
                            GSD_MAX_FILE_SIZE, &arena, &error));
    source.name = name;
    const struct gsd *gsd = parse_source(source);
    assert_same_model(parse_source(with_crlf(source, &arena)), gsd);
    assert_same_model(parse_source(as_utf16(source, &arena)), gsd);
    const char *got = row_of(gsd);
    assert_int_equal(gsd->warnings.count, 0);
    if (strcmp(got, row) != 0) {
        print_error("got      %s\nexpected %s\n", got, row);
    }
    return strcmp(got, row) == 0;
}

static void every_file_gives_its_row_in_every_encoding(void **state)
{
    const char *table = file_text(reference_path("gsd/expected.tsv"));
    size_t rows = 0;
    size_t right = 0;
    for (const char *end = strchr(table, '\n'); end != NULL && end[1] != '\0'; rows++) {
        right += gives_its_row(arena_span(&arena, end + 1, strcspn(end + 1, "\r\n")));
        end = strchr(end + 1, '\n');
        free_arena(state);
    }
    assert_true(rows >= 159);
    assert_int_equal(right, rows);
}

static void an_et200s_gets_the_bytes_of_its_log(void **state)
{
    (void)state;
    const struct gsd *gsd = gsd_load(reference_path("gsd/si0180e0.gse"), &arena, &error);
    require(gsd != NULL);
    assert_null(gsd_find_module(gsd, "4DI DC24", &error));
    assert_contains(error.text, "si0180e0.gse has no module \"4DI DC24\"; did you mean \"6ES7 131");
    assert_contains(error.text, "\"6ES7 131-4BD01-0AA0  4DI DC24V\"");
    const struct gsd_module *power = gsd_find_module(gsd, "6ES7 138-4CA01-0AA0 PM-E DC24V", &error);
    const struct gsd_module *input = gsd_find_module(gsd, "6es7 131-4bd01-0aa0 4di dc24v", &error);
    struct gsd_pick picks[] = {{.module = power}, {.module = input}, {.module = input}};
    struct gsd_config config;
    assert_true(gsd_configure(gsd, &(struct gsd_request){.picks = picks, .pick_count = 3}, &arena,
                              &config, &error));
    assert_bytes(config.cfg, config.cfg_length, "00 10 10");
    assert_int_equal(config.user_prm_length, 25);
    assert_bytes(config.user_prm + gsd->prm.length, 5, "20 01 00 18 18");

    struct bytes blocks =
        hex("49 00 00 00 00 00 00 00 00 14 82 00 00 00 00 00 00 00 00 00 00 00 00 "
            "00 00 00 00 00 00");
    struct dp_diag diag = {.blocks = blocks.data, .blocks_length = blocks.length};
    char text[200];
    for (int dpv1 = 0; dpv1 <= 1; dpv1++) {
        gsd_diag_text(&config, dpv1, diag, text, sizeof text);
        assert_string_equal(text, "");
    }
    blocks.data[13] = 0x0C;
    gsd_diag_text(&config, true, diag, text, sizeof text);
    assert_string_equal(text, "slot 2 (6ES7 131-4BD01-0AA0  4DI DC24V): Slot 2: no submodule");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_file_gives_its_row_in_every_encoding),
        cmocka_unit_test(an_et200s_gets_the_bytes_of_its_log),
    };
    return cmocka_run_group_tests(tests, NULL, free_arena);
}
