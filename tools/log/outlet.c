#include "tools/log/outlet.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stack/port/clock.h"
#include "tools/cli/output_file.h"
#include "tools/log/sidecar.h"

/* Appending leaves no hole that would hide somebody else's cut. */
#define OPEN_FLAGS (O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY)

static bool is_regular(int fd)
{
    struct stat status;
    return fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
}

/* Such as /dev/stdout, which may lead to a file that the shell has opened. */
static bool is_alias(const char *path)
{
    return strncmp(path, "/proc/", strlen("/proc/")) == 0 ||
           strncmp(path, "/dev/fd/", strlen("/dev/fd/")) == 0 ||
           strcmp(path_folder(path).text, "/dev/.") == 0;
}

int log_outlet_advance(struct log_outlet *outlet, time_ns calendar)
{
    if (outlet->names.number == 0) {
        names_scan(&outlet->names, NULL, NULL);
    }
    for (;; outlet->names.number++) {
        struct path path = names_next(&outlet->names, calendar);
        if (lstat(path_of_sidecar(path.text).text, &(struct stat){0}) == 0) {
            continue;
        }
        int fd = open(path.text, OPEN_FLAGS | O_CREAT | O_EXCL, 0666);
        if (fd >= 0) {
            flock(fd, LOCK_EX | LOCK_NB);
            outlet->names.number++;
            outlet->path = path;
            outlet->fd = fd;
            outlet->size = 0;
            outlet->regular = outlet->own_file = outlet->created = true;
            outlet->touched = false;
            return 0;
        }
        if (errno != EEXIST) {
            return errno;
        }
    }
}

static bool fail_to_open(const char *path, int cause, struct error *error)
{
    output_fail(path, cause, error);
    if (cause == ENOENT && strchr(path_folder(path).text, '%') != NULL) {
        error_append(error, "; a date is filled in only in the file's own name");
    }
    return false;
}

static bool open_single(struct log_outlet *outlet, time_ns calendar, struct error *error)
{
    outlet->path = names_plain(&outlet->names, calendar);
    const char *path = outlet->path.text;
    outlet->fd = open(path, OPEN_FLAGS | O_CREAT | O_EXCL, 0666);
    outlet->created = outlet->fd >= 0;
    if (outlet->fd < 0 && errno == EEXIST) {
        outlet->fd = open(path, OPEN_FLAGS);
    }
    if (outlet->fd < 0) {
        return fail_to_open(path, errno, error);
    }
    outlet->regular = is_regular(outlet->fd);
    outlet->own_file = outlet->regular && !is_alias(path) && log_has_rows(outlet->options);
    if (outlet->own_file && flock(outlet->fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        return FAIL(error, "%s: another run is writing it; choose another name", path);
    }
    if (outlet->options->overwrite) {
        return true;
    }
    if (outlet->regular && !outlet->created) {
        return output_fail(path, EEXIST, error);
    }
    return !outlet->own_file || sidecar_may_replace(path) ||
           output_fail(path_of_sidecar(path).text, EEXIST, error);
}

bool log_outlet_open(struct log_outlet *outlet, const struct log_options *options,
                     struct error *error)
{
    *outlet = (struct log_outlet){.options = options, .names.pattern = options->path, .fd = -1};
    time_ns calendar = clock_to_calendar(clock_now());
    struct stat status;
    if (options->path == NULL) {
        outlet->fd = STDOUT_FILENO;
        outlet->regular = is_regular(outlet->fd);
        outlet->touched = true;
        return true;
    }
    if (!log_rotates(options)) {
        return open_single(outlet, calendar, error);
    }
    if (is_alias(options->path) || *path_name(options->path) == '\0' ||
        (stat(options->path, &status) == 0 && !S_ISREG(status.st_mode))) {
        return FAIL(error, "%s: --rotate needs the name of a plain file, such as log.csv",
                    options->path);
    }
    int cause = log_outlet_advance(outlet, calendar);
    return cause == 0 || fail_to_open(options->path, cause, error);
}

static void count_written(struct log_outlet *outlet, size_t count)
{
    const char *next = outlet->text.bytes + outlet->done;
    const char *end = next + count;
    uint64_t lines = 0;
    for (const char *stop; (stop = memchr(next, '\n', (size_t)(end - next))) != NULL; lines++) {
        next = stop + 1;
        outlet->part_line = 0;
    }
    outlet->part_line += (size_t)(end - next);
    outlet->done += count;
    outlet->lines += lines;
}

/* A pipe takes that much at once or not at all, so a reader gets whole lines even after a kill. */
static size_t next_piece(const struct log_outlet *outlet)
{
    const char *start = outlet->text.bytes + outlet->done;
    size_t rest = outlet->text.length - outlet->done;
    if (outlet->regular || rest <= PIPE_BUF) {
        return rest;
    }
    const char *end = memrchr(start, '\n', PIPE_BUF);
    return end != NULL ? (size_t)(end + 1 - start) : PIPE_BUF;
}

/* Half a row could be read as a wrong number. */
static void take_back_part(struct log_outlet *outlet)
{
    if (outlet->regular && outlet->part_line > 0) {
        off_t whole = lseek(outlet->fd, 0, SEEK_CUR) - (off_t)outlet->part_line;
        if (ftruncate(outlet->fd, whole) == 0 && lseek(outlet->fd, whole, SEEK_SET) == whole) {
            outlet->done -= outlet->part_line;
            outlet->part_line = 0;
        }
    }
}

int log_outlet_write(struct log_outlet *outlet)
{
    if (!outlet->touched && outlet->text.length > 0) {
        if (outlet->regular && !outlet->created && ftruncate(outlet->fd, 0) != 0) {
            return errno;
        }
        outlet->touched = true;
    }
    while (outlet->done < outlet->text.length) {
        /* Only a reader keeps us waiting for ever. */
        pthread_setcancelstate(outlet->regular ? PTHREAD_CANCEL_DISABLE : PTHREAD_CANCEL_ENABLE,
                               NULL);
        poll(&(struct pollfd){.fd = outlet->fd, .events = POLLOUT}, 1, -1);
        ssize_t count = write(outlet->fd, outlet->text.bytes + outlet->done, next_piece(outlet));
        int cause = errno;
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
        if (count < 0 && cause != EAGAIN && cause != EINTR) {
            take_back_part(outlet);
            return cause;
        }
        count_written(outlet, count > 0 ? (size_t)count : 0);
    }
    outlet->done = outlet->text.length = 0;
    return 0;
}

const char *log_outlet_damage(const struct log_outlet *outlet)
{
    struct stat status;
    if (!outlet->own_file || fstat(outlet->fd, &status) != 0) {
        return NULL;
    }
    uint64_t written = outlet->size - (outlet->text.length - outlet->done);
    return status.st_nlink == 0                 ? "deleted"
           : (uint64_t)status.st_size < written ? "cut short"
                                                : NULL;
}

int log_outlet_close(struct log_outlet *outlet)
{
    if (outlet->path.text[0] == '\0' || outlet->fd < 0) {
        return 0;
    }
    int cause = close(outlet->fd) == 0 ? 0 : errno;
    if (outlet->created && !outlet->touched) {
        unlink(outlet->path.text);
    }
    return cause;
}
