/* Turns a feed's rows into a log's lines, and decides where one file ends and the next begins. */
#ifndef TOOLS_LOG_WRITER_H
#define TOOLS_LOG_WRITER_H

#include "tools/log/csv_row.h"
#include "tools/log/json_row.h"
#include "tools/log/keeper.h"
#include "tools/log/outlet.h"

struct log_writer {
    struct pbdp_bus *bus;
    struct log_outlet *outlet;
    struct feed *feed;
    struct keeper *keeper; /* NULL for a pipe or a device */
    struct arena arena;
    struct csv_rows csv;
    struct json_rows json;
    const char **latest_units;

    const struct row *waiting; /* for the lines before it to be written */
    bool file_ends;            /* before that row */
    bool file_begun;
    struct file_facts facts;
    int64_t period;
    size_t header_length;
    bool header_lacks_units;
    uint64_t lines_before; /* this file's first row */
    uint64_t lost_before;
    uint64_t unwritten_cycles;

    /* For the summary: */
    uint64_t files;
    uint64_t rows;
    uint64_t cycles;
    bool unit_changed; /* in CSV, where a script that reads one header could miss it */
    bool file_damaged; /* the present one, by somebody else */
    unsigned files_damaged;
    int sync_error;
};

/* Zero it first. Call log_writer_close after a failure too. */
bool log_writer_open(struct log_writer *writer, struct pbdp_bus *bus, struct log_outlet *outlet,
                     struct error *error);
/* Once the bus runs. */
bool log_writer_start(struct log_writer *writer, struct error *error);

/* With the outlet's text all written: adds more, unless there is none. Returns an errno, or 0. */
int log_writer_fill(struct log_writer *writer);

/* Once the bus has ended. */
void log_writer_close(struct log_writer *writer);

#endif
