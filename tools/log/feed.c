#include "tools/log/feed.h"

#include <stdlib.h>

#include "stack/port/clock.h"
#include "tools/log/json_row.h"

/* When no cycle follows an interval, one that began inside it may still be under way this long. */
#define INTERVAL_GRACE (500 * TIME_MS)

enum {
    BATCH = 64
};

struct feed {
    struct pbdp_bus *bus;
    struct columns columns;
    time_ns every;
    uint64_t cursor;
    uint64_t lost;
    void *batch;
    size_t batch_count;
    size_t batch_used;
    struct row cycle;
    bool cycle_waits; /* it has been read, and belongs to the next interval */
    struct row interval;
    bool interval_given;
    time_ns interval_end;
    struct json_rows json;
    struct text line;
};

bool feed_read_options(const struct arguments *arguments, const struct bench *bench,
                       struct feed_options *options, struct error *error)
{
    *options = (struct feed_options){.signals = option_text(arguments, "signals"),
                                     .extremes = option_text(arguments, "min-max") != NULL};
    if (!option_duration(arguments, "every", &options->every, error)) {
        return false;
    }
    if (option_text(arguments, "every") != NULL && options->every < TIME_MS) {
        return FAIL(error, "--every: the shortest is 1ms; leave it out for a row in each cycle");
    }
    if (options->extremes && options->every == 0) {
        return FAIL(error, "--min-max goes with --every");
    }
    struct columns columns;
    bool good = columns_choose(&columns, bench, options->signals, error) &&
                (columns.count > 0 || options->signals == NULL ||
                 FAIL(error, "the list is empty; leave it out for all signals"));
    columns_free(&columns);
    return good || FAIL_WITHIN(error, NOWHERE, "--signals");
}

static bool make_room(struct feed *feed, bool extremes)
{
    struct arena *arena = &feed->columns.arena;
    size_t count = feed->columns.count + 1;
    feed->cycle = (struct row){.columns = &feed->columns,
                               .cells = arena_alloc(arena, count, sizeof(struct cell))};
    feed->interval = (struct row){.columns = &feed->columns,
                                  .is_interval = true,
                                  .has_extremes = extremes,
                                  .cells = arena_alloc(arena, count, sizeof(struct cell))};
    feed->json.units = arena_alloc(arena, count, sizeof *feed->json.units);
    feed->batch = bus_new_samples(feed->bus, BATCH);
    return feed->cycle.cells != NULL && feed->interval.cells != NULL && feed->json.units != NULL &&
           feed->batch != NULL;
}

struct feed *feed_open(struct pbdp_bus *bus, const struct feed_options *options,
                       struct error *error)
{
    struct feed *feed = calloc(1, sizeof *feed);
    if (feed == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    feed->bus = bus;
    feed->every = options->every;
    feed->cursor = options->from_now ? bus_status(bus).samples : 0;
    if (!columns_choose(&feed->columns, bus_bench(bus), options->signals, error) ||
        !(make_room(feed, options->extremes) || FAIL_MEMORY(error))) {
        feed_close(feed);
        return NULL;
    }
    return feed;
}

void feed_close(struct feed *feed)
{
    if (feed != NULL) {
        columns_free(&feed->columns);
        text_free(&feed->line);
        free(feed->batch);
        free(feed);
    }
}

const struct columns *feed_columns(const struct feed *feed)
{
    return &feed->columns;
}

static bool read_cycle(struct feed *feed)
{
    if (feed->batch_used == feed->batch_count) {
        feed->batch_used = 0;
        feed->batch_count =
            bus_read_samples(feed->bus, &feed->cursor, feed->batch, BATCH, &feed->lost);
    }
    if (feed->batch_count == 0) {
        return false;
    }
    const struct sample_layout *layout = bus_layout(feed->bus);
    row_read(&feed->cycle, layout, sample_at(layout, feed->batch, feed->batch_used++));
    return true;
}

/* The rest of an interval that was cut short starts with its own first cycle, off the grid. */
static void begin_interval(struct feed *feed)
{
    struct row *interval = &feed->interval;
    time_ns late = interval->time % feed->every;
    if (interval->time >= feed->interval_end) {
        interval->time -= late;
        interval->calendar -= late;
        feed->interval_end = interval->time + feed->every;
    }
}

static bool no_more_is_coming(const struct feed *feed)
{
    bool ended = poll(&(struct pollfd){.fd = bus_ended_fd(feed->bus), .events = POLLIN}, 1, 0) > 0;
    struct bus_status status = bus_status(feed->bus);
    return status.samples == feed->cursor &&
           (ended || status.now - status.origin - INTERVAL_GRACE > feed->interval_end);
}

static const struct row *next_interval(struct feed *feed)
{
    struct row *interval = &feed->interval;
    interval->cycles = feed->interval_given ? 0 : interval->cycles;
    while (feed->cycle_waits || read_cycle(feed)) {
        feed->cycle_waits = interval->cycles > 0 && (feed->cycle.time >= feed->interval_end ||
                                                     !row_fits(interval, &feed->cycle));
        if (feed->cycle_waits) {
            break;
        }
        row_add(interval, &feed->cycle);
        if (interval->cycles == 1) {
            begin_interval(feed);
        }
    }
    feed->interval_given = feed->cycle_waits || (interval->cycles > 0 && no_more_is_coming(feed));
    if (!feed->interval_given) {
        return NULL;
    }
    row_finish(interval);
    return interval;
}

const struct row *feed_next(struct feed *feed)
{
    return feed->every > 0 ? next_interval(feed) : read_cycle(feed) ? &feed->cycle : NULL;
}

const char *feed_next_json(struct feed *feed, size_t *length)
{
    for (const struct row *row; (row = feed_next(feed)) != NULL; feed->lost += row->cycles) {
        feed->line.length = 0;
        feed->line.failed = false;
        json_row(&feed->json, row, &feed->line);
        text_add_char(&feed->line, '\0');
        if (!feed->line.failed) {
            *length = feed->line.length - 1;
            return feed->line.bytes;
        }
    }
    *length = 0;
    return NULL;
}

void feed_repeat_units(struct feed *feed)
{
    feed->json.begun = false;
}

uint64_t feed_lost(const struct feed *feed)
{
    return feed->lost;
}
