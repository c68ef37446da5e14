/*
 * Reads a bus's samples as rows: the chosen signals, of each cycle or of each interval. A feed has
 * its own cursor, never blocks, and is for one thread at a time.
 */
#ifndef TOOLS_LOG_FEED_H
#define TOOLS_LOG_FEED_H

#include "stack/bus/watch.h"
#include "tools/cli/command.h"
#include "tools/log/row.h"

/* clang-format off */
#define FEED_OPTIONS                                                                               \
    {"signals", "LIST", "only these, as in shaft,force.gross,*.limit?", false},                    \
    {"every", "TIME", "a row for each interval, with each number's mean", false},                  \
    {"min-max", NULL, "with --every, also each minimum and maximum", false}
/* clang-format on */

/* Zero is every cycle of every signal. */
struct feed_options {
    const char *signals; /* as for columns_choose */
    time_ns every;
    bool extremes;
    bool from_now; /* and not from the first cycle */
};

bool feed_read_options(const struct arguments *arguments, const struct bench *bench,
                       struct feed_options *options, struct error *error);

/* NULL is a failure. */
struct feed *feed_open(struct pbdp_bus *bus, const struct feed_options *options,
                       struct error *error);
/* NULL is allowed. */
void feed_close(struct feed *feed);

const struct columns *feed_columns(const struct feed *feed);

/*
 * The next row, valid until the next call; or NULL if there is none yet. Once the bus has ended,
 * calls until NULL give all that is left, with the last, partial interval.
 */
const struct row *feed_next(struct feed *feed);

/* The same as a line of JSON, NUL-terminated and without a line end. */
const char *feed_next_json(struct feed *feed, size_t *length);
/* Has the next line of JSON carry `units`, as the first does: for a reader who has just come. */
void feed_repeat_units(struct feed *feed);

/* Cycles so far that were overwritten before this feed read them. */
uint64_t feed_lost(const struct feed *feed);

#endif
