#include "tools/run/logger.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "stack/bus/thread.h"
#include "stack/port/clock.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/print.h"

/* Batches spare the bus thread a wake-up call for each cycle. */
#define BATCH_INTERVAL (20 * TIME_MS)
#define COMPLAINT_INTERVAL (60 * TIME_SECOND)

enum {
    PATIENCE_MS = 1000
};

bool logger_open(struct logger *logger, struct pbdp_bus *bus, const struct log_options *options,
                 struct error *error)
{
    *logger = (struct logger){.bus = bus, .options = options, .sample = bus_new_samples(bus, 1)};
    if (!log_outlet_open(&logger->outlet, options, error) ||
        !log_writer_open(&logger->writer, bus, &logger->outlet, error)) {
        return false;
    }
    logger->first_path = logger->outlet.path;
    logger->table.columns = feed_columns(logger->writer.feed);
    return logger->sample != NULL || FAIL_MEMORY(error);
}

/* The newest sample is held back until it is known whether it is the last. */
static void fill_table(struct logger *logger, bool ended)
{
    uint64_t count = bus_status(logger->bus).samples;
    uint64_t end = ended || count <= 1 ? count : count - 1;
    while (logger->outlet.text.length == 0 && logger->cursor < end &&
           bus_read_samples(logger->bus, &logger->cursor, logger->sample, 1, &(uint64_t){0}) == 1) {
        char *text = NULL;
        size_t length = 0;
        bool due = logger->sample->time >= logger->next_table || (ended && logger->cursor == count);
        FILE *out = due ? open_memstream(&text, &length) : NULL;
        if (out != NULL) {
            fputs(logger->next_table > 0 ? "\n" : "", out);
            table_print(&logger->table, logger->bus, logger->sample, out);
            fclose(out);
            text_add_bytes(&logger->outlet.text, text, length);
            logger->next_table = (logger->sample->time / TIME_SECOND + 1) * TIME_SECOND;
        }
        free(text);
    }
}

/* Returns an errno, or 0 once all is written. */
static int write_all(struct logger *logger, bool ended)
{
    int cause = 0;
    while (cause == 0 && (cause = log_outlet_write(&logger->outlet)) == 0) {
        if (logger->options->format == LOG_TABLE) {
            fill_table(logger, ended);
        } else {
            cause = log_writer_fill(&logger->writer);
        }
        if (logger->outlet.text.length == 0) {
            break;
        }
    }
    return cause;
}

static void tell_trouble(struct logger *logger, int cause)
{
    uint64_t lost = feed_lost(logger->writer.feed) - logger->lost_told;
    struct error text;
    if (cause == 0 && logger->failing) {
        error_set(&text, NOWHERE, "the log is written again; %" PRIu64 " cycles were lost", lost);
        logger->failing = false;
    } else if (!logger->failing && (cause != 0 || lost > 0) && clock_now() >= logger->quiet_until) {
        error_set(&text, NOWHERE, "rows are being lost (%s); the bus runs on",
                  cause != 0 ? strerror(cause) : "the output is not read fast enough");
        logger->failing = cause != 0;
        logger->quiet_until = clock_now() + COMPLAINT_INTERVAL;
    } else {
        return;
    }
    logger->lost_told += logger->failing ? 0 : lost;
    bus_add_event(logger->bus, EVENT_WARNING, text.text, "");
}

static void *run_thread(void *context)
{
    struct logger *logger = context;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    for (bool ended = false; !ended;) {
        struct pollfd end = {.fd = bus_ended_fd(logger->bus), .events = POLLIN};
        ended = clock_poll(&end, 1, clock_now() + BATCH_INTERVAL) > 0;
        int cause = write_all(logger, ended);
        logger->write_error = cause != 0 ? cause : logger->write_error;
        if (cause == EPIPE) {
            bus_request_stop(logger->bus);
            break;
        }
        tell_trouble(logger, cause);
    }
    return NULL;
}

bool logger_start(struct logger *logger, struct error *error)
{
    if (logger->options->format == LOG_NONE) {
        return true;
    }
    if (log_has_rows(logger->options) && !log_writer_start(&logger->writer, error)) {
        return false;
    }
    int result = thread_start(&logger->thread, run_thread, logger);
    logger->started = result == 0;
    if (!logger->started) {
        bus_stop(logger->bus);
    }
    return logger->started || FAIL(error, "cannot start the log's thread: %s", strerror(result));
}

static void await_thread(struct logger *logger)
{
    for (bool told = false;; told = true) {
        uint64_t before = logger->outlet.lines;
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += PATIENCE_MS / 1000;
        if (pthread_timedjoin_np(logger->thread, NULL, &until) == 0) {
            return;
        }
        if (interrupted() && logger->outlet.lines == before) {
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
    log_writer_close(&logger->writer);
    int cause = log_outlet_close(&logger->outlet);
    logger->write_error = cause != 0 ? cause : logger->write_error;
    text_free(&logger->outlet.text);
    free(logger->sample);
}
