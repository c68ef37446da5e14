/* A stream that waits for a slow reader, but not for one that has stalled once a signal came. */
#ifndef TOOLS_CAPTURE_OUTLET_H
#define TOOLS_CAPTURE_OUTLET_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

struct outlet {
    int fd;
    FILE *stream;       /* closing it leaves the descriptor open */
    atomic_int failure; /* the errno of the first failed write, after which all is dropped */
};

/* The outlet must stay where it is. False if memory has run out. */
bool outlet_open(struct outlet *outlet, int fd);

/* Whether it has failed, or is a pipe whose reader has left. For any thread. */
bool outlet_is_dead(struct outlet *outlet);

const char *outlet_failure_text(const struct outlet *outlet);

#endif
