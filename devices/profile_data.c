/* Reads a profile's cyclic data: [inputs], [outputs] and [bits]. */
#include "base/attributes.h"
#include "base/name.h"
#include "devices/profile_reader.h"

enum {
    MAX_BITS = 32
};

static bool is_taken(const struct profile *profile, const char *name, bool as_alias)
{
    bool taken = false;
    for (size_t i = 0; i < profile->datum_count; i++) {
        const struct profile_datum *datum = &profile->data[i];
        taken |= !as_alias && name_equal(datum->name, name);
        for (size_t j = 0; datum->output && j < datum->bit_count; j++) {
            const char *own = as_alias ? datum->bits[j].alias : datum->bits[j].name;
            taken |= own != NULL && name_equal(own, name);
        }
    }
    return taken;
}

bool profile_name_is_taken(const struct profile *profile, const char *name)
{
    return is_taken(profile, name, false) || is_taken(profile, name, true);
}

static bool check_new_name(const struct profile *profile, const struct setting *setting,
                           struct error *error)
{
    return !is_taken(profile, setting->key, false) ||
           FAIL_AT(error, setting->place, "the name %s is already taken", setting->key);
}

static void warn_of_shared_name(struct profile *profile, const struct profile_bit *bit,
                                struct arena *arena)
{
    bool by_alias = bit->alias != NULL && profile_name_is_taken(profile, bit->alias);
    if (by_alias || is_taken(profile, bit->name, true)) {
        warn_at(
            &profile->warnings, arena, bit->place,
            "%s also names another signal, and only one of them answers to it; change the alias",
            by_alias ? bit->alias : bit->name);
    }
}

static bool check_selection(const struct profile *profile, const struct profile_datum *datum,
                            struct error *error)
{
    for (const struct profile_datum *other = profile->data; other < datum; other++) {
        if (other->output == datum->output && other->select_bit >= datum->select_bit) {
            return FAIL_AT(error, datum->place, "select: list the data in the order of their bits");
        }
    }
    return true;
}

static bool read_source(const struct section *attributes, struct arena *arena,
                        struct profile_datum *datum, struct error *error)
{
    static const char *const parts[] = {"all", "whole", "rest", NULL};
    struct datum_source *source = &datum->source;
    int part = RATIO_ALL;
    bool good = section_yes_no(attributes, "always", &source->always, error) &&
                section_yes_no(attributes, "shorter", &source->may_be_shorter, error) &&
                section_real(attributes, "step", &datum->conversion.shown_step, error) &&
                section_choice(attributes, "part", parts, &part, error);
    source->part = (enum ratio_part)part;
    source->per = section_text(attributes, "per", NULL);
    source->when = section_text(attributes, "when", NULL);
    source->otherwise = section_text(attributes, "otherwise", NULL);
    source->objects = text_split(arena, section_text(attributes, "object", datum->name), "|");
    return good && (source->objects != NULL || FAIL_MEMORY(error));
}

static bool read_rest(const struct section *attributes, bool holds_value, struct profile_rest *rest,
                      struct error *error)
{
    static const char *const keys[] = {"initial", "safe", "resets", NULL};
    const struct setting *any = section_find_any(attributes, keys);
    if (any != NULL && !holds_value) {
        return FAIL_AT(error, any->place, "%s is for an output that holds a value", any->key);
    }
    rest->initial_text = section_text(attributes, "initial", NULL);
    rest->safe_text = section_text(attributes, "safe", NULL);
    return section_yes_no(attributes, "resets", &rest->resets, error);
}

static bool find_stated(const struct profile *profile, const struct setting *setting,
                        const struct stated_value **found, struct error *error)
{
    for (size_t i = 0; setting != NULL && i < profile->stated_count; i++) {
        *found =
            name_equal(profile->stated[i].keys[0], setting->value) ? &profile->stated[i] : *found;
    }
    return setting == NULL || *found != NULL ||
           FAIL_AT(error, setting->place, "%s: [stated] has no \"%s\"", setting->key,
                   setting->value);
}

