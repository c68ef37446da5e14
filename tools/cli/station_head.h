/* The first lines of a station that is printed from a vendor's file. */
#ifndef TOOLS_CLI_STATION_HEAD_H
#define TOOLS_CLI_STATION_HEAD_H

#include <limits.h>
#include <stdint.h>

#include "base/error.h"

struct station_head {
    const char *name;
    int64_t address;
    const char *key;      /* that names the file */
    const char *encoding; /* or empty */
    char path[PATH_MAX];
};

/* Whether the text reads back from a bench file as it is. */
bool bench_can_hold(const char *text);

/* Also finds the path. */
bool station_head_check(struct station_head *head, const char *file, struct error *error);
void station_head_print(const struct station_head *head);

#endif
