/* The values of a GSD parameter, as bytes and as text. */
#ifndef GSD_PARAM_H
#define GSD_PARAM_H

#include "gsd/gsd.h"

/* `bytes` points at the parameter's first byte. Only the parameter's own bits are touched. */
int64_t gsd_param_get(const struct gsd_param *param, const uint8_t *bytes);
void gsd_param_put(const struct gsd_param *param, uint8_t *bytes, int64_t value);

/* False if the default bytes have a fault, or lack a value that only the user can give. */
bool gsd_prm_known(const struct gsd_prm *prm);

bool gsd_param_allows(const struct gsd_param *param, int64_t value);
bool gsd_slot_allows(const struct gsd_slot_rule *rule, int64_t reference);

/* For qsort: value lists are kept in ascending order. */
int gsd_compare_values(const void *left, const void *right);

/* The GSD's text for a value, or NULL. */
const char *gsd_param_text(const struct gsd_param *param, int64_t value);

/* Appends what the parameter takes, as in `0 to 255` or `"off" (0), "on" (1)`. */
void gsd_param_append_values(const struct gsd_param *param, struct error *error);

/*
 * Reads the GSD's own text or a number, and checks that the parameter allows it. What reads as
 * both is the text, so a number that collides with a text is written in hex.
 */
bool gsd_param_parse(const struct gsd_param *param, const char *text, int64_t *value,
                     struct error *error);

#endif
