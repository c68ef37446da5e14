#include <stdlib.h>

#include "stack/engine/parts.h"

bool trips_init(struct trips *trips, const struct bench *bench)
{
    trips->states = calloc(bench->trip_count + 1, sizeof *trips->states);
    trips->standing = bench->trip_count;
    for (size_t i = 0; trips->states != NULL && i < bench->trip_count; i++) {
        trips->states[i].unit = bench->trips[i].unit;
        trips->states[i].reading = reading_spoilt((struct reading){.unit = ""}, "no data");
    }
    return trips->states != NULL;
}

static enum trip_cause cause_of(const struct trip *trip, const char *unit, struct reading reading)
{
    if (reading.problem != NULL) {
        return TRIP_NO_VALUE;
    }
    if (unit != NULL && !unit_equal(unit, reading.unit)) {
        return TRIP_OTHER_UNIT;
    }
    bool met = (trip->above != NULL && reading_is_above(reading, trip->above->number)) ||
               (trip->below != NULL && reading_is_below(reading, trip->below->number)) ||
               (trip->when != NULL && !reading_is_above(reading, trip->when->number) &&
                !reading_is_below(reading, trip->when->number));
    return met ? TRIP_LEVEL : TRIP_NONE;
}

static void describe(const struct trip *trip, const struct trip_state *state, struct error *text)
{
    struct reading reading = state->reading;
    reading.name = NULL;
    const char *space = reading.unit[0] != '\0' ? " " : "";
    if (state->cause == TRIP_NO_VALUE) {
        error_set(text, NOWHERE, "%s has no value (%s)", trip->signal_name, reading.problem);
        return;
    }
    bool above = trip->above != NULL && reading_is_above(reading, trip->above->number);
    bool below = trip->below != NULL && reading_is_below(reading, trip->below->number);
    const struct given_value *passed = above ? trip->above : below ? trip->below : NULL;
    error_set(text, NOWHERE, "%s is ", trip->signal_name);
    if (state->cause == TRIP_OTHER_UNIT) {
        error_append(text, "%s%s%s, but the trip's level is in %s, to which the device must be set",
                     reading_display(reading).text, space, reading.unit, state->unit);
    } else if (passed != NULL) {
        error_append(text, "%s%s%s, %s %s%s%s", reading_display(reading).text, space, reading.unit,
                     above ? "above" : "below", number_text(passed->number, -1).text, space,
                     reading.unit);
    } else if (trip->when != NULL) {
        error_append(text, "%s", trip->when->text);
    }
}

bool trips_are_quiet(const struct engine *engine, struct error *cause)
{
    for (size_t i = 0; i < engine->bench->trip_count; i++) {
        const struct trip *trip = &engine->bench->trips[i];
        if (engine->trips.states[i].cause != TRIP_NONE) {
            describe(trip, &engine->trips.states[i], cause);
            return FAIL_WITHIN(cause, NOWHERE, "trip %s", trip->name);
        }
    }
    return true;
}

static void latch(struct engine *engine, const struct trip *trip, const struct trip_state *state,
                  time_ns now)
{
    struct trip_report *report = &engine->trips.latch;
    const char *speaker = engine->events.bus;
    report->trip = trip;
    report->latched = true;
    report->count++;
    report->reading = state->reading;
    report->time = now;
    describe(trip, state, &report->cause);
    engine->events.bus = NULL;
    events_add(&engine->events, EVENT_TRIP, EVENT_ERROR, NULL,
               "trip %s: %s. The bench goes to Clear; ask for Operate once the cause has gone",
               trip->name, report->cause.text);
    engine->events.bus = speaker;
    engine->plan.mode = PBDP_CLEAR;
    engine_want(engine, PBDP_CLEAR);
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        edges_abort(&engine->stations[i].edges, "the bench has tripped");
        outputs_reset(&engine->stations[i], true);
    }
    timetable_drop_stored(engine);
    engine->changes++;
}

/* A bench that is still on its way to Operate waits for a value, but not for a level. */
static bool is_due(const struct engine *engine, const struct trip *trip,
                   const struct trip_state *state, time_ns now)
{
    if (engine->wanted_mode != PBDP_OPERATE || state->cause == TRIP_NONE) {
        return false;
    }
    return state->cause == TRIP_NO_VALUE
               ? engine->mode == PBDP_OPERATE && !engine->hold.active
               : state->cause == TRIP_OTHER_UNIT || now - state->since >= trip->delay;
}

static void take_reading(struct engine *engine, size_t index, struct reading reading, time_ns now)
{
    const struct trip *trip = &engine->bench->trips[index];
    struct trip_state *state = &engine->trips.states[index];
    enum trip_cause before = state->cause;
    if (state->unit == NULL && reading.problem == NULL && reading.unit[0] != '\0') {
        state->unit = reading.unit;
    }
    state->reading = reading;
    state->cause = cause_of(trip, state->unit, reading);
    state->since = state->cause == before ? state->since : now;
    if ((before == TRIP_NONE) != (state->cause == TRIP_NONE)) {
        engine->trips.standing += before == TRIP_NONE ? 1 : SIZE_MAX;
        engine_steer(engine);
    }
    if (is_due(engine, trip, state, now)) {
        latch(engine, trip, state, now);
    }
}

void trips_check(struct engine *engine, time_ns now)
{
    for (size_t i = 0; i < engine->bench->trip_count; i++) {
        struct signal_ref ref = engine->bench->trips[i].ref;
        take_reading(engine, i,
                     signal_read(ref.signal, station_image(&engine->stations[ref.station], now)),
                     now);
    }
}

void trips_check_levels(struct engine *engine, size_t station, time_ns now)
{
    const struct engine_station *own = &engine->stations[station];
    const struct station_state *state = &own->link.state;
    struct image image = {state->inputs, NULL, state->diag_bits, own->scales, ~state->valid_parts};
    for (size_t i = 0; engine->mode == PBDP_OPERATE && i < engine->bench->trip_count; i++) {
        const struct trip *trip = &engine->bench->trips[i];
        if (trip->ref.station == station && engine->trips.states[i].cause >= TRIP_LEVEL) {
            take_reading(engine, i, signal_read(trip->ref.signal, image), now);
        }
    }
}

void trips_reset(struct engine *engine)
{
    if (engine->trips.latch.latched) {
        engine->trips.latch.latched = false;
        events_add(&engine->events, EVENT_TRIP, EVENT_INFO, NULL,
                   "trip %s is reset; the outputs start from their initial values",
                   engine->trips.latch.trip->name);
    }
}
