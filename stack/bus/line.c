/* The thread that owns one bus's port, and drives the engine for that bus. */
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include "base/plain_locale.h"
#include "stack/bus/parts.h"
#include "stack/fieldbus.h"
#include "stack/port/clock.h"

#define REOPEN_INTERVAL (250 * TIME_MS)
#define MAX_REOPEN_PAUSE (5 * TIME_SECOND)
#define MAX_SPIN (30 * TIME_US)

bool bus_open_line(struct bus_line *line, struct error *error)
{
    const struct bench_bus *settings = line->own->settings;
    if (settings->port == NULL) {
        bool named = line != line->bus->lines;
        return FAIL(error, "%s: names no port; add `port = %s` or `port = sim` to [bus%s%s]",
                    line->bus->bench->file,
                    settings->fieldbus->protocol == PROTOCOL_CANOPEN ? "slcan:/dev/ttyACM0"
                                                                     : "/dev/ttyUSB0",
                    named ? " " : "", named ? settings->name : "");
    }
    line->port = settings->fieldbus->open_port(settings->alone, error);
    return line->port != NULL;
}

static void drain_wake(const struct bus_line *line)
{
    eventfd_t count = 0;
    eventfd_read(line->wake_fd, &count);
}

/* Takes the lock, and returns the engine's count of changes for end_turn. */
static uint64_t begin_turn(struct pbdp_bus *bus)
{
    bus_lock(bus);
    uint64_t events = bus->engine->events.count;
    bus_follow_calendar(bus);
    if (atomic_load_explicit(&bus->stop_wanted, memory_order_relaxed)) {
        bus->engine->events.now = clock_now();
        engine_stop(bus->engine);
        if (atomic_load(&bus->hurry_wanted)) {
            engine_hurry(bus->engine);
        }
    }
    return bus->engine->changes + events;
}

/* False once this bus has ended. What it has asked of another must not wait for that one's timer.
 */
static bool end_turn(const struct bus_line *line, uint64_t changes)
{
    struct pbdp_bus *bus = line->bus;
    for (const struct bus_line *other = bus->lines; other < bus->lines + bus->line_count; other++) {
        if (other != line && other->own->driver->poked) {
            other->own->driver->poked = false;
            eventfd_write(other->wake_fd, 1);
        }
    }
    if (bus->engine->phase == ENGINE_ENDED) {
        eventfd_write(bus->ended_fd, 1);
    }
    bool news = bus->waiters > 0 && bus->engine->changes + bus->engine->events.count != changes;
    bool going = !line->own->ended;
    bus_unlock(bus);
    if (news) {
        pthread_cond_broadcast(&bus->changed);
    }
    return going;
}

/* Sleeping through the idle time from 1.5 Mbit/s up costs as much CPU, and wakes up too late. */
static bool spin_if_short(time_ns deadline, time_ns now)
{
    bool short_wait = deadline > now && deadline - now <= MAX_SPIN;
    while (short_wait && clock_now() < deadline) {
    }
    return short_wait;
}

static void show_to_tap(const struct bus_line *line, const uint8_t *bytes, const bool *damaged,
                        size_t length, time_ns now)
{
    if (line->tap.bytes != NULL && length > 0) {
        line->tap.bytes(line->tap.context, bytes, damaged, length, now);
    }
}

/* Returns true when its bus has ended, and false when the port has failed. */
static bool serve_port(struct bus_line *line, struct error *error)
{
    struct pbdp_bus *bus = line->bus;
    struct engine_bus *own = line->own;
    struct port *port = line->port;
    struct port_input input = {.length = 0};
    for (;;) {
        uint64_t changes = begin_turn(bus);
        time_ns now = clock_now();
        engine_receive(own, input.bytes, input.damaged, input.length, now);
        struct outgoing outgoing = engine_process(own, now);
        time_ns deadline = engine_deadline(own);
        show_to_tap(line, input.bytes, input.damaged, input.length, now);
        show_to_tap(line, outgoing.bytes, NULL, outgoing.length, now);
        if (!end_turn(line, changes)) {
            return true;
        }
        if (outgoing.length > 0) {
            if (!port->functions->send(port, outgoing.bytes, outgoing.length, error)) {
                return false;
            }
            deadline = own->driver->functions->sent(own->driver, deadline, clock_now());
        }
        if (input.length > 0 && spin_if_short(deadline, now)) {
            input.length = 0;
            continue;
        }
        if (!port->functions->receive(port, deadline, line->wake_fd, &input, error)) {
            return false;
        }
        if (input.woken) {
            drain_wake(line);
        }
    }
}

/* Returns false if the engine ends before the port is back. */
static bool await_port(struct bus_line *line, const struct error *cause, time_ns pause)
{
    struct pbdp_bus *bus = line->bus;
    line->port->functions->close(line->port);
    line->port = NULL;
    bus_add_event(bus, EVENT_ERROR, cause->text,
                  bus->line_count > 1 ? ". No value of that bus is valid until the port is back"
                                      : ". No value is valid until the port is back");
    for (;;) {
        uint64_t changes = begin_turn(bus);
        engine_offline(line->own, clock_now());
        if (!end_turn(line, changes)) {
            return false;
        }
        if (line->port != NULL) {
            bus_add_event(bus, EVENT_INFO, line->own->settings->port, " is back");
            return true;
        }
        struct pollfd wake = {.fd = line->wake_fd, .events = POLLIN};
        struct error error;
        if (clock_poll(&wake, 1, clock_now() + REOPEN_INTERVAL) > 0) {
            drain_wake(line);
        } else if ((pause -= REOPEN_INTERVAL) <= 0) {
            bus_open_line(line, &error);
        }
    }
}

static void ask_for_real_time(struct pbdp_bus *bus, bool first)
{
    struct sched_param parameters = {.sched_priority = bus->bench->priority};
    if (parameters.sched_priority > 0 &&
        pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters) != 0 && first) {
        bus_add_event(bus, EVENT_WARNING,
                      "real-time priority was refused, so the bus runs without it. ",
                      "Allow it with `rtprio` in /etc/security/limits.conf, or LimitRTPRIO in a "
                      "systemd unit");
    }
    if (first && bus->bench->lock_memory && mlockall(MCL_CURRENT) != 0) {
        bus_add_event(bus, EVENT_WARNING,
                      "memory could not be locked, so the bus runs without that. ",
                      "Allow it with `memlock` in /etc/security/limits.conf, or LimitMEMLOCK in a "
                      "systemd unit");
    }
}

void *bus_run_line(void *context)
{
    USE_PLAIN_LOCALE;
    struct bus_line *line = context;
    prctl(PR_SET_NAME, "pbdp-bus");
    /* The usual slack of 50 us is longer than the idle time at 1.5 Mbit/s. */
    prctl(PR_SET_TIMERSLACK, 1UL);
    ask_for_real_time(line->bus, line == line->bus->lines);
    struct error error;
    /* A port that fails as soon as it is opened is tried less and less often. */
    for (time_ns pause = 0, opened = clock_now(); !serve_port(line, &error); opened = clock_now()) {
        pause = clock_now() - opened < REOPEN_INTERVAL
                    ? time_earlier(2 * pause + REOPEN_INTERVAL, MAX_REOPEN_PAUSE)
                    : 0;
        if (!await_port(line, &error, pause)) {
            break;
        }
    }
    return NULL;
}
