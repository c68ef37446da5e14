#include <string.h>

#include "stack/api/status.h"
#include "stack/bus/parts.h"
#include "stack/port/clock.h"

static bool list_signals(pbdp_bus *bus)
{
    struct bench *bench = bus->bench;
    for (size_t index = 0; index < bench->station_count; index++) {
        const struct station *station = &bench->stations[index];
        const char **names = arena_alloc(&bench->arena, station->signal_count, sizeof *names);
        bus->full_names[index] = names;
        for (size_t i = 0; i < station->signal_count; i++) {
            const char *name =
                arena_printf(&bench->arena, "%s.%s", station->name, station->signals[i].name);
            if (names == NULL || (names[i] = name) == NULL) {
                return false;
            }
            if (!signal_is_offered(&station->signals[i])) {
                continue;
            }
            bus->signal_names =
                arena_grow(&bench->arena, bus->signal_names, bus->signal_count, sizeof name);
            if (bus->signal_names == NULL) {
                return false;
            }
            bus->signal_names[bus->signal_count++] = name;
        }
    }
    return true;
}

static bool list_objects(pbdp_bus *bus)
{
    struct bench *bench = bus->bench;
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        size_t count = station->profile != NULL ? station->profile->object_count : 0;
        const char **names = arena_alloc(&bench->arena, count, sizeof *names);
        for (size_t j = 0; j < count; j++) {
            if (names == NULL ||
                (names[j] = arena_printf(&bench->arena, "%s.%s", station->name,
                                         station->profile->objects[j].name)) == NULL) {
                return false;
            }
        }
        bus->object_names[i] = names;
    }
    return true;
}

static pbdp_status open_bench(pbdp_bus **bus, struct bench *bench, struct error *error)
{
    if (bench == NULL) {
        return api_result(PBDP_BAD_FILE, error);
    }
    *bus = bus_create(bench, error);
    if (*bus != NULL && !(list_signals(*bus) && list_objects(*bus))) {
        bus_free(*bus);
        *bus = NULL;
        return API_NO_MEMORY;
    }
    for (size_t i = 0; *bus != NULL && i < bench->warnings.count; i++) {
        bus_add_event(*bus, EVENT_WARNING, bench->warnings.texts[i], "");
    }
    return api_result(*bus != NULL ? PBDP_OK : PBDP_NO_MEMORY, error);
}

pbdp_status pbdp_open(pbdp_bus **bus, const char *bench_path, const char *port)
{
    if (bus == NULL || (*bus = NULL, bench_path == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct error error;
    return open_bench(bus,
                      bench_load(bench_path,
                                 &(struct bench_options){.port = port, .several_buses = true},
                                 &error),
                      &error);
}

pbdp_status pbdp_open_text(pbdp_bus **bus, const char *bench_text, const char *port)
{
    if (bus == NULL || (*bus = NULL, bench_text == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct error error;
    struct source source = {"bench text", (const uint8_t *)bench_text, strlen(bench_text)};
    return open_bench(
        bus,
        bench_parse(source, &(struct bench_options){.port = port, .several_buses = true}, &error),
        &error);
}

static bool is_mode(pbdp_mode mode)
{
    return mode == PBDP_STOP || mode == PBDP_CLEAR || mode == PBDP_OPERATE;
}

pbdp_status pbdp_start(pbdp_bus *bus, pbdp_mode mode)
{
    if (bus == NULL) {
        return API_NULL_ARGUMENT;
    }
    if (!is_mode(mode)) {
        return api_fail(PBDP_BAD_CALL, "%d is no mode", (int)mode);
    }
    if (atomic_exchange(&bus->claimed, true)) {
        return api_fail(PBDP_BAD_CALL, "the bus has been started before");
    }
    struct error error;
    if (!bus_start(bus, (struct engine_plan){.mode = mode}, &error)) {
        atomic_store(&bus->claimed, false);
        return api_result(PBDP_PORT_FAILED, &error);
    }
    return api_result(bus_wait_running(bus, &error), &error);
}

void pbdp_close(pbdp_bus *bus)
{
    bus_free(bus);
}

void pbdp_end(pbdp_bus *bus)
{
    if (bus != NULL) {
        bus_request_stop(bus);
    }
}

pbdp_status pbdp_set_mode(pbdp_bus *bus, pbdp_mode mode)
{
    if (bus == NULL) {
        return API_NULL_ARGUMENT;
    }
    if (!is_mode(mode)) {
        return api_fail(PBDP_BAD_CALL, "%d is no mode", (int)mode);
    }
    struct error error;
    return api_result(bus_set_mode(bus, mode, true, &error), &error);
}

pbdp_status pbdp_send_safe_values(pbdp_bus *bus)
{
    struct error error;
    return bus == NULL ? API_NULL_ARGUMENT
                       : api_result(bus_send_safe_values(bus, true, &error), &error);
}

pbdp_status pbdp_get_mode(pbdp_bus *bus, pbdp_mode *mode)
{
    if (bus == NULL || mode == NULL) {
        return API_NULL_ARGUMENT;
    }
    bus_lock(bus);
    *mode = bus->engine->phase == ENGINE_ENDED ? PBDP_STOP : bus->engine->mode;
    bus_unlock(bus);
    return PBDP_OK;
}

pbdp_status pbdp_wait_cycle(pbdp_bus *bus, int timeout_ms)
{
    if (bus == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct error error;
    return api_result(bus_wait_cycle(bus, clock_after_ms(timeout_ms), &error), &error);
}

pbdp_status pbdp_set_watchdog(pbdp_bus *bus, int timeout_ms)
{
    if (bus == NULL) {
        return API_NULL_ARGUMENT;
    }
    if (timeout_ms < 0) {
        return api_fail(PBDP_BAD_CALL, "the watchdog's time is negative; 0 switches it off");
    }
    bus_lock(bus);
    bus->engine->caller_watchdog.timeout = timeout_ms * TIME_MS;
    bus->engine->caller_watchdog.fed = clock_now();
    bus_unlock(bus);
    bus_wake(bus);
    return PBDP_OK;
}

pbdp_status pbdp_feed_watchdog(pbdp_bus *bus)
{
    if (bus == NULL) {
        return API_NULL_ARGUMENT;
    }
    bus_lock(bus);
    bus->engine->caller_watchdog.fed = clock_now();
    bool expired = bus->engine->caller_watchdog.expired;
    struct error error;
    pbdp_status status = bus_check_alive(bus, &error);
    bus_unlock(bus);
    if (status == PBDP_BUS_FAILED) {
        return api_result(status, &error);
    }
    return expired ? api_fail(PBDP_TIMEOUT, "the watchdog has expired, and the bus is in Clear; "
                                            "pbdp_set_mode goes back to Operate")
                   : PBDP_OK;
}
