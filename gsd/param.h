/* The values of a GSD parameter, as bytes and as text. */
#ifndef GSD_PARAM_H
#define GSD_PARAM_H

#include "gsd/gsd.h"

/* `bytes` points at the parameter's first byte. Only the parameter's own bits are touched. */
int64_t gsd_param_get(const struct gsd_param *param, const uint8_t *bytes);
void gsd_param_put(const struct gsd_param *param, uint8_t *bytes, int64_t value);

bool gsd_param_allows(const struct gsd_param *param, int64_t value);

/* The GSD's text for a value, or NULL. */
const char *gsd_param_text(const struct gsd_param *param, int64_t value);

/* Reads the GSD's own text or a number, and checks that the parameter allows it. */
bool gsd_param_parse(const struct gsd_param *param, const char *text, int64_t *value,
                     struct error *error);

#endif
