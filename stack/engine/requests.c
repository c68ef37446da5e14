/* What callers ask of a running engine. */
#include <string.h>

#include "stack/engine/parts.h"

/* Setting a bit changes the word around it too. */
static bool keeps_limits(const struct engine_station *own, const uint8_t *outputs,
                         struct error *error)
{
    const struct station *station = own->link.station;
    for (const struct signal *other = station->signals;
         other < station->signals + station->signal_count; other++) {
        struct field field = other->conversion.field;
        bool limited = other->limits.min != NULL || other->limits.max != NULL;
        if (limited && field_get(field, outputs) != field_get(field, own->link.outputs) &&
            !limits_admit(other->limits, &other->conversion, own->output_scales,
                          field_get(field, outputs), error)) {
            return FAIL_WITHIN(error, NOWHERE, "not set, because of %s", other->name);
        }
    }
    return true;
}

static bool is_first_start(const struct engine *engine)
{
    return engine->phase == ENGINE_STARTING && engine->samples.count == 0;
}

static bool may_set_now(const struct engine *engine, struct signal_ref ref,
                        const struct signal_value *value, struct error *error)
{
    const struct engine_station *own = &engine->stations[ref.station];
    bool edge = ref.signal->kind == SIGNAL_EDGE;
    if (engine->plan.clear_only) {
        return FAIL(error, "not sent, since this run is in Clear only");
    }
    if (engine->trips.latch.latched) {
        return FAIL(error, "not sent, since the trip %s holds; ask for Operate first",
                    engine->trips.latch.trip->name);
    }
    if (ref.signal->interlock != NULL && value->raw != 0 &&
        !interlock_allows(&own->link, ref.signal, engine_is_operating(engine, ref.station),
                          error)) {
        return false;
    }
    /* A tare that waited for a lost station would come when nobody expects it. */
    if ((edge || ref.signal->resets) && !is_first_start(engine) &&
        !engine_is_operating(engine, ref.station)) {
        return FAIL(error, "not sent, since %s",
                    own->link.state.exchanging ? "the bus is not in Operate"
                                               : "the station is not in data exchange");
    }
    return true;
}

static bool may_set(const struct engine *engine, struct signal_ref ref,
                    const struct signal_value *value, struct error *error)
{
    bool may = may_set_now(engine, ref, value, error);
    if (!may && ref.signal->sequence != NULL && ref.signal->sequence->urgent &&
        engine->bench->has_safe_values && !engine->plan.clear_only) {
        error_append(error, ". To stop it from Clear, send the safe values: type `safe`, or use "
                            "POST /safe or pbdp_send_safe_values");
    }
    return may;
}

static void store(struct engine *engine, struct signal_ref ref, const struct signal_value *value)
{
    struct engine_station *own = &engine->stations[ref.station];
    own->operated |= ref.signal->resets && !is_first_start(engine);
    signal_put(ref.signal, value, own->link.outputs);
    link_push_outputs(&own->link);
}

bool engine_set(struct engine *engine, struct signal_ref ref, const struct signal_value *value,
                enum edge_outcome *outcome, struct error *error)
{
    struct engine_station *own = &engine->stations[ref.station];
    bool edge = ref.signal->kind == SIGNAL_EDGE;
    if (engine->phase > ENGINE_RUNNING) {
        return FAIL(error, "the bus has ended");
    }
    if (edge && value->raw == 0) {
        return true;
    }
    if (!may_set(engine, ref, value, error)) {
        return false;
    }
    if (!edge) {
        uint8_t outputs[IMAGE_MAX_BYTES];
        memcpy(outputs, own->link.outputs, sizeof outputs);
        signal_put(ref.signal, value, outputs);
        if (!keeps_limits(own, outputs, error)) {
            return false;
        }
        store(engine, ref, value);
        return true;
    }
    own->operated |= !is_first_start(engine);
    return (ref.signal->sequence != NULL ? sequences_add(&own->sequences, ref.signal, outcome)
                                         : edges_add(&own->edges, ref.signal, outcome)) ||
           FAIL(error, "not sent, since %d commands are waiting already", EDGE_QUEUE);
}

static bool may_set_among(const struct engine *engine, const struct output_change *change,
                          const struct output_change *all, size_t count, struct error *error)
{
    const struct engine_station *own = &engine->stations[change->ref.station];
    bool operate = engine->phase == ENGINE_RUNNING && engine->wanted_mode == PBDP_OPERATE;
    if (!may_set(engine, change->ref, &change->value, error)) {
        return false;
    }
    /* Its part would follow the others' at some later time. */
    if (operate && !own->link.state.exchanging) {
        return FAIL(error, "not sent, since the station is not in data exchange");
    }
    uint8_t outputs[IMAGE_MAX_BYTES];
    memcpy(outputs, own->link.outputs, sizeof outputs);
    for (const struct output_change *other = all; other < all + count; other++) {
        if (other->ref.station == change->ref.station) {
            signal_put(other->ref.signal, &other->value, outputs);
        }
    }
    return keeps_limits(own, outputs, error);
}

