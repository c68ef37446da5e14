#include "stack/profibus/records/parameter_value.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/name.h"
#include "base/setting.h"
#include "devices/type_name.h"
#include "dpv1/im0.h"
#include "stack/json/values.h"
#include "stack/profibus/records/identification.h"

static const struct format {
    uint8_t code;
    enum field_type type;
    const char *width_name; /* where the drive says no more than the width */
    /* Up to here the sign makes no difference, and the bits are no normal float. */
    uint32_t highest_certain;
} formats[] = {
    {DPV1_FORMAT_INT8, FIELD_INT8, NULL, 0},
    {DPV1_FORMAT_INT16, FIELD_INT16, NULL, 0},
    {DPV1_FORMAT_INT32, FIELD_INT32, NULL, 0},
    {DPV1_FORMAT_UINT8, FIELD_UINT8, NULL, 0},
    {DPV1_FORMAT_UINT16, FIELD_UINT16, NULL, 0},
    {DPV1_FORMAT_UINT32, FIELD_UINT32, NULL, 0},
    {DPV1_FORMAT_FLOAT, FIELD_FLOAT, NULL, 0},
    {DPV1_FORMAT_BYTE, FIELD_UINT8, "byte", 0x7F},
    {DPV1_FORMAT_WORD, FIELD_UINT16, "word", 0x7FFF},
    {DPV1_FORMAT_DOUBLE_WORD, FIELD_UINT32, "double word", 0x7FFFFF},
};

/* NULL unless its values are numbers. */
static const struct format *format_of(const struct parameter *parameter)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].code == parameter->format) {
            return &formats[i];
        }
    }
    return NULL;
}

bool parameter_has_numbers(const struct parameter *parameter)
{
    return format_of(parameter) != NULL;
}

static bool lacks_type(const struct parameter *parameter)
{
    return format_of(parameter)->width_name != NULL && !parameter->name.has_type;
}

static struct field field_of(const struct parameter *parameter, size_t element)
{
    enum field_type type =
        parameter->name.has_type ? parameter->name.type : format_of(parameter)->type;
    return (struct field){.offset = element * field_width(type), .type = type};
}

static uint32_t raw_of(const struct parameter *parameter, size_t element)
{
    return field_get(field_of(parameter, element), parameter->raw.bytes);
}

struct number_text parameter_type_text(const struct parameter *parameter)
{
    const struct format *format = format_of(parameter);
    struct number_text text;
    if (format != NULL) {
        snprintf(text.text, sizeof text.text, "%s",
                 lacks_type(parameter) ? format->width_name
                                       : field_type_name(field_of(parameter, 0).type));
    } else if (dpv1_format_width(parameter->format) > 0) {
        snprintf(text.text, sizeof text.text, "%s",
                 parameter->format == DPV1_FORMAT_TEXT ? "text" : "octets");
    } else {
        snprintf(text.text, sizeof text.text, "format 0x%02X", parameter->format);
    }
    return text;
}

bool parameter_check_type(const struct parameter *parameter, struct error *error)
{
    const struct format *format = format_of(parameter);
    enum field_type stated = parameter->name.type;
    struct parameter plain = {.format = parameter->format};
    return !parameter->name.has_type ||
           (format != NULL &&
            (format->width_name != NULL ? field_width(stated) == field_width(format->type)
                                        : stated == format->type)) ||
           FAIL(error,
                "the drive gives it as %s, so it is no %s; correct the type, or leave it out",
                parameter_type_text(&plain).text, field_type_name(stated));
}

static void ask_for_type(const struct parameter *parameter, struct error *error)
{
    size_t bits = 8 * dpv1_format_width(parameter->format);
    error_append(error, "; state the type that its manual gives, as in %s:int%zu",
                 parameter_name_text(&parameter->name).text, bits);
    error_append(error, "%s:uint%zu%s", bits == 32 ? ", " : " or ", bits,
                 bits == 32 ? " or :float" : "");
}

