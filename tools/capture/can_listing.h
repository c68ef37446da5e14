/* What `decode` and `sniff` share on CAN: a line for each frame that is wanted. */
#ifndef TOOLS_CAPTURE_CAN_LISTING_H
#define TOOLS_CAPTURE_CAN_LISTING_H

#include <stdio.h>

#include "stack/canopen/capture/decoder.h"
#include "tools/capture/listing_options.h"

enum {
    LISTING_MAX_CHANNELS = 32
};

struct can_listing {
    FILE *out;
    enum listing_format format;
    time_ns origin; /* of the frames' times since 1970, or CAPTURE_NO_TIME */
    const struct bench *bench;
    struct listing_filter filter;
    const char *only_channel; /* or NULL */
    struct can_channel {
        char name[CAN_CHANNEL_SIZE];
        struct can_decoder *decoder;
    } channels[LISTING_MAX_CHANNELS];
    size_t channel_count;

    uint64_t frames;
    uint64_t errors;
    uint64_t shown;
    uint64_t of_other_channels;
    char other_channel[CAN_CHANNEL_SIZE];
    bool out_of_memory;
};

/* Free it also after a failure. */
bool can_listing_init(struct can_listing *listing, const struct arguments *arguments,
                      const struct bench *bench, struct error *error);
void can_listing_free(struct can_listing *listing);

/* Decodes and counts the record, and prints it if it is wanted. */
void can_listing_take(struct can_listing *listing, const struct can_record *record);

/* The counts, on standard error. `left_out` are the parts of a file that could not be read. */
void can_listing_print_summary(const struct can_listing *listing, uint64_t left_out);

#endif
