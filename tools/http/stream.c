#include "tools/http/stream.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "stack/port/clock.h"
#include "tools/http/api.h"
#include "tools/log/feed.h"

#define BATCH_INTERVAL (40 * TIME_MS)

enum {
    BATCH = 64
};

struct stream {
    struct pbdp_bus *bus;
    struct feed *feed;
    uint64_t lost_told;
    uint64_t event_cursor;
    char *text;
    size_t length;
    size_t sent;
    bool behind;
    bool over;
};

struct stream *stream_open(struct pbdp_bus *bus, const char *signals, struct error *error)
{
    struct stream *stream = calloc(1, sizeof *stream);
    error_set(error, NOWHERE, "out of memory");
    if (stream == NULL) {
        return NULL;
    }
    stream->bus = bus;
    stream->feed =
        feed_open(bus, &(struct feed_options){.signals = signals, .from_now = true}, error);
    if (stream->feed == NULL) {
        stream_close(stream);
        return NULL;
    }
    stream->event_cursor = bus_status(bus).events;
    return stream;
}

void stream_close(struct stream *stream)
{
    feed_close(stream->feed);
    free(stream->text);
    free(stream);
}

static void print_missed(uint64_t samples, uint64_t events, FILE *out)
{
    if (samples + events > 0) {
        fprintf(out, "event: missed\ndata: {\"samples\": %" PRIu64 ", \"events\": %" PRIu64 "}\n\n",
                samples, events);
    }
}

static void print_samples(struct stream *stream, FILE *out)
{
    size_t count = 0;
    size_t length = 0;
    for (const char *line; count < BATCH && (line = feed_next_json(stream->feed, &length)) != NULL;
         count++) {
        print_missed(feed_lost(stream->feed) - stream->lost_told, 0, out);
        stream->lost_told = feed_lost(stream->feed);
        fprintf(out, "event: sample\ndata: %s\n\n", line);
    }
    stream->behind = count == BATCH;
}

static void print_events(struct stream *stream, FILE *out)
{
    struct event event;
    for (uint64_t missed = 0; bus_next_event(stream->bus, &stream->event_cursor, &event, &missed);
         missed = 0) {
        json_t *json = api_event_json(&event, stream->event_cursor);
        print_missed(0, missed, out);
        fputs("event: event\ndata: ", out);
        json_dumpf(json, out, 0);
        fputs("\n\n", out);
        json_decref(json);
    }
}

static void refill(struct stream *stream)
{
    free(stream->text);
    stream->text = NULL;
    stream->length = stream->sent = 0;
    FILE *out = open_memstream(&stream->text, &stream->length);
    for (time_ns give_up = clock_now() + TIME_SECOND; out != NULL && ftell(out) == 0;) {
        struct pollfd end = {.fd = bus_ended_fd(stream->bus), .events = POLLIN};
        bool ended = clock_poll(&end, 1, stream->behind ? 0 : clock_now() + BATCH_INTERVAL) > 0;
        print_samples(stream, out);
        print_events(stream, out);
        stream->over = ended && !stream->behind;
        fputs(stream->over             ? "event: end\ndata: {}\n\n"
              : clock_now() >= give_up ? ":\n\n"
                                       : "",
              out);
    }
    if (out != NULL) {
        fclose(out);
    }
}

size_t stream_read(struct stream *stream, char *buffer, size_t size)
{
    if (stream->sent == stream->length && !stream->over) {
        refill(stream);
    }
    size_t count = stream->length - stream->sent < size ? stream->length - stream->sent : size;
    if (count > 0) {
        memcpy(buffer, stream->text + stream->sent, count);
    }
    stream->sent += count;
    return count;
}
