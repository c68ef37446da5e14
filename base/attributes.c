#include "base/attributes.h"

#include <string.h>

#include "base/name.h"
#include "base/typography.h"

static bool opens_attribute(const char *text, const char *const *keys)
{
    for (; *keys != NULL; keys++) {
        const char *rest = name_after(text, *keys);
        if (rest != NULL && *skip_spaces(rest) == '=') {
            return true;
        }
    }
    return false;
}

/* A comma, a semicolon or a thin space may be part of a value, unless an attribute follows it. */
static const char *bare_value_end(const char *text, const char *const *keys)
{
    while (*text != '\0' && *text != ' ' && *text != '\t') {
        const char *next = text;
        uint32_t letter = plain_next(&next);
        if ((letter == ' ' || letter == ',' || letter == ';') && opens_attribute(next, keys)) {
            break;
        }
        text = next;
    }
    return text;
}

static const char *key_end(const char *text)
{
    const char *end = text;
    plain_next(&end);
    for (const char *next = end;
         *end != '\0' && *end != '=' && *end != ',' && plain_next(&next) != ' ';) {
        end = next;
    }
    return end;
}

/* Returns what follows the attribute, or NULL if its quote is never closed. */
static const char *read_attribute(const char *text, const char *const *keys, struct arena *arena,
                                  struct setting *attribute)
{
    const char *equals = skip_spaces(key_end(text));
    const char *value = *equals == '=' ? skip_spaces(equals + 1) : text;
    attribute->key =
        *equals == '=' ? arena_span(arena, text, (size_t)(key_end(text) - text)) : "type";
    struct quoted quoted;
    if (read_quoted(value, &quoted)) {
        attribute->value = arena_span(arena, quoted.start, quoted.length);
        return quoted.after;
    }
    /* In `unit= scale=2` the unit was left empty. */
    bool empty = *equals == '=' && value > equals + 1 && opens_attribute(value, keys);
    const char *end = empty ? value : bare_value_end(value, keys);
    bool ends_in_comma = end > value && end[-1] == ',';
    attribute->value = arena_span(arena, value, (size_t)(end - value) - ends_in_comma);
    if (*equals != '=' && name_equal(attribute->value != NULL ? attribute->value : "", "hex") &&
        opens_attribute("hex=", keys)) {
        attribute->key = "hex";
        attribute->value = "yes";
    }
    /* A typographic quote that stands alone may be the sign for inches. */
    return *value == '"' ? NULL : end + (*end == ';');
}

static bool fail_repeated(const struct section *attributes, struct error *error)
{
    const struct setting *last = &attributes->settings[attributes->count - 1];
    error_set(error, attributes->place,
              "%s: \"%s\" is a second %s; write each attribute once, as NAME=VALUE",
              attributes->kind, last->value, last->key);
    if (name_equal(last->key, "type") && !name_equal(last[-1].key, "type")) {
        const char *start = last[-1].value;
        const char *end = last->value;
        bool single_quotes = *start == '\'' && *end != '\0' && end[strlen(end) - 1] == '\'';
        if (opens_quote(start)) {
            error_set(error, attributes->place, "%s: a quote is never closed", attributes->kind);
            return false;
        }
        error_set(error, attributes->place,
                  "%s: \"%s\" stands alone; a value with spaces needs double quotes, as in "
                  "%s=\"%s %.*s\"",
                  attributes->kind, end, last[-1].key, start + single_quotes,
                  (int)strlen(end) - single_quotes, end);
    }
    return false;
}

static const char *skip_gap(const char *text)
{
    while (*(text = skip_spaces(text)) == ',') {
        text++;
    }
    return text;
}

bool setting_attributes(const struct setting *setting, const char *const *keys, struct arena *arena,
                        struct section *attributes, struct error *error)
{
    *attributes = (struct section){.kind = setting->key, .name = "", .place = setting->place};
    for (const char *text = setting->value; *(text = skip_gap(text)) != '\0';) {
        struct setting attribute = {.place = setting->place};
        text = read_attribute(text, keys, arena, &attribute);
        if (text == NULL) {
            return FAIL_AT(error, setting->place, "%s: a quote is never closed", setting->key);
        }
        if (!section_add(attributes, attribute, arena, error)) {
            return false;
        }
        if (section_find(attributes, attribute.key) !=
            &attributes->settings[attributes->count - 1]) {
            return fail_repeated(attributes, error);
        }
    }
    return section_check_keys(attributes, keys, error);
}
