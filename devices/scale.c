#include "devices/scale.h"

#include <float.h>
#include <math.h>

#include "base/name.h"
#include "base/numeral.h"
#include "base/setting.h"
#include "base/typography.h"

static const double powers_of_ten[MAX_DECIMALS + 1] = {1,   1e1, 1e2, 1e3, 1e4,
                                                       1e5, 1e6, 1e7, 1e8, 1e9};

static const char *unit_of(const struct conversion *conversion, const struct scale *scales)
{
    if (conversion->channel == NO_CHANNEL) {
        return conversion->unit;
    }
    return scales[conversion->channel].unit != NULL ? scales[conversion->channel].unit : "";
}

/* A float on the wire is in physical units already. */
static int decimals_of(const struct conversion *conversion, const struct scale *scales)
{
    bool scaled = conversion->channel != NO_CHANNEL && conversion->field.type != FIELD_FLOAT;
    return scaled ? scales[conversion->channel].decimals : 0;
}

/* Multiplying first keeps a full scale exact: 27648 * 10 / 27648. */
struct fraction conversion_factor(const struct conversion *conversion)
{
    struct fraction exact = conversion->exact;
    return exact.under != 0 && exact.over / exact.under == conversion->factor
               ? exact
               : (struct fraction){conversion->factor, 1};
}

static double physical(const struct conversion *conversion, int decimals, double number)
{
    struct fraction factor = conversion_factor(conversion);
    return number / powers_of_ten[decimals] * factor.over / factor.under + conversion->bias;
}

double conversion_step(const struct conversion *conversion, const struct scale *scales)
{
    int decimals = decimals_of(conversion, scales);
    return fabs(conversion->factor) / powers_of_ten[decimals == DECIMALS_UNKNOWN ? 0 : decimals];
}

static double raw_step(struct field field, double number)
{
    float size = fabsf((float)number);
    return field.type == FIELD_FLOAT ? fmaxf(size - nextafterf(size, 0), FLT_TRUE_MIN) : 1;
}

struct reading reading_spoilt(struct reading reading, const char *problem)
{
    reading.problem = problem;
    reading.value = NAN;
    reading.name = NULL;
    return reading;
}

static void add_looks(const struct conversion *conversion, uint32_t raw, struct reading *reading)
{
    const struct choice *named =
        choice_for(conversion->names, conversion->name_count, reading->value);
    reading->name = named != NULL ? named->text : NULL;
    reading->notation = conversion->notation;
    reading->places = conversion->places;
    reading->raw = raw;
    if (conversion->notation == NOTATION_FIXED_POINT && conversion->bias == 0) {
        reading->decimals = conversion->places;
    }
}

struct reading conversion_reading(const struct conversion *conversion, const struct scale *scales,
                                  uint32_t raw)
{
    bool plain = conversion->factor == 1 && conversion->bias == 0;
    int decimals = decimals_of(conversion, scales);
    struct reading reading = {
        .unit = unit_of(conversion, scales),
        .decimals = plain && conversion->field.type != FIELD_FLOAT ? decimals : -1,
        .single = conversion->field.type == FIELD_FLOAT,
    };
    for (size_t i = 0; i < conversion->code_count; i++) {
        if (conversion->codes[i].raw == raw) {
            return reading_spoilt(reading, conversion->codes[i].meaning);
        }
    }
    if (decimals == DECIMALS_UNKNOWN) {
        return reading_spoilt(reading, SCALE_UNKNOWN_TEXT);
    }
    double number = field_number(conversion->field, raw);
    reading.value = physical(conversion, decimals, number);
    if (!plain) {
        reading.step = raw_step(conversion->field, number) / powers_of_ten[decimals] *
                       fabs(conversion->factor);
        reading.bias = conversion->bias;
    }
    reading.step = conversion->shown_step > 0 ? conversion->shown_step : reading.step;
    reading.fixed_step = conversion->shown_step > 0;
    add_looks(conversion, raw, &reading);
    reading.single &= isfinite((float)reading.value);
    return isfinite(reading.value) ? reading : reading_spoilt(reading, "not a number");
}

static struct number_text end_text(const struct conversion *conversion, const struct scale *scales,
                                   double number)
{
    struct conversion without_codes = *conversion;
    without_codes.code_count = 0;
    /* A rounded end might lie outside, and hex would hide a sign. */
    without_codes.notation = NOTATION_USUAL;
    uint32_t raw = 0;
    field_raw(conversion->field, number, &raw);
    return reading_display(conversion_reading(&without_codes, scales, raw));
}

bool conversion_raw(const struct conversion *conversion, const struct scale *scales, double value,
                    uint32_t *raw, struct error *error)
{
    int decimals = decimals_of(conversion, scales);
    if (decimals == DECIMALS_UNKNOWN) {
        return FAIL(error, "its decimal places are not known; state them with `decimals`");
    }
    struct fraction factor = conversion_factor(conversion);
    double number =
        (value - conversion->bias) * factor.under / factor.over * powers_of_ten[decimals];
    bool counts = conversion->channel == NO_CHANNEL && conversion->factor == 1 &&
                  conversion->field.type != FIELD_FLOAT;
    if (counts && number != round(number)) {
        return FAIL(error, "%s is not a whole number", number_text(value, -1).text);
    }
    if (field_raw(conversion->field, number, raw)) {
        return true;
    }
    double ends[2];
    field_range(conversion->field, &ends[0], &ends[1]);
    bool falls = conversion->factor < 0;
    const char *unit = unit_of(conversion, scales);
    return FAIL(error, "%s is out of range; it must be %s to %s%s%s", number_text(value, -1).text,
                end_text(conversion, scales, ends[falls]).text,
                end_text(conversion, scales, ends[!falls]).text, *unit != '\0' ? " " : "", unit);
}

