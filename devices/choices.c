#include "devices/choices.h"

#include "base/name.h"
#include "base/setting.h"

static bool is_called(const char *wanted, const char *name, const char *alias)
{
    return name_equal(wanted, name) || (alias != NULL && name_equal(wanted, alias));
}

const struct setting *choices_binding(const struct section *section, const char *name,
                                      const char *alias)
{
    for (size_t i = 0; i < section->count; i++) {
        const char *bound = setting_after(&section->settings[i], "bind.");
        if (bound != NULL && is_called(bound, name, alias)) {
            return &section->settings[i];
        }
    }
    return NULL;
}

static bool read_format(const struct profile *profile, const struct section *section,
                        struct choices *choices, struct error *error)
{
    const struct setting *setting = section_find(section, "format");
    choices->format = profile->format_count > 0 ? profile->formats : NULL;
    if (setting == NULL) {
        return true;
    }
    struct nearest nearest = {.wanted = setting->value};
    for (size_t i = 0; i < profile->format_count; i++) {
        if (name_equal(profile->formats[i].name, setting->value)) {
            choices->format = &profile->formats[i];
            return true;
        }
        nearest_offer(&nearest, profile->formats[i].name);
    }
    /* DINT is the format whose type is int32, if only one has that. */
    size_t matches = 0;
    for (size_t i = 0; i < profile->format_count; i++) {
        if ((int)profile->formats[i].type == type_by_name(setting->value)) {
            choices->format = &profile->formats[i];
            matches++;
        }
    }
    if (matches == 1) {
        return true;
    }
    error_set(error, setting->place, "%s has no format \"%s\"%s%s", profile->name, setting->value,
              profile_qualifier(profile),
              profile->format_count == 0 ? "; it has no choice of formats, so remove the line"
                                         : "");
    nearest_hint(&nearest, error);
    return false;
}

static const char **read_list(const struct setting *setting, struct arena *arena,
                              struct error *error)
{
    const char *text = name_equal(setting->value, "none") ? "" : setting->value;
    const char **names = text_split(arena, text, ",; \t");
    if (names == NULL) {
        error_set(error, NOWHERE, "out of memory");
    }
    return names;
}

static bool select_for_states(const struct profile *profile, const char *name,
                              struct choices *choices)
{
    for (size_t i = 0; i < profile->state_list_count; i++) {
        if (name_equal(profile->state_lists[i].name, name)) {
            choices->selected[profile->state_lists[i].datum] = true;
            return true;
        }
    }
    return false;
}

static bool read_selection(const struct profile *profile, const struct section *section,
                           bool output, struct arena *arena, struct choices *choices,
                           struct error *error)
{
    const struct setting *fallback = output ? &profile->default_outputs : &profile->default_inputs;
    const struct setting *setting = section_find(section, output ? "outputs" : "inputs");
    setting = setting != NULL ? setting : fallback;
    const char **names = read_list(setting, arena, error);
    bool listed[PROFILE_MAX_DATA] = {false};
    for (const char **name = names; name != NULL && *name != NULL; name++) {
        if (!output && select_for_states(profile, *name, choices)) {
            continue;
        }
        int index = profile_find_datum(profile, *name, output, error);
        if (index < 0) {
            return FAIL_WITHIN(error, setting->place, "%s", "");
        }
        if (listed[index]) {
            return FAIL_AT(error, setting->place, "%s is listed twice", *name);
        }
        choices->selected[index] = listed[index] = true;
    }
    return names != NULL;
}

/* Offers the control bits, and with `data` the inputs and outputs too, until one has the name. */
static bool find_name(const struct profile *profile, struct nearest *nearest, bool data,
                      size_t *word, size_t *bit)
{
    for (*word = 0; *word < profile->datum_count; ++*word) {
        const struct profile_datum *datum = &profile->data[*word];
        if (data && name_equal(nearest->wanted, datum->name)) {
            return true;
        }
        if (data) {
            nearest_offer(nearest, datum->name);
        }
        for (*bit = 0; datum->output && *bit < datum->bit_count; ++*bit) {
            if (is_called(nearest->wanted, datum->bits[*bit].name, datum->bits[*bit].alias)) {
                return true;
            }
            nearest_offer(nearest, datum->bits[*bit].name);
        }
    }
    return false;
}

