/* A sample as a table for people. */
#ifndef TOOLS_RUN_TABLE_H
#define TOOLS_RUN_TABLE_H

#include <stdio.h>

#include "stack/bus/watch.h"
#include "tools/log/columns.h"

/* The mean cycle time between the samples that a table is shown. */
struct cycle_meter {
    uint64_t cycle;
    time_ns time;
    time_ns mean;
};

struct table {
    const struct columns *columns;
    struct cycle_meter meter;
};

void table_print(struct table *table, struct pbdp_bus *bus, const struct sample *sample, FILE *out);

/* Which trip, when, and why. */
struct error trip_text(const struct trip_report *trip);

#endif
