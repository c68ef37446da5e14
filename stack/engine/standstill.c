/* Time in which we didn't run: a suspend, Ctrl-Z, or an overloaded machine. */
#include "stack/engine/parts.h"

/* The engine runs at least this often, so that it knows when a gap began. */
#define HEARTBEAT (50 * TIME_MS)
/* Waking up this much too late is the operating system's everyday doing. */
#define USUAL_LATENESS (20 * TIME_MS)

time_ns engine_heartbeat(const struct engine_bus *bus)
{
    time_ns auto_clear = bus->engine->bench->auto_clear;
    time_ns interval =
        auto_clear > 0 ? time_earlier(HEARTBEAT, time_later(auto_clear / 4, TIME_MS)) : HEARTBEAT;
    return bus->last_ran == TIME_NEVER ? TIME_NEVER : bus->last_ran + interval;
}

static const struct station *outlasted_station(const struct engine_bus *bus, time_ns now)
{
    for (size_t i = 0; i < bus->settings->station_count; i++) {
        const struct station_link *link = &bus->stations[i].link;
        struct station_details details;
        bus->driver->functions->inspect(bus->driver, i, &details);
        if (link->state.exchanging && link->station->watchdog_ms > 0 &&
            now - details.last_request >= link->station->watchdog_ms * TIME_MS) {
            return link->station;
        }
    }
    return NULL;
}

static void report(struct engine *engine, time_ns gap, bool clears, const struct station *dropped)
{
    struct error message;
    error_set(&message, NOWHERE,
              "pbdp did not run for %s (a sleep, a stopped process, an overloaded computer or a "
              "blocked port)",
              duration_text(gap).text);
    if (dropped != NULL) {
        error_append(&message, ", which outlasts the watchdog of %s", dropped->name);
    }
    if (clears) {
        error_append(&message, ". `auto_clear` keeps the bus in Clear until you ask for Operate");
    } else if (dropped != NULL && engine->bench->auto_clear > 0) {
        error_append(&message, ". Outputs come back as the stations do, unless that takes until "
                               "`auto_clear` has passed");
    } else if (dropped != NULL) {
        error_append(&message, ". In Operate, outputs come back as the stations do; set "
                               "`auto_clear` in [bus] to stay in Clear instead");
    }
    events_add(&engine->events, EVENT_BUS, clears || dropped != NULL ? EVENT_ERROR : EVENT_WARNING,
               NULL, "%s", message.text);
}

void engine_count_standstill(struct engine_bus *bus, time_ns now)
{
    struct engine *engine = bus->engine;
    time_ns gap = now - bus->last_ran;
    if (gap <= USUAL_LATENESS || now - bus->due <= USUAL_LATENESS) {
        return;
    }
    bool wants_operate = engine->phase == ENGINE_STARTING ? engine->plan.mode == PBDP_OPERATE
                                                          : engine->wanted_mode == PBDP_OPERATE;
    bool clears =
        wants_operate && engine->bench->auto_clear > 0 && gap >= engine->bench->auto_clear;
    const struct station *dropped = outlasted_station(bus, now);
    if (!clears && dropped == NULL && gap < bus->settings->max_age) {
        return;
    }
    /* Each bus finds the same gap. */
    bool told = engine->standstill_told_at > bus->last_ran;
    if ((engine->mode != PBDP_STOP && !told) || clears) {
        engine->standstill_told_at = now;
        report(engine, gap, clears, dropped);
    }
    if (clears) {
        engine->plan.mode = PBDP_CLEAR;
        engine_want(engine, PBDP_CLEAR);
    }
    hold_resume(engine, now);
    bus->cycle_cut = true;
    bus->driver->functions->resume(bus->driver, now);
    engine->changes++;
}
