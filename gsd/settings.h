/* The user's values, put into a configuration whose modules and defaults are in place. */
#ifndef GSD_SETTINGS_H
#define GSD_SETTINGS_H

#include "gsd/config.h"

/* Also lists the configuration's parameters, of which it knows the count already. */
bool gsd_apply_settings(struct gsd_config *config, const struct gsd_request *request,
                        struct arena *arena, struct error *error);

#endif
