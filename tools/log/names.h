/* The names of a log's files: dates filled in, and numbered so that they sort in order. */
#ifndef TOOLS_LOG_NAMES_H
#define TOOLS_LOG_NAMES_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#include "base/time.h"

/* Too long a path is cut, but stays too long for any call that takes it. */
struct path {
    char text[PATH_MAX + 64];
};

struct log_names {
    const char *pattern;  /* as given */
    time_ns latest_local; /* a name's date never goes back, whatever the clock does */
    unsigned number;      /* the highest that has been used */
};

/* The file's path without a number. */
struct path names_plain(struct log_names *names, time_ns calendar);
/* The path with the next number. */
struct path names_next(struct log_names *names, time_ns calendar);

/*
 * Goes on after the highest number in the folder. Shows each numbered file to `visit`, which may
 * be NULL, in the order of their numbers.
 */
void names_scan(struct log_names *names, void (*visit)(void *context, const char *path),
                void *context);

const char *path_name(const char *path);
struct path path_folder(const char *path);
/* Of the JSON file beside a log. */
struct path path_of_sidecar(const char *log);
/* Where a file is written before it replaces that one. No pattern for the logs matches it. */
struct path path_of_draft(const char *path);

#endif
