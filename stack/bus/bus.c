#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/plain_locale.h"
#include "stack/bus/parts.h"
#include "stack/bus/thread.h"
#include "stack/port/clock.h"

void bus_lock(struct pbdp_bus *bus)
{
    pthread_mutex_lock(&bus->lock);
}

void bus_unlock(struct pbdp_bus *bus)
{
    pthread_mutex_unlock(&bus->lock);
}

void bus_wake(struct pbdp_bus *bus)
{
    for (size_t i = 0; i < bus->line_count; i++) {
        eventfd_write(bus->lines[i].wake_fd, 1);
    }
}

bool bus_await(struct pbdp_bus *bus, time_ns deadline)
{
    bus->waiters++;
    if (deadline == TIME_NEVER) {
        pthread_cond_wait(&bus->changed, &bus->lock);
    } else {
        struct timespec until = clock_timespec(clock_to_monotonic(deadline));
        pthread_cond_timedwait(&bus->changed, &bus->lock, &until);
    }
    bus->waiters--;
    return deadline == TIME_NEVER || clock_now() < deadline;
}

void bus_request_stop(struct pbdp_bus *bus)
{
    int saved = errno;
    atomic_store(&bus->stop_wanted, true);
    bus_wake(bus);
    errno = saved;
}

void bus_request_hurry(struct pbdp_bus *bus)
{
    atomic_store(&bus->hurry_wanted, true);
    bus_request_stop(bus);
}

void bus_follow_calendar(struct pbdp_bus *bus)
{
    struct events *events = &bus->engine->events;
    time_ns step = clock_calendar_offset(events->calendar_offset) - events->calendar_offset;
    events->calendar_offset += step;
    if (step != 0 && bus->started) {
        events->now = clock_now();
        events_add(events, EVENT_BUS, EVENT_WARNING, NULL,
                   "the computer's clock was set %s by %s; dates follow it from here on, and the "
                   "time since the start is not affected",
                   step > 0 ? "forward" : "back", duration_text(llabs(step)).text);
    }
}

void bus_add_event(struct pbdp_bus *bus, enum event_level level, const char *text, const char *more)
{
    bus_lock(bus);
    bus_follow_calendar(bus);
    bus->engine->events.now = clock_now();
    events_add(&bus->engine->events, EVENT_BUS, level, NULL, "%s%s", text, more);
    bus_unlock(bus);
    pthread_cond_broadcast(&bus->changed);
}

static void init_lock(struct pbdp_bus *bus)
{
    pthread_mutexattr_t lock_attributes;
    pthread_mutexattr_init(&lock_attributes);
    /* So that a reader at normal priority cannot hold up a real-time bus thread. */
    pthread_mutexattr_setprotocol(&lock_attributes, PTHREAD_PRIO_INHERIT);
    pthread_mutex_init(&bus->lock, &lock_attributes);
    pthread_mutexattr_destroy(&lock_attributes);
    pthread_condattr_t condition_attributes;
    pthread_condattr_init(&condition_attributes);
    pthread_condattr_setclock(&condition_attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&bus->changed, &condition_attributes);
    pthread_condattr_destroy(&condition_attributes);
}

struct pbdp_bus *bus_create(struct bench *bench, struct error *error)
{
    USE_PLAIN_LOCALE;
    struct pbdp_bus *bus = calloc(1, sizeof *bus);
    if (bus == NULL) {
        bench_free(bench);
        error_set(error, NOWHERE, "out of memory");
        return NULL;
    }
    init_lock(bus);
    bus->bench = bench;
    bus->engine = engine_create(bench);
    bus->ended_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    bool good = bus->engine != NULL && bus->ended_fd >= 0;
    for (; good && bus->line_count < bench_bus_count(bench); bus->line_count++) {
        struct bus_line *line = &bus->lines[bus->line_count];
        *line = (struct bus_line){.bus = bus,
                                  .own = &bus->engine->buses[bus->line_count],
                                  .wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
        good = line->wake_fd >= 0;
    }
    if (!good) {
        error_set(error, NOWHERE, "cannot set up the bus: %s", strerror(errno));
        bus_free(bus);
        return NULL;
    }
    return bus;
}

const struct bench *bus_bench(const struct pbdp_bus *bus)
{
    return bus->bench;
}

void bus_set_tap(struct pbdp_bus *bus, size_t index, struct bus_tap tap)
{
    bus->lines[index].tap = tap;
}

void bus_schedule(struct pbdp_bus *bus, struct timed_set *sets, size_t count)
{
    timetable_load(bus->engine, sets, count);
}

int bus_ended_fd(const struct pbdp_bus *bus)
{
    return bus->ended_fd;
}

bool bus_open_port(struct pbdp_bus *bus, struct error *error)
{
    USE_PLAIN_LOCALE;
    for (struct bus_line *line = bus->lines; line < bus->lines + bus->line_count; line++) {
        if (line->port == NULL && !bus_open_line(line, error)) {
            return false;
        }
    }
    return true;
}

bool bus_start(struct pbdp_bus *bus, struct engine_plan plan, struct error *error)
{
    USE_PLAIN_LOCALE;
    if (!bus_open_port(bus, error)) {
        return false;
    }
    unsigned paced = 0;
    for (size_t i = 0; i < bus->line_count; i++) {
        paced |= (unsigned)bus->lines[i].port->paced << i;
    }
    bus_lock(bus);
    bus_follow_calendar(bus);
    engine_start(bus->engine, plan, paced, clock_now());
    int result = 0;
    for (struct bus_line *line = bus->lines; line < bus->lines + bus->line_count; line++) {
        if (line->port->warning[0] != '\0') {
            events_add(&bus->engine->events, EVENT_BUS, EVENT_WARNING, NULL, "%s",
                       line->port->warning);
        }
        result = result != 0 ? result : thread_start(&line->thread, bus_run_line, line);
        line->has_thread = result == 0;
        bus->started |= line->has_thread;
        if (bus->started && !line->has_thread) {
            engine_bus_ended(line->own, NULL);
        }
    }
    bus_unlock(bus);
    return result == 0 || FAIL(error, "cannot start the bus thread: %s", strerror(result));
}

void bus_stop(struct pbdp_bus *bus)
{
    bus_request_stop(bus);
    bus_lock(bus);
    while (bus->started && bus->engine->phase != ENGINE_ENDED) {
        bus_await(bus, TIME_NEVER);
    }
    bus_unlock(bus);
}

void bus_free(struct pbdp_bus *bus)
{
    if (bus == NULL) {
        return;
    }
    if (bus->started) {
        bus_stop(bus);
    }
    for (struct bus_line *line = bus->lines; line < bus->lines + bus->line_count; line++) {
        if (line->has_thread) {
            pthread_join(line->thread, NULL);
        }
    }
    for (struct bus_line *line = bus->lines; line < bus->lines + bus->line_count; line++) {
        if (line->port != NULL) {
            line->port->functions->close(line->port);
        }
        close(line->wake_fd);
    }
    close(bus->ended_fd);
    pthread_cond_destroy(&bus->changed);
    pthread_mutex_destroy(&bus->lock);
    engine_free(bus->engine);
    bench_free(bus->bench);
    free(bus);
}
