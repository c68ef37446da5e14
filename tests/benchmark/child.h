/* The processes of a measurement, what they cost, and their files. A failure ends the benchmark. */
#ifndef TESTS_BENCHMARK_CHILD_H
#define TESTS_BENCHMARK_CHILD_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

struct child {
    pid_t pid;  /* 0 in the child itself */
    int log_fd; /* what it has printed */
};

struct cost {
    double cpu_us; /* user and system time, start-up included */
    double resident_mb;
    long allocations; /* with the counting preload */
};

struct child child_fork(void);
/* Takes the arguments and a NULL. The preload may be NULL. */
_Noreturn void child_exec(const char *preload, const char *const *arguments);
/* The text lasts until the next call. */
const char *child_log(struct child child);
struct cost child_wait(struct child child);
/* Prints its resident memory from when it is warm until it ends, and waits for it. */
struct cost child_watch_memory(struct child child, double warm_after_s);

/* A process that serves the far end of a new pseudo-terminal until it is stopped. */
struct peer {
    pid_t pid;
    int fd; /* only in that process */
    char path[64];
};

struct peer peer_fork(void);
void peer_stop(struct peer peer);

/* Zeroed, and shared with later children. */
void *shared_memory(size_t size);

/* Makes a folder under $TMPDIR the current one, until the benchmark ends. */
void enter_scratch_folder(void);
void write_file(const char *name, const char *format, ...) __attribute__((format(printf, 2, 3)));

_Noreturn void give_up(const char *failure);

static inline void require(bool condition, const char *failure)
{
    if (!condition) {
        give_up(failure);
    }
}

#endif