static bool read_datum(struct profile *profile, const struct sections *sections,
                       const struct setting *setting, bool output, struct arena *arena,
                       struct error *error)
{
    static const char *const keys[] = {"type",      "title",
                                       "channel",   "scale",
                                       "add",       "unit",
                                       "codes",     "select",
                                       "module",    "required",
                                       "sim",       "object",
                                       "always",    "shorter",
                                       "per",       "when",
                                       "otherwise", "part",
                                       "step",      "times",
                                       "over",      "initial",
                                       "safe",      "resets",
                                       "choices",   CONVERSION_DISPLAY_KEYS,
                                       NULL};
    if (profile->datum_count == PROFILE_MAX_DATA) {
        return FAIL_AT(error, setting->place, "more than the limit of %d inputs and outputs",
                       PROFILE_MAX_DATA);
    }
    struct profile_datum *datum = &profile->data[profile->datum_count];
    *datum = (struct profile_datum){.name = setting->key,
                                    .place = setting->place,
                                    .output = output,
                                    .conversion = PLAIN_CONVERSION};
    bool profibus = profile->protocol == PROTOCOL_PROFIBUS;
    bool selection = profile->layout == LAYOUT_SELECTION;
    bool telegram = profile->layout == LAYOUT_TELEGRAM;
    struct section attributes;
    int type = 0;
    int64_t select_bit = 0;
    if (!check_plain_name(setting->key, setting->place, error) ||
        !check_new_name(profile, setting, error) ||
        !setting_attributes(setting, keys, arena, &attributes, error) ||
        !section_require(&attributes, "type", error) ||
        (profibus && !telegram &&
         !section_require(&attributes, selection ? "select" : "module", error)) ||
        !read_source(&attributes, arena, datum, error) ||
        !read_rest(&attributes, output, &datum->rest, error) ||
        !find_stated(profile, section_find(&attributes, "times"), &datum->times, error) ||
        !find_stated(profile, section_find(&attributes, "over"), &datum->over, error) ||
        !type_read(&attributes, TYPE_FOLLOWS_FORMAT, &type, error) ||
        !section_integer(&attributes, "select", 0, 7, &select_bit, error) ||
        !section_yes_no(&attributes, "required", &datum->required, error) ||
        !profile_read_meaning(profile, &attributes, arena, &datum->conversion, &datum->role,
                              error)) {
        return false;
    }
    profile_warn_unused(profile, &attributes, selection ? "module" : "select",
                        selection ? "with `layout = selection`" : "without `layout = selection`",
                        arena);
    if (telegram) {
        profile_warn_unused(profile, &attributes, "module", "with `layout = telegram`", arena);
        datum->required |= profibus;
    }
    datum->follows_format = type == TYPE_FOLLOWS_FORMAT;
    if (datum->follows_format && profile->format_count == 0) {
        return FAIL_AT(error, setting->place, "the type `format` needs a [formats] section");
    }
    if (datum->follows_format && telegram) {
        return FAIL_AT(error, setting->place, "with `layout = telegram`, each type must be fixed");
    }
    datum->conversion.field.type = datum->follows_format ? FIELD_FLOAT : (enum field_type)type;
    if (!profile_read_display(profile, sections, &attributes, arena, &datum->conversion, error)) {
        return false;
    }
    datum->select_bit = (unsigned)select_bit;
    datum->title = section_text(&attributes, "title", setting->key);
    datum->modules = text_split(arena, section_text(&attributes, "module", ""), "|");
    profile->datum_count++;
    return (datum->modules != NULL || FAIL_MEMORY(error)) &&
           (!profibus || !selection || check_selection(profile, datum, error));
}

static bool read_input_list(const struct profile *profile, const struct section *attributes,
                            const char *key, struct arena *arena, const char ***names,
                            struct error *error)
{
    *names = text_split(arena, section_text(attributes, key, ""), ", ");
    if (*names == NULL) {
        return FAIL_MEMORY(error);
    }
    for (const char **name = *names; *name != NULL; name++) {
        if (profile_find_datum(profile, *name, false, error) < 0) {
            return FAIL_WITHIN(error, attributes->place, "%s", key);
        }
    }
    return true;
}

