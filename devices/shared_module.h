/* Finds the module for a profile with `layout = telegram`, in which all data share one. */
#ifndef DEVICES_SHARED_MODULE_H
#define DEVICES_SHARED_MODULE_H

#include "devices/profile.h"
#include "gsd/config.h"

struct shared_module {
    const struct gsd_pick *picks; /* with any that the user has put before or after it */
    size_t pick_count;
    int carriers[2]; /* the picks with the inputs and with the outputs */
};

/* The bytes of all the profile's inputs or outputs. */
size_t shared_module_length(const struct profile *profile, bool output);

/* `picks` are the station's `module` lines. Without any, a `bind.` line or the profile chooses. */
bool shared_module_find(const struct profile *profile, const struct gsd *gsd,
                        const struct section *section, const struct gsd_pick *picks,
                        size_t pick_count, struct arena *arena, struct shared_module *found,
                        struct error *error);

#endif
