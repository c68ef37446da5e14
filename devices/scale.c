#include "devices/scale.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "gsd/text/name.h"
#include "gsd/text/setting.h"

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
    reading.value = physical(conversion, decimals, field_number(conversion->field, raw));
    reading.single &= isfinite((float)reading.value);
    return isfinite(reading.value) ? reading : reading_spoilt(reading, "not a number");
}

struct number_text reading_text(struct reading reading)
{
    return reading.single ? float_text((float)reading.value)
                          : number_text(reading.value, reading.decimals);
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
    ends[0] = physical(conversion, decimals, ends[0]);
    ends[1] = physical(conversion, decimals, ends[1]);
    const char *unit = unit_of(conversion, scales);
    return FAIL(error, "%s is out of range; it must be %s to %s%s%s", number_text(value, -1).text,
                number_text(fmin(ends[0], ends[1]), -1).text,
                number_text(fmax(ends[0], ends[1]), -1).text, *unit != '\0' ? " " : "", unit);
}

static const char *skip_separators(const char *text)
{
    for (;;) {
        size_t length = strncmp(text, "·", strlen("·")) == 0 ? strlen("·") : strspn(text, " *");
        if (length == 0) {
            return text;
        }
        text += length;
    }
}

bool unit_equal(const char *left, const char *right)
{
    left = skip_separators(left);
    right = skip_separators(right);
    /* Letter case counts in a prefix: mW is not MW. */
    if (strlen(left) <= 3 && (*left | 0x20) == 'm' && *left != *right) {
        return false;
    }
    while (*left != '\0' && strncasecmp(left, right, 1) == 0) {
        left = skip_separators(left + 1);
        right = skip_separators(right + 1);
    }
    return name_equal(left, right);
}

bool conversion_parse(const struct conversion *conversion, const struct scale *scales,
                      const char *text, double *value, struct error *error)
{
    const char *given = "";
    const char *unit = unit_of(conversion, scales);
    if (!parse_real(text, value, &given, error)) {
        return false;
    }
    if (*given == '\0' || unit_equal(given, unit)) {
        return true;
    }
    return *unit == '\0' ? FAIL(error, "\"%s\" has a unit, but none is known for this value", text)
                         : FAIL(error, "\"%s\" has another unit; give the value in %s", text, unit);
}

bool scales_conflict(struct scale left, struct scale right)
{
    return (left.decimals != DECIMALS_UNKNOWN && right.decimals != DECIMALS_UNKNOWN &&
            left.decimals != right.decimals) ||
           (left.unit != NULL && right.unit != NULL && !unit_equal(left.unit, right.unit));
}
