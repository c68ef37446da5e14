#include "tools/run/run.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/bytes.h"
#include "stack/port/clock.h"
#include "tools/cli/bench_option.h"
#include "tools/cli/bus_events.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/print.h"
#include "tools/http/server.h"
#include "tools/mqtt/publisher.h"
#include "tools/run/orders.h"
#include "tools/run/reasons.h"
#include "tools/run/screen.h"
#include "tools/run/summary.h"

#define REFRESH_INTERVAL (100 * TIME_MS)

struct run {
    struct pbdp_bus *bus;
    struct engine_plan plan;
    struct log_options log;
    bool live;
    struct arena arena;
    struct timed_set orders[MAX_ARGUMENTS];
    size_t order_count;
    bool order_failed;
    struct logger logger;
    struct http_server *server;
    struct mqtt_settings mqtt;
    struct publisher *publisher;
    struct screen screen;
    struct event_printer events;
    struct reasons reasons;
    struct sample *sample;
};

static bool read_format(struct run *run, const struct arguments *arguments, struct error *error)
{
    struct log_options *log = &run->log;
    if (!log_read_options(arguments, bus_bench(run->bus), log, error)) {
        return false;
    }
    run->live = screen_is_possible() && (log->path != NULL || log->format == LOG_TABLE);
    log->format = run->live && log->path == NULL ? LOG_NONE : log->format;
    return true;
}

static bool read_plan(struct run *run, struct bench *bench, const struct arguments *arguments,
                      time_ns duration, struct error *error)
{
    int64_t cycles = 0;
    run->plan.clear_only = option_text(arguments, "clear-only") != NULL;
    run->plan.mode = run->plan.clear_only ? PBDP_CLEAR : PBDP_OPERATE;
    int64_t priority = bench->priority;
    if (!option_integer(arguments, "priority", 0, 99, &priority, error) ||
        !option_integer(arguments, "cycles", 1, INT64_MAX, &cycles, error) ||
        !option_duration(arguments, "duration", &run->plan.duration, error)) {
        return false;
    }
    if (option_text(arguments, "duration") != NULL && run->plan.duration == 0) {
        return FAIL(error, "--duration: 0 is no time; leave it out to run until Ctrl-C");
    }
    bench->priority = (int)priority;
    bench->lock_memory |= option_text(arguments, "lock-memory") != NULL;
    run->plan.cycles = (uint64_t)cycles;
    if (cycles == 0 && run->plan.duration == 0 && option_text(arguments, "http") == NULL &&
        !run->mqtt.wanted) {
        run->plan.duration = duration;
    }
    return true;
}

static bool add_order(struct run *run, const char *text, struct error *error)
{
    if (run->plan.clear_only) {
        return FAIL(error, "--set %s: with --clear-only no output is sent", text);
    }
    struct timed_set *order = &run->orders[run->order_count++];
    if (!order_parse(run->bus, text, &run->arena, order, error)) {
        return FAIL_WITHIN(error, NOWHERE, "--set");
    }
    return run->plan.duration == 0 || order->at < run->plan.duration ||
           FAIL(error, "--set %s: the run ends before that time", text);
}

static bool read_orders(struct run *run, const struct arguments *arguments,
                        const char *const *defaults, struct error *error)
{
    for (size_t i = 0; i < arguments->option_count; i++) {
        if (strcmp(arguments->options[i].name, "set") == 0 &&
            !add_order(run, arguments->options[i].value, error)) {
            return false;
        }
    }
    bool untouched = run->order_count == 0 && option_text(arguments, "duration") == NULL &&
                     run->plan.duration > 0 && !run->plan.clear_only;
    for (; untouched && defaults != NULL && *defaults != NULL; defaults++) {
        if (!add_order(run, *defaults, error)) {
            return false;
        }
    }
    return true;
}

static void report_news(struct run *run)
{
    if (event_printer_has_news(&run->events)) {
        screen_erase(&run->screen);
        event_printer_flush(&run->events);
    }
}

static bool read_last_sample(struct run *run)
{
    uint64_t count = bus_status(run->bus).samples;
    uint64_t cursor = count - (count > 0);
    uint64_t missed = 0;
    return bus_read_samples(run->bus, &cursor, run->sample, 1, &missed) == 1;
}

static void report_missing_values(struct run *run)
{
    if (!run->live && run->log.format != LOG_TABLE && read_last_sample(run)) {
        reasons_print_new(&run->reasons, bus_layout(run->bus), run->sample);
    }
}

static void attend(struct run *run)
{
    enum {
        ENDED,
        KEYS,
        OUTPUT
    };
    struct pollfd fds[] = {[ENDED] = {bus_ended_fd(run->bus), POLLIN, 0},
                           [KEYS] = {-1, POLLIN, 0},
                           [OUTPUT] = {run->log.path == NULL ? STDOUT_FILENO : -1, 0, 0}};
    while (fds[ENDED].revents == 0) {
        report_news(run);
        report_missing_values(run);
        if (run->live) {
            bus_snapshot(run->bus, run->sample);
            screen_draw(&run->screen, run->bus, run->sample);
        }
        fds[KEYS].fd = run->screen.typing ? STDIN_FILENO : -1;
        clock_poll(fds, COUNT_OF(fds), clock_now() + REFRESH_INTERVAL);
        const char *line = fds[KEYS].revents != 0 ? screen_read_key(&run->screen) : NULL;
        if (line != NULL) {
            order_typed(run->bus, line);
        }
        if (fds[OUTPUT].revents & (POLLERR | POLLHUP)) {
            bus_request_stop(run->bus);
        }
        fds[OUTPUT].fd = fds[OUTPUT].revents != 0 ? -1 : fds[OUTPUT].fd;
        fds[KEYS].revents = fds[OUTPUT].revents = 0;
    }
}

