/* The state of `sniff`, and the options that set it up. */
#ifndef TOOLS_CAPTURE_SNIFFER_H
#define TOOLS_CAPTURE_SNIFFER_H

#include "stack/port/port.h"
#include "tools/capture/can_listing.h"
#include "tools/capture/listing.h"
#include "tools/capture/recording.h"

/* The screen and the file have a ring and a thread each, so neither can hold up the other. */
struct sniffer {
    struct bench *bench;
    enum protocol protocol;
    struct port_options options;
    time_ns duration;
    struct port *port;
    struct recording recording;
    struct outlet screen;
    struct recorder *screen_recorder;
    /* The screen's thread's, while that runs: */
    struct can_sink can_sink;
    struct can_listing can_listing;
    struct splitter splitter;
    struct listing listing;
    time_ns noise_due; /* when to speak of it, unless a good frame comes first */
    bool noise_told;
};

static inline bool is_can(const struct sniffer *sniffer)
{
    return sniffer->protocol == PROTOCOL_CANOPEN;
}

/* Once its bench is set. */
bool sniffer_read_options(struct sniffer *sniffer, const struct arguments *arguments,
                          struct error *error);

#endif
