/* What the command line says of the log. */
#ifndef TOOLS_LOG_OPTIONS_H
#define TOOLS_LOG_OPTIONS_H

#include "tools/log/feed.h"

/* clang-format off */
#define LOG_OPTIONS                                                                                \
    {"output", "FILE", "log to a file, CSV unless .jsonl or .json; %F is the date", false},        \
    {"format", "FORMAT", "table (the default), csv, csv-de, jsonl or none", false},                \
    {"timestamps", NULL, "add a CSV column with the date and time", false},                        \
    FEED_OPTIONS,                                                                                  \
    {"rotate", "LIMIT", "begin a new file after a time or a size: 1h, 100MB", false},              \
    {"keep", "N", "with --rotate, delete all but the newest N files", false},                      \
    {"no-identity", NULL, "don't ask the devices for their serial numbers", false}
/* clang-format on */

enum log_format {
    LOG_TABLE,
    LOG_CSV,
    LOG_JSONL,
    LOG_NONE
};

struct log_options {
    enum log_format format;
    const char *path; /* NULL for standard output */
    bool overwrite;
    bool german;
    bool timestamps;
    bool asks_identity;
    struct feed_options feed;
    time_ns rotate_time;  /* or 0 */
    uint64_t rotate_size; /* or 0 */
    size_t keep;          /* 0 is all */
};

bool log_read_options(const struct arguments *arguments, const struct bench *bench,
                      struct log_options *options, struct error *error);

static inline bool log_has_rows(const struct log_options *options)
{
    return options->format == LOG_CSV || options->format == LOG_JSONL;
}

static inline bool log_rotates(const struct log_options *options)
{
    return options->rotate_time > 0 || options->rotate_size > 0;
}

#endif
