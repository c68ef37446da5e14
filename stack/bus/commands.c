#include "stack/bench/names.h"
#include "stack/bus/parts.h"
#include "stack/port/clock.h"

pbdp_status bus_check_alive(const struct pbdp_bus *bus, struct error *error)
{
    const char *failure = bus->engine->failure.text;
    if (!bus->started) {
        error_set(error, NOWHERE, "the bus has not been started");
        return PBDP_BAD_CALL;
    }
    if (bus->engine->phase == ENGINE_ENDED) {
        error_set(error, NOWHERE, "%s", failure[0] != '\0' ? failure : "the bus has ended");
        return PBDP_BUS_FAILED;
    }
    return PBDP_OK;
}

static bool encode(struct pbdp_bus *bus, struct signal_ref ref, const struct given_value *given,
                   struct signal_value *value, struct error *error)
{
    struct scale scales[MAX_CHANNELS];
    bus_lock(bus);
    for (size_t i = 0; i < MAX_CHANNELS; i++) {
        scales[i] = bus->engine->stations[ref.station].scales[i];
    }
    bus_unlock(bus);
    return signal_encode(ref.signal, scales, given, value, error);
}

bool bus_parse_value(struct pbdp_bus *bus, const char *name, const char *text,
                     struct signal_ref *ref, struct given_value *given, struct error *error)
{
    struct signal_value value;
    return bench_find_signal(bus->bench, name, ref, error) &&
           ((signal_parse(ref->signal, text, given, error) &&
             encode(bus, *ref, given, &value, error)) ||
            FAIL_WITHIN(error, NOWHERE, "%s", name));
}

static pbdp_status await_edge(struct pbdp_bus *bus, struct signal_ref ref,
                              const enum edge_outcome *outcome, const char *name,
                              struct error *error)
{
    while (*outcome == EDGE_PENDING) {
        bus_await(bus, TIME_NEVER);
    }
    if (*outcome != EDGE_FIRED) {
        const struct engine_station *own = &bus->engine->stations[ref.station];
        const char *reason =
            ref.signal->sequence != NULL ? own->sequences.last_reason.text : own->edges.last_reason;
        error_set(error, NOWHERE, "%s %s: %s", name, edge_outcome_text(*outcome),
                  reason[0] != '\0' ? reason : "the station or the bus left operation");
        return PBDP_DEVICE_FAILED;
    }
    return PBDP_OK;
}

struct output_mark bus_mark_output(const struct pbdp_bus *bus, size_t station)
{
    return (struct output_mark){station, bus->engine->stations[station].link.outputs_version,
                                bus->engine->trips.latch.count};
}

pbdp_status bus_await_output(struct pbdp_bus *bus, struct output_mark mark, const char *name,
                             struct error *error)
{
    size_t station = mark.station;
    const struct station_link *link = &bus->engine->stations[station].link;
    uint64_t version = mark.version;
    while (link->state.confirmed_version < version) {
        if (bus->engine->trips.latch.count != mark.trips) {
            error_set(error, NOWHERE, "%s is dropped, since the bench has tripped", name);
            return PBDP_DEVICE_FAILED;
        }
        if (!bus->started || !engine_is_operating(bus->engine, station)) {
            error_set(error, NOWHERE, "%s is stored, and goes out once %s", name,
                      link->state.exchanging ? "the bus is in Operate"
                                             : "the station is up in Operate");
            return PBDP_PENDING;
        }
        bus_await(bus, TIME_NEVER);
    }
    if (link->state.failed_version >= version) {
        error_set(error, NOWHERE, "%s: the device has not taken it; the bus's events say why",
                  name);
        return PBDP_DEVICE_FAILED;
    }
    /* So that reading the output back gives the new value. */
    while (bus->engine->stations[station].sampled_version < version &&
           engine_is_operating(bus->engine, station)) {
        bus_await(bus, TIME_NEVER);
    }
    return PBDP_OK;
}

