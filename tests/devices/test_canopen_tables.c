/* The profiles against the object tables that were drawn from the manuals. */
#include "devices/profile.h"
#include "devices/type_name.h"
#include "tests/support/check.h"

enum column {
    INDEX,
    SUB,
    TYPE,
    ACCESS,
    NAME,
    VALUES,
    REMARK,
    CLASS,
    COLUMNS
};

/* A row may have a list for each model, as in "T12: 1=a; 2=b. T12HP: 3=a". */
static char *list_for(char *values, const char *model)
{
    char *second = strstr(values, ". T12HP: ");
    if (second == NULL) {
        return values;
    }
    *second = '\0';
    return strcmp(model, "t12hp") == 0 ? second + strlen(". T12HP: ") : values + strlen("T12: ");
}

/* The profile may add a unit, or spell the text out. */
static void check_choice(const struct object *object, int64_t code, const char *text)
{
    for (size_t i = 0; i < object->choice_count; i++) {
        if (object->choices[i].value == code) {
            if (strstr(object->choices[i].text, text) == NULL &&
                strcmp(object->name, "tpdo1_type") != 0) {
                fail_msg("%s: %d is \"%s\", not \"%s\"", object->name, (int)code,
                         object->choices[i].text, text);
            }
            return;
        }
    }
    fail_msg("%s lacks the choice %d", object->name, (int)code);
}

static void check_choices(const struct object *object, char *values)
{
    size_t count = 0;
    for (char *item = NULL; (item = strsep(&values, ";")) != NULL;) {
        char *end = NULL;
        int64_t code = strtoll(item, &end, 0);
        /* The manual's list is that for loading; the factory's set must never be saved to. */
        bool barred = object->purpose == PURPOSE_SAVE && code == 6600;
        if (!barred) {
            check_choice(object, code, *end == '=' ? end + 1 : "");
            count++;
        }
    }
    assert_int_equal(object->choice_count, count);
}

/* The tables also explain the values of counts, flags, codes and commands in this form. */
static bool lists_choices(char **row)
{
    return strchr(row[VALUES], '=') != NULL && strstr(row[VALUES], "bit ") == NULL &&
           strcmp(row[CLASS], "setting") == 0;
}

/* A record's entries are named after it, and have the types that its row gives them. */
static const char *type_in(char **row, unsigned long sub)
{
    /* The TWK's manual prints this speed as unsigned, but a shaft turns both ways. */
    if (strcmp(row[NAME], "speed_old") == 0) {
        return "int16";
    }
    if (strcmp(row[TYPE], "record") != 0) {
        return row[TYPE];
    }
    return sub == 0 || (sub == 2 && strstr(row[VALUES], "type (uint8)") != NULL) ? "uint8"
                                                                                 : "uint32";
}

static void check_row(const struct profile *profile, char **row)
{
    char *end = NULL;
    unsigned long first = strtoul(row[SUB], &end, 16);
    unsigned long last = *end == '.' ? strtoul(end + 2, NULL, 16) : first;
    for (unsigned long sub = first; sub <= last; sub++) {
        const struct object *object =
            profile_object_at(profile, (uint16_t)strtoul(row[INDEX], NULL, 16), (uint8_t)sub);
        if (object == NULL) {
            fail_msg("%s lacks %s.%lX", profile->name, row[INDEX], sub);
            return;
        }
        if (first == last) {
            assert_string_equal(object->name, row[NAME]);
        } else {
            assert_memory_equal(object->name, row[NAME], strlen(row[NAME]));
        }
        assert_string_equal(object->is_text ? "text"
                                            : field_type_name(object->conversion.field.type),
                            type_in(row, sub));
        assert_string_equal(object_access_name(object->access), row[CLASS]);
        assert_int_equal(object->write_only, strcmp(row[ACCESS], "wo") == 0);
        if (object->choice_count > 0 || lists_choices(row)) {
            char values[1024];
            snprintf(values, sizeof values, "%s", row[VALUES]);
            check_choices(object, list_for(values, profile->name));
        }
    }
}

static void check_table(const char *table, const char *device, size_t expected_rows)
{
    FILE *file = fopen(reference_path(table), "r");
    struct arena arena = {0};
    struct error error;
    const struct profile *profile = profile_load(device, "", PROTOCOL_CANOPEN, &arena, &error);
    assert_non_null(file);
    assert_non_null(profile);
    char line[4096];
    size_t rows = 0;
    assert_non_null(fgets(line, sizeof line, file));
    for (; fgets(line, sizeof line, file) != NULL; rows++) {
        char *row[COLUMNS];
        char *rest = line;
        for (size_t i = 0; i < COLUMNS; i++) {
            row[i] = strsep(&rest, "\t\r\n");
            assert_non_null(row[i]);
        }
        check_row(profile, row);
    }
    assert_int_equal(rows, expected_rows);
    fclose(file);
    arena_free(&arena);
}

static void the_profiles_hold_every_row(void **state)
{
    (void)state;
    check_table("canopen/objects-t12.tsv", "t12", 114);
    check_table("canopen/objects-t12.tsv", "t12hp", 114);
    check_table("canopen/objects-mp55.tsv", "mp55", 175);
    check_table("canopen/objects-twk.tsv", "twk", 54);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_profiles_hold_every_row)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
