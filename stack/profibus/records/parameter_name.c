#include "stack/profibus/records/parameter_name.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/name.h"
#include "base/setting.h"
#include "devices/type_name.h"
#include "dpv1/parameter.h"

#define DIGITS "0123456789"

enum {
    MAX_NAME = 80
};

/* Ends the text at the mark, and returns what follows that; or NULL. */
static char *cut(char *text, const char *mark)
{
    char *found = strstr(text, mark);
    if (found == NULL) {
        return NULL;
    }
    *found = '\0';
    return text_trim(found + strlen(mark));
}

static char *cut_range(char *text)
{
    static const char *const marks[] = {"...", "..", "\u2026", "-", "\u2013"};
    char *last = NULL;
    for (size_t i = 0; last == NULL && i < COUNT_OF(marks); i++) {
        last = cut(text, marks[i]);
    }
    return last;
}

static bool parse_number(char *text, uint16_t *number, struct error *error)
{
    text = text_trim(text);
    text += strncasecmp(text, "pnu", 3) == 0 ? 3 : strspn(text, "pPrR") == 1;
    text = text_trim(text);
    size_t digits = strspn(text, DIGITS);
    int64_t value = 0;
    if (digits > 0 && (text[digits] == '.' || text[digits] == ',' || text[digits] == '-')) {
        return FAIL(error,
                    "vendors mean different things by this form. Give the one number that "
                    "the drive's PROFIBUS manual has for it, and elements in brackets, as in "
                    "945[0]. For several parameters there is the dump");
    }
    if (digits == 0) {
        return FAIL(error, "give the number that the drive's PROFIBUS manual has for the "
                           "parameter, as in 918, p0918 or r945[0..7]");
    }
    if (!parse_integer(text, 1, UINT16_MAX, &value, error)) {
        return false;
    }
    *number = (uint16_t)value;
    return true;
}

static bool parse_elements(char *text, struct parameter_name *name, struct error *error)
{
    const char *rest = cut(text, "]");
    if (rest == NULL || *rest != '\0') {
        return FAIL(error, "the name must end with the elements, as in 945[0] or 945[0..7]");
    }
    const char *last_text = cut_range(text);
    int64_t first = 0;
    int64_t last = 0;
    if (!parse_integer(text, 0, UINT16_MAX, &first, error) ||
        !parse_integer(last_text != NULL ? last_text : text, first, UINT16_MAX, &last, error)) {
        return FAIL_WITHIN(error, NOWHERE, "the elements, as in [0] or [0..7]");
    }
    name->first = (uint16_t)first;
    name->elements = (uint8_t)(last - first + 1);
    return last - first < DPV1_MAX_ELEMENTS ||
           FAIL(error, "that is more than the limit of %d elements at a time", DPV1_MAX_ELEMENTS);
}

bool parameter_parse_type(const char *text, struct parameter_name *name, struct error *error)
{
    int type = type_by_name(text);
    if (type == TYPE_NONE || type > FIELD_FLOAT) {
        return FAIL(
            error,
            "unknown type \"%s\"; there are int8, uint8, int16, uint16, int32, uint32 and float",
            text);
    }
    name->has_type = true;
    name->type = (enum field_type)type;
    return true;
}

/* Cuts off and reads all that follows the number. */
static bool parse_suffixes(char *text, struct parameter_name *name, struct error *error)
{
    const char *type = cut(text, ":");
    const char *axis_text = cut(text, "@");
    char *elements = cut(text, "[");
    int64_t axis = 0;
    *name = (struct parameter_name){.has_axis = axis_text != NULL};
    if (axis_text != NULL && !parse_integer(axis_text, 0, UINT8_MAX, &axis, error)) {
        return FAIL_WITHIN(error, NOWHERE, "the axis");
    }
    name->axis = (uint8_t)axis;
    return (type == NULL || parameter_parse_type(type, name, error)) &&
           (elements == NULL || parse_elements(elements, name, error));
}

static bool copy_name(const char *text, char *copy, struct error *error)
{
    return snprintf(copy, MAX_NAME, "%s", text) < MAX_NAME || FAIL(error, "the name is too long");
}

bool parameter_parse_name(const char *text, struct parameter_name *name, struct error *error)
{
    char copy[MAX_NAME];
    return (copy_name(text, copy, error) && parse_suffixes(copy, name, error) &&
            parse_number(copy, &name->number, error)) ||
           FAIL_WITHIN(error, NOWHERE, "parameter \"%.80s\"", text);
}

/* Danfoss writes its parameter 810 as 8-10. */
static bool check_is_range(const char *text, struct error *error)
{
    text += strspn(text, "pP ");
    size_t group = strspn(text, DIGITS);
    return group == 0 || group > 2 || text[group] != '-' || strspn(text + group + 1, DIGITS) != 2 ||
           FAIL(error, "write %.*s%.2s for one parameter of a group, or %.*s..%.2s for a range",
                (int)group, text, text + group + 1, (int)group, text, text + group + 1);
}

static bool add_range(const char *text, struct arena *arena, struct parameter_list *list,
                      struct error *error)
{
    char copy[MAX_NAME];
    struct parameter_name name;
    if (!copy_name(text, copy, error) || !parse_suffixes(copy, &name, error) ||
        !check_is_range(copy, error)) {
        return false;
    }
    char *last_text = cut_range(copy);
    uint16_t last = 0;
    if (!parse_number(copy, &name.number, error) ||
        !parse_number(last_text != NULL ? last_text : copy, &last, error)) {
        return false;
    }
    if (last < name.number) {
        return FAIL(error, "a range goes from the lower number to the higher");
    }
    if (list->count + last - name.number >= PARAMETER_MAX_LIST) {
        return FAIL(error, "the list is longer than the limit of %d parameters",
                    PARAMETER_MAX_LIST);
    }
    for (unsigned number = name.number; number <= last; number++) {
        list->names = arena_grow(arena, list->names, list->count, sizeof name);
        if (list->names == NULL) {
            return FAIL_MEMORY(error);
        }
        name.number = (uint16_t)number;
        list->names[list->count++] = name;
    }
    return true;
}

bool parameter_parse_list(const char *text, struct arena *arena, struct parameter_list *list,
                          struct error *error)
{
    const char **parts = text_split(arena, text, ",;\n");
    if (parts == NULL) {
        return FAIL_MEMORY(error);
    }
    for (const char **part = parts; *part != NULL; part++) {
        if (!add_range(*part, arena, list, error)) {
            return FAIL_WITHIN(error, NOWHERE, "parameter \"%.80s\"", *part);
        }
    }
    return parts[0] != NULL || FAIL(error, "name some parameters, as in 918,945[0..7],960-975");
}

struct number_text parameter_name_text(const struct parameter_name *name)
{
    char elements[20] = "";
    char axis[8] = "";
    struct number_text text;
    if (name->elements == 1) {
        snprintf(elements, sizeof elements, "[%u]", name->first);
    } else if (name->elements > 1) {
        snprintf(elements, sizeof elements, "[%u..%u]", name->first,
                 name->first + name->elements - 1U);
    }
    if (name->has_axis) {
        snprintf(axis, sizeof axis, "@%u", name->axis);
    }
    snprintf(text.text, sizeof text.text, "%u%s%s", name->number, elements, axis);
    return text;
}
