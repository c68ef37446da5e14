/* Reads a profile's [states], [commands] and [steps], and its control bits' interlocks. */
#include "base/attributes.h"
#include "base/name.h"
#include "devices/profile_reader.h"

#define DEFAULT_STEP_TIME (2 * TIME_SECOND)
#define MAX_STEP_TIME (3600 * TIME_SECOND)

struct reader {
    struct profile *profile;
    const struct sections *sections;
    struct arena *arena;
    struct error *error;
};

/* BIT or WORD.BIT, as a pattern in which it is set. The message has no place. */
static bool find_bit(struct reader *reader, const char *name, bool output,
                     struct bit_pattern *found)
{
    struct nearest nearest = {.wanted = name};
    *found = (struct bit_pattern){0};
    for (size_t i = 0; i < reader->profile->datum_count; i++) {
        const struct profile_datum *word = &reader->profile->data[i];
        const char *rest = name_after(name, word->name);
        const char *wanted = rest != NULL && *rest == '.' ? rest + 1 : name;
        for (size_t j = 0; word->output == output && j < word->bit_count; j++) {
            const struct profile_bit *bit = &word->bits[j];
            nearest_offer(&nearest, bit->name);
            if (!name_equal(bit->name, wanted)) {
                continue;
            }
            if (found->mask != 0) {
                return FAIL(reader->error, "several words have a bit %s; write %s.%s", name,
                            word->name, name);
            }
            if (bit->field.bit_count != 1 || bit->edge || bit->enablers[0] != NULL) {
                return FAIL(reader->error, "%s must be a single bit, without edge or enable", name);
            }
            uint32_t mask = 1U << bit->field.first_bit;
            *found = (struct bit_pattern){word, i, mask, mask};
        }
    }
    if (found->mask == 0) {
        error_set(reader->error, NOWHERE, "there is no %s bit \"%s\"",
                  output ? "control" : "status", name);
        nearest_hint(&nearest, reader->error);
    }
    return found->mask != 0;
}

/* Later bits replace earlier ones. False if they are of another word. */
static bool merge(struct bit_pattern *pattern, struct bit_pattern more)
{
    if (more.mask == 0 || (pattern->mask != 0 && pattern->word != more.word)) {
        return more.mask == 0;
    }
    more.value |= pattern->value & ~more.mask;
    more.mask |= pattern->mask;
    *pattern = more;
    return true;
}

