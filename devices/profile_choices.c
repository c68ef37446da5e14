/* Reads what a profile's object or signal may hold: its [choices], or its list of `values`. */
#include <math.h>
#include <string.h>

#include "devices/profile_reader.h"

static bool read_choice(const struct setting *line, struct arena *arena, struct choice *choice,
                        struct error *error)
{
    const char **parts = text_split(arena, line->value, "|");
    if (parts == NULL) {
        return FAIL_MEMORY(error);
    }
    if (parts[0] == NULL) {
        return FAIL_AT(error, line->place, "choice %s needs a text", line->key);
    }
    *choice = (struct choice){.text = parts[0], .effect = NAN};
    return (parse_integer(line->key, INT32_MIN, UINT32_MAX, &choice->value, error) &&
            (parts[1] == NULL || parse_real(parts[1], &choice->effect, NULL, error))) ||
           FAIL_WITHIN(error, line->place, "choice");
}

static bool read_list(const struct sections *sections, const struct setting *name,
                      struct arena *arena, const struct choice **choices, size_t *count,
                      struct error *error)
{
    const struct section *list = sections_find(sections, "choices", name->value);
    if (list == NULL || list->count == 0 || list->count > MAX_CHOICES) {
        return FAIL_AT(error, name->place, "there is no [choices %s] with 1 to %d lines",
                       name->value, MAX_CHOICES);
    }
    struct choice *read = arena_alloc(arena, list->count, sizeof *read);
    *choices = read;
    for (*count = 0; read != NULL && *count < list->count; ++*count) {
        if (!read_choice(&list->settings[*count], arena, &read[*count], error)) {
            return false;
        }
    }
    return read != NULL || FAIL_MEMORY(error);
}

bool profile_read_choices(const struct sections *sections, const struct section *attributes,
                          struct arena *arena, struct object *object, struct error *error)
{
    const struct setting *name = section_find(attributes, "choices");
    if (name == NULL) {
        return true;
    }
    if (!read_list(sections, name, arena, &object->choices, &object->choice_count, error)) {
        return false;
    }
    object->choice_list = sections_find(sections, "choices", name->value)->name;
    const struct conversion *conversion = &object->conversion;
    return (!object->is_text && conversion->channel == NO_CHANNEL && conversion->factor == 1 &&
            conversion->bias == 0) ||
           FAIL_AT(error, attributes->place, "choices are for a plain number, without a scale");
}

bool profile_read_display(struct profile *profile, const struct sections *sections,
                          const struct section *attributes, struct arena *arena,
                          struct conversion *conversion, struct error *error)
{
    const struct setting *name = section_find(attributes, "choices");
    if (!conversion_read_display(attributes, arena, conversion, error)) {
        return false;
    }
    if (name == NULL) {
        return true;
    }
    if (conversion->name_count > 0) {
        return FAIL_AT(error, name->place, "give `values` or `choices`, not both");
    }
    return read_list(sections, name, arena, &conversion->names, &conversion->name_count, error) &&
           conversion_check_names(conversion, name, error) &&
           (name_index_add(&profile->signal_choices, name->value, 0, arena) || FAIL_MEMORY(error));
}

bool profile_read_values(const struct section *attributes, struct arena *arena,
                         struct object *object, struct error *error)
{
    const char **texts = text_split(arena, section_text(attributes, "values", ""), "|");
    size_t count = 0;
    while (texts != NULL && texts[count] != NULL) {
        count++;
    }
    double *values = arena_alloc(arena, count + 1, sizeof *values);
    if (texts == NULL || values == NULL) {
        return FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        if (!parse_real(texts[i], &values[i], NULL, error)) {
            return FAIL_WITHIN(error, attributes->place, "values");
        }
        if (i > 0 && values[i] <= values[i - 1]) {
            return FAIL_AT(error, attributes->place, "values: list them in rising order");
        }
    }
    object->values = values;
    object->value_count = count;
    return true;
}

void profile_review_choices(struct profile *profile, const struct section *list, bool whole,
                            struct arena *arena)
{
    const struct object *object = profile->objects;
    const struct object *end = object + profile->object_count;
    while (object < end && object->choice_list != list->name) {
        object++;
    }
    if (object == end) {
        struct setting heading = {"this section", "", list->place};
        bool used = name_index_find(&profile->signal_choices, list->name) != NAME_NOT_FOUND;
        warn_unused(whole && !used ? &heading : NULL, "until an object names it with `choices`",
                    &profile->warnings, arena);
        return;
    }
    for (size_t i = 0; i < object->choice_count; i++) {
        const struct setting *line = &list->settings[i];
        const char *bar = strchr(line->value, '|');
        bool repeated = false;
        for (size_t j = 0; j < i; j++) {
            repeated |= object->choices[j].value == object->choices[i].value ||
                        strcmp(object->choices[j].text, object->choices[i].text) == 0;
        }
        if (repeated) {
            warn_at(&profile->warnings, arena, line->place,
                    "an earlier choice has this number or text, and hides this one");
        } else if (bar != NULL && strchr(bar + 1, '|') != NULL) {
            warn_at(&profile->warnings, arena, line->place, "what follows the second | is ignored");
        }
    }
}
