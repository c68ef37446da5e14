#include <stdlib.h>
#include <string.h>

#include "stack/bus/parts.h"
#include "stack/port/clock.h"

struct bus_status bus_status(struct pbdp_bus *bus)
{
    const struct engine *engine = bus->engine;
    bus_lock(bus);
    struct bus_status status = {
        .started = bus->started,
        .starting = engine->phase <= ENGINE_RUNNING && engine->bringing_up &&
                    (engine->phase == ENGINE_STARTING || engine->wanted_mode != PBDP_STOP),
        .has_cycled = engine->cycles_begun > 0,
        .held = engine->hold.active,
        .kept_from_operate = engine->trips.kept_from_operate,
        .mode = engine->mode,
        .samples = engine->samples.count,
        .events = engine->events.count,
        .origin = engine->origin,
        .now = engine->events.now,
        .failure = engine->failure};
    for (size_t i = 0; i < engine->bus_count; i++) {
        const struct driver *driver = engine->buses[i].driver;
        status.displaced |= driver->displaced;
        status.skipped_cycles += driver->skipped_cycles;
        status.stray_bytes += driver->stray_bytes;
    }
    bus_unlock(bus);
    return status;
}

void bus_report_trip(struct pbdp_bus *bus, struct trip_report *report)
{
    bus_lock(bus);
    *report = bus->engine->trips.latch;
    report->time =
        bus->engine->samples.count > 0 ? time_later(report->time - bus->engine->origin, 0) : 0;
    bus_unlock(bus);
}

bool bus_cycle_time(struct pbdp_bus *bus, double quantile, time_ns *time)
{
    bus_lock(bus);
    bool known = bus->engine->cycle_times.count > 0;
    *time = known ? histogram_quantile(&bus->engine->cycle_times, quantile) : 0;
    bus_unlock(bus);
    return known;
}

void bus_report_station(struct pbdp_bus *bus, size_t station, struct station_report *report)
{
    const struct engine_station *own = &bus->engine->stations[station];
    bus_lock(bus);
    engine_inspect(bus->engine, station, &report->details);
    report->state = link_condition_name(&own->link, bus->engine->mode);
    report->exchanging = own->link.state.exchanging;
    report->last_heard = link_last_heard(&own->link);
    report->command_failed = own->edges.failures + own->sequences.failures > 0 ||
                             own->setup.failed_writes > 0 || own->link.state.failed_outputs > 0 ||
                             own->safe_values_missed;
    report->scale_failed = own->scale_failed;
    bus_unlock(bus);
}

void bus_stored_outputs(struct pbdp_bus *bus, size_t station, uint8_t *outputs)
{
    bus_lock(bus);
    memcpy(outputs, bus->engine->stations[station].link.outputs, IMAGE_MAX_BYTES);
    bus_unlock(bus);
}

const struct sample_layout *bus_layout(const struct pbdp_bus *bus)
{
    return &bus->engine->samples.layout;
}

struct sample *bus_new_samples(const struct pbdp_bus *bus, size_t count)
{
    return calloc(count, bus_layout(bus)->size);
}

size_t bus_read_samples(struct pbdp_bus *bus, uint64_t *cursor, void *copies, size_t most,
                        uint64_t *missed)
{
    bus_lock(bus);
    size_t count = samples_read(&bus->engine->samples, cursor, copies, most, missed);
    bus_unlock(bus);
    return count;
}

void bus_snapshot(struct pbdp_bus *bus, struct sample *sample)
{
    bus_lock(bus);
    engine_snapshot(bus->engine, sample, clock_now());
    bus_unlock(bus);
}

bool bus_next_event(struct pbdp_bus *bus, uint64_t *cursor, struct event *event, uint64_t *missed)
{
    bus_lock(bus);
    bool found = events_read(&bus->engine->events, cursor, event, missed);
    bus_unlock(bus);
    return found;
}
