#include "devices/limits.h"

#include <float.h>
#include <math.h>

/* 3 times 0.1 is not above 0.3, and neither is the float that is nearest to it. */
static double slack(struct reading reading, double level)
{
    return (fabs(level) + fabs(reading.bias)) *
           (reading.single ? FLT_EPSILON / 2 : 8 * DBL_EPSILON);
}

bool reading_is_above(struct reading reading, double level)
{
    return reading.value > level + slack(reading, level);
}

bool reading_is_below(struct reading reading, double level)
{
    return reading.value < level - slack(reading, level);
}

static bool check_range(struct limits limits, struct reading reading, struct error *error)
{
    bool low = limits.min != NULL && reading_is_below(reading, limits.min->number);
    bool high = limits.max != NULL && reading_is_above(reading, limits.max->number);
    const char *space = reading.unit[0] != '\0' ? " " : "";
    return !(low || high) ||
           FAIL(error, "%s is %s of %s%s%s that the bench file sets", reading_text(reading).text,
                low ? "below the minimum" : "above the maximum",
                number_text((low ? limits.min : limits.max)->number, -1).text, space, reading.unit);
}

static bool check_unit(const struct given_value *limit, const char *unit, struct error *error)
{
    return limit == NULL || limit->unit == NULL || limit->unit[0] == '\0' ||
           unit_equal(limit->unit, unit) ||
           FAIL(error, "its limit is %s, but its unit is %s", limit->text,
                unit[0] != '\0' ? unit : "not known");
}

bool limits_admit(struct limits limits, const struct conversion *conversion,
                  const struct scale *scales, uint32_t raw, struct error *error)
{
    struct reading reading = conversion_reading(conversion, scales, raw);
    if (reading.problem != NULL && (limits.min != NULL || limits.max != NULL)) {
        return FAIL(error, "it cannot be held against its limits: %s", reading.problem);
    }
    return check_unit(limits.min, reading.unit, error) &&
           check_unit(limits.max, reading.unit, error) && check_range(limits, reading, error);
}

static double neighbour(struct field field, double number, bool up)
{
    return field.type == FIELD_FLOAT ? nextafterf((float)number, up ? FLT_MAX : -FLT_MAX)
                                     : number + (up ? 1 : -1);
}

bool limits_raw(struct limits limits, const struct conversion *conversion,
                const struct scale *scales, double value, uint32_t *raw, struct error *error)
{
    struct reading asked = {
        .value = value, .decimals = -1, .unit = conversion_reading(conversion, scales, 0).unit};
    if (!check_unit(limits.min, asked.unit, error) || !check_unit(limits.max, asked.unit, error) ||
        !check_range(limits, asked, error) ||
        !conversion_raw(conversion, scales, value, raw, error)) {
        return false;
    }
    if (limits_admit(limits, conversion, scales, *raw, error)) {
        return true;
    }
    bool fell_short = conversion_reading(conversion, scales, *raw).value < value;
    double number = neighbour(conversion->field, field_number(conversion->field, *raw),
                              fell_short == (conversion->factor > 0));
    return field_raw(conversion->field, number, raw) &&
           limits_admit(limits, conversion, scales, *raw, error);
}
