/* Finds a profile's modules and enabling parameters in a GSD file, which may be the vendor's. */
#ifndef DEVICES_BINDING_H
#define DEVICES_BINDING_H

#include "devices/profile.h"
#include "gsd/config.h"

/* `by_hand` is the user's `bind.NAME` line, or NULL. Messages have no place. */
const struct gsd_module *binding_find_module(const struct profile *profile,
                                             const struct profile_datum *datum,
                                             const struct gsd *gsd, const struct setting *by_hand,
                                             struct error *error);

enum name_match {
    MATCH_NONE,
    MATCH_PART,
    MATCH_WHOLE
};

/* Whatever the punctuation. "Telegram 1" is no part of "Telegram 102". */
enum name_match binding_match(const char *name, const char *alias);

struct enabler {
    const struct gsd_placed *placed;
    int64_t on;
    int64_t off;
};

bool binding_find_enabler(const struct profile_datum *word, const struct profile_bit *bit,
                          const struct gsd_config *config, const struct setting *by_hand,
                          struct enabler *enabler, struct error *error);

#endif
