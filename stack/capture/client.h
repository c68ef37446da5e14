/* What a fieldbus's reader does with the lines or packets of a capture file. */
#ifndef STACK_CAPTURE_CLIENT_H
#define STACK_CAPTURE_CLIENT_H

#include "base/error.h"
#include "stack/capture/record.h"

enum {
    CAPTURE_MAX_UNIT = 1024 * 1024 /* bytes in a line of text, or in a block of a pcap file */
};

struct capture_packet {
    uint64_t number;  /* from 1 */
    size_t interface; /* from 0 */
    uint32_t link_type;
    struct capture_stamp stamp;
    const uint8_t *bytes;
    size_t stored;
    size_t original;
};

struct capture_client {
    void *context;
    struct place *place; /* its line is kept up to date */
    time_ns *origin;     /* gets the first packet's time */
    bool (*wants)(uint32_t link_type);
    const char *wanted;    /* for a file of another network: "has link type 1, but ..." */
    bool skips_unreadable; /* a line that is no text, or too long, gets only a warning */
    void (*take_packet)(void *context, const struct capture_packet *packet);
    /* The text is UTF-8, and may be changed. */
    bool (*take_line)(void *context, char *text, struct error *error);
    void (*warn)(void *context, const char *text);
};

#endif
