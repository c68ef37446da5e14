/* The signals that a log or a stream carries. */
#ifndef TOOLS_LOG_COLUMNS_H
#define TOOLS_LOG_COLUMNS_H

#include "stack/bench/bench.h"

/* What stands for an interval's cycles. */
enum summary {
    SUMMARY_MEAN,
    SUMMARY_BITS, /* each bit that was ever set */
    SUMMARY_LAST, /* of a state or a code, whose mean would be a false value */
};

struct column {
    size_t station;
    const struct signal *signal;
    const char *name; /* STATION.SIGNAL, which needs no escaping */
    enum summary summary;
    uint32_t *bits; /* of a status word: each of its flags' bits in its raw value */
};

struct columns {
    struct arena arena;
    struct column *items;
    size_t count;
};

/*
 * From a list such as "shaft, force.gross, *.limit?, force.status1.limit1", in its order; NULL is
 * all that are logged. Call columns_free after a failure too.
 */
bool columns_choose(struct columns *columns, const struct bench *bench, const char *list,
                    struct error *error);
void columns_free(struct columns *columns);

#endif
