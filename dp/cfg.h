/* The identifiers of Chk_Cfg and Get_Cfg, in the general and the special format. */
#ifndef DP_CFG_H
#define DP_CFG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    DP_MAX_DATA = 244,
    DP_MAX_CFG = 244
};

struct dp_area {
    size_t bytes;
    bool words;
    bool consistent;
};

struct dp_identifier {
    size_t length; /* of the identifier itself */
    bool special;
    struct dp_area input;
    struct dp_area output;
    const uint8_t *vendor;
    size_t vendor_length;
};

/* Decodes the first identifier. False if there is none, or it is cut short. */
bool dp_identifier_decode(const uint8_t *cfg, size_t length, struct dp_identifier *identifier);

/*
 * Writes the special format from the areas and vendor bytes, into room for 17 bytes. Returns
 * its length, or 0 if the format cannot express them.
 */
size_t dp_identifier_encode_special(const struct dp_identifier *identifier, uint8_t *cfg);

struct dp_cfg_totals {
    size_t inputs;
    size_t outputs;
    size_t identifiers;
};

/* False if the last identifier is cut short; the totals then cover those before it. */
bool dp_cfg_measure(const uint8_t *cfg, size_t length, struct dp_cfg_totals *totals);

#endif