pbdp_status bus_set(struct pbdp_bus *bus, const char *name, const struct given_value *given,
                    bool wait, struct error *error)
{
    struct signal_ref ref;
    struct signal_value value;
    if (!bench_find_signal(bus->bench, name, &ref, error) ||
        !(encode(bus, ref, given, &value, error) || FAIL_WITHIN(error, NOWHERE, "%s", name))) {
        return PBDP_BAD_CALL;
    }
    bool edge = ref.signal->kind == SIGNAL_EDGE;
    enum edge_outcome outcome = EDGE_FIRED;
    pbdp_status status = PBDP_OK;
    struct output_turn turn = {&(struct output_change){.ref = ref}, wait && !edge, NULL};
    bus_lock(bus);
    bus_await_turn(bus, &turn);
    if (edge && wait && bus->engine->phase == ENGINE_STARTING) {
        error_set(error, NOWHERE, "%s: not sent, since the bus is not running yet", name);
        status = bus->started ? PBDP_DEVICE_FAILED : PBDP_BAD_CALL;
    } else if (!engine_set(bus->engine, ref, &value, wait ? &outcome : NULL, error)) {
        error_prepend(error, NOWHERE, "%s", name);
        status = bus->engine->phase > ENGINE_RUNNING ? PBDP_BUS_FAILED : PBDP_DEVICE_FAILED;
    }
    bus_wake(bus);
    if (status == PBDP_OK && wait) {
        status = edge ? await_edge(bus, ref, &outcome, name, error)
                      : bus_await_output(bus, bus_mark_output(bus, ref.station), name, error);
    }
    bus_end_turn(bus, &turn);
    bus_unlock(bus);
    return status;
}

static void explain_mode(const struct engine *engine, pbdp_mode mode, bool overtaken,
                         struct error *error)
{
    if (mode != PBDP_OPERATE || trips_are_quiet(engine, error)) {
        error_set(error, NOWHERE, "the bus stays in %s, since %s", mode_name(engine->mode),
                  overtaken ? "another call or a safeguard chose that"
                            : "a station or the port is missing; ask again once it is back");
    } else {
        error_prepend(error, NOWHERE, "the bench stays in Clear");
    }
}

/* The mode may fail to come: auto-clear, a trip, a lost port or another caller can intervene. */
static pbdp_status await_mode(struct pbdp_bus *bus, pbdp_mode mode, struct error *error)
{
    struct engine *engine = bus->engine;
    uint64_t first_sample = engine->samples.count;
    pbdp_status status = PBDP_OK;
    while ((status = bus_check_alive(bus, error)) == PBDP_OK &&
           (engine->phase == ENGINE_STARTING || engine->mode != mode || engine->hold.active)) {
        bool overtaken = engine->phase != ENGINE_STARTING && engine->wanted_mode != mode;
        /* Nothing keeps a bus in Operate for good, and a hold has its own time. */
        first_sample = engine->mode == PBDP_OPERATE ? engine->samples.count : first_sample;
        if (overtaken || (mode != PBDP_STOP && engine->samples.count > first_sample + 8)) {
            explain_mode(engine, mode, overtaken, error);
            if (mode == PBDP_OPERATE) {
                engine_withdraw_operate(engine);
            }
            return PBDP_DEVICE_FAILED;
        }
        bus_await(bus, TIME_NEVER);
    }
    return status;
}

/* So that what is read next is from the new mode. */
static void await_cycle_in_mode(struct pbdp_bus *bus, pbdp_mode mode)
{
    const struct engine *engine = bus->engine;
    while (mode != PBDP_STOP && engine->phase == ENGINE_RUNNING && !engine_is_cut_off(engine) &&
           engine->mode == mode && engine->last_cycle_start < engine->mode_since) {
        bus_await(bus, TIME_NEVER);
    }
}

pbdp_status bus_set_mode(struct pbdp_bus *bus, pbdp_mode mode, bool wait, struct error *error)
{
    bus_lock(bus);
    pbdp_status status = bus_check_alive(bus, error);
    bus->engine->events.now = clock_now();
    if (status == PBDP_OK && !engine_set_mode(bus->engine, mode, error)) {
        status = PBDP_DEVICE_FAILED;
    }
    bus_wake(bus);
    if (status == PBDP_OK && wait && (status = await_mode(bus, mode, error)) == PBDP_OK) {
        await_cycle_in_mode(bus, mode);
    }
    bus_unlock(bus);
    return status;
}

