#include "devices/object.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/bytes.h"
#include "base/name.h"
#include "base/utf8.h"
#include "devices/wide.h"

const char *object_access_name(enum object_access access)
{
    static const char *const names[] = {OBJECT_ACCESS_NAMES};
    return names[access];
}

const char *object_type_name(const struct object *object)
{
    return object_is_wide(object) ? object->wide.name
           : object->is_text      ? "text"
                                  : field_type_name(object->conversion.field.type);
}

static bool read_hex(const char **text, size_t most_digits, unsigned long *value)
{
    const char *start = *text + (strncasecmp(*text, "0x", 2) == 0 ? 2 : 0);
    size_t digits = strspn(start, "0123456789abcdefABCDEF");
    *value = strtoul(start, NULL, 16);
    *text = start + digits + (start[digits] == 'h' || start[digits] == 'H');
    return digits > 0 && digits <= most_digits;
}

bool object_parse_address(const char *text, struct object_address *address, struct error *error)
{
    const char *next = text + strspn(text, " \t");
    unsigned long index = 0;
    unsigned long sub = 0;
    bool good = read_hex(&next, 4, &index) && index >= 0x1000;
    if (good && (*next == '.' || *next == ':' || strncasecmp(next, "sub", 3) == 0)) {
        next += *next == '.' || *next == ':' ? 1 : 3;
        good = read_hex(&next, 2, &sub);
    }
    *address = (struct object_address){(uint16_t)index, (uint8_t)sub};
    return (good && next[strspn(next, " \t")] == '\0') ||
           FAIL(error,
                "\"%s\" is no object's address; write its index, 1000 to FFFF, and its sub-index "
                "in hex, as in 1018.1",
                text);
}

struct number_text object_address_text(struct object_address address)
{
    struct number_text text;
    snprintf(text.text, sizeof text.text, "%04X.%X", address.group, address.entry);
    return text;
}

static double number_in(const struct object *object, const struct record *record)
{
    return field_number(object->conversion.field,
                        field_get(object->conversion.field, record->bytes));
}

const struct choice *object_choice(const struct object *object, const struct record *record)
{
    for (size_t i = 0; i < object->choice_count; i++) {
        if (record->length == field_width(object->conversion.field.type) &&
            (double)object->choices[i].value == number_in(object, record)) {
            return &object->choices[i];
        }
    }
    return NULL;
}

static size_t text_length(const struct record *record)
{
    size_t length = strnlen((const char *)record->bytes, record->length);
    while (length > 0 && record->bytes[length - 1] == ' ') {
        length--;
    }
    return length;
}

/* A device's text should be ASCII; what is beyond it is taken as Latin-1. */
static void decode_text(const struct record *record, char *text)
{
    char *next = text;
    for (size_t i = 0, length = text_length(record); i < length; i++) {
        uint8_t byte = record->bytes[i];
        if (byte >= 0x80) {
            *next++ = (char)(0xC0 | byte >> 6);
        }
        *next++ = (char)(byte >= 0x80 ? byte & 0xBF : byte);
    }
    *next = '\0';
    utf8_make_printable(text);
}

bool object_decode(const struct object *object, const struct scale *scales,
                   const struct record *record, struct object_value *value, struct error *error)
{
    *value = (struct object_value){.number = NAN, .unit = ""};
    if (object_is_wide(object)) {
        return wide_decode(object->wide, record, value, error);
    }
    if (object->is_text) {
        decode_text(record, value->text);
        return true;
    }
    struct field field = object->conversion.field;
    if (record->length != field_width(field.type)) {
        return FAIL(error, "the device sent %zu bytes, but a %s has %zu", record->length,
                    field_type_name(field.type), field_width(field.type));
    }
    const struct choice *choice = object_choice(object, record);
    struct reading reading =
        conversion_reading(&object->conversion, scales, field_get(field, record->bytes));
    if (choice != NULL) {
        snprintf(value->text, sizeof value->text, "%s", choice->text);
    } else if (object->choice_count > 0) {
        value->problem = "unknown choice";
        snprintf(value->text, sizeof value->text, "unknown choice %s",
                 number_text(number_in(object, record), 0).text);
    } else if (reading.problem != NULL) {
        value->problem = reading.problem;
        snprintf(value->text, sizeof value->text, "%s", reading.problem);
    } else {
        snprintf(value->text, sizeof value->text, "%s", reading_text(reading).text);
        value->is_number = parse_real(value->text, &value->number, NULL, error);
        value->unit = reading.unit;
    }
    utf8_make_printable(value->text);
    return true;
}

