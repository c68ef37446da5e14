/* Time and peak memory to read a vendor's file, and one that is ten times as large. */
#ifndef TESTS_BENCHMARK_FILE_SPEED_H
#define TESTS_BENCHMARK_FILE_SPEED_H

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

enum {
    COPIES = 10
};

struct file_reader {
    const char *counted;
    /* How many of those the file has; SIZE_MAX is a failure. */
    size_t (*read)(const char *path, struct arena *arena, struct error *error);
    bool (*write_large)(const char *path, FILE *out, struct error *error);
};

/* The whole of a program. */
int file_speed(const struct file_reader *reader, int argc, char **argv);

#endif
