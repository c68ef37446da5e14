/* A row as a line of CSV. */
#ifndef TOOLS_LOG_CSV_ROW_H
#define TOOLS_LOG_CSV_ROW_H

#include "tools/log/options.h"
#include "tools/log/stamp.h"

struct csv_rows {
    const struct log_options *options;
    const struct columns *columns;
    const char *const *units; /* in which each column's bare numbers are; NULL while unknown */
    bool has_trips;
    struct stamp stamp;
};

/* Both end with a line end. */
void csv_header(const struct csv_rows *rows, struct text *out);
void csv_row(struct csv_rows *rows, const struct row *row, struct text *out);

#endif
