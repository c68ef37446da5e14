/* Vendors' files against what a separate reader made of them. */
#include "tests/eds/fixture.h"
#include "tests/support/program.h"
#include "tests/support/vendor_file.h"

static const char *row_of(const struct eds *eds)
{
    const char *path = scratch_path("joined");
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    for (size_t i = 0; i < eds->entry_count; i++) {
        const struct eds_entry *entry = &eds->entries[i];
        fprintf(file, "%s%04x.%02x:%u", i > 0 ? "," : "", entry->index, entry->sub,
                entry->type.code);
        assert_ptr_equal(eds_find_name(eds, entry->identifier, &error), entry);
    }
    assert_int_equal(fclose(file), 0);
    return arena_printf(&arena, "%s\t%zu\t%s", eds->file, eds->entry_count,
                        file_digest(path, &arena));
}

static void assert_same_model(const struct eds *eds, const struct eds *expected)
{
    require(eds != NULL);
    assert_int_equal(eds->entry_count, expected->entry_count);
    for (size_t i = 0; i < eds->entry_count; i++) {
        const struct eds_entry *entry = &eds->entries[i];
        const struct eds_entry *wanted = &expected->entries[i];
        assert_true(entry->index == wanted->index && entry->sub == wanted->sub &&
                    entry->type.code == wanted->type.code && entry->line == wanted->line);
        assert_string_equal(entry->name, wanted->name);
        assert_string_equal(entry->default_value, wanted->default_value);
    }
}

/* Returns whether it has warnings. */
static bool check_row(const char *row)
{
    const char *name = arena_span(&arena, row, strcspn(row, "\t"));
    struct source source;
    require(source_read(&source, reference_path(arena_printf(&arena, "eds/%s", name)),
                        EDS_MAX_FILE_SIZE, &arena, &error));
    source.name = name;
    const struct eds *eds = eds_parse(source, NULL, &arena, &error);
    bool refused = strstr(row, "\t-\t-") != NULL;
    require(refused || eds != NULL);
    struct source forms[] = {source, with_crlf(source, &arena), as_utf16(source, &arena)};
    for (size_t i = refused ? 0 : 1; i < sizeof forms / sizeof *forms; i++) {
        const struct eds *form = eds_parse(forms[i], NULL, &arena, &error);
        if (refused) {
            assert_null(form);
            assert_contains(error.text, "EtherNet/IP");
        } else {
            assert_same_model(form, eds);
        }
    }
    if (!refused) {
        assert_string_equal(row_of(eds), row);
    }
    return !refused && eds->warnings.count > 0;
}

static void every_file_gives_its_row_in_every_encoding(void **state)
{
    const char *table = file_text(reference_path("eds/expected.tsv"));
    size_t rows = 0;
    size_t warned = 0;
    for (const char *end = strchr(table, '\n'); end != NULL && end[1] != '\0'; rows++) {
        warned += check_row(arena_span(&arena, end + 1, strcspn(end + 1, "\r\n")));
        end = strchr(end + 1, '\n');
        free_arena(state);
    }
    assert_true(rows >= 124);
    assert_true(warned <= rows / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_file_gives_its_row_in_every_encoding)};
    return cmocka_run_group_tests(tests, NULL, free_arena);
}
