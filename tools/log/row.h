/* The chosen signals' values in one cycle, or summed up over an interval. */
#ifndef TOOLS_LOG_ROW_H
#define TOOLS_LOG_ROW_H

#include "stack/engine/samples.h"
#include "tools/log/columns.h"
#include "tools/log/text.h"

struct cell {
    struct reading reading;
    bool unit_known; /* else the unit is "" only because the device has yet to tell it */
    bool is_mean;
    /* Of an interval. A word's lowest has the bits that were always set. */
    uint64_t valid;
    struct reading lowest;
    struct reading highest;
    double sum;
    uint8_t bytes[IMAGE_MAX_BYTES]; /* of SIGNAL_BYTES */
};

struct row {
    const struct columns *columns;
    bool is_interval;
    bool has_extremes;
    time_ns time;     /* of its start, since the first cycle's */
    time_ns calendar; /* the same moment, since 1970 */
    uint64_t cycle;   /* its first */
    uint64_t cycles;
    uint64_t valid_cycles; /* in which each chosen input had a value */
    pbdp_mode mode;        /* of its last cycle */
    bool held;             /* in any cycle */
    const struct trip *trip;
    struct cell *cells;
};

void row_read(struct row *row, const struct sample_layout *layout, const struct sample *sample);

/* Whether the cycle has the interval's units, so that they can be summed up. */
bool row_fits(const struct row *interval, const struct row *cycle);
/* An interval with no cycles begins anew. */
void row_add(struct row *interval, const struct row *cycle);
void row_finish(struct row *interval);

/* Of a valid cell that is no bytes. */
void cell_add_value(const struct cell *cell, struct text *out);
/* Whether it gets a minimum and a maximum where those are asked for. */
static inline bool column_has_extremes(const struct column *column)
{
    return column->signal->kind != SIGNAL_BYTES;
}

#endif
