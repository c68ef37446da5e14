/* A thread of its own fills the outbox, so that the counts stay exact while the link is blocked. */
#include "tools/mqtt/publisher.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "stack/bus/thread.h"
#include "stack/port/clock.h"
#include "tools/cli/print.h"
#include "tools/http/api.h"
#include "tools/mqtt/link.h"

#define UNITS_INTERVAL TIME_SECOND
/* An outage of weeks must not push all other events out. */
#define FIRST_LOSS_INTERVAL (10 * TIME_SECOND)
#define LONGEST_LOSS_INTERVAL (3600 * TIME_SECOND)

enum {
    MOST_ROWS_AT_ONCE = 4096
};

struct publisher {
    struct pbdp_bus *bus;
    const struct mqtt_settings *settings;
    struct feed *feed;
    struct link *link; /* NULL once it is stopped */
    pthread_t thread;
    atomic_bool stop_wanted;
    uint64_t event_cursor;
    time_ns caught_up_at; /* no row that is read next is older */
    time_ns units_due;
    struct {
        uint64_t told;
        uint64_t connections;
        time_ns due;
        time_ns interval;
    } losses;
    struct tally tallies[TOPIC_COUNT];
};

static void note_units(struct publisher *publisher, const char *line, time_ns now)
{
    if (now >= publisher->units_due) {
        json_t *sample = json_loads(line, JSON_DECODE_INT_AS_REAL, NULL);
        link_set_units(publisher->link, json_deep_copy(json_object_get(sample, "units")));
        json_decref(sample);
        publisher->units_due = now + UNITS_INTERVAL;
    }
}

/* False if there may be more. */
static bool collect_samples(struct publisher *publisher)
{
    const char *line = "";
    time_ns now = clock_now();
    for (size_t i = 0; line != NULL && i < MOST_ROWS_AT_ONCE; i++) {
        size_t length = 0;
        /* Any message may be a subscriber's first, or follow one that was lost. */
        feed_repeat_units(publisher->feed);
        line = feed_next_json(publisher->feed, &length);
        if (line != NULL) {
            outbox_add(&publisher->link->outbox, TOPIC_SAMPLES, line, length,
                       publisher->caught_up_at);
            note_units(publisher, line, now);
        }
    }
    publisher->link->cycles_missed = feed_lost(publisher->feed);
    publisher->caught_up_at = line == NULL ? now : publisher->caught_up_at;
    return line == NULL;
}

static void collect_events(struct publisher *publisher)
{
    struct outbox *outbox = &publisher->link->outbox;
    struct event event;
    for (uint64_t missed = 0;
         bus_next_event(publisher->bus, &publisher->event_cursor, &event, &missed); missed = 0) {
        json_t *json = api_event_json(&event, publisher->event_cursor);
        char *text = json_dumps(json, 0);
        outbox_skip(outbox, TOPIC_EVENTS, missed);
        outbox_add(outbox, TOPIC_EVENTS, text, text != NULL ? strlen(text) : 0, event.time);
        free(text);
        json_decref(json);
    }
}

static void report_losses(struct publisher *publisher, time_ns now)
{
    struct link *link = publisher->link;
    struct tally tally = outbox_tally(&link->outbox, TOPIC_SAMPLES);
    uint64_t lost = tally_lost(tally);
    uint64_t connections = link->connections;
    if (connections != publisher->losses.connections) {
        publisher->losses.connections = connections;
        publisher->losses.due = publisher->losses.interval = 0;
    }
    if (lost == publisher->losses.told || now < publisher->losses.due) {
        return;
    }
    link_tell(
        link, EVENT_WARNING, "%" PRIu64 " of %" PRIu64 " samples lost so far%s", lost, tally.total,
        tally.dropped > 0 ? "; the queue was full. --every or a longer --mqtt-queue helps" : "");
    link->status_version++;
    publisher->losses.told = lost;
    publisher->losses.interval = time_earlier(
        time_later(2 * publisher->losses.interval, FIRST_LOSS_INTERVAL), LONGEST_LOSS_INTERVAL);
    publisher->losses.due = now + publisher->losses.interval;
}

static void *collect(void *context)
{
    struct publisher *publisher = context;
    for (bool over = false; !over;) {
        bool stopping = publisher->stop_wanted;
        bool caught_up = collect_samples(publisher);
        report_losses(publisher, clock_now());
        collect_events(publisher);
        link_supervise(publisher->link);
        over = stopping && caught_up;
        clock_poll(NULL, 0, caught_up && !over ? clock_now() + LINK_TICK : 0);
    }
    return NULL;
}

static bool is_loopback(const char *host)
{
    return strcasecmp(host, "localhost") == 0 || strcmp(host, "127.0.0.1") == 0 ||
           strcmp(host, "::1") == 0;
}

struct publisher *publisher_start(struct pbdp_bus *bus, const struct mqtt_settings *settings,
                                  const struct feed_options *options, struct error *error)
{
    struct publisher *publisher = calloc(1, sizeof *publisher);
    if (publisher == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    publisher->bus = bus;
    publisher->settings = settings;
    publisher->caught_up_at = clock_now();
    publisher->feed = feed_open(bus, options, error);
    publisher->link = publisher->feed != NULL ? link_start(bus, settings, error) : NULL;
    int cause = publisher->link != NULL ? thread_start(&publisher->thread, collect, publisher) : 0;
    if (cause != 0) {
        error_set(error, NOWHERE, "no thread can be started: %s", strerror(cause));
        link_finish(publisher->link, publisher->tallies);
    }
    if (publisher->link == NULL || cause != 0) {
        publisher_free(publisher);
        return NULL;
    }
    if (settings->password.origin != NULL && !settings->tls && !is_loopback(settings->host)) {
        link_tell(publisher->link, EVENT_WARNING, "the password travels unencrypted; use mqtts://");
    }
    return publisher;
}

void publisher_stop(struct publisher *publisher)
{
    if (publisher != NULL && publisher->link != NULL) {
        publisher->stop_wanted = true;
        pthread_join(publisher->thread, NULL);
        link_finish(publisher->link, publisher->tallies);
        publisher->link = NULL;
    }
}

static void describe(struct tally tally, const char *what, struct error *text)
{
    error_append(text, "%" PRIu64 " of %" PRIu64 " %s delivered", tally.delivered, tally.total,
                 what);
    if (tally.delivered < tally.total) {
        error_append(text,
                     ", %" PRIu64 " lost (%" PRIu64 " from a full queue, %" PRIu64
                     " refused, %" PRIu64 " not confirmed by the end)",
                     tally.total - tally.delivered, tally.dropped, tally.refused,
                     tally_waiting(tally));
    }
}

void publisher_print_summary(const struct publisher *publisher)
{
    if (publisher == NULL) {
        return;
    }
    struct error text = {""};
    describe(publisher->tallies[TOPIC_SAMPLES], "samples", &text);
    error_append(&text, "; ");
    describe(publisher->tallies[TOPIC_EVENTS], "events", &text);
    if (feed_lost(publisher->feed) > 0) {
        error_append(&text, "; %" PRIu64 " cycles were lost before that, on a busy computer",
                     feed_lost(publisher->feed));
    }
    print_line(stderr, "broker %s: %s", publisher->settings->authority, text.text);
}

void publisher_free(struct publisher *publisher)
{
    if (publisher != NULL) {
        feed_close(publisher->feed);
        free(publisher);
    }
}
