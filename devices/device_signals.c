#include "devices/device_signals.h"

#include "base/name.h"

struct maker {
    const struct profile *profile;
    const struct section *section;
    const struct choices *choices;
    const struct datum_place *places;
    struct arena *arena;
    struct device_signals *signals;
    struct field *words;
    uint32_t required_parts;
};

static struct field bit_field(const struct maker *maker, size_t word, const struct profile_bit *bit)
{
    struct field field = maker->places[word].conversion.field;
    field.first_bit = bit->field.first_bit;
    field.bit_count = bit->field.bit_count;
    return field;
}

static bool is_listed(const char *const *names, const char *name)
{
    while (*names != NULL && !name_equal(*names, name)) {
        names++;
    }
    return *names != NULL;
}

static bool add_condition(struct maker *maker, struct signal *signal, struct condition condition)
{
    signal->conditions =
        arena_grow(maker->arena, signal->conditions, signal->condition_count, sizeof condition);
    if (signal->conditions != NULL) {
        signal->conditions[signal->condition_count++] = condition;
    }
    return signal->conditions != NULL;
}

/* On PROFIBUS, a status word that is not exchanged can still speak through the diagnosis. */
static bool add_conditions(struct maker *maker, struct signal *signal)
{
    bool has_diagnosis = maker->profile->protocol == PROTOCOL_PROFIBUS;
    for (size_t i = 0; i < maker->profile->datum_count; i++) {
        const struct profile_datum *word = &maker->profile->data[i];
        bool exchanged = maker->places[i].exchanged;
        for (const struct profile_bit *bit = word->bits;
             word->bit_count > 0 && bit < word->bits + word->bit_count; bit++) {
            bool vouches = is_listed(bit->vouches, signal->name);
            if ((!vouches && !is_listed(bit->spoils, signal->name)) ||
                !(exchanged || (has_diagnosis && bit->diag_bit >= 0))) {
                continue;
            }
            struct condition condition = {bit_field(maker, i, bit), vouches,
                                          exchanged ? -1 : bit->diag_bit,
                                          vouches ? "invalid" : bit->title, maker->places[i].part};
            if (!add_condition(maker, signal, condition)) {
                return false;
            }
        }
    }
    return true;
}

static bool lock_unless_enabled(struct maker *maker, size_t index, size_t bit_index,
                                struct signal *signal)
{
    const struct section *section = maker->section;
    const struct profile_bit *bit = &maker->profile->data[index].bits[bit_index];
    const struct setting *enable = section_find(section, "enable");
    if ((maker->choices->enabled[index] >> bit_index & 1) ||
        (bit->enablers[0] == NULL && choices_binding(section, bit->name, bit->alias) == NULL)) {
        return true;
    }
    signal->unavailable = arena_printf(
        maker->arena, "it is not enabled; add %s to `enable` in [station %s] (%s:%u)", bit->name,
        section->name, section->place.file, (enable != NULL ? enable->place : section->place).line);
    return signal->unavailable != NULL;
}

static bool add_bit(struct maker *maker, size_t index, size_t bit_index)
{
    const struct profile_datum *word = &maker->profile->data[index];
    const struct profile_bit *bit = &word->bits[bit_index];
    struct signal *signal = &maker->signals->items[maker->signals->count++];
    *signal = (struct signal){
        .name =
            word->output ? bit->name : arena_printf(maker->arena, "%s.%s", word->name, bit->name),
        .alias = bit->alias,
        .title = bit->title,
        .kind = !word->output ? SIGNAL_FLAG
                : bit->edge   ? SIGNAL_EDGE
                              : SIGNAL_LEVEL,
        .output = word->output,
        .conversion = bit->shown,
        .part = maker->places[index].part,
        .rescales = bit->rescales,
        .initial_text = bit->rest.initial_text,
        .safe_text = bit->rest.safe_text,
        .resets = bit->rest.resets,
        .interlock = bit->interlock,
        .words = maker->words,
        .watched_parts = maker->required_parts,
        .role = bit->role,
    };
    signal->conversion.field = bit_field(maker, index, bit);
    return signal->name != NULL &&
           (!word->output || lock_unless_enabled(maker, index, bit_index, signal));
}

