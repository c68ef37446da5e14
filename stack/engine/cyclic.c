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

/* Another bus's may have lapsed since its cycle, or been withdrawn. */
static uint32_t shown_parts(const struct engine_station *own, time_ns cycle_start)
{
    uint32_t parts = own->shown->valid_parts & own->link.state.valid_parts;
    for (size_t i = 0; own->shown != &own->link.state && i < own->link.station->input_parts; i++) {
        if (cycle_start - own->shown->part_times[i] > own->link.station->bus->max_age) {
            parts &= ~(1U << i);
        }
    }
    return parts;
}

static time_ns oldest_input_time(const struct engine_station *own, uint32_t parts)
{
    time_ns oldest = link_last_heard(&own->link);
    for (size_t i = 0; i < own->link.station->input_parts; i++) {
        if (parts >> i & 1) {
            oldest = time_earlier(oldest, own->shown->part_times[i]);
        }
    }
    return oldest;
}

static struct image image_of(const struct engine_station *own, uint32_t parts)
{
    const struct station_state *state = own->shown;
    bool valid = parts != 0 && !(own->link.station->values_await_setup && own->setup.with_writes);
    return (struct image){valid ? state->inputs : NULL,
                          valid && state->has_sent ? state->sent : NULL, state->diag_bits,
                          own->scales, ~parts};
}

static void record_sample(struct engine *engine, time_ns cycle_start)
{
    if (engine->samples.count == 0) {
        engine->origin = cycle_start;
    }
    engine->bringing_up = false;
    struct sample *sample = samples_add(&engine->samples);
    sample->cycle = engine->samples.count;
    /* A bus that takes the lead may have begun its cycle before the last sample. */
    engine->last_sample_time = sample->time =
        time_later(cycle_start - engine->origin, engine->last_sample_time);
    sample->mode = engine->mode;
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        struct engine_station *own = &engine->stations[i];
        uint32_t parts = shown_parts(own, cycle_start);
        sample_put(&engine->samples.layout, sample, i, image_of(own, parts));
        own->sampled_version = own->shown->confirmed_version;
        own->scale_failed = setup_has_failed(&own->setup, cycle_start);
        sample->stations[i].time = oldest_input_time(own, parts) - engine->origin;
        sample->stations[i].state = link_condition_name(&own->link, engine->mode);
    }
    if (engine->samples.count == engine->plan.cycles) {
        engine->phase = ENGINE_FINISHING;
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
    engine_want(engine, engine->plan.mode);
    const struct station_link *missing = engine_missing(engine);
    if (engine->plan.mode == PBDP_OPERATE && engine->bench->auto_clear > 0 && missing != NULL) {
        events_add(&engine->events, EVENT_BUS, EVENT_WARNING, missing->station,
                   "with auto-clear on, the bus stays in Clear until this station is up");
    }
}

void engine_cycle_begins(struct engine_bus *bus, time_ns now)
{
    struct engine *engine = bus->engine;
    bus->cycle_start = now;
    bus->cycle_cut = false;
    engine->cycles_begun++;
    if (engine->phase == ENGINE_RUNNING && engine->samples.count > 0 &&
        bus == engine_leader(engine)) {
        timetable_begin_cycle(engine, now - engine->origin);
    }
    for (size_t i = 0; i < bus->settings->station_count; i++) {
        edges_begin_cycle(&bus->stations[i].edges, now);
    }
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
    }
    timetable_end_cycle(engine);
    /* Also in Operate, whose first outputs may load a parameter set with other scales. */
    if (engine->bringing_up && setup_under_way(engine, now)) {
        return;
    }
    if (engine->phase == ENGINE_RUNNING && bus == engine_leader(engine)) {
        if (engine->last_cycle_start != 0 && bus->cycle_start > engine->last_cycle_start) {
            histogram_add(&engine->cycle_times, bus->cycle_start - engine->last_cycle_start);
        }
        engine->last_cycle_start = bus->cycle_start;
        record_sample(engine, bus->cycle_start);
    } else if (engine->phase == ENGINE_STARTING && start_up_is_over(engine, now)) {
        engine_begin_running(engine);
    }
}

void engine_cycle_missed(struct engine_bus *bus, time_ns now)
{
    struct engine *engine = bus->engine;
    engine->changes++;
    engine_check_auto_clear(engine, now);
    for (size_t i = 0; i < bus->settings->station_count; i++) {
        bus->stations[i].last_cycle = (struct station_state){0};
    }
    if (bus != engine_leader(engine)) {
        return;
    }
    engine->last_cycle_start = 0;
    if (engine->phase == ENGINE_STARTING) {
        engine_begin_running(engine);
    }
    if (engine->phase == ENGINE_RUNNING && engine->wanted_mode != PBDP_STOP) {
        record_sample(engine, now);
    }
}
