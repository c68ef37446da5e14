#include "gsd/text/setting.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "gsd/text/name.h"
#include "gsd/text/number.h"
#include "gsd/text/utf8.h"

enum {
    MAX_NAME = 48,
    MAX_KEYS = 48
};

const char *setting_after(const struct setting *setting, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncasecmp(setting->key, prefix, length) == 0 ? setting->key + length : NULL;
}

static bool check_key(const struct setting *setting, const char *const *keys, bool *repeats,
                      struct error *error)
{
    char shown[MAX_KEYS][MAX_NAME + 16];
    const char *names[MAX_KEYS + 1] = {0};
    const char *dot = strchr(setting->key, '.');
    for (size_t i = 0; keys[i] != NULL && i < MAX_KEYS; i++) {
        size_t length = strcspn(keys[i], "*");
        bool prefix = keys[i][length - 1] == '.';
        const char *name = dot != NULL && dot[1] != '\0' ? dot + 1 : "NAME";
        snprintf(shown[i], sizeof shown[i], "%.*s%s", (int)length, keys[i], prefix ? name : "");
        names[i] = shown[i];
        if (prefix ? setting_after(setting, keys[i]) != NULL : name_equal(setting->key, shown[i])) {
            *repeats = keys[i][length] == '*';
            return true;
        }
    }
    struct nearest nearest = {.wanted = setting->key};
    for (const char **name = names; *name != NULL; name++) {
        nearest_offer(&nearest, *name);
    }
    error_set(error, setting->place, "unknown key \"%s\"", setting->key);
    nearest_hint(&nearest, error);
    return false;
}

bool section_check_keys(const struct section *section, const char *const *keys, struct error *error)
{
    for (size_t i = 0; section != NULL && i < section->count; i++) {
        const struct setting *setting = &section->settings[i];
        bool repeats = false;
        if (keys != NULL && !check_key(setting, keys, &repeats, error)) {
            return false;
        }
        const struct setting *first = repeats ? setting : section_find(section, setting->key);
        if (first != setting) {
            return FAIL_AT(error, setting->place, "%s is already set on line %u; keep one of them",
                           setting->key, first->place.line);
        }
    }
    return true;
}

bool section_require(const struct section *section, const char *key, struct error *error)
{
    return section_text(section, key, "")[0] != '\0' ||
           FAIL_AT(error, section->place, "%s%s%s needs `%s = ...`", section->kind,
                   section->name[0] != '\0' ? " " : "", section->name, key);
}

const char *section_text(const struct section *section, const char *key, const char *fallback)
{
    const struct setting *setting = section_find(section, key);
    return setting != NULL ? setting->value : fallback;
}

bool section_integer(const struct section *section, const char *key, int64_t minimum,
                     int64_t maximum, int64_t *value, struct error *error)
{
    const struct setting *setting = section_find(section, key);
    return setting == NULL || parse_integer(setting->value, minimum, maximum, value, error) ||
           FAIL_SETTING(error, setting);
}

bool section_real(const struct section *section, const char *key, double *value,
                  struct error *error)
{
    const struct setting *setting = section_find(section, key);
    return setting == NULL || parse_real(setting->value, value, NULL, error) ||
           FAIL_SETTING(error, setting);
}

bool section_duration(const struct section *section, const char *key, int64_t minimum,
                      int64_t maximum, int64_t *nanoseconds, struct error *error)
{
    const struct setting *setting = section_find(section, key);
    if (setting == NULL) {
        return true;
    }
    if (!parse_duration(setting->value, nanoseconds, error)) {
        return FAIL_SETTING(error, setting);
    }
    return (*nanoseconds >= minimum && *nanoseconds <= maximum) ||
           FAIL_AT(error, setting->place, "%s: %s is out of range; it must be %s to %s", key,
                   setting->value, duration_text(minimum).text, duration_text(maximum).text);
}