static bool encode_text(const struct object *object, const char *text, struct record *record,
                        struct error *error)
{
    *record = (struct record){.length = 0};
    for (const char *next = text; *next != '\0';) {
        uint32_t letter = utf8_next(&next);
        if (letter < ' ' || letter > 0xFF || (letter >= 0x7F && letter < 0xA0)) {
            return FAIL(error, "\"%s\" has a character that the device cannot store; keep to ASCII",
                        text);
        }
        if (record->length == object->max_length) {
            return FAIL(error, "the text is longer than the limit of %zu characters",
                        object->max_length);
        }
        record->bytes[record->length++] = (uint8_t)letter;
    }
    record->length += record->length == 0; /* a record cannot be empty */
    return true;
}

static bool check_listed(const struct object *object, double number, struct error *error)
{
    error_set(error, NOWHERE, "%s is not allowed", number_text(number, -1).text);
    for (size_t i = 0; i < object->value_count; i++) {
        if (object->values[i] == number) {
            return true;
        }
        error_append(error, "%s%s", i == 0 ? "; choose from " : ", ",
                     number_text(object->values[i], -1).text);
    }
    return false;
}

static bool check_range(const struct object *object, double number, struct error *error)
{
    if (object->value_count > 0) {
        return check_listed(object, number, error);
    }
    if (number >= object->minimum && number <= object->maximum) {
        return true;
    }
    if (!isfinite(number)) {
        return FAIL(error, "\"%s\" is not a number", number_text(number, -1).text);
    }
    error_set(error, NOWHERE, "%s is out of range; it must be %s", number_text(number, -1).text,
              number_text(object->minimum, -1).text);
    if (object->maximum > object->minimum) {
        error_append(error, " to %s", number_text(object->maximum, -1).text);
    }
    return false;
}

static bool is_close(double value, double wanted)
{
    return fabs(value - wanted) <= 1e-12 * fmax(1, fabs(wanted));
}

static bool stands_for(const char *text, double wanted)
{
    double value = 0;
    return parse_real(text, &value, NULL, &(struct error){""}) && is_close(value, wanted);
}

bool object_takes_numbers(const struct object *object)
{
    return !object->is_text && object->choice_count == 0;
}

static bool parse(const struct object *object, const char *text, struct given_value *given,
                  struct error *error)
{
    *given = (struct given_value){.text = text};
    return object_takes_numbers(object)
               ? conversion_parse(&object->conversion, text, given, error)
               : object->is_text || choice_find(object->choices, object->choice_count, text,
                                                &given->number, error);
}

bool object_encode_value(const struct object *object, const struct scale *scales,
                         const struct given_value *given, struct record *record,
                         struct error *error)
{
    if (object_is_wide(object)) {
        return wide_encode(object->wide, given->text, record, error);
    }
    if (object->is_text) {
        return encode_text(object, given->text, record, error);
    }
    const struct conversion *conversion = &object->conversion;
    double number = given->number;
    uint32_t raw = 0;
    if (!conversion_check_unit(conversion, scales, given, error) ||
        (object->choice_count == 0 && !check_range(object, number, error)) ||
        !conversion_raw(conversion, scales, number, &raw, error)) {
        return false;
    }
    /* A setting that came back rounded would no longer be the one that was asked for. */
    struct reading stored = conversion_reading(conversion, scales, raw);
    if (stored.problem != NULL) {
        return FAIL(error, "%s is the device's code for \"%s\"", given_text(given).text,
                    stored.problem);
    }
    struct number_text shown = reading_display(stored);
    if (!stored.single && !is_close(stored.value, number) && !stands_for(shown.text, number)) {
        return FAIL(error, "%s has more decimal places than the device keeps; the nearest is %s",
                    given_text(given).text, shown.text);
    }
    *record = (struct record){.length = field_width(conversion->field.type)};
    field_put(conversion->field, record->bytes, raw);
    return true;
}

