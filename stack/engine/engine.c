#include "stack/engine/engine.h"

#include <stdlib.h>
#include <string.h>

#include "stack/engine/parts.h"
#include "stack/fieldbus.h"

static bool init_station(struct engine_bus *bus, size_t index)
{
    struct engine *engine = bus->engine;
    const struct station *station = &bus->settings->stations[index];
    struct engine_station *own = &bus->stations[index];
    own->shown = engine->bus_count > 1 ? &own->last_cycle : &own->link.state;
    own->link.station = station;
    own->link.driver = bus->driver;
    own->link.index = index;
    own->link.events = &engine->events;
    memcpy(own->link.outputs, station->initial_outputs, station->output_length);
    memcpy(own->scales, station->scales, sizeof own->scales);
    memcpy(own->output_scales, station->scales, sizeof own->output_scales);
    own->edges = (struct edges){.link = &own->link, .sequences = &own->sequences};
    sequences_init(&own->sequences, &own->link);
    own->setup = (struct setup){.link = &own->link, .station = station, .scales = own->scales};
    for (size_t i = 0; i < MAX_CHANNELS; i++) {
        own->setup.first_read[i].decimals = DECIMALS_UNKNOWN;
    }
    own->link.ramps.positions = calloc(station->ramp_count + 1, sizeof *own->link.ramps.positions);
    if (own->link.ramps.positions == NULL) {
        return false;
    }
    hold_prepare(own);
    ramps_restart(own);
    edges_rearm(&own->edges);
    return true;
}

static bool init_bus(struct engine *engine, size_t index)
{
    const struct bench_bus *settings = bench_bus_at(engine->bench, index);
    struct engine_bus *bus = &engine->buses[index];
    *bus = (struct engine_bus){.engine = engine,
                               .settings = settings,
                               .stations = engine->stations +
                                           (settings->stations - engine->bench->stations)};
    bus->driver = settings->fieldbus->create_driver(bus, settings);
    bool good = bus->driver != NULL;
    for (size_t i = 0; good && i < settings->station_count; i++) {
        good = init_station(bus, i);
    }
    return good;
}

struct engine *engine_create(const struct bench *bench)
{
    struct engine *engine = calloc(1, sizeof *engine);
    if (engine == NULL) {
        return NULL;
    }
    engine->bench = bench;
    engine->bus_count = bench_bus_count(bench);
    engine->stations = calloc(bench->station_count + 1, sizeof *engine->stations);
    bool good = engine->stations != NULL && samples_init(&engine->samples, bench) &&
                trips_init(&engine->trips, bench);
    for (size_t i = 0; good && i < engine->bus_count; i++) {
        good = init_bus(engine, i);
    }
    if (!good) {
        engine_free(engine);
    }
    return good ? engine : NULL;
}

void engine_free(struct engine *engine)
{
    if (engine == NULL) {
        return;
    }
    for (size_t i = 0; i < engine->bus_count && engine->buses[i].driver != NULL; i++) {
        engine->buses[i].driver->functions->free(engine->buses[i].driver);
    }
    for (size_t i = 0; engine->stations != NULL && i < engine->bench->station_count; i++) {
        free(engine->stations[i].link.ramps.positions);
    }
    free(engine->trips.states);
    samples_free(&engine->samples);
    free(engine->stations);
    free(engine);
}

const struct engine_bus *engine_leader(const struct engine *engine)
{
    for (size_t i = 0; i < engine->bus_count; i++) {
        if (!engine->buses[i].driver->cut_off) {
            return &engine->buses[i];
        }
    }
    return engine->buses;
}

static void warn_of_unknown_scale(struct engine *engine, const struct station *station)
{
    const struct signal *signal = station_unscaled_signal(station, station->scales);
    int channel = signal != NULL ? signal->conversion.channel : NO_CHANNEL;
    if (signal != NULL &&
        !(station->has_object_channel && station->profile->channels[channel].decimals != NULL)) {
        events_add(&engine->events, EVENT_STATION, EVENT_WARNING, station,
                   "%s has no value until you state the decimal places that the device is set to: "
                   "`decimals%s%s = N` in [station %s] (0 shows its plain digits)",
                   signal->name, channel > 0 ? "." : "",
                   channel > 0 ? station->profile->channels[channel].name : "", station->name);
    }
}

void engine_start(struct engine *engine, struct engine_plan plan, unsigned paced, time_ns now)
{
    const struct bench *bench = engine->bench;
    for (size_t i = 0; i < engine->bus_count; i++) {
        struct engine_bus *bus = &engine->buses[i];
        bus->driver->functions->start(bus->driver, paced >> i & 1, now);
        bus->last_ran = bus->due = TIME_NEVER;
    }
    engine->plan = plan;
    engine->events.now = now;
    timetable_begin_cycle(engine, 0);
    if (plan.mode == PBDP_STOP) {
        engine_begin_running(engine);
        return;
    }
    engine_begin_start_up(engine);
    for (size_t i = 0; i < bench->station_count; i++) {
        warn_of_unknown_scale(engine, &bench->stations[i]);
    }
}

