/* What `decode` and `sniff` share on PROFIBUS: the options that choose telegrams, and a line for
 * each. */
#ifndef TOOLS_CAPTURE_LISTING_H
#define TOOLS_CAPTURE_LISTING_H

#include <stdio.h>

#include "stack/profibus/capture/decoder.h"
#include "tools/capture/listing_options.h"

struct listing {
    FILE *out;
    enum listing_format format;
    time_ns origin; /* of the telegrams' times since 1970, or CAPTURE_NO_TIME */
    const struct bench *bench;
    struct decoder *decoder;
    struct listing_filter filter;

    uint64_t valid;
    uint64_t damaged;
    uint64_t shown;
    uint64_t valid_bytes;
    uint64_t damaged_bytes;
    uint64_t lost_bytes;
    bool in_step; /* a frame has come that noise would not make */
    bool after_token;
    uint64_t leading_bytes; /* damaged, before that frame */
    bool leading_frame;     /* they hold the start of a frame, so they are more than a tail */
    bool out_of_memory;
};

/* Free it also after a failure. */
bool listing_init(struct listing *listing, const struct arguments *arguments,
                  const struct bench *bench, struct error *error);
void listing_free(struct listing *listing);

/* Decodes and counts the record, and prints it if it is wanted. NULL if memory has run out. */
const struct telegram *listing_take(struct listing *listing, const struct capture_record *record);

/* So far no good frame, and mostly damage. */
bool listing_has_only_noise(const struct listing *listing);

/* The counts, on standard error. */
void listing_print_summary(const struct listing *listing);

#endif