bool object_encode(const struct object *object, const struct scale *scales, const char *text,
                   struct record *record, struct error *error)
{
    struct given_value given;
    return parse(object, text, &given, error) &&
           object_encode_value(object, scales, &given, record, error);
}

static bool check_writable(const struct object *object, struct error *error)
{
    return (object->access != OBJECT_CONSTANT && object->access != OBJECT_MEASURED) ||
           FAIL(error, "it is read-only");
}

bool object_check_value(const struct object *object, const struct given_value *given,
                        struct error *error)
{
    struct record record;
    return check_writable(object, error) &&
           (object->conversion.channel == NO_CHANNEL
                ? object_encode_value(object, NULL, given, &record, error)
                : check_range(object, given->number, error));
}

bool object_parse(const struct object *object, const char *text, struct given_value *given,
                  struct error *error)
{
    return check_writable(object, error) && parse(object, text, given, error) &&
           object_check_value(object, given, error);
}

bool object_same(const struct object *object, const struct record *left, const struct record *right)
{
    if (object_is_wide(object)) {
        return bytes_equal(left->bytes, left->length, right->bytes, right->length);
    }
    if (object->is_text) {
        return bytes_equal(left->bytes, text_length(left), right->bytes, text_length(right));
    }
    return bytes_equal(left->bytes, left->length, right->bytes, right->length) ||
           (left->length == right->length &&
            left->length == field_width(object->conversion.field.type) &&
            number_in(object, left) == number_in(object, right));
}

bool object_has_taken(const struct object *object, const struct record *written,
                      const struct record *present)
{
    return object_same(object, written, present) ||
           (object->rounds_up && written->length == present->length &&
            number_in(object, present) > number_in(object, written));
}

bool object_check_type(const struct object *object, const struct record *record,
                       struct error *error)
{
    struct object_value value;
    if (!object_decode(object, (struct scale[MAX_CHANNELS]){{0}}, record, &value, error)) {
        return FAIL_WITHIN(error, NOWHERE, "%s", object->name);
    }
    double number = value.is_number || object->is_text ? value.number : number_in(object, record);
    if (value.problem == NULL && number >= object->minimum && number <= object->maximum) {
        return true;
    }
    error_set(error, NOWHERE, "its %s is %s", object->name, value.text);
    if (isfinite(object->minimum)) {
        error_append(error, ", not %s", number_text(object->minimum, -1).text);
    }
    if (isfinite(object->minimum) && object->maximum > object->minimum) {
        error_append(error, " to %s", number_text(object->maximum, -1).text);
    }
    return false;
}

bool object_pad(const struct object *object, const struct record *present, bool always,
                struct record *record)
{
    if (object_is_part(object) && present->length == record->length) {
        uint32_t bits = field_get(object->conversion.field, record->bytes);
        *record = *present;
        field_put(object->conversion.field, record->bytes, bits);
    }
    size_t used = text_length(present);
    bool padded = used < present->length;
    if (!object->is_text || object_is_wide(object) || record->length >= present->length ||
        !(padded || always)) {
        return false;
    }
    size_t length = text_length(record);
    memset(record->bytes + length, padded ? present->bytes[used] : 0, present->length - length);
    record->length = present->length;
    return true;
}
