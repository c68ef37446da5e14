/* Reads a profile's [objects] and [choices], and what its [channels] say about them. */
#ifndef DEVICES_PROFILE_OBJECTS_H
#define DEVICES_PROFILE_OBJECTS_H

#include "devices/profile.h"

/* The codes and the channels' names have been read before. */
bool profile_read_objects(struct profile *profile, const struct sections *sections,
                          struct arena *arena, struct error *error);

#endif
