/* Which of the stations' inputs are fresh, and the sample that is made of them. */
#include <string.h>

#include "stack/engine/parts.h"

/* Another bus's may have lapsed since its cycle, or been withdrawn. */
static uint32_t fresh_parts(const struct engine_station *own, const struct station_state *state,
                            time_ns now)
{
    uint32_t parts = state->valid_parts & own->link.state.valid_parts;
    for (size_t i = 0; state != &own->link.state && i < own->link.station->input_parts; i++) {
        if (now - state->part_times[i] > own->link.station->bus->max_age) {
            parts &= ~(1U << i);
        }
    }
    return parts;
}

uint32_t shown_parts(const struct engine_station *own, time_ns now)
{
    return fresh_parts(own, own->shown, now);
}

static time_ns oldest_input_time(const struct engine_station *own,
                                 const struct station_state *state, uint32_t parts)
{
    time_ns oldest = link_last_heard(&own->link);
    for (size_t i = 0; i < own->link.station->input_parts; i++) {
        if (parts >> i & 1) {
            oldest = time_earlier(oldest, state->part_times[i]);
        }
    }
    return oldest;
}

static struct image image_of(const struct engine_station *own, const struct station_state *state,
                             time_ns now)
{
    uint32_t parts = fresh_parts(own, state, now);
    bool valid = parts != 0 && !(own->link.station->values_await_setup && own->setup.with_writes);
    return (struct image){valid ? state->inputs : NULL,
                          valid && state->has_sent ? state->sent : NULL, state->diag_bits,
                          state == &own->at_row_start ? own->scales_at_row_start : own->scales,
                          ~parts};
}

struct image station_image(const struct engine_station *own, time_ns now)
{
    return image_of(own, own->shown, now);
}

void engine_begin_row(struct engine_bus *leader, time_ns now)
{
    struct engine *engine = leader->engine;
    engine->row_start = now;
    for (size_t i = 0; engine->bus_count > 1 && i < engine->bench->station_count; i++) {
        struct engine_station *own = &engine->stations[i];
        if (own->link.driver != leader->driver) {
            own->at_row_start = own->last_cycle;
            memcpy(own->scales_at_row_start, own->scales, sizeof own->scales);
        }
    }
}

void engine_label_sample(const struct engine *engine, struct sample *sample)
{
    sample->calendar = engine->origin + sample->time + engine->events.calendar_offset;
    sample->mode = engine->mode;
    sample->held = engine->hold.active;
    sample->trip = engine->trips.latch.latched ? engine->trips.latch.trip : NULL;
}

void engine_record_sample(struct engine_bus *leader, time_ns cycle_start)
{
    struct engine *engine = leader->engine;
    /* The first row waits for every station, whichever bus it is on. */
    bool as_at_start = engine->row_start == cycle_start && !engine->bringing_up;
    if (engine->samples.count == 0) {
        engine->origin = cycle_start;
    }
    engine->bringing_up = false;
    struct sample *sample = samples_add(&engine->samples);
    sample->cycle = engine->samples.count;
    /* A bus that takes the lead may have begun its cycle before the last sample. */
    engine->last_sample_time = sample->time =
        time_later(cycle_start - engine->origin, engine->last_sample_time);
    engine_label_sample(engine, sample);
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        struct engine_station *own = &engine->stations[i];
        const struct station_state *state =
            as_at_start && own->link.driver != leader->driver ? &own->at_row_start : own->shown;
        struct image image = image_of(own, state, cycle_start);
        sample_put(&engine->samples.layout, sample, i, image);
        own->sampled_version = state->confirmed_version;
        own->scale_failed = setup_has_failed(&own->setup, cycle_start);
        sample->stations[i].time =
            oldest_input_time(own, state, ~image.stale_parts) - engine->origin;
        sample->stations[i].state = link_condition_name(&own->link, engine->mode);
    }
    if (engine->samples.count == engine->plan.cycles) {
        engine->phase = ENGINE_FINISHING;
    }
}
