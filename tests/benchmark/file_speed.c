#include "tests/benchmark/file_speed.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    RUNS = 21
};

static long status_kb(const char *key)
{
    char line[256];
    long value = 0;
    FILE *status = fopen("/proc/self/status", "r");
    while (status != NULL && fgets(line, sizeof line, status) != NULL) {
        if (strncmp(line, key, strlen(key)) == 0) {
            value = strtol(line + strlen(key), NULL, 10);
        }
    }
    if (status != NULL) {
        fclose(status);
    }
    return value;
}

static double processor_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static int compare_times(const void *left, const void *right)
{
    double difference = *(const double *)left - *(const double *)right;
    return (difference > 0) - (difference < 0);
}

static int measure(const struct file_reader *reader, const char *label, const char *path)
{
    double times[RUNS];
    long before_kb = status_kb("VmRSS:");
    long peak_kb = 0;
    size_t count = 0;
    for (size_t run = 0; run < RUNS; run++) {
        struct arena arena = {0};
        struct error error;
        double start = processor_ms();
        count = reader->read(path, &arena, &error);
        times[run] = processor_ms() - start;
        if (count == SIZE_MAX) {
            fprintf(stderr, "%s\n", error.text);
            return 1;
        }
        peak_kb = run == 0 ? status_kb("VmHWM:") - before_kb : peak_kb;
        arena_free(&arena);
    }
    qsort(times, RUNS, sizeof *times, compare_times);
    printf("%-10s %8zu %10.2f %10ld\n", label, count, times[RUNS / 2], peak_kb);
    return fflush(stdout) != 0;
}

/* A process of its own, whose peak memory owes nothing to an earlier measurement. */
static bool measure_apart(const struct file_reader *reader, const char *label, const char *path)
{
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        _exit(measure(reader, label, path));
    }
    int status = 1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int file_speed(const struct file_reader *reader, int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "Usage: %s FILE\n", argv[0]);
        return 2;
    }
    printf("Median processor time of %d runs, from opening the file; growth of the peak RSS.\n"
           "%-10s %8s %10s %10s\n",
           RUNS, "file", reader->counted, "ms", "kB");
    if (!measure_apart(reader, "as given", argv[1])) {
        return 1;
    }
    struct error error = {"no temporary file"};
    FILE *large = tmpfile();
    if (large == NULL || !reader->write_large(argv[1], large, &error)) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(large));
    return measure_apart(reader, "ten times", path) ? 0 : 1;
}
