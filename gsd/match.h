/* From the identifiers that a slave reports back to the modules of its GSD file. */
#ifndef GSD_MATCH_H
#define GSD_MATCH_H

#include "gsd/config.h"

struct gsd_match {
    struct gsd_config config; /* with default parameters; its identifiers are the given ones */
    struct gsd_pick picks[DP_MAX_CFG];
    size_t pick_count; /* the modules that a bench file must name */
};

/* Finds the first choice of modules that the configurator accepts. The search is bounded. */
bool gsd_match(const struct gsd *gsd, const uint8_t *cfg, size_t length, struct arena *arena,
               struct gsd_match *match);

/* The next module after `after`, or the first for NULL, that could stand in that pick's place. */
const struct gsd_module *gsd_match_alternative(const struct gsd_match *match, size_t pick,
                                               const struct gsd_module *after);

#endif