static pbdp_status check_safe_values(const struct engine *engine, struct error *error)
{
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        const struct station *station = &engine->bench->stations[i];
        if (station->safe_value_count > 0 && !engine->stations[i].hold_confirmed) {
            error_set(error, NOWHERE,
                      "%s (%u) has not confirmed its safe values; check it at the rig",
                      station->name, station->address);
            return PBDP_DEVICE_FAILED;
        }
    }
    return PBDP_OK;
}

pbdp_status bus_send_safe_values(struct pbdp_bus *bus, bool wait, struct error *error)
{
    bus_lock(bus);
    pbdp_status status = bus_check_alive(bus, error);
    bus->engine->events.now = clock_now();
    if (status == PBDP_OK && !engine_send_safe_values(bus->engine, error)) {
        status = PBDP_BAD_CALL;
    }
    bus_wake(bus);
    if (status == PBDP_OK && wait && (status = await_mode(bus, PBDP_CLEAR, error)) == PBDP_OK) {
        await_cycle_in_mode(bus, PBDP_CLEAR);
        status = check_safe_values(bus->engine, error);
    }
    bus_unlock(bus);
    return status;
}

pbdp_status bus_await_sample(struct pbdp_bus *bus, uint64_t count, time_ns deadline,
                             struct error *error)
{
    pbdp_status status = PBDP_OK;
    while (bus->engine->samples.count == count && status == PBDP_OK) {
        status = bus_check_alive(bus, error);
        if (status == PBDP_OK && bus->engine->phase == ENGINE_RUNNING &&
            bus->engine->wanted_mode == PBDP_STOP) {
            error_set(error, NOWHERE, "there are no cycles in Stop");
            status = PBDP_BAD_CALL;
        } else if (status == PBDP_OK && !bus_await(bus, deadline) &&
                   bus->engine->samples.count == count) {
            error_set(error, NOWHERE, "no cycle was completed in that time");
            status = PBDP_TIMEOUT;
        }
    }
    return status;
}

pbdp_status bus_wait_cycle(struct pbdp_bus *bus, time_ns deadline, struct error *error)
{
    bus_lock(bus);
    pbdp_status status = bus_await_sample(bus, bus->engine->samples.count, deadline, error);
    bus_unlock(bus);
    return status;
}

void bus_wait_for_effect(struct pbdp_bus *bus)
{
    /* The cycle that confirmed it may still be under way, and its inputs are from before. */
    struct error error;
    if (bus_wait_cycle(bus, TIME_NEVER, &error) == PBDP_OK) {
        bus_wait_cycle(bus, TIME_NEVER, &error);
    }
}

pbdp_status bus_wait_running(struct pbdp_bus *bus, struct error *error)
{
    const struct engine *engine = bus->engine;
    bus_lock(bus);
    pbdp_status status = PBDP_OK;
    while ((status = bus_check_alive(bus, error)) == PBDP_OK &&
           (engine->samples.count == 0 || (engine->hold.active && !engine->hold.stopping)) &&
           (engine->phase == ENGINE_STARTING || engine->wanted_mode != PBDP_STOP)) {
        bus_await(bus, TIME_NEVER);
    }
    const struct station_link *missing = engine_missing(engine);
    if (status == PBDP_OK && engine->samples.count > 0 && missing != NULL) {
        const struct station *station = missing->station;
        struct station_details details;
        engine_inspect(engine, (size_t)(station - bus->bench->stations), &details);
        error_set(error, NOWHERE, "%s (%u): %s", station->name, station->address,
                  details.problem.text);
        status = PBDP_DEVICE_FAILED;
    } else if (status == PBDP_OK && engine->trips.latch.latched) {
        error_set(error, NOWHERE, "trip %s: %s", engine->trips.latch.trip->name,
                  engine->trips.latch.cause.text);
        status = PBDP_DEVICE_FAILED;
    } else if (status == PBDP_OK && engine->trips.kept_from_operate &&
               !trips_are_quiet(engine, error)) {
        error_append(error, ", so the bench stays in Clear until that is over");
        status = PBDP_DEVICE_FAILED;
    }
    bus_unlock(bus);
    return status;
}
