/* A profile and a user's choices become configuration bytes and signals. */
#ifndef DEVICES_DEVICE_H
#define DEVICES_DEVICE_H

#include "devices/profile.h"
#include "gsd/config.h"

struct device_request {
    const struct profile *profile;
    const struct gsd *vendor_gsd; /* or NULL */
    /* The station's format, inputs, outputs, enable, bind., decimals and unit settings. */
    const struct section *section;
    const struct gsd_setting *params;
    size_t param_count;
    const struct gsd_pick *picks; /* the `module` lines, for the telegram layout */
    size_t pick_count;
    bool own_cfg; /* with that layout: the caller has the bytes, and wants only the signals */
};

struct device {
    struct gsd_config config;
    struct signal *signals;
    size_t signal_count;
    struct scale scales[MAX_CHANNELS]; /* as far as the user states them */
};

bool device_configure(const struct device_request *request, struct arena *arena,
                      struct device *device, struct warnings *warnings, struct error *error);

#endif
