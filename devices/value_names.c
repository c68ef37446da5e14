#include "devices/value_names.h"

#include <math.h>
#include <string.h>

#include "base/name.h"
#include "base/typography.h"
#include "devices/scale.h"

const struct choice *choice_for(const struct choice *choices, size_t count, double value)
{
    for (size_t i = 0; i < count; i++) {
        if ((double)choices[i].value == value) {
            return &choices[i];
        }
    }
    return NULL;
}

/* "100Hz", "100,0 hz" and "100" all mean the choice "100 Hz". */
static bool means_choice(const char *text, const struct choice *choice)
{
    struct error error;
    double numbers[2];
    const char *units[2];
    bool on = false;
    bool wanted_on = false;
    if (unit_equal(text, choice->text)) {
        return true;
    }
    if (parse_yes_no(choice->text, &on, &error) && parse_yes_no(text, &wanted_on, &error)) {
        return on == wanted_on;
    }
    return !has_pattern_prefix(text) && parse_real(text, &numbers[0], &units[0], &error) &&
           parse_real(choice->text, &numbers[1], &units[1], &error) && numbers[0] == numbers[1] &&
           units[1][0] != '/' && (units[0][0] == '\0' || unit_equal(units[0], units[1]));
}

bool choice_find(const struct choice *choices, size_t count, const char *text, double *number,
                 struct error *error)
{
    const struct choice *found = NULL;
    int64_t code = 0;
    bool is_code = parse_integer(text, INT64_MIN, INT64_MAX, &code, error);
    for (const struct choice *choice = choices; choice < choices + count; choice++) {
        if (strcmp(text, choice->text) == 0) {
            *number = (double)choice->value;
            return true;
        }
    }
    for (const struct choice *choice = choices; choice < choices + count; choice++) {
        if (!means_choice(text, choice) && !(is_code && code == choice->value)) {
            continue;
        }
        if (found != NULL) {
            return FAIL(error, "\"%s\" could be \"%s\" or \"%s\"; write one of these", text,
                        found->text, choice->text);
        }
        found = choice;
    }
    if (found == NULL) {
        error_set(error, NOWHERE, "\"%s\" is not a choice", text);
        for (size_t i = 0; i < count; i++) {
            error_append(error, "%s\"%s\"", i == 0 ? "; choose from " : ", ", choices[i].text);
        }
        return false;
    }
    *number = (double)found->value;
    return true;
}

/* Where the name starts, if the text opens with a number and the mark; otherwise NULL. */
static char *after_number(char *text, char mark, int64_t *value)
{
    char number[48];
    size_t length = strcspn(text, "=:,;|");
    if (text[length] != mark || length >= sizeof number) {
        return NULL;
    }
    memcpy(number, text, length);
    number[length] = '\0';
    return parse_integer(number, INT64_MIN, INT64_MAX, value, &(struct error){""})
               ? text + length + 1
               : NULL;
}

/* Ends the name where the next entry starts, so that a name may hold a comma. NULL at the end. */
static char *cut_name(char *name, char mark)
{
    int64_t value = 0;
    for (char *next = name; *next != '\0'; next++) {
        bool separates = strchr(",;|", *next) != NULL;
        if ((separates && *skip_spaces(next + 1) == '\0') ||
            ((separates || (*next == ' ' && mark == '=')) &&
             after_number(next + 1, mark, &value) != NULL)) {
            *next = '\0';
            return *skip_spaces(next + 1) != '\0' ? next + 1 : NULL;
        }
    }
    return NULL;
}

bool choices_parse(const struct setting *line, struct arena *arena, const struct choice **choices,
                   size_t *count, struct error *error)
{
    char *rest = arena_text(arena, line->value);
    struct choice *list = arena_alloc(arena, strlen(line->value) / 3 + 1, sizeof *list);
    if (rest == NULL || list == NULL) {
        return FAIL_MEMORY(error);
    }
    char mark = rest[strcspn(rest, "=:")] == ':' ? ':' : '=';
    *choices = list;
    for (*count = 0; rest != NULL; ++*count) {
        if (*count == MAX_CHOICES) {
            return FAIL_AT(error, line->place, "%s: more than the limit of %d names", line->key,
                           MAX_CHOICES);
        }
        const char *entry = skip_spaces(rest);
        struct choice choice = {.text = "", .effect = NAN};
        char *name = after_number(rest, mark, &choice.value);
        if (name != NULL) {
            rest = cut_name(name, mark);
            choice.text = text_unquote(name);
        }
        if (choice.text[0] == '\0' || strchr(choice.text, '=') != NULL) {
            return FAIL_AT(error, line->place,
                           "%s: \"%.60s\" is not a whole number and its name; write a list such "
                           "as %s=\"0=off, 1=slow, 2=fast\"",
                           line->key, entry, line->key);
        }
        list[*count] = choice;
    }
    return true;
}