/* A list such as "ready, !fault". The setting may be NULL. */
static bool read_pattern(struct reader *reader, const struct setting *setting, bool output,
                         struct bit_pattern *pattern)
{
    const char **names = text_split(reader->arena, setting != NULL ? setting->value : "", ", \t");
    if (names == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (; setting != NULL && *names != NULL; names++) {
        bool clear = **names == '!';
        struct bit_pattern bit;
        if (!find_bit(reader, *names + clear, output, &bit)) {
            return FAIL_SETTING(reader->error, setting);
        }
        bit.value = clear ? 0 : bit.mask;
        if ((pattern->mask & bit.mask) != 0 || !merge(pattern, bit)) {
            return FAIL_AT(reader->error, setting->place,
                           "%s: name each bit once, and all from one word", setting->key);
        }
    }
    return true;
}

static bool check_name(struct reader *reader, const char *name, struct place place)
{
    const struct profile *profile = reader->profile;
    bool taken = profile_name_is_taken(profile, name);
    for (size_t i = 0; i < profile->state_list_count; i++) {
        taken |= name_equal(profile->state_lists[i].name, name);
    }
    return check_plain_name(name, place, reader->error) &&
           (!taken || FAIL_AT(reader->error, place, "the name %s is already taken", name));
}

static bool read_states(struct reader *reader, const struct section *section)
{
    static const char *const keys[] = {"when", "title", NULL};
    struct state_list list = {.name = section->name, .count = section->count};
    struct bit_pattern all = {0};
    if (!check_name(reader, section->name, section->place)) {
        return false;
    }
    list.patterns = arena_alloc(reader->arena, list.count + 1, sizeof *list.patterns);
    list.names = arena_alloc(reader->arena, list.count + 1, sizeof *list.names);
    if (list.patterns == NULL || list.names == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (size_t i = 0; i < section->count; i++) {
        const struct setting *line = &section->settings[i];
        struct section attributes;
        if (!setting_attributes(line, keys, reader->arena, &attributes, reader->error) ||
            !section_require(&attributes, "when", reader->error) ||
            !read_pattern(reader, section_find(&attributes, "when"), false, &list.patterns[i])) {
            return false;
        }
        if (!merge(&all, list.patterns[i])) {
            return FAIL_AT(reader->error, line->place, "when: all states must look at one word");
        }
        list.names[i] = (struct choice){.value = (int64_t)i,
                                        .text = section_text(&attributes, "title", line->key)};
    }
    list.datum = all.datum;
    reader->profile->state_lists[reader->profile->state_list_count++] = list;
    return all.mask != 0 ||
           FAIL_AT(reader->error, section->place,
                   "[states %s] needs a line such as `ready = when=BIT`", section->name);
}

static bool read_step(struct reader *reader, const struct setting *line, struct sequence *sequence)
{
    static const char *const keys[] = {"set", "until", "within", "falling", "advice", NULL};
    struct sequence_step *step = &sequence->steps[sequence->step_count++];
    *step = (struct sequence_step){.within = DEFAULT_STEP_TIME, .falling = -1};
    struct section attributes;
    if (!setting_attributes(line, keys, reader->arena, &attributes, reader->error) ||
        !read_pattern(reader, section_find(&attributes, "set"), true, &step->set) ||
        !read_pattern(reader, section_find(&attributes, "until"), false, &step->until) ||
        !section_duration(&attributes, "within", TIME_MS, MAX_STEP_TIME, &step->within,
                          reader->error)) {
        return false;
    }
    step->advice = section_text(&attributes, "advice", "");
    const struct setting *falling = section_find(&attributes, "falling");
    if (falling != NULL && (step->falling = profile_find_datum(reader->profile, falling->value,
                                                               false, reader->error)) < 0) {
        return FAIL_SETTING(reader->error, falling);
    }
    return merge(&sequence->effect, step->set) ||
           FAIL_AT(reader->error, line->place, "set: a command's steps must set bits of one word");
}

static bool read_command(struct reader *reader, const struct setting *line)
{
    static const char *const keys[] = {"title", "needs", "undo", "urgent", "skip", NULL};
    struct profile *profile = reader->profile;
    struct sequence *sequence = &profile->sequences[profile->sequence_count++];
    const struct section *steps = sections_find(reader->sections, "steps", line->key);
    struct section attributes;
    if (!check_name(reader, line->key, line->place) ||
        !setting_attributes(line, keys, reader->arena, &attributes, reader->error) ||
        !read_pattern(reader, section_find(&attributes, "needs"), false, &sequence->needs) ||
        !read_pattern(reader, section_find(&attributes, "undo"), true, &sequence->undo) ||
        !section_yes_no(&attributes, "skip", &sequence->skips, reader->error) ||
        !section_yes_no(&attributes, "urgent", &sequence->urgent, reader->error)) {
        return false;
    }
    sequence->name = line->key;
    sequence->place = line->place;
    sequence->title = section_text(&attributes, "title", line->key);
    size_t count = steps != NULL ? steps->count : 0;
    if ((sequence->steps = arena_alloc(reader->arena, count + 1, sizeof *sequence->steps)) ==
        NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (size_t i = 0; i < count; i++) {
        if (!read_step(reader, &steps->settings[i], sequence)) {
            return false;
        }
    }
    return sequence->effect.mask != 0 ||
           FAIL_AT(reader->error, line->place,
                   "%s needs a section [steps %s], with a step that has `set`", line->key,
                   line->key);
}

static bool read_interlock(struct reader *reader, struct profile_bit *bit, size_t *count)
{
    if (bit->needs == NULL && bit->keeps == NULL) {
        return true;
    }
    if (bit->edge || bit->field.bit_count != 1 || bit->bias != 0) {
        return FAIL_AT(reader->error, bit->place,
                       "%s: `needs` and `keeps` are for a single plain bit without an edge",
                       bit->name);
    }
    if (++*count > MAX_INTERLOCKS) {
        return FAIL_AT(reader->error, bit->place,
                       "more than the limit of %d bits with `needs` or `keeps`", MAX_INTERLOCKS);
    }
    if ((bit->interlock = arena_alloc(reader->arena, 1, sizeof *bit->interlock)) == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    return read_pattern(reader, bit->needs, false, &bit->interlock->needs) &&
           read_pattern(reader, bit->keeps, false, &bit->interlock->keeps);
}

static void require(struct profile *profile, struct bit_pattern pattern)
{
    profile->data[pattern.datum].required |= pattern.mask != 0;
}

/* No command or interlock may be without a word that it looks at. */
static void require_words(struct profile *profile)
{
    for (size_t i = 0; i < profile->sequence_count; i++) {
        const struct sequence *sequence = &profile->sequences[i];
        require(profile, sequence->needs);
        require(profile, sequence->undo);
        require(profile, sequence->effect);
        for (size_t j = 0; j < sequence->step_count; j++) {
            require(profile, sequence->steps[j].until);
            if (sequence->steps[j].falling >= 0) {
                profile->data[sequence->steps[j].falling].required = true;
            }
        }
    }
    for (size_t i = 0; i < profile->datum_count; i++) {
        for (size_t j = 0; j < profile->data[i].bit_count; j++) {
            const struct interlock *interlock = profile->data[i].bits[j].interlock;
            if (interlock != NULL) {
                require(profile, interlock->needs);
                require(profile, interlock->keeps);
            }
        }
    }
}

static bool read_section(struct reader *reader, const struct section *section,
                         const struct section *commands)
{
    if (name_equal(section->kind, "steps") &&
        (commands == NULL || section_find(commands, section->name) == NULL)) {
        return FAIL_AT(reader->error, section->place, "[steps %s] needs a line %s in [commands]",
                       section->name, section->name);
    }
    return !name_equal(section->kind, "states") || read_states(reader, section);
}

bool profile_read_sequences(struct profile *profile, const struct sections *sections,
                            struct arena *arena, struct error *error)
{
    struct reader reader = {profile, sections, arena, error};
    const struct section *commands = sections_find(sections, "commands", "");
    size_t command_count = commands != NULL ? commands->count : 0;
    profile->state_lists = arena_alloc(arena, sections->count, sizeof *profile->state_lists);
    profile->sequences = arena_alloc(arena, command_count + 1, sizeof *profile->sequences);
    bool good = (profile->state_lists != NULL && profile->sequences != NULL) || FAIL_MEMORY(error);
    for (size_t i = 0; good && i < sections->count; i++) {
        good = read_section(&reader, &sections->items[i], commands);
    }
    for (size_t i = 0; good && i < command_count; i++) {
        good = read_command(&reader, &commands->settings[i]);
    }
    size_t interlocks = 0;
    for (size_t i = 0; good && i < profile->datum_count; i++) {
        for (size_t j = 0; good && j < profile->data[i].bit_count; j++) {
            good = read_interlock(&reader, &profile->data[i].bits[j], &interlocks);
        }
    }
    if (good) {
        require_words(profile);
    }
    return good;
}
