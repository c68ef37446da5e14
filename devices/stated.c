#include "devices/stated.h"

#include "base/attributes.h"
#include "base/name.h"

#define SMALLEST 1e-9
#define LARGEST 1e9

static bool find_unit(const struct stated_value *value, const char *given, struct arena *arena,
                      const char **unit, struct error *error)
{
    struct error list = {""};
    for (const char **entry = value->units; *entry != NULL; entry++) {
        const char **spellings = text_split(arena, *entry, "|");
        if (spellings == NULL) {
            return FAIL_MEMORY(error);
        }
        for (const char **spelling = spellings; *spelling != NULL; spelling++) {
            if (*given == '\0' || unit_equal(given, *spelling)) {
                *unit = spellings[0];
                return true;
            }
        }
        error_append(&list, "%s%s", list.text[0] != '\0' ? " or " : "",
                     *spellings ? *spellings : "");
    }
    *unit = "";
    return *given == '\0' || FAIL(error, "\"%s\" is not its unit; give it %s%s", given,
                                  list.text[0] != '\0' ? "in " : "without one", list.text);
}

static bool parse(const struct stated_value *value, const struct setting *line, struct arena *arena,
                  double *number, const char **unit, struct error *error)
{
    const char *given = "";
    return (parse_real(line->value, number, &given, error) &&
            find_unit(value, given, arena, unit, error) &&
            ((*number >= SMALLEST && *number <= LARGEST) ||
             FAIL(error, "it must be above 0, and at most 1e9"))) ||
           FAIL_SETTING(error, line);
}

bool stated_define(const struct setting *line, struct arena *arena, struct stated_value *value,
                   struct error *error)
{
    static const char *const keys[] = {"default", "units", "alias", "title", "warn", NULL};
    struct section attributes;
    if (!check_plain_name(line->key, line->place, error) ||
        !setting_attributes(line, keys, arena, &attributes, error) ||
        !section_require(&attributes, "default", error) ||
        !section_yes_no(&attributes, "warn", &value->warns, error)) {
        return false;
    }
    const char *names =
        arena_printf(arena, "%s|%s", line->key, section_text(&attributes, "alias", ""));
    value->title = section_text(&attributes, "title", line->key);
    value->keys = names != NULL ? text_split(arena, names, "|") : NULL;
    value->units = text_split(arena, section_text(&attributes, "units", ""), ",");
    if (value->keys == NULL || value->units == NULL) {
        return FAIL_MEMORY(error);
    }
    return parse(value, section_find(&attributes, "default"), arena, &value->number, &value->unit,
                 error);
}

bool stated_apply(const struct stated_value *value, bool divides, const struct section *station,
                  struct arena *arena, struct conversion *conversion, struct error *error)
{
    const struct setting *line = NULL;
    for (const char **key = value->keys; *key != NULL; key++) {
        const struct setting *found = section_find(station, *key);
        if (found != NULL && line != NULL && found != line) {
            return FAIL_AT(error, found->place, "%s means the same as %s on line %u; keep one",
                           found->key, line->key, line->place.line);
        }
        line = found != NULL ? found : line;
    }
    double number = value->number;
    const char *unit = value->unit;
    if (line != NULL && !parse(value, line, arena, &number, &unit, error)) {
        return false;
    }
    struct fraction exact = conversion_factor(conversion);
    *(divides ? &exact.under : &exact.over) *= number;
    conversion->exact = exact;
    conversion->factor = exact.over / exact.under;
    conversion->unit = !divides && *unit != '\0' ? unit : conversion->unit;
    return true;
}
