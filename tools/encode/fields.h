/* Prints a frame's fields, each with its bytes. */
#ifndef TOOLS_ENCODE_FIELDS_H
#define TOOLS_ENCODE_FIELDS_H

#include "base/number.h"

struct listing {
    const uint8_t
        *bytes;    /* that offsets count from; NULL for inputs, which only the device knows */
    unsigned open; /* a bit for each of the first 8 that is not known */
    size_t shown;
};

/* For an explainer, whose context is a listing. */
void print_field(void *context, size_t offset, size_t length, const char *text);

/* With ?? for each open byte. */
struct hex_text listed_hex(struct listing listing, size_t offset, size_t length, bool spaced);

#endif
