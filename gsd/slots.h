/* Which module stands in which slot. */
#ifndef GSD_SLOTS_H
#define GSD_SLOTS_H

#include "gsd/config.h"

/*
 * Gives each slot its module, number and pick: the user's modules, with the preset, compact or
 * default ones. Checks the slot rules and Max_Module. `slots` needs room for DP_MAX_CFG.
 */
bool gsd_fill_slots(const struct gsd *gsd, const struct gsd_request *request,
                    struct gsd_slot *slots, size_t *count, struct error *error);

/* The place of the slot's pick, or else the request's. */
struct place gsd_slot_place(const struct gsd_request *request, const struct gsd_slot *slot);

#endif
