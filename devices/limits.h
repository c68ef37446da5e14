/* The range to which a bench confines an output. */
#ifndef DEVICES_LIMITS_H
#define DEVICES_LIMITS_H

#include "devices/scale.h"

/* Either is NULL if the file doesn't state it. */
struct limits {
    const struct given_value *min;
    const struct given_value *max;
};

/* Whether a value lies beyond a level, by more than a binary fraction's rounding. */
bool reading_is_above(struct reading reading, double level);
bool reading_is_below(struct reading reading, double level);

bool limits_admit(struct limits limits, const struct conversion *conversion,
                  const struct scale *scales, uint32_t raw, struct error *error);

/* As conversion_raw. A value that would be rounded across a limit is rounded the other way. */
bool limits_raw(struct limits limits, const struct conversion *conversion,
                const struct scale *scales, double value, uint32_t *raw, struct error *error);

#endif