static bool read_bit(struct profile *profile, const struct sections *sections,
                     struct profile_datum *word, const struct setting *setting, struct arena *arena,
                     struct error *error)
{
    static const char *const status_keys[] = {"bit",     "title",  "add",  "spoils",  "vouches",
                                              "diag",    "sim",    "type", "choices", "values",
                                              "display", "advice", NULL};
    static const char *const control_keys[] = {"bit",    "title",    "add",    "alias",   "edge",
                                               "enable", "rescales", "sim",    "type",    "object",
                                               "writes", "initial",  "safe",   "resets",  "needs",
                                               "keeps",  "choices",  "values", "display", NULL};
    struct profile_bit *bit = &word->bits[word->bit_count];
    *bit = (struct profile_bit){.name = setting->key,
                                .place = setting->place,
                                .field = word->conversion.field,
                                .writes = 1};
    struct conversion conversion = PLAIN_CONVERSION;
    struct section attributes;
    int64_t diag_bit = -1;
    if (!check_plain_name(setting->key, setting->place, error) ||
        (word->output && !check_new_name(profile, setting, error)) ||
        !setting_attributes(setting, word->output ? control_keys : status_keys, arena, &attributes,
                            error) ||
        !section_require(&attributes, "bit", error) ||
        !field_read_bits(&attributes, 8 * (unsigned)field_width(bit->field.type), &bit->field,
                         error) ||
        !section_yes_no(&attributes, "edge", &bit->edge, error) ||
        !read_rest(&attributes, !bit->edge, &bit->rest, error) ||
        !section_yes_no(&attributes, "rescales", &bit->rescales, error) ||
        !section_integer(&attributes, "writes", 0, UINT32_MAX, &bit->writes, error) ||
        !section_integer(&attributes, "diag", 0, 31, &diag_bit, error) ||
        !read_input_list(profile, &attributes, "spoils", arena, &bit->spoils, error) ||
        !read_input_list(profile, &attributes, "vouches", arena, &bit->vouches, error) ||
        !profile_read_meaning(profile, &attributes, arena, &conversion, &bit->role, error)) {
        return false;
    }
    const char *type = section_text(&attributes, "type", "bit");
    if (type_by_name(type) != TYPE_BIT) {
        return FAIL_AT(error, setting->place,
                       "%s: \"%s\" stands alone; a bit has no type but BOOL, and a value with "
                       "spaces needs double quotes",
                       setting->key, type);
    }
    if (bit->edge && (bit->field.bit_count != 1 || conversion.bias != 0)) {
        return FAIL_AT(error, setting->place, "edge: only a single plain bit has an edge");
    }
    bit->shown = conversion;
    bit->shown.field = bit->field;
    if (!profile_read_display(profile, sections, &attributes, arena, &bit->shown, error)) {
        return false;
    }
    bit->bias = conversion.bias;
    bit->diag_bit = (int)diag_bit;
    bit->title = section_text(&attributes, "title", setting->key);
    bit->object = section_text(&attributes, "object", setting->key);
    if (profile->layout == LAYOUT_TELEGRAM && section_find(&attributes, "enable") != NULL) {
        return FAIL_AT(error, setting->place, "enable doesn't go with `layout = telegram`");
    }
    bit->advice = section_text(&attributes, "advice", "");
    bit->needs = section_find(&attributes, "needs");
    bit->keeps = section_find(&attributes, "keeps");
    bit->alias = section_text(&attributes, "alias", NULL);
    bit->enablers = text_split(arena, section_text(&attributes, "enable", ""), "|");
    if (word->output) {
        warn_of_shared_name(profile, bit, arena);
    }
    word->bit_count++;
    return bit->enablers != NULL || FAIL_MEMORY(error);
}

static bool read_bits(struct profile *profile, const struct sections *sections,
                      const struct section *section, struct arena *arena, struct error *error)
{
    int index = profile_find_datum(profile, section->name, true, error);
    if (index < 0 && (index = profile_find_datum(profile, section->name, false, error)) < 0) {
        return FAIL_WITHIN(error, section->place, "%s", "");
    }
    if (section->count > MAX_BITS) {
        return FAIL_AT(error, section->place, "more than the limit of %d names in a word",
                       MAX_BITS);
    }
    struct profile_datum *word = &profile->data[index];
    if (word->rest.initial_text != NULL || word->rest.safe_text != NULL || word->rest.resets) {
        return FAIL_AT(error, word->place,
                       "%s has named bits; give `initial`, `safe` and `resets` to those",
                       word->name);
    }
    word->bits = arena_alloc(arena, section->count, sizeof *word->bits);
    if (word->bits == NULL) {
        return FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < section->count; i++) {
        if (!read_bit(profile, sections, word, &section->settings[i], arena, error)) {
            return false;
        }
    }
    return true;
}

bool profile_read_data(struct profile *profile, const struct sections *sections,
                       struct arena *arena, struct error *error)
{
    for (int output = 0; output <= 1; output++) {
        const struct section *section = sections_find(sections, output ? "outputs" : "inputs", "");
        for (size_t i = 0; section != NULL && i < section->count; i++) {
            if (!read_datum(profile, sections, &section->settings[i], output, arena, error)) {
                return false;
            }
        }
    }
    for (size_t i = 0; i < sections->count; i++) {
        if (name_equal(sections->items[i].kind, "bits") &&
            !read_bits(profile, sections, &sections->items[i], arena, error)) {
            return false;
        }
    }
    return true;
}
