/* From what a user gives to the bytes of a drive's parameter. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/name.h"
#include "base/setting.h"
#include "stack/profibus/records/identification.h"
#include "stack/profibus/records/parameter_format.h"

enum spelling {
    AS_NUMBER,
    AS_REAL, /* with a decimal mark or an exponent, so a float may be meant */
    AS_BITS
};

/* A double word that looks like a float now would take a small integer for a tiny float. */
static bool is_certain(const struct parameter *parameter, size_t element, double number,
                       enum spelling spelling)
{
    uint32_t highest = parameter_format_of(parameter)->highest_certain;
    return number >= 0 && number <= highest && number == floor(number) &&
           (parameter->format != DPV1_FORMAT_DOUBLE_WORD ||
            (spelling != AS_REAL && parameter_raw_of(parameter, element) <= highest));
}

static bool put_number(struct parameter *parameter, size_t element, double number,
                       enum spelling spelling, struct error *error)
{
    struct field field = parameter_field_of(parameter, element);
    struct number_text type = parameter_type_text(parameter);
    uint32_t raw = 0;
    bool as_bits = spelling == AS_BITS;
    if (!isfinite(number)) {
        return FAIL(error, "the value is no finite number");
    }
    struct number_text text = number_text(number, -1);
    if (parameter_lacks_type(parameter) && !as_bits &&
        !is_certain(parameter, element, number, spelling)) {
        error_set(error, NOWHERE,
                  "the drive says only that it is a %s, so the bits for %s%s are not certain",
                  type.text, text.text,
                  spelling == AS_REAL && strpbrk(text.text, ".e") == NULL ? ".0" : "");
        parameter_ask_for_type(parameter, error);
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
        bool bits = suffixed || strncasecmp(parts[i], "0x", 2) == 0 || has_pattern_prefix(parts[i]);
        bool real = strpbrk(parts[i], ".,eE") != NULL;
        good = (suffixed || parse_real(parts[i], &number, NULL, error)) &&
               put_number(parameter, i, number,
                          bits   ? AS_BITS
                          : real ? AS_REAL
                                 : AS_NUMBER,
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
               ? check_no_stand_in(text, raw->bytes, strnlen((const char *)raw->bytes, raw->length),
                                   error) &&
                     put_visible_text(text, raw->bytes, raw->length, error)
               : put_octets(text, raw->bytes, raw->length, error);
}

/* The parameter as it was when the caller read it, if the caller has sent its bytes along. */
static bool recall(const struct parameter *parameter, const struct parameter_given *given,
                   struct parameter *earlier)
{
    if (given->raw == NULL || given->raw->length != parameter->raw.length) {
        return false;
    }
    *earlier = *parameter;
    earlier->raw = *given->raw;
    return true;
}

static bool is_shown_as(const struct parameter *parameter, const char *text)
{
    struct error shown;
    parameter_text(parameter, &shown);
    return strcmp(shown.text, text) == 0;
}

/* What is shown of a text is not all of it, so one that comes back unchanged keeps its bytes. */
static bool keep_text(struct parameter *parameter, const struct parameter_given *given)
{
    struct parameter earlier;
    if (recall(parameter, given, &earlier) && is_shown_as(&earlier, given->text)) {
        parameter->raw = earlier.raw;
    }
    return is_shown_as(parameter, given->text);
}

/* Only for bits that are shown as null, since a client's own NaN may become null too. */
static bool keep_bits(struct parameter *parameter, size_t element,
                      const struct parameter_given *given, struct error *error)
{
    struct parameter earlier;
    if (!recall(parameter, given, &earlier) ||
        parameter_number(&earlier, element, &(double){0}, error)) {
        return FAIL(error,
                    "null is no value, unless it comes with the \"raw\" that a GET gave for it");
    }
    field_put(parameter_field_of(parameter, element), parameter->raw.bytes,
              parameter_raw_of(&earlier, element));
    return true;
}

bool parameter_put(struct parameter *parameter, const struct parameter_given *given,
                   struct error *error)
{
    if (dpv1_format_width(parameter->format) == 0) {
        return FAIL(error, "pbdp doesn't know format 0x%02X; write it with a plain record call",
                    parameter->format);
    }
    if (given->numbers == NULL && parameter->format == DPV1_FORMAT_TEXT &&
        keep_text(parameter, given)) {
        return true;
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
        good = isnan(given->numbers[i]) && given->raw != NULL
                   ? keep_bits(parameter, i, given, error)
                   : put_number(parameter, i, given->numbers[i],
                                given->has_real ? AS_REAL : AS_NUMBER, error);
    }
    return good;
}
