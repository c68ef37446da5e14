/* The options that `decode` and `sniff` have on every fieldbus. */
#ifndef TOOLS_CAPTURE_LISTING_OPTIONS_H
#define TOOLS_CAPTURE_LISTING_OPTIONS_H

#include "tools/cli/bench_option.h"

/* clang-format off */
#define LISTING_OPTIONS                                                                            \
    {"format", "FORMAT", "table (the default), jsonl or none", false},                             \
    {"bench", "BENCH", "name the signals and objects of this bench file", false},                  \
    BUS_OPTION, \
    {"address", "A", "only frames from or to this station", true},                              \
    {"service", "NAME", "only this service, such as Set_Prm, DPV1, Damaged, SDO or PDO", true}
/* clang-format on */

enum listing_format {
    LISTING_TABLE,
    LISTING_JSONL,
    LISTING_NONE
};

bool option_listing_format(const struct arguments *arguments, enum listing_format *format,
                           struct error *error);

/* Leaves the bench NULL without --bench. */
bool option_listing_bench(const struct arguments *arguments, struct bench **bench,
                          struct error *error);

/* --address and --service. */
struct listing_filter {
    bool by_address;
    bool addresses[128];
    uint32_t services; /* a bit for each; 0 is all */
};

bool option_listing_filter(const struct arguments *arguments,
                           bool (*choose_service)(const char *name, uint32_t *set,
                                                  struct error *error),
                           struct listing_filter *filter, struct error *error);

#endif
