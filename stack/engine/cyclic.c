/* What a driver reports of its stations and cycles, and the start-up and samples made of that. */
#include "stack/engine/parts.h"

/* How long stations that are up wait in Clear for one that says it is not ready. */
#define START_UP_PATIENCE (3 * TIME_SECOND)
#define SETUP_PATIENCE (30 * TIME_SECOND)

enum {
    START_UP_CYCLES = 8
};

void engine_station_changed(struct engine_bus *bus, size_t station, bool left_exchange)
{
    struct engine_station *own = &bus->stations[station];
    bus->engine->changes++;
    own->announced &= !left_exchange;
    /* Commands given before the start wait for the station's first exchange in Operate. */
    if (left_exchange && own->operated) {
        edges_abort(&own->edges, "the station left data exchange");
        outputs_reset(own, false);
    } else if (left_exchange) {
        edges_rearm(&own->edges);
    }
    own->operated |= own->link.state.confirmed_version > 0;
    engine_steer(bus->engine);
}

void engine_command_failed(struct engine_bus *bus, size_t station, bool refused, const char *reason)
{
    bus->engine->changes++;
    edges_fail(&bus->stations[station].edges, refused, reason);
}

static void withdraw_old_inputs(struct station_link *link, time_ns cycle_start)
{
    for (size_t i = 0; i < link->station->input_parts; i++) {
        if (cycle_start - link->state.part_times[i] > link->station->bus->max_age) {
            link->state.valid_parts &= ~(1U << i);
        }
    }
}

static bool setup_under_way(const struct engine *engine, time_ns now)
{
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        const struct engine_station *own = &engine->stations[i];
        if (own->shown->settling || (shown_parts(own, now) != 0 && setup_is_busy(&own->setup))) {
            return now - engine->first_cycle < SETUP_PATIENCE;
        }
    }
    return false;
}

/* Clear's zeros serve as that, so that a command at the very start is not late. */
static bool awaits_low_half(const struct engine *engine, size_t index, time_ns now)
{
    const struct edges *edges = &engine->stations[index].edges;
    return (edges->count > 0 || engine->timetable.count > 0) && edges->confirmed_at != TIME_NEVER &&
           !edges_have_stood(edges, now);
}

static bool start_up_is_over(const struct engine *engine, time_ns now)
{
    bool settled = true;
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        const struct station_link *link = &engine->stations[i].link;
        settled &= (shown_parts(&engine->stations[i], now) != 0 || link->state.given_up ||
                    link->driver->cut_off) &&
                   !awaits_low_half(engine, i, now);
    }
    return settled || (now - engine->first_cycle >= START_UP_PATIENCE &&
                       engine->cycles_begun > START_UP_CYCLES);
}

void engine_begin_start_up(struct engine *engine)
{
    engine->phase = ENGINE_STARTING;
    engine->bringing_up = true;
    engine->first_cycle = TIME_NEVER;
    engine_want(engine, PBDP_CLEAR);
}

void engine_begin_running(struct engine *engine)
{
    engine->phase = ENGINE_RUNNING;
    struct error cause;
    bool wants_operate = engine->plan.mode == PBDP_OPERATE;
    bool quiet = trips_are_quiet(engine, &cause);
    bool stays_tripped = wants_operate && !quiet && engine->trips.latch.latched;
    if (wants_operate && quiet) {
        trips_reset(engine);
    }
    engine->plan.mode = stays_tripped ? PBDP_CLEAR : engine->plan.mode;
    engine_want(engine, engine->plan.mode);
    const struct station_link *missing = engine_missing(engine);
    engine->trips.kept_from_operate |= wants_operate && !quiet;
    if (wants_operate && engine->bench->auto_clear > 0 && missing != NULL) {
        events_add(&engine->events, EVENT_BUS, EVENT_WARNING, missing->station,
                   "with auto-clear on, the bus stays in Clear until this station is up");
    } else if (wants_operate && !quiet) {
        events_add(&engine->events, EVENT_TRIP, EVENT_WARNING, NULL,
                   "%s, so the bench stays in Clear", cause.text);
    }
}

static bool is_operating(const struct engine *engine, const struct engine_station *own)
{
    return engine_is_operating(engine, (size_t)(own - engine->stations));
}

