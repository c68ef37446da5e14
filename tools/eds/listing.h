/* What the outputs of `pbdp eds` share. */
#ifndef TOOLS_EDS_LISTING_H
#define TOOLS_EDS_LISTING_H

#include "base/number.h"
#include "eds/eds.h"
#include "tools/cli/command.h"

struct eds_listing {
    const struct eds *eds;
    const char *filter; /* "" lets everything through */
    unsigned node_id;   /* 0 if it is not known */
};

/* By a word in any of its names, or by its address. */
bool eds_listing_shows(const struct eds_listing *listing, const struct eds_entry *entry);

/* Steps to the next PDO that carries a shown entry, or without a filter to any. Start from zero. */
bool eds_listing_next_pdo(const struct eds_listing *listing, struct eds_pdo *pdo);

/* In decimal, with all the digits of a 64-bit number. */
struct number_text eds_value_text(struct eds_type type, struct eds_value value);

void eds_print_table(const struct eds_listing *listing);
enum exit_status eds_print_json(const struct eds_listing *listing);
bool eds_print_station(const struct eds_listing *listing, const char *name, struct error *error);

#endif
