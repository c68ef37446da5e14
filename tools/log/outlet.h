/* Where a log's lines go: standard output, a file, or the files of a series one after another. */
#ifndef TOOLS_LOG_OUTLET_H
#define TOOLS_LOG_OUTLET_H

#include <stdatomic.h>

#include "tools/log/names.h"
#include "tools/log/options.h"

struct log_outlet {
    const struct log_options *options;
    struct log_names names;
    struct path path; /* empty for standard output */
    int fd;
    bool regular;  /* it can be synced, and cut back to a whole row */
    bool own_file; /* it has a name in a folder, where others can be put beside it */
    bool created;
    bool touched; /* what it held before is gone */

    struct text text; /* whole lines that are not yet written */
    size_t done;
    size_t part_line; /* bytes written of a line that is not yet whole */
    uint64_t size;    /* of this file, with what is not yet written */
    _Atomic uint64_t lines;
};

/* Refuses an existing file without --force; even with it, that stays whole until the first row. */
bool log_outlet_open(struct log_outlet *outlet, const struct log_options *options,
                     struct error *error);

/* Goes on in the series' next file, and leaves the old one open. Returns an errno, or 0. */
int log_outlet_advance(struct log_outlet *outlet, time_ns calendar);

/* Returns an errno, or 0. What cannot be written stays for the next call. May be cancelled. */
int log_outlet_write(struct log_outlet *outlet);

/* What somebody else has done to the open file, such as "deleted"; or NULL. */
const char *log_outlet_damage(const struct log_outlet *outlet);

/* For a file that the keeper has not taken over. Returns an errno, or 0. */
int log_outlet_close(struct log_outlet *outlet);

#endif
