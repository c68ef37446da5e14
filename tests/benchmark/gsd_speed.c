/* Time and peak memory to parse a GSD file, and a file that holds its definitions ten times. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "gsd/gsd.h"

enum {
    RUNS = 21,
    COPIES = 10,
    REFERENCE_STEP = 100000
};

static bool refers(const char *line)
{
    static const char *const keywords[] = {"PrmText", "Prm_Text_Ref", "ExtUserPrmData",
                                           "Ext_User_Prm_Data_Ref"};
    line += strspn(line, " \t");
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++) {
        if (strncasecmp(line, keywords[i], strlen(keywords[i])) == 0) {
            return line[strcspn(line, "=\n")] == '=';
        }
    }
    return false;
}

/* Each copy gets reference numbers of its own, so that the look-up tables grow too. */
static void write_copy(FILE *out, const char *text, long shift)
{
    while (*text != '\0') {
        if (refers(text)) {
            const char *number = strchr(text, '=') + 1;
            char *end = NULL;
            long reference = strtol(number, &end, 10);
            if (*end != 'x' && *end != 'X') {
                fprintf(out, "%.*s%ld", (int)(number - text), text, reference + shift);
                text = end;
            }
        }
        size_t length = strcspn(text, "\n");
        fprintf(out, "%.*s\n", (int)length, text);
        text += length + (text[length] == '\n');
    }
}

static bool write_large(const char *path, FILE *out, struct error *error)
{
    struct arena arena = {0};
    struct source source;
    char *text = source_read(&source, path, GSD_MAX_FILE_SIZE, &arena, error)
                     ? source_decode(source, error)
                     : NULL;
    arena_free(&arena);
    if (text == NULL) {
        return false;
    }
    for (long copy = 0; copy < COPIES; copy++) {
        write_copy(out, text, copy * REFERENCE_STEP);
    }
    free(text);
    return fflush(out) == 0 || FAIL(error, "the large file cannot be written");
}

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

static int measure(const char *label, const char *path)
{
    double times[RUNS];
    long before_kb = status_kb("VmRSS:");
    long peak_kb = 0;
    size_t modules = 0;
    for (size_t run = 0; run < RUNS; run++) {
        struct arena arena = {0};
        struct error error;
        double start = processor_ms();
        const struct gsd *gsd = gsd_load(path, &arena, &error);
        times[run] = processor_ms() - start;
        if (gsd == NULL) {
            fprintf(stderr, "%s\n", error.text);
            return 1;
        }
        modules = gsd->module_count;
        peak_kb = run == 0 ? status_kb("VmHWM:") - before_kb : peak_kb;
        arena_free(&arena);
    }
    qsort(times, RUNS, sizeof *times, compare_times);
    printf("%-10s %8zu %10.2f %10ld\n", label, modules, times[RUNS / 2], peak_kb);
    return fflush(stdout) != 0;
}

/* A process of its own, whose peak memory owes nothing to an earlier measurement. */
static bool measure_apart(const char *label, const char *path)
{
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        _exit(measure(label, path));
    }
    int status = 1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("Usage: gsd_speed FILE\n", stderr);
        return 2;
    }
    printf("Median processor time of %d runs, from opening the file; growth of the peak RSS.\n"
           "%-10s %8s %10s %10s\n",
           RUNS, "file", "modules", "ms", "kB");
    if (!measure_apart("as given", argv[1])) {
        return 1;
    }
    struct error error = {"no temporary file"};
    FILE *large = tmpfile();
    if (large == NULL || !write_large(argv[1], large, &error)) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(large));
    return measure_apart("ten times", path) ? 0 : 1;
}