void engine_bus_ended(struct engine_bus *bus, const struct error *failure)
{
    struct engine *engine = bus->engine;
    if (failure != NULL && engine->failure.text[0] == '\0') {
        engine->failure = *failure;
    }
    for (size_t i = 0; i < bus->settings->station_count; i++) {
        edges_abort(&bus->stations[i].edges, "the station never got its outputs");
    }
    bus->ended = true;
    bus->mode = PBDP_STOP;
    engine->changes++;
    for (size_t i = 0; i < engine->bus_count; i++) {
        if (!engine->buses[i].ended) {
            engine_stop(engine);
            return;
        }
    }
    hold_abandon(engine);
    engine->phase = ENGINE_ENDED;
}

void engine_stop(struct engine *engine)
{
    if (engine->phase < ENGINE_STOPPING) {
        engine->phase = ENGINE_STOPPING;
        engine_want(engine, PBDP_STOP);
    }
}

void engine_hurry(struct engine *engine)
{
    engine->hold.cut_short = true;
}

static time_ns planned_end(const struct engine *engine)
{
    bool timed = engine->phase == ENGINE_RUNNING && engine->plan.duration > 0;
    /* A set between the last cycle and the end gets a cycle of its own. */
    timed = timed && (engine->wanted_mode == PBDP_STOP || engine_is_cut_off(engine) ||
                      !timetable_is_busy(engine));
    return timed && engine->samples.count > 0 ? engine->origin + engine->plan.duration : TIME_NEVER;
}

static bool edges_under_way(const struct engine *engine)
{
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        if (engine->stations[i].edges.count + engine->stations[i].sequences.count > 0 &&
            engine_is_operating(engine, i)) {
            return true;
        }
    }
    return false;
}

static time_ns caller_overdue(const struct engine *engine)
{
    bool armed = engine->caller_watchdog.timeout > 0 && engine->mode == PBDP_OPERATE &&
                 engine->wanted_mode == PBDP_OPERATE && !engine->hold.active;
    return armed ? time_later(engine->caller_watchdog.fed, engine->mode_since) +
                       engine->caller_watchdog.timeout
                 : TIME_NEVER;
}

static void follow_plan(struct engine *engine, time_ns now)
{
    engine->events.now = now;
    if (now >= caller_overdue(engine)) {
        engine->caller_watchdog.expired = true;
        events_add(&engine->events, EVENT_BUS, EVENT_ERROR, NULL,
                   "the application has not fed its watchdog for %s, so the bus goes to Clear",
                   duration_text(engine->caller_watchdog.timeout).text);
        engine_want(engine, PBDP_CLEAR);
    }
    if (now >= planned_end(engine)) {
        engine->phase = ENGINE_FINISHING;
    }
    if (engine->phase == ENGINE_FINISHING && !edges_under_way(engine)) {
        engine_stop(engine);
    }
    hold_process(engine, now);
}

/* Until the driver returns, what it says of its bus bears that bus's name. */
static void give_the_word(struct engine_bus *bus, time_ns now)
{
    bus->engine->events.now = now;
    bus->engine->events.bus = bus->engine->bus_count > 1 ? bus->settings->name : NULL;
}

void engine_receive(struct engine_bus *bus, const uint8_t *bytes, const bool *damaged,
                    size_t length, time_ns now)
{
    give_the_word(bus, now);
    bus->driver->functions->receive(bus->driver, bytes, damaged, length, now);
    bus->engine->events.bus = NULL;
}

struct outgoing engine_process(struct engine_bus *bus, time_ns now)
{
    struct engine *engine = bus->engine;
    if (bus->ended) {
        return (struct outgoing){0};
    }
    engine->events.now = now;
    engine_count_standstill(bus, now);
    follow_plan(engine, now);
    give_the_word(bus, now);
    struct outgoing outgoing = bus->driver->functions->process(bus->driver, now);
    engine->events.bus = NULL;
    bus->driver->poked = false;
    bus->last_ran = now;
    bus->due = time_later(now, engine_deadline(bus));
    return bus->ended ? (struct outgoing){0} : outgoing;
}

time_ns engine_deadline(const struct engine_bus *bus)
{
    const struct engine *engine = bus->engine;
    if (engine->phase == ENGINE_FINISHING && !edges_under_way(engine)) {
        return 0;
    }
    return time_earlier(
        time_earlier(bus->driver->functions->deadline(bus->driver), engine_heartbeat(bus)),
        time_earlier(planned_end(engine), caller_overdue(engine)));
}

void engine_offline(struct engine_bus *bus, time_ns now)
{
    bus->last_ran = bus->due = TIME_NEVER;
    follow_plan(bus->engine, now);
    bus->driver->functions->offline(bus->driver, now);
    bus->driver->poked = false;
}

struct station_state *engine_station_state(struct engine_bus *bus, size_t station)
{
    return &bus->stations[station].link.state;
}

struct events *engine_events(struct engine_bus *bus)
{
    return &bus->engine->events;
}

void engine_note_change(struct engine_bus *bus)
{
    bus->engine->changes++;
}
