#include "stack/profibus/records/parameter_value.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/name.h"
#include "devices/type_name.h"
#include "dpv1/im0.h"
#include "stack/json/values.h"
#include "stack/profibus/records/parameter_format.h"

static const struct parameter_format formats[] = {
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

const struct parameter_format *parameter_format_of(const struct parameter *parameter)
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
    return parameter_format_of(parameter) != NULL;
}

bool parameter_lacks_type(const struct parameter *parameter)
{
    return parameter_format_of(parameter)->width_name != NULL && !parameter->name.has_type;
}

struct field parameter_field_of(const struct parameter *parameter, size_t element)
{
    enum field_type type =
        parameter->name.has_type ? parameter->name.type : parameter_format_of(parameter)->type;
    return (struct field){.offset = element * field_width(type), .type = type};
}

uint32_t parameter_raw_of(const struct parameter *parameter, size_t element)
{
    return field_get(parameter_field_of(parameter, element), parameter->raw.bytes);
}

struct number_text parameter_type_text(const struct parameter *parameter)
{
    const struct parameter_format *format = parameter_format_of(parameter);
    struct number_text text;
    if (format != NULL) {
        snprintf(text.text, sizeof text.text, "%s",
                 parameter_lacks_type(parameter)
                     ? format->width_name
                     : field_type_name(parameter_field_of(parameter, 0).type));
    } else if (dpv1_format_width(parameter->format) > 0) {
        snprintf(text.text, sizeof text.text, "%s",
                 parameter->format == DPV1_FORMAT_TEXT ? "text" : "octets");
    } else {
        snprintf(text.text, sizeof text.text, "format 0x%02X", parameter->format);
    }
    return text;
}

bool parameter_state_type(const char *type, struct parameter_name *name, struct error *error)
{
    /* These are the drive's words, and "word" here is no uint16. */
    static const char *const untyped[] = {"byte", "word", "double word", "text", "octets"};
    for (size_t i = 0; i < COUNT_OF(untyped); i++) {
        if (name_equal(type, untyped[i])) {
            name->width_name = untyped[i];
            return true;
        }
    }
    struct parameter_name before = *name;
    return parameter_parse_type(type, name, error) &&
           (!before.has_type || before.type == name->type ||
            FAIL(error, "%s disagrees with the name's %s; correct it, or leave it out", type,
                 field_type_name(before.type)));
}

bool parameter_check_type(const struct parameter *parameter, struct error *error)
{
    const struct parameter_format *format = parameter_format_of(parameter);
    enum field_type stated = parameter->name.type;
    struct parameter plain = {.format = parameter->format};
    const char *width_name = parameter->name.width_name;
    if (width_name != NULL && strcmp(width_name, parameter_type_text(&plain).text) != 0) {
        return FAIL(error, "the drive gives it as %s, not as %s; correct the type, or leave it out",
                    parameter_type_text(&plain).text, width_name);
    }
    return !parameter->name.has_type ||
           (format != NULL &&
            (format->width_name != NULL ? field_width(stated) == field_width(format->type)
                                        : stated == format->type)) ||
           FAIL(error,
                "the drive gives it as %s, so it is no %s; correct the type, or leave it out",
                parameter_type_text(&plain).text, field_type_name(stated));
}

void parameter_ask_for_type(const struct parameter *parameter, struct error *error)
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
    uint32_t raw = parameter_raw_of(parameter, element);
    if (parameter_lacks_type(parameter) && raw > parameter_format_of(parameter)->highest_certain) {
        error_set(error, NOWHERE,
                  "the drive says only that it is a %s, and 0x%X can be read in several ways",
                  parameter_format_of(parameter)->width_name, raw);
        parameter_ask_for_type(parameter, error);
        return false;
    }
    *number = field_number(parameter_field_of(parameter, element), raw);
    return isfinite(*number) || FAIL(error, "the float 0x%08X is no finite number", raw);
}

static bool element_text(const struct parameter *parameter, size_t element,
                         struct number_text *text)
{
    struct error unused;
    double number = 0;
    if (!parameter_number(parameter, element, &number, &unused)) {
        snprintf(text->text, sizeof text->text, "0x%X", parameter_raw_of(parameter, element));
        return false;
    }
    *text = parameter_field_of(parameter, element).type == FIELD_FLOAT ? float_text((float)number)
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
    return parameter_field_of(parameter, element).type == FIELD_FLOAT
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
    if (parameter->unread) {
        return json_pack("{s:s, s:i, s:s, s:n, s:n, s:n, s:s}", "name",
                         parameter_name_text(&parameter->name).text, "number",
                         parameter->name.number, "type", parameter_type_text(parameter).text, "raw",
                         "value", "text", "problem", "written, but not read back");
    }
    parameter_text(parameter, &text);
    return json_pack("{s:s, s:i, s:s, s:o, s:o, s:o, s:s*}", "name",
                     parameter_name_text(&parameter->name).text, "number", parameter->name.number,
                     "type", parameter_type_text(parameter).text, "raw",
                     json_hex(parameter->raw.bytes, parameter->raw.length), "value",
                     value_json(parameter, text.text), "text", json_printable(text.text), "problem",
                     parameter_problem(parameter, &problem) ? problem.text : NULL);
}
