/* A sample as a table for people. */
#ifndef TOOLS_RUN_TABLE_H
#define TOOLS_RUN_TABLE_H

#include <stdio.h>

#include "stack/bus/watch.h"

/* The mean cycle time between the samples that a table is shown. */
struct cycle_meter {
    uint64_t cycle;
    time_ns time;
    time_ns mean;
};

void table_print(struct pbdp_bus *bus, const struct sample *sample, struct cycle_meter *meter,
                 FILE *out);

/* Which trip, when, and why. */
struct error trip_text(const struct trip_report *trip);

#endif
