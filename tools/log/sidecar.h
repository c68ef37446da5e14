/* The JSON file beside a log file, with what a test report needs. */
#ifndef TOOLS_LOG_SIDECAR_H
#define TOOLS_LOG_SIDECAR_H

#include <jansson.h>

#include "tools/log/options.h"

/* The events of one log file: the first and the latest, so that it stays small. */
struct journal {
    json_t *events;
    uint64_t cursor;
    uint64_t left_out;
};

/* Takes the bus's events up to that count. Returns whether there were any. */
bool journal_follow(struct journal *journal, struct pbdp_bus *bus, uint64_t until);
/* The next file's journal, with the events from that time of the run on. `copies` leaves them. */
struct journal journal_split(struct journal *journal, time_ns time, bool copies);

struct file_facts {
    time_ns run_start; /* these three since 1970 */
    time_ns first_row;
    time_ns last_row;
    bool complete;
    uint64_t rows;
    uint64_t cycles_lost;
    const char *next;  /* the name of the file that continues it, or NULL */
    time_ns next_time; /* of that one's first row, since the first cycle */
    bool next_has_new_unit;
    const char **units; /* NULL for one that is unknown */
    bool unit_changes;
};

struct sidecar {
    const struct bench *bench;
    const struct log_options *options;
    const struct columns *columns;
};

/* Takes `devices` over. False leaves errno set. */
bool sidecar_write(const struct sidecar *sidecar, const char *log, const struct file_facts *facts,
                   json_t *devices, const struct journal *journal);

/* Whether its place is free, or holds a file that pbdp wrote for a log. */
bool sidecar_may_replace(const char *log);
/* Whether that log file is of a run with the same bench file and name, and with a --keep. */
bool sidecar_allows_deleting(const struct sidecar *sidecar, const char *log);

#endif
