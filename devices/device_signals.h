/* A profile's chosen data become signals, once a fieldbus has given each its place. */
#ifndef DEVICES_DEVICE_SIGNALS_H
#define DEVICES_DEVICE_SIGNALS_H

#include "devices/choices.h"

struct datum_place {
    bool exchanged; /* it is chosen, or a status word that comes along anyway */
    struct conversion conversion;
    unsigned part;
};

struct device_signals {
    struct signal *items;
    size_t count;
    size_t first_of[PROFILE_MAX_DATA]; /* a chosen datum's own signal, which its bits follow */
};

/* `places` has one for each datum. A control bit that needs enabling is left unavailable. */
bool device_make_signals(const struct profile *profile, const struct section *section,
                         const struct choices *choices, const struct datum_place *places,
                         struct arena *arena, struct device_signals *signals, struct error *error);

#endif