bool parameter_number(const struct parameter *parameter, size_t element, double *number,
                      struct error *error)
{
    uint32_t raw = raw_of(parameter, element);
    if (lacks_type(parameter) && raw > format_of(parameter)->highest_certain) {
        error_set(error, NOWHERE,
                  "the drive says only that it is a %s, and 0x%X can be read in several ways",
                  format_of(parameter)->width_name, raw);
        ask_for_type(parameter, error);
        return false;
    }
    *number = field_number(field_of(parameter, element), raw);
    return isfinite(*number) || FAIL(error, "the float 0x%08X is no finite number", raw);
}

static bool element_text(const struct parameter *parameter, size_t element,
                         struct number_text *text)
{
    struct error unused;
    double number = 0;
    if (!parameter_number(parameter, element, &number, &unused)) {
        snprintf(text->text, sizeof text->text, "0x%X", raw_of(parameter, element));
        return false;
    }
    *text = field_of(parameter, element).type == FIELD_FLOAT ? float_text((float)number)
                                                             : number_text(number, 0);
    return true;
}

void parameter_text(const struct parameter *parameter, struct error *text)
{
    const struct record *raw = &parameter->raw;
    text->text[0] = '\0';
    if (parameter->format == DPV1_FORMAT_TEXT) {
        dpv1_im_text(text->text, raw->bytes, strnlen((const char *)raw->bytes, raw->length));
    } else if (!parameter_has_numbers(parameter)) {
        error_append(text, "%s", hex_spaced(raw->bytes, raw->length).text);
    }
    for (size_t i = 0; parameter_has_numbers(parameter) && i < parameter->count; i++) {
        struct number_text element;
        element_text(parameter, i, &element);
        error_append(text, "%s%s", i > 0 ? " " : "", element.text);
    }
}

bool parameter_problem(const struct parameter *parameter, struct error *problem)
{
    if (dpv1_format_width(parameter->format) == 0) {
        error_set(problem, NOWHERE,
                  "pbdp doesn't know format 0x%02X, and shows the bytes as they came",
                  parameter->format);
        return true;
    }
    for (size_t i = 0; parameter_has_numbers(parameter) && i < parameter->count; i++) {
        if (!parameter_number(parameter, i, &(double){0}, problem)) {
            return true;
        }
    }
    return false;
}

static json_t *element_json(const struct parameter *parameter, size_t element)
{
    struct number_text text;
    if (!element_text(parameter, element, &text)) {
        return json_null();
    }
    /* A large float's digits may be too many for a JSON integer. */
    return field_of(parameter, element).type == FIELD_FLOAT
               ? json_loads(text.text, JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL, NULL)
               : json_number_text(text.text);
}

static json_t *value_json(const struct parameter *parameter, const char *text)
{
    if (!parameter_has_numbers(parameter)) {
        return dpv1_format_width(parameter->format) > 0 ? json_printable(text) : json_null();
    }
    if (parameter->count == 1) {
        return element_json(parameter, 0);
    }
    json_t *elements = json_array();
    for (size_t i = 0; i < parameter->count; i++) {
        json_array_append_new(elements, element_json(parameter, i));
    }
    return elements;
}

json_t *parameter_json(const struct parameter *parameter)
{
    struct error text;
    struct error problem;
    parameter_text(parameter, &text);
    return json_pack("{s:s, s:i, s:s, s:o, s:o, s:o, s:s*}", "name",
                     parameter_name_text(&parameter->name).text, "number", parameter->name.number,
                     "type", parameter_type_text(parameter).text, "raw",
                     json_hex(parameter->raw.bytes, parameter->raw.length), "value",
                     value_json(parameter, text.text), "text", json_printable(text.text), "problem",
                     parameter_problem(parameter, &problem) ? problem.text : NULL);
}

/* A double word that looks like a float now would take a small integer for a tiny float. */
static bool is_certain(const struct parameter *parameter, size_t element, double number)
{
    uint32_t highest = format_of(parameter)->highest_certain;
    return number >= 0 && number <= highest && number == floor(number) &&
           (parameter->format != DPV1_FORMAT_DOUBLE_WORD || raw_of(parameter, element) <= highest);
}

