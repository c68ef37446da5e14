/* A profile's [simulation] section. */
#include "base/attributes.h"
#include "base/bytes.h"
#include "base/name.h"
#include "devices/profile_reader.h"

bool profile_read_wave(struct profile *profile, const struct setting *setting, struct arena *arena,
                       struct profile_wave *wave, struct error *error)
{
    static const char *const keys[] = {"type",     "mean", "amplitude", "period", "range", "shunt",
                                       "decimals", "of",   "times",     "shaft",  NULL};
    static const char *const shapes[] = {"sine", "ramp", NULL};
    static const char *const quantities[] = {"none", "speed", "torque", "angle", NULL};
    struct section attributes;
    int shape = 0;
    int shaft = SHAFT_NONE;
    int64_t decimals = 0;
    if (!setting_attributes(setting, keys, arena, &attributes, error) ||
        !section_choice(&attributes, "type", shapes, &shape, error) ||
        !section_choice(&attributes, "shaft", quantities, &shaft, error) ||
        !section_real(&attributes, "mean", &wave->mean, error) ||
        !section_real(&attributes, "amplitude", &wave->amplitude, error) ||
        !section_duration(&attributes, "period", TIME_MS, 86400 * TIME_SECOND, &wave->period,
                          error) ||
        !section_real(&attributes, "range", &wave->range, error) ||
        !section_real(&attributes, "shunt", &wave->shunt, error) ||
        !section_integer(&attributes, "decimals", 0, MAX_DECIMALS, &decimals, error)) {
        return false;
    }
    wave->ramp = shape == 1;
    wave->shaft = (enum shaft_quantity)shaft;
    wave->decimals = (int)decimals;
    for (size_t i = 0; i < COUNT_OF(wave->factors); i++) {
        const struct setting *factor = section_find(&attributes, i == 0 ? "of" : "times");
        if (factor != NULL &&
            (wave->factors[i] = profile_find_channel(profile, factor->value, error)) < 0) {
            return FAIL_SETTING(error, factor);
        }
    }
    if (wave->factors[0] == NO_CHANNEL) {
        profile_warn_unused(profile, &attributes, "times", "without `of`", arena);
    } else {
        profile_warn_unused(profile, &attributes, "period", "with `of`", arena);
        if (!wave->ramp) {
            profile_warn_unused(profile, &attributes, "amplitude", "with `of`", arena);
        }
    }
    return true;
}

bool profile_read_simulation(struct profile *profile, const struct section *section,
                             struct arena *arena, struct error *error)
{
    for (size_t i = 0; i < section->count; i++) {
        const struct setting *line = &section->settings[i];
        if (name_equal(line->key, "diagnosis") || profile_is_node_line(profile, line)) {
            continue;
        }
        int channel = profile_find_channel(profile, line->key, error);
        if (channel < 0) {
            profile_hint_at_node_lines(profile, line, error);
            return FAIL_WITHIN(error, line->place, "%s", "");
        }
        if (!profile_read_wave(profile, line, arena, &profile->channels[channel].wave, error)) {
            return false;
        }
    }
    return section_hex(section, "diagnosis", profile->simulated_diag,
                       sizeof profile->simulated_diag, &profile->simulated_diag_length, error);
}
