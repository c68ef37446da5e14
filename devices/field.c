#include "devices/field.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/bytes.h"
#include "base/number.h"
#include "base/numeral.h"
#include "base/setting.h"

size_t field_width(enum field_type type)
{
    return type <= FIELD_UINT8 ? 1 : type <= FIELD_UINT16 ? 2 : 4;
}

bool field_is_signed(enum field_type type)
{
    return type == FIELD_INT8 || type == FIELD_INT16 || type == FIELD_INT32;
}

bool field_resize(enum field_type *type, size_t width)
{
    for (enum field_type other = FIELD_INT8; other < FIELD_FLOAT && *type != FIELD_FLOAT; other++) {
        if (field_width(other) == width && field_is_signed(other) == field_is_signed(*type)) {
            *type = other;
        }
    }
    return field_width(*type) == width;
}

unsigned field_bits(struct field field)
{
    return field.bit_count != 0 ? field.bit_count : 8 * (unsigned)field_width(field.type);
}

static uint32_t value_mask(struct field field)
{
    return (uint32_t)((UINT64_C(1) << field_bits(field)) - 1);
}

static uint32_t in_wire_order(struct field field, uint32_t word)
{
    return field.little_endian ? __builtin_bswap32(word) >> (32 - 8 * field_width(field.type))
                               : word;
}

static uint32_t get_word(struct field field, const uint8_t *bytes)
{
    return in_wire_order(field, bytes_get(bytes + field.offset, field_width(field.type)));
}

uint32_t field_get(struct field field, const uint8_t *bytes)
{
    return field.nowhere ? 0 : get_word(field, bytes) >> field.first_bit & value_mask(field);
}

void field_put(struct field field, uint8_t *bytes, uint32_t raw)
{
    uint32_t mask = field.nowhere ? 0 : value_mask(field) << field.first_bit;
    uint32_t word = (get_word(field, bytes) & ~mask) | (raw << field.first_bit & mask);
    bytes_put(bytes + field.offset, field_width(field.type), in_wire_order(field, word));
}

uint32_t field_shared_bits(struct field field, struct field other)
{
    uint8_t bytes[2 * sizeof(uint32_t)] = {0};
    size_t start = field.offset < other.offset ? field.offset : other.offset;
    field.offset -= start;
    other.offset -= start;
    if (field.offset + other.offset >= sizeof(uint32_t)) {
        return 0;
    }
    field_put(other, bytes, UINT32_MAX);
    return field_get(field, bytes);
}

void field_range(struct field field, double *minimum, double *maximum)
{
    double span = value_mask(field);
    *minimum = field.bit_count == 0 && field_is_signed(field.type) ? -(span + 1) / 2 : 0;
    *maximum = *minimum + span;
    if (field.type == FIELD_FLOAT) {
        *minimum = -FLT_MAX;
        *maximum = FLT_MAX;
    }
}

double field_number(struct field field, uint32_t raw)
{
    if (field.type == FIELD_FLOAT) {
        float number = 0;
        memcpy(&number, &raw, sizeof number);
        return number;
    }
    double minimum = 0;
    double maximum = 0;
    field_range(field, &minimum, &maximum);
    return raw > maximum ? raw + 2 * minimum : raw;
}

bool field_raw(struct field field, double number, uint32_t *raw)
{
    double minimum = 0;
    double maximum = 0;
    field_range(field, &minimum, &maximum);
    number = field.type == FIELD_FLOAT ? number : round(number);
    /* The largest float's shortest text is a little above it, and rounds to it. */
    if (field.type == FIELD_FLOAT &&
        fabs(number) < FLT_MAX + ldexp(1, FLT_MAX_EXP - FLT_MANT_DIG - 1)) {
        number = fmax(minimum, fmin(number, maximum));
    }
    if (!(number >= minimum && number <= maximum)) {
        return false;
    }
    if (field.type == FIELD_FLOAT) {
        float single = (float)number;
        memcpy(raw, &single, sizeof single);
    } else {
        *raw = (uint32_t)(int64_t)number & value_mask(field);
    }
    return true;
}

bool field_read_bits(const struct section *attributes, unsigned width_bits, struct field *field,
                     struct error *error)
{
    const struct setting *setting = section_find(attributes, "bit");
    if (setting == NULL) {
        return true;
    }
    if (field->type == FIELD_FLOAT) {
        return FAIL_AT(error, setting->place, "bit: a float has no single bits");
    }
    struct numeral range;
    numeral_read(&range, setting->value);
    char *text = range.text;
    char *dash = text[0] != '\0' ? strchr(text + 1, '-') : NULL;
    if (dash != NULL) {
        *dash = '\0';
    }
    int64_t first = 0;
    int64_t last = 0;
    if (!parse_integer(text, 0, width_bits - 1, &first, error) ||
        !parse_integer(dash != NULL ? dash + 1 : text, first, width_bits - 1, &last, error)) {
        return FAIL_SETTING(error, setting);
    }
    field->first_bit = (unsigned)first;
    field->bit_count = (unsigned)(last - first) + 1;
    return true;
}
