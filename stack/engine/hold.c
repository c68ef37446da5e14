#include <string.h>

#include "stack/engine/parts.h"

/* For a parameter set to load, and its scale to be read. */
#define ENTERING_PATIENCE (10 * TIME_SECOND)

void hold_prepare(struct engine_station *own)
{
    const struct station *station = own->link.station;
    uint8_t *image = own->link.state.safe_outputs;
    for (const struct safe_value *safe = station->safe_values;
         safe < station->safe_values + station->safe_value_count; safe++) {
        const struct conversion *conversion = &safe->signal->conversion;
        struct signal_value value = {.raw = safe->raw};
        struct error error;
        memcpy(value.bytes, safe->value.bytes, sizeof value.bytes);
        int channel = conversion->channel;
        if (channel != NO_CHANNEL &&
            scales_conflict(station->scales[channel], own->output_scales[channel])) {
            struct scale unit = {DECIMALS_UNKNOWN, station->scales[channel].unit};
            bool fits = !scales_conflict(unit, own->output_scales[channel]) &&
                        conversion_raw(conversion, own->output_scales, safe->value.number,
                                       &value.raw, &error);
            value.raw = fits ? value.raw : 0;
        }
        signal_put(safe->signal, &value, image);
    }
}

static bool has_safe_value(const struct station *station, const struct signal *signal)
{
    for (size_t i = 0; i < station->safe_value_count; i++) {
        if (station->safe_values[i].signal == signal) {
            return true;
        }
    }
    return false;
}

static bool selects_a_set(const struct signal *signal)
{
    return signal->rescales && signal->unavailable == NULL;
}

/* Zeros in Operate would load another parameter set. */
static void hold_station(struct engine_station *own)
{
    const struct station *station = own->link.station;
    memcpy(own->held_outputs, own->link.state.safe_outputs, station->output_length);
    for (size_t i = 0; i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        if (selects_a_set(signal) && !has_safe_value(station, signal)) {
            struct field field = signal->conversion.field;
            field_put(field, own->held_outputs, field_get(field, own->link.outputs));
        }
    }
    own->hold_confirmed = false;
    link_hold_outputs(&own->link, own->held_outputs);
}

static void begin(struct engine *engine, bool stopping)
{
    time_ns now = engine->events.now;
    engine->hold = (struct hold){.active = true,
                                 .stopping = stopping,
                                 .cut_short = engine->hold.cut_short,
                                 .began = now,
                                 .last_confirmed = now};
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        hold_station(&engine->stations[i]);
    }
    engine->changes++;
}

/* What an urgent command, such as a drive's stop, would wait for. */
static void warn_if_moving(struct engine *engine, const struct engine_station *own)
{
    const struct station *station = own->link.station;
    for (size_t i = 0; link_has_inputs(&own->link) && i < station->signal_count; i++) {
        const struct sequence *stop = station->signals[i].sequence;
        if (stop != NULL && stop->urgent && stop->step_count > 0 &&
            !pattern_holds(stop->steps[stop->step_count - 1].until, station->signals[i].words,
                           own->link.state.inputs)) {
            events_add(&engine->events, EVENT_STATION, EVENT_WARNING, station,
                       "has not come to a stop within the safe time, and may still be moving. "
                       "Check it at the rig, and raise `safe_time`");
        }
    }
}

static void report_unconfirmed(struct engine *engine)
{
    for (size_t i = 0; engine->hold.stopping && i < engine->bench->station_count; i++) {
        struct engine_station *own = &engine->stations[i];
        if (own->link.station->safe_value_count > 0 && own->operated && !own->hold_confirmed) {
            own->safe_values_missed = true;
            events_add(&engine->events, EVENT_STATION, EVENT_ERROR, own->link.station,
                       "has not confirmed its safe values, and may still act on its last outputs. "
                       "Check it at the rig; once it is back, the command `safe` sends them again");
        } else if (own->link.station->safe_value_count > 0) {
            warn_if_moving(engine, own);
        }
    }
}

static void release(struct engine *engine)
{
    engine->hold.active = false;
    engine->mode_since = engine->events.now;
    engine->trips.kept_from_operate &= engine->wanted_mode != PBDP_OPERATE;
    engine->changes++;
    engine_steer(engine);
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        link_hold_outputs(&engine->stations[i].link, NULL);
        edges_rearm(&engine->stations[i].edges);
    }
}

