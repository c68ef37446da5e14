/* Stop, Clear and Operate: what is asked for, what is allowed, and auto-clear. */
#include <string.h>

#include "stack/engine/parts.h"

const struct station_link *engine_missing(const struct engine *engine)
{
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        if (!engine->stations[i].link.state.exchanging) {
            return &engine->stations[i].link;
        }
    }
    return NULL;
}

void engine_steer(struct engine *engine)
{
    bool held_back = engine->wanted_mode == PBDP_OPERATE && engine->mode != PBDP_OPERATE &&
                     (engine->trips.standing > 0 ||
                      (engine->bench->auto_clear > 0 && engine_missing(engine) != NULL));
    struct driver_goal goal = {held_back ? PBDP_CLEAR : engine->wanted_mode,
                               engine->phase == ENGINE_STARTING, engine->phase >= ENGINE_STOPPING};
    if (engine->hold.active) {
        goal = (struct driver_goal){.mode = PBDP_OPERATE};
    }
    for (size_t i = 0; i < engine->bus_count; i++) {
        struct driver *driver = engine->buses[i].driver;
        driver->functions->steer(driver, goal);
        driver->poked = true;
    }
}

void engine_want(struct engine *engine, pbdp_mode mode)
{
    bool leaves =
        engine->wanted_mode == PBDP_OPERATE && engine->mode == PBDP_OPERATE && mode != PBDP_OPERATE;
    engine->wanted_mode = mode;
    if (leaves) {
        hold_on_leaving(engine);
    }
    engine_steer(engine);
}

void engine_end_operation(struct engine *engine)
{
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        if (engine->stations[i].operated) {
            edges_abort(&engine->stations[i].edges, "the bus left Operate");
            outputs_reset(&engine->stations[i], false);
        }
    }
}

static void describe_clear(const struct engine *engine, struct error *text)
{
    const char *first = engine->bus.driver->clear_outputs;
    error_set(text, NOWHERE, "%s", first);
    for (const struct engine_bus *bus = engine->buses; bus < engine->buses + engine->bus_count;
         bus++) {
        if (strcmp(bus->driver->clear_outputs, first) != 0) {
            error_append(text, "; on bus %s, %s", bus->settings->name, bus->driver->clear_outputs);
        }
    }
}

static void report_auto_clear(struct engine *engine, const struct station *lost)
{
    struct error clear;
    describe_clear(engine, &clear);
    events_add(&engine->events, EVENT_BUS, EVENT_ERROR, lost,
               "%s for %s, so auto-clear keeps the bus in Clear until you ask for Operate: %s%s",
               engine->stations[lost - engine->bench->stations].link.state.condition ==
                       STATION_NOT_READY
                   ? "without values"
                   : "missing",
               duration_text(engine->bench->auto_clear).text,
               engine->bench->has_safe_values ? "after the safe values, " : "", clear.text);
}

static void report_mode(struct engine *engine, pbdp_mode mode)
{
    struct error clear;
    describe_clear(engine, &clear);
    if (mode == PBDP_CLEAR) {
        events_add(&engine->events, EVENT_BUS, EVENT_INFO, NULL, "Clear: inputs are read, and %s",
                   clear.text);
    } else {
        events_add(&engine->events, EVENT_BUS, EVENT_INFO, NULL, "%s",
                   mode == PBDP_STOP ? "Stop: the slaves are released"
                                     : "Operate: outputs are live");
    }
}

/* `lost` is the station that has caused an auto-clear, or NULL. */
static void enter_mode(struct engine *engine, pbdp_mode mode, const struct station *lost,
                       time_ns now)
{
    const char *speaker = engine->events.bus;
    bool was_operating = engine->mode == PBDP_OPERATE;
    engine->events.bus = NULL;
    engine->mode = mode;
    engine->mode_since = now;
    engine->changes++;
    if (mode == PBDP_STOP) {
        engine->last_cycle_start = 0;
    }
    if (lost != NULL) {
        report_auto_clear(engine, lost);
    } else if (!engine->hold.active) {
        report_mode(engine, mode);
    }
    if (mode == PBDP_OPERATE) {
        engine->trips.kept_from_operate &= engine->hold.active;
        hold_on_entering(engine);
    } else if (was_operating) {
        engine_end_operation(engine);
    }
    engine->events.bus = speaker;
}

