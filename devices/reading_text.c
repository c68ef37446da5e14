/* How many digits a value is written with. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "devices/scale.h"

enum {
    MAX_FIXED_PLACES = 12
};

struct number_text reading_text(struct reading reading)
{
    return reading.single ? float_text((float)reading.value)
                          : number_text(reading.value, reading.decimals);
}

static bool ends_within(double number, int places)
{
    double shifted = fabs(number) * pow(10, places);
    return fabs(shifted - round(shifted)) <= 1e-12 * shifted;
}

/* The first place whose unit is no larger than the step; one or two more if that makes it exact. */
static int places_for(double step, double bias)
{
    int fewest = (int)fmax(0, ceil(-log10(step) - 1e-12));
    for (int places = fewest; places <= fewest + 2; places++) {
        if (ends_within(step, places > fewest ? fewest + 1 : fewest) && ends_within(bias, places)) {
            return places;
        }
    }
    /* Values that are only one unit apart could be rounded towards each other. */
    return fewest + (step * pow(10, fewest) < 1.001);
}

static struct number_text without_minus_zero(double value, int places)
{
    struct number_text number = number_text(value, places);
    return number.text[strspn(number.text, "-0.")] == '\0' ? number_text(0, places) : number;
}

struct number_text reading_display(struct reading reading)
{
    if (reading.problem == NULL && reading.notation == NOTATION_HEX) {
        struct number_text hex;
        snprintf(hex.text, sizeof hex.text, "0x%0*" PRIX32, reading.places, reading.raw);
        return hex;
    }
    if (reading.problem == NULL && reading.notation == NOTATION_ROUNDED) {
        return without_minus_zero(reading.value, reading.places);
    }
    if (reading.step == 0 || reading.problem != NULL) {
        return reading_text(reading);
    }
    int places = places_for(reading.step, reading.bias);
    if ((reading.single && !reading.fixed_step) || places > MAX_FIXED_PLACES ||
        fabs(reading.value) >= 1e15) {
        return close_text(reading.value, reading.step / 2);
    }
    return without_minus_zero(reading.value, places);
}

void describe_reading(struct reading reading, struct error *message)
{
    if (reading.name != NULL) {
        error_append(message, "%s", reading.name);
    } else {
        error_append(message, "%s%s%s", reading_display(reading).text,
                     reading.unit[0] != '\0' ? " " : "", reading.unit);
    }
}
