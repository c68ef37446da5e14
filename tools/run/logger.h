/* Writes a bus's samples on a thread of its own, so a slow disk or reader delays nothing else. */
#ifndef TOOLS_RUN_LOGGER_H
#define TOOLS_RUN_LOGGER_H

#include <pthread.h>

#include "tools/log/writer.h"
#include "tools/run/table.h"

struct logger {
    struct pbdp_bus *bus;
    const struct log_options *options;
    struct log_outlet outlet;
    struct log_writer writer;
    struct path first_path;
    pthread_t thread;
    bool started;

    /* For tables: */
    struct table table;
    time_ns next_table;
    struct sample *sample;
    uint64_t cursor;

    int write_error; /* the latest errno, or 0 */
    bool failing;
    uint64_t lost_told;
    time_ns quiet_until;
};

/* Call logger_close after a failure too. */
bool logger_open(struct logger *logger, struct pbdp_bus *bus, const struct log_options *options,
                 struct error *error);
bool logger_start(struct logger *logger, struct error *error);

/* Once the bus has ended: waits for the remaining rows, unless a signal comes. */
void logger_close(struct logger *logger);

#endif
