/* How many digits a value is written with. */
#include <math.h>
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

struct number_text reading_display(struct reading reading)
{
    if (reading.step == 0 || reading.problem != NULL) {
        return reading_text(reading);
    }
    int places = places_for(reading.step, reading.bias);
    if ((reading.single && !reading.fixed_step) || places > MAX_FIXED_PLACES ||
        fabs(reading.value) >= 1e15) {
        return close_text(reading.value, reading.step / 2);
    }
    struct number_text number = number_text(reading.value, places);
    return number.text[strspn(number.text, "-0.")] == '\0' ? number_text(0, places) : number;
}
