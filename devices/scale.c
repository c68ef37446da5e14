#include "devices/scale.h"

#include <float.h>
#include <math.h>

#include "base/name.h"
#include "base/numeral.h"
#include "base/setting.h"
#include "base/typography.h"

enum {
    MIDDLE_DOT = 0xB7
};

static const double powers_of_ten[MAX_DECIMALS + 1] = {1,   1e1, 1e2, 1e3, 1e4,
                                                       1e5, 1e6, 1e7, 1e8, 1e9};

bool conversion_read(const struct section *attributes, struct conversion *conversion,
                     struct error *error)
{
    conversion->unit = section_text(attributes, "unit", "");
    if (!section_real(attributes, "scale", &conversion->factor, error) ||
        !section_real(attributes, "add", &conversion->bias, error)) {
        return false;
    }
    double size = fabs(conversion->factor);
    return (size >= 1e-30 && size <= 1e30) ||
           FAIL_AT(error, attributes->place, "scale: its size must be 1e-30 to 1e30");
}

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

static double physical(const struct conversion *conversion, int decimals, double number)
{
    return number / powers_of_ten[decimals] * conversion->factor + conversion->bias;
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
    return reading;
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
    reading.single &= isfinite((float)reading.value);
    return isfinite(reading.value) ? reading : reading_spoilt(reading, "not a number");
}

static struct number_text end_text(const struct conversion *conversion, const struct scale *scales,
                                   double number)
{
    struct conversion without_codes = *conversion;
    without_codes.code_count = 0;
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
    double number = (value - conversion->bias) / conversion->factor * powers_of_ten[decimals];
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

/* The next character of a unit that counts; 0 at the end. */
static uint32_t next_of_unit(const char **text)
{
    uint32_t letter = ' ';
    while (letter == ' ' || letter == '*' || letter == MIDDLE_DOT) {
        letter = **text != '\0' ? plain_next(text) : 0;
    }
    return letter;
}

static uint32_t ascii_lower(uint32_t letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter | 0x20 : letter;
}

/* Whether what follows a unit's first letter is short, unlike in a word such as "Manual". */
static bool is_symbol(const char *rest)
{
    size_t count = 0;
    while (next_of_unit(&rest) != 0) {
        count++;
    }
    return count <= 2;
}

bool unit_equal(const char *left, const char *right)
{
    for (size_t count = 0;; count++) {
        const char *rests[] = {left, right};
        uint32_t letters[] = {next_of_unit(&left), next_of_unit(&right)};
        if (letters[0] == 0 || ascii_lower(letters[0]) != ascii_lower(letters[1])) {
            return letters[0] == letters[1] || name_equal(rests[0], rests[1]);
        }
        /* Letter case counts in a prefix: mW is not MW. */
        if (count == 0 && ascii_lower(letters[0]) == 'm' && letters[0] != letters[1] &&
            is_symbol(left)) {
            return false;
        }
    }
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

bool conversion_parse(const struct conversion *conversion, const char *text,
                      struct given_value *given, struct error *error)
{
    const char *unit = conversion->channel == NO_CHANNEL ? conversion->unit : NULL;
    *given = (struct given_value){.text = text};
    return check_notation(conversion, unit, text, error) &&
           ((unit != NULL && *unit == '\0' && parse_suffixed_hex(text, &given->number)) ||
            parse_real(text, &given->number, &given->unit, error));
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