void engine_mode_entered(struct engine_bus *bus, pbdp_mode mode, time_ns now)
{
    struct engine *engine = bus->engine;
    bus->mode = mode;
    for (size_t i = 0; i < engine->bus_count; i++) {
        mode = engine->buses[i].mode > mode ? engine->buses[i].mode : mode;
    }
    if (mode != engine->mode) {
        enter_mode(engine, mode, NULL, now);
    }
}

void engine_clear_lost_buses(struct engine *engine)
{
    for (struct engine_bus *bus = engine->buses; bus < engine->buses + engine->bus_count; bus++) {
        if (bus->driver->cut_off && bus->mode == PBDP_OPERATE &&
            engine->wanted_mode != PBDP_OPERATE && !engine->hold.active) {
            engine_mode_entered(bus, PBDP_CLEAR, engine->events.now);
        }
    }
}

static void auto_clear(struct engine *engine, const struct station *lost, time_ns now)
{
    if (engine->bench->has_safe_values) {
        report_auto_clear(engine, lost);
    } else {
        for (struct engine_bus *bus = engine->buses; bus < engine->buses + engine->bus_count;
             bus++) {
            bus->mode = bus->mode == PBDP_OPERATE ? PBDP_CLEAR : bus->mode;
        }
        enter_mode(engine, PBDP_CLEAR, lost, now);
    }
    engine_want(engine, engine->wanted_mode == PBDP_STOP ? PBDP_STOP : PBDP_CLEAR);
}

void engine_check_auto_clear(struct engine *engine, time_ns now)
{
    time_ns limit = engine->bench->auto_clear;
    for (size_t i = 0; limit > 0 && engine->mode == PBDP_OPERATE && !engine->hold.active &&
                       i < engine->bench->station_count;
         i++) {
        const struct station_link *link = &engine->stations[i].link;
        if (!link_has_inputs(link) &&
            now - time_later(link_last_heard(link), engine->mode_since) >= limit) {
            auto_clear(engine, link->station, now);
        }
    }
}

bool engine_may_operate(const struct engine *engine, struct error *error)
{
    const struct station_link *missing = engine_missing(engine);
    if (engine_is_cut_off(engine)) {
        return FAIL(error, "the port or the token is missing; ask for Operate once it is back");
    }
    if (engine->wanted_mode != PBDP_STOP && engine->bench->auto_clear > 0 && missing != NULL) {
        return FAIL(error,
                    "auto-clear keeps the bus in Clear while station %s is missing; ask for "
                    "Operate once it is back",
                    missing->station->name);
    }
    if (engine->wanted_mode != PBDP_STOP && !trips_are_quiet(engine, error)) {
        error_append(error, "; remove that cause, and ask for Operate again");
        return false;
    }
    return true;
}

void engine_withdraw_operate(struct engine *engine)
{
    if (engine->wanted_mode == PBDP_OPERATE && !engine_is_live(engine)) {
        engine_want(engine, PBDP_CLEAR);
    }
}

bool engine_set_mode(struct engine *engine, pbdp_mode mode, struct error *error)
{
    if (engine->phase > ENGINE_RUNNING) {
        return FAIL(error, "the bus has ended");
    }
    if (mode == PBDP_OPERATE && engine->plan.clear_only) {
        return FAIL(error, "this run is in Clear only; for Operate, start it without --clear-only");
    }
    bool running = engine->phase == ENGINE_RUNNING;
    if (running && mode == PBDP_OPERATE && !engine_is_live(engine) &&
        !engine_may_operate(engine, error)) {
        engine_withdraw_operate(engine);
        return false;
    }
    engine->caller_watchdog.expired &= mode != PBDP_OPERATE;
    engine->plan.mode = mode;
    if (running && mode != PBDP_STOP && engine->wanted_mode == PBDP_STOP) {
        engine_begin_start_up(engine);
    } else if (running) {
        if (mode == PBDP_OPERATE) {
            trips_reset(engine);
        }
        engine_want(engine, mode);
    }
    return true;
}

bool engine_is_operating(const struct engine *engine, size_t station)
{
    bool is_sure_to_come = engine->bench->auto_clear == 0 && engine->bench->trip_count == 0;
    bool operate = engine->wanted_mode == PBDP_OPERATE && !engine->hold.active &&
                   (engine->mode == PBDP_OPERATE || is_sure_to_come);
    return operate && engine->phase != ENGINE_ENDED &&
           engine->stations[station].link.state.exchanging;
}
