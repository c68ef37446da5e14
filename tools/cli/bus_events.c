#include "tools/cli/bus_events.h"

#include <inttypes.h>
#include <string.h>

#include "stack/port/clock.h"
#include "tools/cli/print.h"

const char *event_level_name(const struct event *event)
{
    static const char *const levels[] = {
        [EVENT_INFO] = "info", [EVENT_WARNING] = "warning", [EVENT_ERROR] = "error"};
    return levels[event->level];
}

const char *event_kind_name(const struct event *event)
{
    static const char *const kinds[] = {
        [EVENT_BUS] = "bus",         [EVENT_STATION] = "station", [EVENT_DIAGNOSIS] = "diagnosis",
        [EVENT_COMMAND] = "command", [EVENT_ALARM] = "alarm",     [EVENT_TRIP] = "trip"};
    return kinds[event->kind];
}

bool event_printer_has_news(const struct event_printer *printer)
{
    return bus_status(printer->bus).events != printer->cursor;
}

static void print_event(const struct event *event)
{
    struct timespec when = clock_timespec(event->calendar);
    struct tm local;
    char date[32] = "";
    strftime(date, sizeof date, "%Y-%m-%d %H:%M:%S", localtime_r(&when.tv_sec, &local));
    print_line(stderr, "%s.%03ld %s%s", date, when.tv_nsec / 1000000,
               event->level == EVENT_ERROR     ? "error: "
               : event->level == EVENT_WARNING ? "warning: "
                                               : "",
               event->text);
}

/* A command prints the failure that ended it, but only an event says why a port was lost. */
static bool is_worth_telling(struct pbdp_bus *bus, const struct event *event)
{
    bool is_failure = strcmp(event->text, bus_status(bus).failure.text) == 0;
    return event->level == EVENT_WARNING ||
           (event->level == EVENT_ERROR && event->station == NULL && !is_failure);
}

void event_printer_flush(struct event_printer *printer)
{
    for (bool more = true; more;) {
        struct event event;
        uint64_t missed = 0;
        more = bus_next_event(printer->bus, &printer->cursor, &event, &missed);
        if (missed > 0) {
            print_line(stderr, "warning: %" PRIu64 " events came too fast to be shown", missed);
        }
        if (more && (!printer->warnings_only || is_worth_telling(printer->bus, &event))) {
            print_event(&event);
        }
    }
}