/* The table that stays on the screen is the last cycle's, and says so. */
static void leave_last_table(struct run *run)
{
    screen_erase(&run->screen);
    if (run->live && read_last_sample(run)) {
        print_line(stdout, "The last cycle:");
        screen_leave(&run->screen, run->bus, run->sample);
    }
}

static enum exit_status operate(struct run *run)
{
    struct error error;
    bus_schedule(run->bus, run->orders, run->order_count);
    trace_attach(run->bus);
    interrupt_catch(run->bus);
    if (!bus_start(run->bus, run->plan, &error) || !logger_start(&run->logger, &error)) {
        return print_failure(&error, EXIT_FAILED);
    }
    if (run->live) {
        screen_open(&run->screen, run->logger.table.columns);
    }
    attend(run);
    screen_close(&run->screen);
    report_news(run);
    report_missing_values(run);
    leave_last_table(run);
    run->order_failed = !orders_report(bus_bench(run->bus), run->orders, run->order_count);
    return EXIT_DONE;
}

static bool start_server(struct run *run, const struct arguments *arguments, struct error *error)
{
    const char *where = option_text(arguments, "http");
    bool read_only = option_text(arguments, "read-only") != NULL;
    if (where == NULL) {
        return (!read_only && option_text(arguments, "token-file") == NULL) ||
               FAIL(error, "--%s goes with --http", read_only ? "read-only" : "token-file");
    }
    struct secret token;
    if (!secret_read(arguments, "token-file", "PBDP_HTTP_TOKEN", &token, error)) {
        return false;
    }
    run->server = http_start(run->bus, where, read_only, &token, error);
    return run->server != NULL || FAIL_WITHIN(error, NOWHERE, "--http");
}

static bool start_publisher(struct run *run, struct error *error)
{
    return !run->mqtt.wanted ||
           (run->publisher = publisher_start(run->bus, &run->mqtt, &run->log.feed, error)) != NULL;
}

static enum exit_status run_with_log(struct run *run, const struct arguments *arguments)
{
    struct error error;
    enum exit_status status = EXIT_DONE;
    bool logging = logger_open(&run->logger, run->bus, &run->log, &error);
    if (logging && !bus_open_port(run->bus, &error)) {
        status = print_failure(&error, bus_bench(run->bus)->bus.port == NULL ? EXIT_WRONG_CALL
                                                                             : EXIT_FAILED);
    } else if (!logging || !start_server(run, arguments, &error) || !start_publisher(run, &error)) {
        status = print_failure(&error, EXIT_WRONG_CALL);
    } else {
        status = operate(run);
    }
    http_stop(run->server);
    logger_close(&run->logger);
    publisher_stop(run->publisher);
    if (status == EXIT_DONE) {
        event_printer_flush(&run->events);
    }
    if (status == EXIT_DONE && (!summary_print(run->bus, &run->logger) || run->order_failed)) {
        status = EXIT_FAILED;
    }
    publisher_print_summary(run->publisher);
    publisher_free(run->publisher);
    return status;
}

static bool is_same_file(const char *left, const char *right)
{
    struct stat one;
    struct stat other;
    return left != NULL && right != NULL && stat(left, &one) == 0 && stat(right, &other) == 0 &&
           S_ISREG(one.st_mode) && one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

static bool check_inputs_are_spared(const struct bench *bench, const struct arguments *arguments,
                                    struct error *error)
{
    const char *output = option_text(arguments, "output");
    const char *const inputs[] = {bench->file, option_text(arguments, "token-file"),
                                  option_text(arguments, "mqtt-password-file"),
                                  option_text(arguments, "mqtt-ca")};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        if (is_same_file(output, inputs[i])) {
            return FAIL(error, "--output: this run reads %s; choose another name", output);
        }
    }
    return true;
}

enum exit_status run_bench(struct bench *bench, const struct arguments *arguments,
                           struct run_defaults defaults)
{
    static struct run run;
    struct error error = {"out of memory"};
    run.bus = bus_create(bench, &error);
    run.events = (struct event_printer){.bus = run.bus};
    enum exit_status status = EXIT_DONE;
    if (run.bus == NULL || (run.sample = bus_new_samples(run.bus, 1)) == NULL) {
        status = print_failure(&error, EXIT_FAILED);
    } else if (!option_check_fieldbus(arguments, bench->bus.fieldbus, &error) ||
               !check_inputs_are_spared(bench, arguments, &error) ||
               !read_format(&run, arguments, &error) ||
               !mqtt_read_settings(arguments, &run.mqtt, &error) ||
               !read_plan(&run, bench, arguments, defaults.duration, &error) ||
               !read_orders(&run, arguments, defaults.orders, &error)) {
        status = print_failure(&error, EXIT_WRONG_CALL);
    } else {
        status = run_with_log(&run, arguments);
    }
    interrupt_catch(NULL);
    bus_free(run.bus);
    free(run.sample);
    reasons_free(&run.reasons);
    arena_free(&run.arena);
    return status;
}