static void add_states(struct maker *maker, const struct state_list *list)
{
    struct signal *signal = &maker->signals->items[maker->signals->count++];
    *signal = (struct signal){.name = list->name,
                              .title = list->name,
                              .conversion = PLAIN_CONVERSION,
                              .part = maker->places[list->datum].part,
                              .states = list,
                              .words = maker->words};
    signal->conversion.field = (struct field){.type = FIELD_UINT16, .nowhere = true};
    signal->conversion.names = list->names;
    signal->conversion.name_count = list->count;
}

static void add_command(struct maker *maker, const struct sequence *sequence)
{
    struct signal *signal = &maker->signals->items[maker->signals->count++];
    *signal = (struct signal){.name = sequence->name,
                              .title = sequence->title,
                              .kind = SIGNAL_EDGE,
                              .output = true,
                              .conversion = PLAIN_CONVERSION,
                              .sequence = sequence,
                              .words = maker->words,
                              .watched_parts = maker->required_parts};
    signal->conversion.field = (struct field){.type = FIELD_UINT8, .bit_count = 1, .nowhere = true};
}

static bool apply_stated(struct maker *maker, size_t index, struct error *error)
{
    const struct profile_datum *datum = &maker->profile->data[index];
    struct conversion *conversion =
        &maker->signals->items[maker->signals->first_of[index]].conversion;
    return (datum->times == NULL ||
            stated_apply(datum->times, false, maker->section, maker->arena, conversion, error)) &&
           (datum->over == NULL ||
            stated_apply(datum->over, true, maker->section, maker->arena, conversion, error));
}

static bool add_datum(struct maker *maker, size_t index)
{
    const struct profile_datum *datum = &maker->profile->data[index];
    maker->signals->first_of[index] = maker->signals->count;
    struct signal *signal = &maker->signals->items[maker->signals->count++];
    *signal = (struct signal){.name = datum->name,
                              .title = datum->title,
                              .kind = datum->bit_count > 0 ? SIGNAL_WORD : SIGNAL_NUMBER,
                              .output = datum->output,
                              .conversion = maker->places[index].conversion,
                              .part = maker->places[index].part,
                              .flag_count = datum->bit_count,
                              .initial_text = datum->rest.initial_text,
                              .safe_text = datum->rest.safe_text,
                              .resets = datum->rest.resets,
                              .role = datum->role};
    bool added = datum->output || add_conditions(maker, signal);
    for (size_t bit = 0; added && bit < datum->bit_count; bit++) {
        added = add_bit(maker, index, bit);
    }
    return added;
}

bool device_make_signals(const struct profile *profile, const struct section *section,
                         const struct choices *choices, const struct datum_place *places,
                         struct arena *arena, struct device_signals *signals, struct error *error)
{
    struct field *words = arena_alloc(arena, profile->datum_count + 1, sizeof *words);
    struct maker maker = {profile, section, choices, places, arena, signals, words, 0};
    size_t most = profile->datum_count + profile->state_list_count + profile->sequence_count;
    for (size_t i = 0; i < profile->datum_count; i++) {
        most += profile->data[i].bit_count;
        if (profile->data[i].required && !profile->data[i].output) {
            maker.required_parts |= 1U << places[i].part;
        }
    }
    *signals = (struct device_signals){.items = arena_alloc(arena, most, sizeof *signals->items)};
    if (signals->items == NULL || words == NULL) {
        return FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < profile->state_list_count; i++) {
        if (choices->selected[profile->state_lists[i].datum]) {
            add_states(&maker, &profile->state_lists[i]);
        }
    }
    for (size_t i = 0; i < profile->datum_count; i++) {
        words[i] = places[i].conversion.field;
        if (choices->selected[i] &&
            !((add_datum(&maker, i) || FAIL_MEMORY(error)) && apply_stated(&maker, i, error))) {
            return false;
        }
    }
    for (size_t i = 0; i < profile->sequence_count; i++) {
        add_command(&maker, &profile->sequences[i]);
    }
    return true;
}
