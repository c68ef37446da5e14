/* Values that a profile's scales depend on, and that only the bench file can state. */
#ifndef DEVICES_STATED_H
#define DEVICES_STATED_H

#include "base/setting.h"
#include "devices/scale.h"

enum {
    MAX_STATED = 8
};

struct stated_value {
    const char *title;
    const char **keys;  /* its name, and other spellings of it */
    const char **units; /* each with its spellings, as in "rpm|1/min"; the first is the usual */
    double number;      /* unless the bench file states one */
    const char *unit;
    bool warns; /* if it doesn't */
};

bool stated_define(const struct setting *line, struct arena *arena, struct stated_value *value,
                   struct error *error);

/* Multiplies the conversion's scale by the station's value and takes its unit, or divides by it. */
bool stated_apply(const struct stated_value *value, bool divides, const struct section *station,
                  struct arena *arena, struct conversion *conversion, struct error *error);

#endif