static bool read_enabled(const struct profile *profile, const struct section *section,
                         struct arena *arena, struct choices *choices, struct error *error)
{
    const struct setting *setting = section_find(section, "enable");
    if (setting == NULL) {
        return true;
    }
    const char **names = read_list(setting, arena, error);
    for (const char **name = names; name != NULL && *name != NULL; name++) {
        struct nearest nearest = {.wanted = *name};
        size_t word = 0;
        size_t bit = 0;
        if (!find_name(profile, &nearest, false, &word, &bit)) {
            error_set(error, setting->place, "%s has no control bit \"%s\"%s", profile->name, *name,
                      profile_qualifier(profile));
            nearest_hint(&nearest, error);
            return false;
        }
        if (!choices->selected[word] && section_find(section, "outputs") != NULL) {
            return FAIL_AT(error, setting->place, "%s is a bit of %s; add that to `outputs`", *name,
                           profile->data[word].name);
        }
        choices->selected[word] = true;
        choices->enabled[word] |= 1U << bit;
    }
    return names != NULL;
}

static bool check_binding(const struct profile *profile, const struct setting *setting,
                          struct error *error)
{
    struct nearest nearest = {.wanted = setting_after(setting, "bind.")};
    size_t word = 0;
    size_t bit = 0;
    if (nearest.wanted == NULL) {
        return true;
    }
    if (profile->layout == LAYOUT_SELECTION) {
        return FAIL_AT(error, setting->place, "%s needs no binding; remove the line",
                       profile->name);
    }
    if (find_name(profile, &nearest, true, &word, &bit)) {
        return profile->layout != LAYOUT_TELEGRAM ||
               name_equal(nearest.wanted, profile->data[word].name) ||
               FAIL_AT(error, setting->place, "%s is a bit; name the module with `module = NAME`",
                       nearest.wanted);
    }
    error_set(error, setting->place, "%s has no signal \"%s\"", profile->name, nearest.wanted);
    nearest_hint(&nearest, error);
    return false;
}

/* `decimals.speed` is that channel's; plain `decimals` is the first channel's. */
static bool read_scale(const struct profile *profile, const struct setting *setting,
                       struct choices *choices, struct error *error)
{
    const char *for_decimals = setting_after(setting, "decimals");
    const char *rest = for_decimals != NULL ? for_decimals : setting_after(setting, "unit");
    if (rest == NULL) {
        return true;
    }
    if (profile->channel_count == 0) {
        return FAIL_AT(error, setting->place, "%s has no channel to scale", profile->name);
    }
    int channel = *rest == '.' ? profile_find_channel(profile, rest + 1, error) : 0;
    if (channel < 0) {
        return FAIL_SETTING(error, setting);
    }
    struct scale *scale = &choices->scales[channel];
    if (for_decimals != NULL ? scale->decimals != DECIMALS_UNKNOWN : scale->unit != NULL) {
        return FAIL_AT(error, setting->place, "%s: that is already set for %s", setting->key,
                       profile->channels[channel].name);
    }
    int64_t decimals = 0;
    if (for_decimals == NULL) {
        scale->unit = setting->value;
    } else if (parse_integer(setting->value, 0, MAX_DECIMALS, &decimals, error)) {
        scale->decimals = (int)decimals;
    } else {
        return FAIL_SETTING(error, setting);
    }
    return true;
}

bool choices_read(const struct profile *profile, const struct section *section, struct arena *arena,
                  struct choices *choices, struct error *error)
{
    *choices = (struct choices){0};
    for (size_t i = 0; i < MAX_CHANNELS; i++) {
        choices->scales[i].decimals = DECIMALS_UNKNOWN;
    }
    if (!read_format(profile, section, choices, error) ||
        !read_selection(profile, section, false, arena, choices, error) ||
        !read_selection(profile, section, true, arena, choices, error)) {
        return false;
    }
    for (size_t i = 0; i < profile->datum_count; i++) {
        choices->selected[i] |= profile->data[i].required;
    }
    for (size_t i = 0; i < section->count; i++) {
        if (!check_binding(profile, &section->settings[i], error) ||
            !read_scale(profile, &section->settings[i], choices, error)) {
            return false;
        }
    }
    return read_enabled(profile, section, arena, choices, error);
}
