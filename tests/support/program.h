/* Runs the built program, for end-to-end tests. Its working folder is the scratch folder. */
#ifndef TESTS_SUPPORT_PROGRAM_H
#define TESTS_SUPPORT_PROGRAM_H

#include <jansson.h>
#include <sys/types.h>

#include "tests/support/check.h"

struct process {
    pid_t pid;
    const char *out_path;
    const char *err_path;
};

/* The texts stay valid until exit. A status of 128 + N means death by signal N. */
struct outcome {
    int status;
    const char *out;
    const char *err;
};

#define pbdp_spawn(...) process_start((const char *[]){PBDP_PROGRAM, __VA_ARGS__, NULL}, -1)
#define pbdp(...) process_finish(pbdp_spawn(__VA_ARGS__))

/* Standard output goes to out_fd, or to a file if that is -1. The child dies with the test. */
struct process process_start(const char *const *arguments, int out_fd);
struct outcome process_finish(struct process process);
struct outcome process_stop(struct process process, int signal_number);

/* Waits until the file holds the text, and fails the test if that takes half a minute. */
void await_text(const char *path, const char *part);
const char *file_text(const char *path);

/* The document stays valid until exit. JSON lines become an array. */
json_t *parse_json(const char *text);
json_t *parse_json_lines(const char *text);

#endif
