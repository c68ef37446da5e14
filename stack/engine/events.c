#include "stack/engine/events.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/utf8.h"

struct event *events_add(struct events *events, enum event_kind kind, enum event_level level,
                         const struct station *station, const char *format, ...)
{
    struct event *event = &events->ring[events->count++ % EVENT_CAPACITY];
    event->time = events->now;
    event->calendar = events->now + events->calendar_offset;
    event->kind = kind;
    event->level = level;
    event->station = station;
    int used = station != NULL ? snprintf(event->text, sizeof event->text,
                                          "%s (%u): ", station->name, station->address)
               : events->bus != NULL
                   ? snprintf(event->text, sizeof event->text, "bus %s: ", events->bus)
                   : 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(event->text + used, sizeof event->text - (size_t)used, format, arguments);
    va_end(arguments);
    utf8_make_printable(event->text);
    event->alarm_length = 0;
    return event;
}

bool events_read(const struct events *events, uint64_t *cursor, struct event *event,
                 uint64_t *missed)
{
    if (events->count - *cursor > EVENT_CAPACITY) {
        *missed += events->count - EVENT_CAPACITY - *cursor;
        *cursor = events->count - EVENT_CAPACITY;
    }
    if (*cursor == events->count) {
        return false;
    }
    *event = events->ring[(*cursor)++ % EVENT_CAPACITY];
    return true;
}