bool section_yes_no(const struct section *section, const char *key, bool *value,
                    struct error *error)
{
    const struct setting *setting = section_find(section, key);
    return setting == NULL || parse_yes_no(setting->value, value, error) ||
           FAIL_SETTING(error, setting);
}

bool section_choice(const struct section *section, const char *key, const char *const *choices,
                    int *index, struct error *error)
{
    const struct setting *setting = section_find(section, key);
    return setting == NULL ||
           (*index = name_choose(setting->value, choices, "value", error)) >= 0 ||
           FAIL_SETTING(error, setting);
}

bool section_hex(const struct section *section, const char *key, uint8_t *bytes, size_t capacity,
                 size_t *length, struct error *error)
{
    const struct setting *setting = section_find(section, key);
    return setting == NULL || parse_hex(setting->value, bytes, capacity, length, error) ||
           FAIL_SETTING(error, setting);
}

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

/* Returns what follows the attribute, or NULL if its quote is never closed. */
static const char *read_attribute(const char *text, struct arena *arena, struct setting *attribute)
{
    size_t key_length = strcspn(text + 1, " \t=") + 1;
    const char *value = skip_blanks(text + key_length);
    if (*value == '=') {
        attribute->key = arena_span(arena, text, key_length);
        value = skip_blanks(value + 1);
    } else {
        attribute->key = "type";
        value = text;
    }
    bool quoted = *value == '"';
    value += quoted;
    size_t length = strcspn(value, quoted ? "\"" : " \t");
    bool ends_in_comma = !quoted && length > 0 && value[length - 1] == ',';
    attribute->value = arena_span(arena, value, length - ends_in_comma);
    return quoted && value[length] != '"' ? NULL : value + length + quoted;
}

bool setting_attributes(const struct setting *setting, const char *const *keys, struct arena *arena,
                        struct section *attributes, struct error *error)
{
    *attributes = (struct section){.kind = setting->key, .name = "", .place = setting->place};
    for (const char *text = setting->value; *(text += strspn(text, " \t,")) != '\0';) {
        struct setting attribute = {.place = setting->place};
        text = read_attribute(text, arena, &attribute);
        if (text == NULL) {
            return FAIL_AT(error, setting->place, "%s: a quote is never closed", setting->key);
        }
        if (!section_add(attributes, attribute, arena, error)) {
            return false;
        }
        if (section_find(attributes, attribute.key) !=
            &attributes->settings[attributes->count - 1]) {
            return FAIL_AT(error, setting->place,
                           "%s: \"%s\" is a second %s; write each attribute once, as NAME=VALUE",
                           setting->key, attribute.value, attribute.key);
        }
    }
    return section_check_keys(attributes, keys, error);
}

const char **text_split(struct arena *arena, const char *text, const char *separators)
{
    char *rest = arena_text(arena, text);
    const char **parts = arena_alloc(arena, strlen(text) / 2 + 2, sizeof *parts);
    if (rest == NULL || parts == NULL) {
        return NULL;
    }
    size_t count = 0;
    for (char *part; (part = strsep(&rest, separators)) != NULL;) {
        part = text_trim(part);
        if (*part != '\0') {
            parts[count++] = part;
        }
    }
    return parts;
}

bool check_plain_name(const char *name, struct place place, struct error *error)
{
    bool plain = name[0] != '\0' && name[0] != '-';
    for (const char *next = name; *next != '\0' && plain;) {
        uint32_t letter = utf8_next(&next);
        plain = (letter >= '0' && letter <= '9') || letter == '_' || letter == '-' ||
                ((letter | 0x20) >= 'a' && (letter | 0x20) <= 'z') ||
                (letter >= 0xAA && letter != UTF8_INVALID && (letter < 0x2000 || letter > 0x206F));
    }
    if (!plain) {
        return FAIL_AT(error, place, "\"%s\" cannot be a name; use letters, digits, _ and -", name);
    }
    return utf8_length(name) <= MAX_NAME ||
           FAIL_AT(error, place, "\"%.60s\" is longer than the limit of %d characters for a name",
                   name, MAX_NAME);
}
