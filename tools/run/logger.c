#include "tools/run/logger.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stack/bus/thread.h"
#include "stack/port/clock.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/output_file.h"
#include "tools/cli/print.h"

/* Batches spare the bus thread a wake-up call for each cycle. */
#define BATCH_INTERVAL (20 * TIME_MS)

enum {
    BATCH = 64,
    PATIENCE_MS = 1000
};

static bool is_regular(int fd)
{
    struct stat status;
    return fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
}

static bool open_file(struct logger *logger, bool overwrite, struct error *error)
{
    int flags = O_WRONLY | O_CLOEXEC | O_NOCTTY;
    logger->fd = open(logger->path, flags | O_CREAT | O_EXCL, 0666);
    logger->created = logger->fd >= 0;
    if (logger->fd < 0 && errno == EEXIST) {
        logger->fd = open(logger->path, flags);
    }
    if (logger->fd < 0) {
        return output_fail(logger->path, errno, error);
    }
    return logger->created || overwrite || !is_regular(logger->fd) ||
           output_fail(logger->path, EEXIST, error);
}

bool logger_open(struct logger *logger, struct pbdp_bus *bus, enum log_format format,
                 const char *path, bool overwrite, struct error *error)
{
    *logger = (struct logger){.bus = bus,
                              .format = format,
                              .path = path,
                              .fd = STDOUT_FILENO,
                              .emptied = path == NULL,
                              .header_pending = format == LOG_CSV,
                              .batch = bus_new_samples(bus, BATCH)};
    if (logger->batch == NULL || !rows_init(&logger->rows, bus_layout(bus))) {
        return FAIL_MEMORY(error);
    }
    return path == NULL || open_file(logger, overwrite, error);
}

static void count_written(struct logger *logger, size_t count)
{
    for (; count > 0; count--) {
        bool row_ends = logger->text[logger->done++] == '\n';
        logger->part_row = row_ends ? 0 : logger->part_row + 1;
        logger->rows_written += row_ends && !logger->header_pending;
        logger->header_pending &= !row_ends;
    }
}

/* What cannot be written stays, so the file goes on with whole rows once there is room. */
static bool write_text(struct logger *logger)
{
    if (!logger->emptied && logger->done < logger->length) {
        logger->emptied = true;
        if (is_regular(logger->fd) && ftruncate(logger->fd, 0) != 0) {
            logger->write_error = errno;
        }
    }
    while (logger->done < logger->length) {
        pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
        poll(&(struct pollfd){.fd = logger->fd, .events = POLLOUT}, 1, -1);
        size_t rest = logger->length - logger->done;
        ssize_t count =
            write(logger->fd, logger->text + logger->done, rest < PIPE_BUF ? rest : PIPE_BUF);
        int cause = errno;
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
        if (count < 0 && cause != EAGAIN && cause != EINTR) {
            logger->write_error = cause;
            return false;
        }
        count_written(logger, count > 0 ? (size_t)count : 0);
    }
    return true;
}

static void format_sample(struct logger *logger, const struct sample *sample, bool last, FILE *out)
{
    if (logger->format == LOG_CSV) {
        rows_print_csv(&logger->rows, sample, out);
    } else if (logger->format == LOG_JSONL) {
        rows_print_json(&logger->rows, sample, out);
    } else if (sample->time >= logger->next_table || last) {
        fputs(logger->next_table > 0 ? "\n" : "", out);
        table_print(logger->bus, sample, &logger->meter, out);
        logger->next_table = (sample->time / TIME_SECOND + 1) * TIME_SECOND;
    }
}

/* Returns how many samples there were. */
static size_t format_batch(struct logger *logger, bool ended)
{
    const struct sample_layout *layout = bus_layout(logger->bus);
    uint64_t skipped = 0;
    /* A table's last sample is held back until it is known to be the last. */
    uint64_t available = bus_status(logger->bus).samples - logger->cursor;
    size_t most = logger->format == LOG_TABLE && !ended && available <= BATCH && logger->cursor > 0
                      ? (size_t)available - (available > 0)
                      : BATCH;
    size_t count = bus_read_samples(logger->bus, &logger->cursor, logger->batch, most, &skipped);
    bool drained = ended && logger->cursor == bus_status(logger->bus).samples;
    logger->rows_skipped += logger->format == LOG_TABLE ? 0 : skipped;
    free(logger->text);
    logger->text = NULL;
    logger->length = logger->done = 0;
    FILE *out = count > 0 ? open_memstream(&logger->text, &logger->length) : NULL;
    for (size_t i = 0; out != NULL && i < count; i++) {
        format_sample(logger, sample_at(layout, logger->batch, i), drained && i + 1 == count, out);
    }
    if (out != NULL) {
        fclose(out);
    }
    return count;
}

static void *run_thread(void *context)
{
    struct logger *logger = context;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    for (bool ended = false; !ended && logger->write_error != EPIPE;) {
        struct pollfd end = {.fd = bus_ended_fd(logger->bus), .events = POLLIN};
        ended = clock_poll(&end, 1, clock_now() + BATCH_INTERVAL) > 0;
        for (size_t count = BATCH; write_text(logger) && count == BATCH;) {
            count = format_batch(logger, ended);
        }
    }
    if (logger->write_error == EPIPE) {
        bus_request_stop(logger->bus);
    }
    return NULL;
}

bool logger_start(struct logger *logger, struct error *error)
{
    if (logger->format == LOG_NONE) {
        return true;
    }
    int result = thread_start(&logger->thread, run_thread, logger);
    logger->started = result == 0;
    return result == 0 || FAIL(error, "cannot start the log's thread: %s", strerror(result));
}

static void await_thread(struct logger *logger)
{
    for (bool told = false;; told = true) {
        uint64_t before = logger->rows_written;
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += PATIENCE_MS / 1000;
        if (pthread_timedjoin_np(logger->thread, NULL, &until) == 0) {
            return;
        }
        if (interrupted() && logger->rows_written == before) {
            pthread_cancel(logger->thread);
            pthread_join(logger->thread, NULL);
            return;
        }
        if (!told) {
            print_line(stderr, "the bus has stopped; waiting for the output to be read");
        }
    }
}

void logger_close(struct logger *logger)
{
    if (logger->started) {
        await_thread(logger);
    }
    if (logger->path != NULL && logger->fd >= 0) {
        /* Half a row could be read as a wrong number. */
        off_t whole = lseek(logger->fd, 0, SEEK_CUR) - (off_t)logger->part_row;
        if (logger->part_row > 0 && is_regular(logger->fd) && ftruncate(logger->fd, whole) != 0) {
            logger->write_error = errno;
        }
        if (close(logger->fd) != 0) {
            logger->write_error = errno;
        }
        if (logger->created && !logger->emptied) {
            unlink(logger->path);
        }
    }
    rows_free(&logger->rows);
    free(logger->batch);
    free(logger->text);
}
