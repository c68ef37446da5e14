/* The calls about the bus and its stations' health. */
#include <microhttpd.h>

#include "base/bytes.h"
#include "base/name.h"
#include "stack/bench/names.h"
#include "stack/fieldbus.h"
#include "stack/port/clock.h"
#include "tools/cli/bus_events.h"
#include "tools/cli/print.h"
#include "tools/http/api.h"

/* NULL unless one is latched. */
static json_t *trip_json(struct pbdp_bus *bus)
{
    struct trip_report trip;
    bus_report_trip(bus, &trip);
    if (!trip.latched) {
        return NULL;
    }
    bool valid = trip.reading.problem == NULL;
    return json_pack("{s:s, s:s, s:o?, s:o, s:o, s:o}", "name", trip.trip->name, "signal",
                     trip.trip->signal_name, "value",
                     valid ? json_number_text(reading_text(trip.reading).text) : NULL, "unit",
                     json_printable(trip.reading.unit), "time", json_seconds(trip.time), "text",
                     json_printable(trip.cause.text));
}

struct api_answer api_get_status(const struct api_call *call)
{
    static const double quantiles[] = {0, 0.5, 0.99, 1};
    const struct bench *bench = bus_bench(call->bus);
    struct bus_status status = bus_status(call->bus);
    double times[COUNT_OF(quantiles)] = {0};
    bool timed = true;
    for (size_t i = 0; timed && i < COUNT_OF(quantiles); i++) {
        time_ns time = 0;
        timed = bus_cycle_time(call->bus, quantiles[i], &time);
        times[i] = (double)time / TIME_SECOND;
    }
    json_t *buses = json_array();
    for (size_t i = 0; i < bench_bus_count(bench); i++) {
        const struct bench_bus *bus = bench_bus_at(bench, i);
        json_array_append_new(buses,
                              json_pack("{s:s, s:s, s:o, s:i}", "name", bus->name, "protocol",
                                        protocol_name(bus->fieldbus->protocol), "port",
                                        json_printable(bus->port), "baud", (int)bus->baud));
    }
    json_int_t cycle = (json_int_t)status.samples;
    return api_ok(json_pack(
        "{s:s, s:o, s:o, s:i, s:b, s:s, s:I, s:o?, s:I, s:I, s:o?, s:o, s:b, s:o?, s:s}", "version",
        PBDP_VERSION_TEXT, "bench", json_printable(bench->file), "port",
        json_printable(bench->bus.port), "baud", (int)bench->bus.baud, "read_only", call->read_only,
        "mode", mode_name(status.mode), "cycle", cycle, "time",
        cycle > 0 ? json_seconds(clock_now() - status.origin) : NULL, "skipped_cycles",
        (json_int_t)status.skipped_cycles, "stray_bytes", (json_int_t)status.stray_bytes,
        "cycle_time",
        timed ? json_pack("{s:f, s:f, s:f, s:f}", "min", times[0], "median", times[1], "p99",
                          times[2], "max", times[3])
              : NULL,
        "buses", buses, "safe", status.held, "trip", trip_json(call->bus), "run", call->run));
}

static json_t *station_json(struct pbdp_bus *bus, size_t index)
{
    const struct station *station = &bus_bench(bus)->stations[index];
    struct station_report report;
    bus_report_station(bus, index, &report);
    const struct station_details *details = &report.details;
    const char *diagnosis = details->diagnosis.text;
    struct station_counters counters = details->counters;
    return json_pack(
        "{s:s, s:i, s:o, s:s, s:s?, s:o?, s:b, s:{s:I, s:I, s:I, s:I, s:I}, s:s}", "name",
        station->name, "address", station->address, "device", json_printable(station->title),
        "state", report.state, "problem", details->faulty ? details->problem.text : NULL,
        "diagnosis", diagnosis[0] != '\0' ? json_printable(diagnosis) : NULL, "has_objects",
        station->profile != NULL && station->profile->object_count > 0, "counters", "exchanges",
        (json_int_t)counters.exchanges, "retries", (json_int_t)counters.retries, "timeouts",
        (json_int_t)counters.timeouts, "bad_frames", (json_int_t)counters.bad_frames, "restarts",
        (json_int_t)counters.restarts, "bus", station->bus->name);
}

struct api_answer api_get_stations(const struct api_call *call)
{
    json_t *stations = json_array();
    for (size_t i = 0; i < bus_bench(call->bus)->station_count; i++) {
        json_array_append_new(stations, station_json(call->bus, i));
    }
    return api_ok(json_pack("{s:o}", "stations", stations));
}

struct api_answer api_get_station(const struct api_call *call)
{
    struct error error;
    size_t index = 0;
    return bench_find_station(bus_bench(call->bus), call->names[0], &index, &error)
               ? api_ok(station_json(call->bus, index))
               : api_refuse(MHD_HTTP_NOT_FOUND, error.text);
}

struct api_answer api_get_mode(const struct api_call *call)
{
    return api_ok(json_pack("{s:s}", "mode", mode_name(bus_status(call->bus).mode)));
}

struct api_answer api_put_mode(const struct api_call *call)
{
    const char *const modes[] = {mode_name(PBDP_STOP), mode_name(PBDP_CLEAR),
                                 mode_name(PBDP_OPERATE), NULL};
    struct error error;
    struct number_text number;
    const char *text = api_body_text(call, "mode", &number, &error);
    int mode = text != NULL ? name_choose(text, modes, "mode", &error) : -1;
    pbdp_status status =
        mode < 0 ? PBDP_BAD_CALL : bus_set_mode(call->bus, (pbdp_mode)mode, true, &error);
    return status == PBDP_OK ? api_get_mode(call) : api_failure(status, &error);
}

struct api_answer api_post_safe(const struct api_call *call)
{
    struct error error;
    pbdp_status status = bus_send_safe_values(call->bus, true, &error);
    return status == PBDP_OK ? api_get_mode(call) : api_failure(status, &error);
}

json_t *api_event_json(const struct event *event, uint64_t id)
{
    struct timespec when = clock_timespec(event->calendar);
    struct tm utc;
    char seconds[32] = "";
    strftime(seconds, sizeof seconds, "%Y-%m-%dT%H:%M:%S", gmtime_r(&when.tv_sec, &utc));
    return json_pack("{s:I, s:o, s:s, s:s, s:s?, s:s}", "id", (json_int_t)id, "time",
                     json_sprintf("%s.%03ldZ", seconds, when.tv_nsec / 1000000), "level",
                     event_level_name(event), "kind", event_kind_name(event), "station",
                     event->station != NULL ? event->station->name : NULL, "text", event->text);
}

struct api_answer api_get_events(const struct api_call *call)
{
    json_t *events = json_array();
    struct event event;
    uint64_t cursor = 0;
    uint64_t missed = 0;
    while (json_array_size(events) < EVENT_CAPACITY &&
           bus_next_event(call->bus, &cursor, &event, &missed)) {
        json_array_append_new(events, api_event_json(&event, cursor));
    }
    return api_ok(json_pack("{s:o}", "events", events));
}