/* The unit is NULL if it is not known yet. */
static bool check_notation(const struct conversion *conversion, const char *unit, const char *text,
                           struct error *error)
{
    const char *cause = conversion->field.type == FIELD_FLOAT ? "is a float"
                        : conversion->channel != NO_CHANNEL || conversion->factor != 1 ? "is scaled"
                        : conversion->bias != 0 ? "has an offset"
                                                : NULL;
    double number = 0;
    const char *given = "";
    /* 10Ah may be a charge. */
    bool suffixed =
        cause != NULL && parse_suffixed_hex(text, &number) &&
        !(parse_real(text, &number, &given, error) && (unit == NULL || unit_equal(given, unit)));
    return cause == NULL || !(suffixed || has_pattern_prefix(text)) ||
           FAIL(error,
                "\"%s\" is a bit pattern, but this value %s, so other bits would be sent; "
                "write the physical value in decimal",
                text, cause);
}

static bool parse_number(const struct conversion *conversion, const char *text,
                         struct given_value *given, struct error *error)
{
    const char *unit = conversion->channel == NO_CHANNEL ? conversion->unit : NULL;
    *given = (struct given_value){.text = text};
    return check_notation(conversion, unit, text, error) &&
           ((unit != NULL && *unit == '\0' && parse_suffixed_hex(text, &given->number)) ||
            parse_real(text, &given->number, &given->unit, error));
}

/* What is shown as 0xFFFF can be given like that, though it is -1. */
static void take_as_bits(const struct conversion *conversion, struct given_value *given)
{
    struct field bits = conversion->field;
    double lowest = 0;
    double highest = 0;
    field_range(bits, &lowest, &highest);
    double same = 0;
    bool is_pattern = has_pattern_prefix(given->text) || name_after(given->text, "0x") != NULL ||
                      parse_suffixed_hex(given->text, &same);
    if (is_pattern && given->number > highest && given->number <= highest - lowest) {
        given->number += 2 * lowest;
    }
}

/* With the names 0="10 Hz" and 1="50 Hz", whoever types 50 hardly wants that raw value. */
static bool check_not_a_name(const struct conversion *conversion, const struct given_value *given,
                             struct error *error)
{
    if (choice_for(conversion->names, conversion->name_count, given->number) != NULL) {
        return true;
    }
    for (size_t i = 0; i < conversion->name_count; i++) {
        const struct choice *named = &conversion->names[i];
        double number = 0;
        const char *unit = NULL;
        if (name_after(named->text, given->text) != NULL &&
            parse_real(named->text, &number, &unit, error) && number == given->number) {
            return FAIL(error, "%s has no name; for \"%s\", write that in full, or its number %s",
                        given->text, named->text, number_text((double)named->value, 0).text);
        }
    }
    return true;
}

bool conversion_parse(const struct conversion *conversion, const char *text,
                      struct given_value *given, struct error *error)
{
    struct error of_names = {""};
    *given = (struct given_value){.text = text};
    bool may_be_name = conversion->name_count > 0 && !parse_real(text, &given->number, NULL, error);
    if (may_be_name &&
        choice_find(conversion->names, conversion->name_count, text, &given->number, &of_names)) {
        return true;
    }
    bool good = parse_number(conversion, text, given, error);
    if (may_be_name &&
        (!good || (given->unit != NULL && !unit_equal(given->unit, conversion->unit)))) {
        return FAIL(error, "%s", of_names.text);
    }
    if (good && conversion->notation == NOTATION_HEX) {
        take_as_bits(conversion, given);
    }
    return good && check_not_a_name(conversion, given, error);
}

static bool has_unit(const struct given_value *given)
{
    return given->unit != NULL && given->unit[0] != '\0';
}

struct error given_text(const struct given_value *given)
{
    struct error text = {""};
    error_append(&text, "%s",
                 given->text != NULL ? given->text : number_text(given->number, -1).text);
    if (given->text == NULL && has_unit(given)) {
        error_append(&text, " %s", given->unit);
    }
    return text;
}

bool conversion_check_unit(const struct conversion *conversion, const struct scale *scales,
                           const struct given_value *given, struct error *error)
{
    const char *unit = unit_of(conversion, scales);
    if (!has_unit(given) || unit_equal(given->unit, unit)) {
        return true;
    }
    const char *text = given->text;
    if (text != NULL && !check_notation(conversion, unit, text, error)) {
        return false;
    }
    if (*unit == '\0') {
        error_set(error, NOWHERE, "\"%s\" has a unit, but none is known for this value",
                  given_text(given).text);
    } else {
        error_set(error, NOWHERE, "\"%s\" has another unit; give the value in %s",
                  given_text(given).text, unit);
    }
    /* What seems a unit may be the rest of a number: 047F, or 1'000. */
    struct error cause = {""};
    if (text != NULL && find_space(skip_spaces(text)) > given->unit &&
        numeral_explain(text, &cause) && cause.text[0] == ';') {
        error_set(error, NOWHERE, "\"%s\" is not a number%s%s%s", text, *unit != '\0' ? " in " : "",
                  unit, cause.text);
    }
    return false;
}

bool scales_conflict(struct scale left, struct scale right)
{
    return (left.decimals != DECIMALS_UNKNOWN && right.decimals != DECIMALS_UNKNOWN &&
            left.decimals != right.decimals) ||
           (left.unit != NULL && right.unit != NULL && !unit_equal(left.unit, right.unit));
}
