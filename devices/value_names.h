/* Names for whole numbers: an object's choices, and a signal's named values. */
#ifndef DEVICES_VALUE_NAMES_H
#define DEVICES_VALUE_NAMES_H

#include "base/setting.h"

enum {
    MAX_CHOICES = 256
};

struct choice {
    int64_t value;
    const char *text;
    double effect; /* in the simulator: a unit's factor, or a sign */
};

/* NULL if the value has no name. */
const struct choice *choice_for(const struct choice *choices, size_t count, double value);

/* By its text, as loosely as leaves no doubt, or by its number. A message lists the choices. */
bool choice_find(const struct choice *choices, size_t count, const char *text, double *number,
                 struct error *error);

/* Reads a list such as "0=off, 1=slow, 2=fast". */
bool choices_parse(const struct setting *line, struct arena *arena, const struct choice **choices,
                   size_t *count, struct error *error);

#endif
