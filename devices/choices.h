/* What a station's section chooses from a profile. */
#ifndef DEVICES_CHOICES_H
#define DEVICES_CHOICES_H

#include "devices/profile.h"

struct choices {
    const struct profile_format *format; /* NULL if the profile has none */
    bool selected[PROFILE_MAX_DATA];
    uint32_t enabled[PROFILE_MAX_DATA]; /* a bit for each of the datum's named bits */
    struct scale scales[MAX_CHANNELS];
};

bool choices_read(const struct profile *profile, const struct section *section, struct arena *arena,
                  struct choices *choices, struct error *error);

/* The `bind.` line for an input, an output or a control bit; or NULL. */
const struct setting *choices_binding(const struct section *section, const char *name,
                                      const char *alias);

#endif
