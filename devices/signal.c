#include "devices/signal.h"

#include <string.h>

static bool holds(const struct condition *condition, struct image image)
{
    bool set = condition->diag_bit >= 0 ? (image.diag_bits >> condition->diag_bit & 1) != 0
                                        : field_get(condition->field, image.inputs) != 0;
    return set == condition->must_be_set;
}

static uint32_t find_state(const struct signal *signal, const uint8_t *bytes)
{
    uint32_t index = 0;
    while (index < signal->states->count &&
           !pattern_holds(signal->states->patterns[index], signal->words, bytes)) {
        index++;
    }
    return index;
}

struct reading signal_read(const struct signal *signal, struct image image)
{
    const struct conversion *conversion = &signal->conversion;
    bool stale = (image.stale_parts >> signal->part & 1) != 0;
    const uint8_t *bytes = signal->output ? image.outputs : stale ? NULL : image.inputs;
    uint32_t raw = bytes != NULL ? field_get(conversion->field, bytes) : 0;
    raw = bytes != NULL && signal->states != NULL ? find_state(signal, bytes) : raw;
    struct reading reading = conversion_reading(conversion, image.scales, raw);
    if (bytes == NULL) {
        return reading_spoilt(reading, "no data");
    }
    if (signal->states != NULL && raw == signal->states->count) {
        return reading_spoilt(reading, "unknown state");
    }
    for (size_t i = 0; i < signal->condition_count && reading.problem == NULL; i++) {
        const struct condition *condition = &signal->conditions[i];
        if (condition->diag_bit < 0 && (image.stale_parts >> condition->part & 1)) {
            reading = reading_spoilt(reading, "its status is not fresh");
        } else if (!holds(condition, image)) {
            reading = reading_spoilt(reading, condition->problem);
        }
    }
    return reading;
}

static bool check_settable(const struct signal *signal, struct error *error)
{
    if (!signal->output) {
        return FAIL(error, "it is an input, and cannot be set");
    }
    if (signal->kind == SIGNAL_WORD) {
        return FAIL(error, "set the bits of this word by their names, such as %s", signal[1].name);
    }
    return signal->unavailable == NULL || FAIL(error, "%s", signal->unavailable);
}

/* Not if such words are names, since "on" may then be 0. */
static bool takes_on_and_off(const struct conversion *conversion)
{
    bool on = false;
    for (size_t i = 0; i < conversion->name_count; i++) {
        if (parse_yes_no(conversion->names[i].text, &on, &(struct error){""})) {
            return false;
        }
    }
    return conversion->field.bit_count == 1;
}

bool signal_parse_value(const struct signal *signal, const char *text, struct given_value *given,
                        struct error *error)
{
    bool on = false;
    if (takes_on_and_off(&signal->conversion) && parse_yes_no(text, &on, error)) {
        *given = (struct given_value){.text = text, .number = on};
        return true;
    }
    return conversion_parse(&signal->conversion, text, given, error);
}

bool signal_parse(const struct signal *signal, const char *text, struct given_value *given,
                  struct error *error)
{
    *given = (struct given_value){.text = text};
    if (!check_settable(signal, error)) {
        return false;
    }
    if (signal->kind == SIGNAL_BYTES) {
        return parse_hex(text, given->bytes, sizeof given->bytes, &given->length, error);
    }
    return signal_parse_value(signal, text, given, error);
}

static bool check_no_edge(const struct signal *signal, uint32_t raw, struct error *error)
{
    return (raw & signal->edge_bits) == 0 ||
           FAIL(error, "bit %d of that value is a command; leave it 0, and fire it by its own name",
                __builtin_ctz(raw & signal->edge_bits));
}

bool signal_encode(const struct signal *signal, const struct scale *scales,
                   const struct given_value *given, struct signal_value *value, struct error *error)
{
    if (!check_settable(signal, error)) {
        return false;
    }
    if (signal->kind == SIGNAL_BYTES) {
        memcpy(value->bytes, given->bytes, sizeof value->bytes);
        return given->length == signal->length ||
               FAIL(error, "it takes %zu bytes, not %zu", signal->length, given->length);
    }
    return conversion_check_unit(&signal->conversion, scales, given, error) &&
           (signal->limits.min != NULL || signal->limits.max != NULL
                ? limits_raw(signal->limits, &signal->conversion, scales, given->number,
                             &value->raw, error)
                : conversion_raw(&signal->conversion, scales, given->number, &value->raw, error)) &&
           check_no_edge(signal, value->raw, error);
}

void signal_put(const struct signal *signal, const struct signal_value *value, uint8_t *outputs)
{
    if (signal->kind == SIGNAL_BYTES) {
        memcpy(outputs, value->bytes, signal->length);
    } else {
        uint32_t kept = field_get(signal->conversion.field, outputs) & signal->edge_bits;
        field_put(signal->conversion.field, outputs, (value->raw & ~signal->edge_bits) | kept);
    }
}

bool signals_overlap(const struct signal *left, const struct signal *right)
{
    return left->output == right->output &&
           (left->kind == SIGNAL_BYTES || right->kind == SIGNAL_BYTES ||
            field_shared_bits(left->conversion.field, right->conversion.field) != 0);
}

bool signal_contains(const struct signal *word, const struct signal *part)
{
    struct field outer = word->conversion.field;
    struct field inner = part->conversion.field;
    return word->output == part->output && inner.bit_count > 0 &&
           inner.bit_count < field_bits(outer) &&
           (unsigned)__builtin_popcount(field_shared_bits(outer, inner)) == inner.bit_count;
}

bool signal_is_logged(const struct signal *signal)
{
    return signal->kind != SIGNAL_FLAG && signal->kind != SIGNAL_EDGE &&
           signal->unavailable == NULL && !(signal->kind == SIGNAL_WORD && signal->output);
}

bool signal_is_offered(const struct signal *signal)
{
    return signal_is_logged(signal) || (signal->kind == SIGNAL_EDGE && signal->unavailable == NULL);
}
