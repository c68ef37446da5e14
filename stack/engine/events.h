/* What happened on the bus, in words. A ring that never blocks; each reader has a cursor. */
#ifndef STACK_ENGINE_EVENTS_H
#define STACK_ENGINE_EVENTS_H

#include "stack/bench/bench.h"

enum {
    EVENT_CAPACITY = 512,
    EVENT_TEXT = 1000
};

enum event_level {
    EVENT_INFO,
    EVENT_WARNING,
    EVENT_ERROR
};
enum event_kind {
    EVENT_BUS,
    EVENT_STATION,
    EVENT_DIAGNOSIS,
    EVENT_COMMAND,
    EVENT_ALARM,
    EVENT_TRIP
};

struct event {
    time_ns time;
    time_ns calendar; /* since 1970, as the computer's clock then had it */
    enum event_kind kind;
    enum event_level level;
    const struct station *station; /* NULL for the bus */
    char text[EVENT_TEXT];         /* opens with the station's name and address */
    uint8_t alarm[64];
    size_t alarm_length;
};

struct events {
    struct event ring[EVENT_CAPACITY];
    uint64_t count;
    const char *bus;         /* with several: the one whose driver is speaking, or NULL */
    time_ns now;             /* stamps what is added */
    time_ns calendar_offset; /* from our clock to the calendar */
};

/* The event is valid until the next is added. */
struct event *events_add(struct events *events, enum event_kind kind, enum event_level level,
                         const struct station *station, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

/* Adds to `missed` what was overwritten before this reader came. False if nothing is new. */
bool events_read(const struct events *events, uint64_t *cursor, struct event *event,
                 uint64_t *missed);

#endif
