#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/bytes.h"
#include "stack/api/names.h"
#include "stack/api/status.h"
#include "stack/bus/parts.h"
#include "stack/port/clock.h"

pbdp_status pbdp_get_counter(pbdp_bus *bus, const char *station, pbdp_counter counter,
                             uint64_t *count)
{
    if (bus == NULL || station == NULL || count == NULL) {
        return API_NULL_ARGUMENT;
    }
    size_t index = 0;
    if (!api_find_station(bus, station, &index)) {
        return PBDP_BAD_CALL;
    }
    struct station_report report;
    bus_report_station(bus, index, &report);
    struct station_counters counters = report.details.counters;
    const uint64_t counts[] = {[PBDP_COUNT_EXCHANGES] = counters.exchanges,
                               [PBDP_COUNT_RETRIES] = counters.retries,
                               [PBDP_COUNT_TIMEOUTS] = counters.timeouts,
                               [PBDP_COUNT_BAD_FRAMES] = counters.bad_frames,
                               [PBDP_COUNT_RESTARTS] = counters.restarts};
    if ((size_t)counter >= COUNT_OF(counts)) {
        return api_fail(PBDP_BAD_CALL, "%d is no counter", (int)counter);
    }
    *count = counts[counter];
    return PBDP_OK;
}

pbdp_status pbdp_get_cycle_time(pbdp_bus *bus, double quantile, double *seconds)
{
    if (seconds == NULL || (*seconds = NAN, bus == NULL)) {
        return API_NULL_ARGUMENT;
    }
    if (!(quantile >= 0 && quantile <= 1)) {
        return api_fail(PBDP_BAD_CALL, "a quantile is 0 to 1");
    }
    time_ns time = 0;
    if (!bus_cycle_time(bus, quantile, &time)) {
        return api_fail(PBDP_NOT_VALID, "two cycles have not run yet");
    }
    *seconds = (double)time / TIME_SECOND;
    return PBDP_OK;
}

pbdp_status pbdp_check_station(pbdp_bus *bus, const char *station)
{
    if (bus == NULL || station == NULL) {
        return API_NULL_ARGUMENT;
    }
    size_t index = 0;
    if (!api_find_station(bus, station, &index)) {
        return PBDP_BAD_CALL;
    }
    const struct station *own = &bus->bench->stations[index];
    struct station_report report;
    bus_report_station(bus, index, &report);
    struct error error;
    bus_lock(bus);
    bool stopped = bus->engine->mode == PBDP_STOP;
    pbdp_status status = bus_check_alive(bus, &error);
    bus_unlock(bus);
    if (status != PBDP_OK) {
        return api_result(status, &error);
    }
    if (report.exchanging && !report.details.faulty) {
        bool silent = report.details.counters.exchanges > 0 &&
                      clock_now() - report.last_heard > own->bus->max_age;
        return silent ? api_fail(PBDP_DEVICE_FAILED,
                                 "%s (%u): no data has come for %s. Check the cable", station,
                                 own->address, duration_text(own->bus->max_age).text)
                      : PBDP_OK;
    }
    return api_fail(PBDP_DEVICE_FAILED, "%s (%u): %s", station, own->address,
                    stopped ? "the bus is in Stop" : report.details.problem.text);
}

pbdp_status pbdp_get_trip(pbdp_bus *bus, pbdp_trip *trip)
{
    if (bus == NULL || trip == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct trip_report report;
    bus_report_trip(bus, &report);
    *trip = (pbdp_trip){.value = NAN, .seconds = NAN, .count = report.count};
    if (report.latched) {
        trip->name = report.trip->name;
        trip->signal = report.trip->signal_name;
        trip->value = report.reading.value;
        trip->unit = report.reading.unit;
        trip->seconds = (double)report.time / TIME_SECOND;
        snprintf(trip->text, sizeof trip->text, "%.*s", (int)sizeof trip->text - 1,
                 report.cause.text);
    }
    return PBDP_OK;
}

pbdp_status pbdp_next_event(pbdp_bus *bus, pbdp_event *event, int timeout_ms)
{
    if (bus == NULL || event == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct error error;
    struct event next;
    uint64_t missed = 0;
    time_ns deadline = clock_after_ms(timeout_ms);
    pbdp_status status = PBDP_OK;
    bus_lock(bus);
    while (status == PBDP_OK &&
           !events_read(&bus->engine->events, &bus->event_cursor, &next, &missed)) {
        status = bus_check_alive(bus, &error);
        if (status == PBDP_OK && !bus_await(bus, deadline)) {
            error_set(&error, NOWHERE, "no event came in that time");
            status = PBDP_TIMEOUT;
        }
    }
    bus_unlock(bus);
    if (status == PBDP_OK) {
        *event = (pbdp_event){.kind = (pbdp_event_kind)next.kind,
                              .level = (pbdp_event_level)next.level,
                              .time = (double)next.calendar / TIME_SECOND,
                              .missed = missed,
                              .station = next.station != NULL ? next.station->name : NULL,
                              .alarm_length = next.alarm_length};
        snprintf(event->text, sizeof event->text, "%s", next.text);
        memcpy(event->alarm, next.alarm, next.alarm_length);
    }
    return api_result(status, &error);
}
