/* Reads a profile's cyclic data: [inputs], [outputs] and [bits]. */
#ifndef DEVICES_PROFILE_DATA_H
#define DEVICES_PROFILE_DATA_H

#include "devices/profile.h"

/* The formats, codes and channels have been read before. */
bool profile_read_data(struct profile *profile, const struct sections *sections,
                       struct arena *arena, struct error *error);

#endif