void engine_cycle_begins(struct engine_bus *bus, time_ns now)
{
    struct engine *engine = bus->engine;
    bus->cycle_start = now;
    bus->cycle_cut = false;
    engine->cycles_begun++;
    for (size_t i = 0; i < bus->settings->station_count; i++) {
        struct station_link *link = &bus->stations[i].link;
        if (link->awaits_cycle) {
            link->awaits_cycle = false;
            link_push_outputs(link);
        }
    }
    if (engine->phase == ENGINE_RUNNING && engine->samples.count > 0 &&
        bus == engine_leader(engine)) {
        timetable_begin_cycle(engine, now - engine->origin);
    }
    if (bus == engine_leader(engine)) {
        engine_begin_row(bus, now);
    }
    for (struct engine_station *own = bus->stations;
         !engine->hold.active && own < bus->stations + bus->settings->station_count; own++) {
        edges_begin_cycle(&own->edges, now);
        if (engine->phase != ENGINE_STARTING) {
            sequences_begin_cycle(&own->sequences, is_operating(engine, own), now);
        }
        ramps_begin_cycle(own, engine_is_live(engine) && own->link.state.exchanging, now);
    }
}

void engine_inputs_came(struct engine_bus *bus, size_t station, time_ns now)
{
    trips_check_levels(bus->engine, (size_t)(&bus->stations[station] - bus->engine->stations), now);
}

/* The last stop belongs in the log, unless an exact number of rows was asked for. */
static bool makes_rows(const struct engine *engine)
{
    return engine->phase == ENGINE_RUNNING ||
           (engine->phase == ENGINE_STOPPING && engine->hold.active && engine->hold.stopping &&
            engine->plan.cycles == 0);
}

void engine_cycle_done(struct engine_bus *bus, time_ns now)
{
    struct engine *engine = bus->engine;
    engine->changes++;
    engine->first_cycle = time_earlier(engine->first_cycle, now);
    for (size_t i = 0; i < bus->settings->station_count; i++) {
        withdraw_old_inputs(&bus->stations[i].link, bus->cycle_start);
    }
    if (!bus->cycle_cut) {
        engine_check_auto_clear(engine, now);
    }
    for (struct engine_station *own = bus->stations;
         own < bus->stations + bus->settings->station_count; own++) {
        if (link_has_inputs(&own->link) && !own->announced) {
            own->announced = true;
            events_add(&engine->events, EVENT_STATION, EVENT_INFO, own->link.station,
                       "in data exchange");
        }
        edges_end_cycle(&own->edges, now);
        sequences_end_cycle(&own->sequences, is_operating(engine, own), now);
        bool reading_scales = own->setup.state != SETUP_IDLE;
        setup_advance(&own->setup, now);
        if (!own->setup.with_writes) {
            own->link.state.set_up_session = own->setup.session;
        }
        if (reading_scales) {
            outputs_follow_scales(own, own->scales);
        }
        if (own->shown == &own->last_cycle) {
            own->last_cycle = own->link.state;
        }
        hold_note_confirmation(engine, own, now);
    }
    timetable_end_cycle(engine);
    trips_check(engine, now);
    hold_process(engine, now);
    /* Also in Operate, whose first outputs may load a parameter set with other scales. */
    if (engine->bringing_up && setup_under_way(engine, now)) {
        return;
    }
    if (makes_rows(engine) && bus == engine_leader(engine)) {
        if (engine->last_cycle_start != 0 && bus->cycle_start > engine->last_cycle_start) {
            histogram_add(&engine->cycle_times, bus->cycle_start - engine->last_cycle_start);
        }
        engine->last_cycle_start = bus->cycle_start;
        engine_record_sample(bus, bus->cycle_start);
    } else if (engine->phase == ENGINE_STARTING && start_up_is_over(engine, now)) {
        engine_begin_running(engine);
    }
}

void engine_cycle_missed(struct engine_bus *bus, time_ns now)
{
    struct engine *engine = bus->engine;
    engine->changes++;
    for (size_t i = 0; i < bus->settings->station_count; i++) {
        bus->stations[i].last_cycle = (struct station_state){0};
    }
    trips_check(engine, now);
    engine_clear_lost_buses(engine);
    engine_check_auto_clear(engine, now);
    if (bus != engine_leader(engine)) {
        return;
    }
    engine->last_cycle_start = 0;
    if (engine->phase == ENGINE_STARTING) {
        engine_begin_running(engine);
    }
    if (engine->phase == ENGINE_RUNNING && engine->wanted_mode != PBDP_STOP) {
        engine_record_sample(bus, now);
    }
}