static void begin_stopping(struct engine *engine)
{
    const char *speaker = engine->events.bus;
    engine->events.bus = NULL;
    begin(engine, true);
    events_add(&engine->events, EVENT_BUS, EVENT_INFO, NULL,
               "the safe values are sent for %s; the other outputs are zero",
               duration_text(engine->bench->safe_time).text);
    engine_end_operation(engine);
    engine->events.bus = speaker;
}

void hold_on_leaving(struct engine *engine)
{
    if (engine->hold.active && !engine->hold.stopping) {
        release(engine);
    } else if (!engine->hold.active && engine->bench->has_safe_values) {
        begin_stopping(engine);
    }
}

bool engine_send_safe_values(struct engine *engine, struct error *error)
{
    if (!engine->bench->has_safe_values) {
        return FAIL(error, "this bench has no safe values; `safe.NAME` in a station gives one");
    }
    if (engine->plan.clear_only) {
        return FAIL(error, "not sent, since this run is in Clear only");
    }
    if (engine->phase != ENGINE_RUNNING || engine->wanted_mode == PBDP_STOP) {
        return FAIL(error, "not sent, since the bench is neither in Clear nor in Operate");
    }
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        engine->stations[i].operated |= engine->stations[i].link.station->safe_value_count > 0;
    }
    engine->plan.mode = PBDP_CLEAR;
    engine_want(engine, PBDP_CLEAR);
    if (!engine->hold.active) {
        begin_stopping(engine);
        engine_steer(engine);
    }
    return true;
}

void hold_on_entering(struct engine *engine)
{
    for (size_t i = 0; !engine->hold.active && i < engine->bench->station_count; i++) {
        const struct engine_station *own = &engine->stations[i];
        uint32_t selection = 0;
        if (own->link.station->has_trips &&
            station_selection(own->link.station, own->link.outputs, &selection)) {
            begin(engine, false);
        }
    }
}

static bool shows_held_outputs(const struct engine_station *own)
{
    const struct station *station = own->link.station;
    const struct station_state *state = &own->link.state;
    bool confirmed = state->sent_is_confirmed ||
                     (link_has_inputs(&own->link) && state->has_sent && state->sent_in_operate);
    return station->output_length == 0 ||
           (confirmed && memcmp(state->sent, own->held_outputs, station->output_length) == 0);
}

void hold_note_confirmation(struct engine *engine, struct engine_station *own, time_ns now)
{
    if (engine->hold.active && !own->hold_confirmed && shows_held_outputs(own)) {
        own->hold_confirmed = true;
        engine->hold.last_confirmed =
            own->link.station->safe_value_count > 0 ? now : engine->hold.last_confirmed;
    }
}

/* Whether a station that is there may yet confirm. */
static bool awaits_confirmation(const struct engine *engine, time_ns now)
{
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        const struct engine_station *own = &engine->stations[i];
        if (!own->hold_confirmed && own->link.state.exchanging &&
            now - engine->hold.began < 2 * own->link.station->bus->max_age) {
            return true;
        }
    }
    return false;
}

void hold_process(struct engine *engine, time_ns now)
{
    struct hold *hold = &engine->hold;
    time_ns length = hold->stopping && !hold->cut_short ? engine->bench->safe_time : 0;
    if (!hold->active || now - hold->last_confirmed < length || awaits_confirmation(engine, now)) {
        return;
    }
    struct error obstacle;
    if (engine->wanted_mode == PBDP_OPERATE && !engine_may_operate(engine, &obstacle)) {
        if (!hold->stopping && now - hold->began < ENTERING_PATIENCE) {
            return;
        }
        engine->wanted_mode = engine->plan.mode = PBDP_CLEAR;
        engine->trips.kept_from_operate = true;
        events_add(&engine->events, EVENT_BUS, EVENT_ERROR, NULL, "%s", obstacle.text);
    }
    report_unconfirmed(engine);
    release(engine);
    engine_clear_lost_buses(engine);
}

void hold_resume(struct engine *engine, time_ns now)
{
    engine->hold.began = engine->hold.last_confirmed = now;
}

void hold_abandon(struct engine *engine)
{
    if (engine->hold.active) {
        report_unconfirmed(engine);
        engine->hold.active = false;
    }
}