static bool put_number(struct parameter *parameter, size_t element, double number, bool as_bits,
                       struct error *error)
{
    struct field field = field_of(parameter, element);
    struct number_text type = parameter_type_text(parameter);
    uint32_t raw = 0;
    if (!isfinite(number)) {
        return FAIL(error, "the value is no finite number");
    }
    struct number_text text = number_text(number, -1);
    if (lacks_type(parameter) && !as_bits && !is_certain(parameter, element, number)) {
        error_set(error, NOWHERE,
                  "the drive says only that it is a %s, so the bits for %s are not certain",
                  type.text, text.text);
        ask_for_type(parameter, error);
        return false;
    }
    if (field.type == FIELD_FLOAT ? as_bits : number != floor(number)) {
        return FAIL(error, "its type is %s, which takes %s", type.text,
                    as_bits ? "a decimal number" : "only whole numbers");
    }
    if (!field_raw(field, number, &raw)) {
        double minimum = 0;
        double maximum = 0;
        field_range(field, &minimum, &maximum);
        return FAIL(error, "%s is outside the range of its type %s, %s to %s", text.text, type.text,
                    number_text(minimum, -1).text, number_text(maximum, -1).text);
    }
    field_put(field, parameter->raw.bytes, raw);
    return number == 0 || field_number(field, raw) != 0 ||
           FAIL(error, "%s is too small for a float", text.text);
}

static bool check_count(const struct parameter *parameter, size_t count, struct error *error)
{
    return count == parameter->count ||
           FAIL(error, "it takes %u value%s, not %zu%s", parameter->count,
                parameter->count == 1 ? "" : "s", count,
                parameter->count == 1 ? "; name an array's elements, as in [0..3]" : "");
}

/* Where spaces or semicolons part the values, a comma within one is a decimal comma. */
static bool put_typed(struct parameter *parameter, char *text, struct arena *arena,
                      struct error *error)
{
    const char *separators = parameter->count == 1 ? ";" : strpbrk(text, "; ") != NULL ? "; " : ",";
    for (char *comma = text; parameter->count > 1 && (comma = strstr(comma, ", ")) != NULL;) {
        *comma = ' ';
    }
    const char **parts = text_split(arena, text, separators);
    size_t count = 0;
    while (parts != NULL && parts[count] != NULL) {
        count++;
    }
    bool good = parts != NULL ? check_count(parameter, count, error) : FAIL_MEMORY(error);
    for (size_t i = 0; good && i < count; i++) {
        double number = 0;
        bool suffixed = parse_suffixed_hex(parts[i], &number);
        good = (suffixed || parse_real(parts[i], &number, NULL, error)) &&
               put_number(parameter, i, number,
                          suffixed || strncasecmp(parts[i], "0x", 2) == 0 ||
                              has_pattern_prefix(parts[i]),
                          error);
    }
    return good;
}

static bool put_text(struct parameter *parameter, char *text, struct arena *arena,
                     struct error *error)
{
    struct record *raw = &parameter->raw;
    if (parameter_has_numbers(parameter)) {
        return put_typed(parameter, text, arena, error);
    }
    return parameter->format == DPV1_FORMAT_TEXT
               ? put_visible_text(text, raw->bytes, raw->length, error)
               : put_octets(text, raw->bytes, raw->length, error);
}

bool parameter_put(struct parameter *parameter, const struct parameter_given *given,
                   struct error *error)
{
    if (dpv1_format_width(parameter->format) == 0) {
        return FAIL(error, "pbdp doesn't know format 0x%02X; write it with a plain record call",
                    parameter->format);
    }
    if (given->numbers == NULL) {
        struct arena arena = {0};
        char *copy = arena_text(&arena, given->text);
        bool good =
            copy != NULL ? put_text(parameter, text_trim(copy), &arena, error) : FAIL_MEMORY(error);
        arena_free(&arena);
        return good;
    }
    if (!parameter_has_numbers(parameter)) {
        return FAIL(error, "its type is %s; give the value as a text",
                    parameter_type_text(parameter).text);
    }
    bool good = check_count(parameter, given->count, error);
    for (size_t i = 0; good && i < given->count; i++) {
        good = put_number(parameter, i, given->numbers[i], false, error);
    }
    return good;
}