bool engine_set_together(struct engine *engine, const struct output_change *changes, size_t count,
                         struct error *error)
{
    if (engine->phase > ENGINE_RUNNING) {
        return FAIL(error, "the bus has ended");
    }
    for (const struct output_change *change = changes; change < changes + count; change++) {
        if (!may_set_among(engine, change, changes, count, error)) {
            return FAIL_WITHIN(error, NOWHERE, "%s.%s",
                               engine->bench->stations[change->ref.station].name,
                               change->ref.signal->name);
        }
    }
    for (const struct output_change *change = changes; change < changes + count; change++) {
        engine->stations[change->ref.station].link.awaits_cycle = true;
        store(engine, change->ref, &change->value);
    }
    return true;
}

void engine_snapshot(const struct engine *engine, struct sample *sample, time_ns now)
{
    uint64_t cursor = engine->samples.count - (engine->samples.count > 0);
    uint64_t missed = 0;
    if (samples_read(&engine->samples, &cursor, sample, 1, &missed) == 0) {
        *sample = (struct sample){0};
    }
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        const struct station_link *link = &engine->stations[i].link;
        /* When many stations fall silent, the cycle that finds it out takes a time-out for each. */
        bool stale = now - engine->origin - sample->stations[i].time > link->station->bus->max_age;
        if (sample->cycle == 0 || stale || !link->state.exchanging) {
            sample_put(&engine->samples.layout, sample, i,
                       (struct image){.scales = engine->stations[i].scales});
        }
        sample->stations[i].state = link_condition_name(link, engine->mode);
    }
    engine_label_sample(engine, sample);
}

/* The object at that address, if writing it may change a scale that the engine follows. */
static const struct object *rescaling_object(const struct station *station,
                                             struct object_address address)
{
    for (size_t i = 0; station->setup_step_count > 0 && i < station->profile->object_count; i++) {
        const struct object *object = &station->profile->objects[i];
        if (object_address_equal(object->address, address)) {
            return object->rescales ? object : NULL;
        }
    }
    return NULL;
}

static bool prepare_outputs(struct engine *engine, struct engine_station *own,
                            struct transfer *transfer)
{
    struct scale scales[MAX_CHANNELS];
    memcpy(scales, own->output_scales, sizeof scales);
    profile_learn_scale(own->link.station->profile, transfer->rescaling, &transfer->data, scales);
    const struct signal *output = outputs_rescaled_by(own, scales);
    if (output != NULL && engine->wanted_mode == PBDP_OPERATE) {
        return FAIL(&transfer->failure,
                    "not sent, since it would change what the live output %s means; go to Clear "
                    "first, or set that to 0",
                    output->name);
    }
    outputs_follow_scales(own, scales);
    return true;
}

bool engine_submit(struct engine *engine, size_t station, struct transfer *transfer)
{
    struct engine_station *own = &engine->stations[station];
    if (own->link.driver->bus->ended) {
        return FAIL(&transfer->failure, "not sent, since the bus has ended");
    }
    const struct signal *confined =
        transfer->kind != TRANSFER_READ
            ? station_confined_output(own->link.station, transfer->address)
            : NULL;
    if (confined != NULL) {
        return FAIL(&transfer->failure,
                    "not sent, since that object is the output %s, which has limits or a rate; "
                    "set the output",
                    confined->name);
    }
    transfer->rescaling = transfer->kind != TRANSFER_READ
                              ? rescaling_object(own->link.station, transfer->address)
                              : NULL;
    if (transfer->rescaling != NULL) {
        if (!prepare_outputs(engine, own, transfer)) {
            return false;
        }
        setup_hold(&own->setup);
    }
    link_queue_transfer(&own->link, transfer);
    return true;
}

bool engine_withdraw(struct engine *engine, size_t station, struct transfer *transfer, time_ns now)
{
    struct engine_station *own = &engine->stations[station];
    if (!link_withdraw_transfer(&own->link, transfer)) {
        return false;
    }
    if (transfer->rescaling != NULL) {
        setup_release(&own->setup, transfer->rescaling, now);
    }
    return true;
}

void engine_end_transfer(struct engine_bus *bus, size_t station, time_ns now)
{
    struct engine_station *own = &bus->stations[station];
    const struct transfer *ended = link_pop_transfer(&own->link);
    if (ended->rescaling != NULL) {
        setup_release(&own->setup, ended->rescaling, now);
    }
    bus->engine->changes++;
}

void engine_inspect(const struct engine *engine, size_t station, struct station_details *details)
{
    const struct station_link *link = &engine->stations[station].link;
    link->driver->functions->inspect(link->driver, link->index, details);
    if (link->driver->cut_off && details->faulty) {
        error_set(&details->problem, NOWHERE,
                  "cannot be reached while the port or the token is missing");
    }
}
