/* Named outputs that are bits of another, and those that are commands. */
#include "stack/bench/reader.h"

bool read_edge(struct bench_reader *reader, const struct section *attributes, struct signal *signal)
{
    const struct conversion *conversion = &signal->conversion;
    bool edge = false;
    if (!section_yes_no(attributes, "edge", &edge, reader->error)) {
        return false;
    }
    signal->kind = edge ? SIGNAL_EDGE : signal->kind;
    return !edge ||
           (conversion->field.bit_count == 1 && conversion->factor == 1 && conversion->bias == 0 &&
            conversion->name_count == 0) ||
           FAIL_AT(reader->error, attributes->place,
                   "%s: only a single plain bit has an edge, as in `bit=7 edge=yes`",
                   attributes->kind);
}

static bool is_same_number(struct field left, struct field right)
{
    return left.offset == right.offset && field_width(left.type) == field_width(right.type);
}

/* A bit in the midst of a setpoint is more likely a wrong offset. */
static const char *obstacle(const struct signal *word, const struct signal *part)
{
    const struct conversion *conversion = &word->conversion;
    if (!signal_contains(word, part)) {
        return "; they may only if one is a word, and the other some of its bits, given with `bit`";
    }
    if (conversion->field.type == FIELD_FLOAT || conversion->factor != 1 || conversion->bias != 0) {
        return "; a float or a scaled number cannot have named bits";
    }
    if (field_is_signed(conversion->field.type) &&
        !is_same_number(conversion->field, part->conversion.field)) {
        return "; to name a bit of a signed number, give it that number's type and offset";
    }
    return NULL;
}

/* Bit 0 of a word's first byte is the word's bit 8. */
static void warn_of_other_number(struct bench_reader *reader, struct place place,
                                 const struct signal *word, const struct signal *part)
{
    struct field whole = word->conversion.field;
    struct field bits = part->conversion.field;
    whole.first_bit = whole.bit_count = 0;
    unsigned number = (unsigned)__builtin_ctz(field_shared_bits(whole, bits));
    if (number != bits.first_bit && whole.offset == bits.offset) {
        BENCH_WARN(reader, place,
                   "%s starts at bit %u of %s, not at its bit %u; give both the same type, offset "
                   "and byte order, and count the bits as in %s",
                   part->name, number, word->name, bits.first_bit, word->name);
    }
}

static bool take_as_part(struct bench_reader *reader, struct place place,
                         const struct station *station, struct signal *word,
                         const struct signal *part)
{
    warn_of_other_number(reader, place, word, part);
    if (part->kind != SIGNAL_EDGE) {
        return true;
    }
    word->edge_bits |= field_shared_bits(word->conversion.field, part->conversion.field);
    return field_get(part->conversion.field, station->initial_outputs) == 0 ||
           FAIL_AT(reader->error, place,
                   "%s is a command, but the initial value of %s sets its bit; leave that 0",
                   part->name, word->name);
}

bool fit_among_outputs(struct bench_reader *reader, const struct section *attributes,
                       struct station *station, struct signal *signal)
{
    for (struct signal *other = station->signals; other < signal; other++) {
        if (!signals_overlap(other, signal)) {
            continue;
        }
        struct signal *word = signal_contains(signal, other) ? signal : other;
        const struct signal *part = word == signal ? other : signal;
        if (obstacle(word, part) != NULL) {
            return FAIL_AT(reader->error, attributes->place, "the outputs %s and %s share bits%s",
                           other->name, signal->name, obstacle(word, part));
        }
        if (!take_as_part(reader, attributes->place, station, word, part)) {
            return false;
        }
    }
    return true;
}

bool check_words_do_not_ramp(struct bench_reader *reader, const struct section *section,
                             const struct station *station)
{
    for (const struct setting *line = section->settings; line < section->settings + section->count;
         line++) {
        const char *name = setting_after(line, "rate.");
        size_t word = name != NULL ? name_index_find(&station->signal_names, name) : NAME_NOT_FOUND;
        for (size_t i = 0; word != NAME_NOT_FOUND && i < station->signal_count; i++) {
            if (signal_contains(&station->signals[word], &station->signals[i])) {
                return FAIL_AT(reader->error, line->place,
                               "%s: a ramp would switch its bit %s on the way; remove the line",
                               line->key, station->signals[i].name);
            }
        }
    }
    return true;
}
