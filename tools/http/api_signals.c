/* The calls about signals. */
#include <microhttpd.h>
#include <stdlib.h>

#include "stack/bench/names.h"
#include "tools/cli/print.h"
#include "tools/http/api.h"

static const char *kind_name(const struct signal *signal)
{
    switch (signal->kind) {
    case SIGNAL_BYTES:
        return "bytes";
    case SIGNAL_WORD:
        return "word";
    case SIGNAL_EDGE:
        return "edge";
    default:
        return signal->conversion.field.bit_count == 1 ? "switch" : "number";
    }
}

/* NULL unless the value is valid. */
static json_t *value_json(const struct signal *signal, struct image image)
{
    struct reading reading = signal_read(signal, image);
    if (reading.problem != NULL) {
        return NULL;
    }
    return signal->kind == SIGNAL_BYTES
               ? json_hex(signal->output ? image.outputs : image.inputs, signal->length)
               : json_number_text(reading_text(reading).text);
}

/* What Operate sends, so that it can be seen before it goes out. */
static json_t *with_stored(json_t *json, struct pbdp_bus *bus, struct signal_ref ref,
                           struct image image)
{
    json_t *stored = NULL;
    struct error text = {""};
    if (ref.signal->output && ref.signal->kind != SIGNAL_EDGE) {
        uint8_t outputs[IMAGE_MAX_BYTES];
        bus_stored_outputs(bus, ref.station, outputs);
        image.outputs = outputs;
        stored = value_json(ref.signal, image);
        describe_value(ref.signal, image, &text);
    }
    json_object_set_new(json, "stored_text",
                        stored != NULL ? json_printable(text.text) : json_null());
    json_object_set_new(json, "stored", stored != NULL ? stored : json_null());
    return json;
}

static void add_rules(json_t *json, const struct station *station, const struct signal *signal)
{
    if (signal->limits.min != NULL) {
        json_object_set_new(json, "min",
                            json_number_text(number_text(signal->limits.min->number, -1).text));
    }
    if (signal->limits.max != NULL) {
        json_object_set_new(json, "max",
                            json_number_text(number_text(signal->limits.max->number, -1).text));
    }
    for (size_t i = 0; i < station->ramp_count; i++) {
        if (station->ramps[i].signal == signal) {
            json_object_set_new(json, "rate",
                                json_number_text(number_text(station->ramps[i].rate, -1).text));
        }
    }
}

static json_t *with_names(json_t *json, const struct conversion *conversion)
{
    json_t *names = conversion->name_count > 0 ? json_array() : NULL;
    for (size_t i = 0; i < conversion->name_count; i++) {
        json_array_append_new(names, json_pack("{s:I, s:o}", "value",
                                               (json_int_t)conversion->names[i].value, "name",
                                               json_printable(conversion->names[i].text)));
    }
    if (names != NULL) {
        json_object_set_new(json, "values", names);
    }
    return json;
}

static json_t *signal_json(struct pbdp_bus *bus, const struct sample *sample, struct signal_ref ref)
{
    const struct signal *signal = ref.signal;
    const char *station = bus_bench(bus)->stations[ref.station].name;
    struct image image = sample_image(bus_layout(bus), sample, ref.station);
    struct reading reading = signal_read(signal, image);
    bool valid = reading.problem == NULL;
    struct error text = {""};
    describe_value(signal, image, &text);
    json_t *json =
        json_pack("{s:o, s:s, s:o, s:s, s:b, s:o?, s:o?, s:o, s:b, s:o?, s:o?}", "name",
                  json_sprintf("%s.%s", station, signal->name), "station", station, "title",
                  json_printable(signal->title), "kind", kind_name(signal), "output",
                  signal->output, "value", value_json(signal, image), "text",
                  valid ? json_printable(text.text) : NULL, "unit", json_printable(reading.unit),
                  "valid", valid, "problem", valid ? NULL : json_printable(reading.problem), "time",
                  valid ? json_seconds(sample->stations[ref.station].time) : NULL);
    add_rules(json, &bus_bench(bus)->stations[ref.station], signal);
    return with_names(with_stored(json, bus, ref, image), &signal->conversion);
}

static json_t *all_signals(struct pbdp_bus *bus, const struct sample *sample)
{
    json_t *signals = json_array();
    for (size_t i = 0; i < bus_bench(bus)->station_count; i++) {
        const struct station *station = &bus_bench(bus)->stations[i];
        for (const struct signal *signal = station->signals;
             signal < station->signals + station->signal_count; signal++) {
            if (signal_is_offered(signal)) {
                json_array_append_new(signals,
                                      signal_json(bus, sample, (struct signal_ref){i, signal}));
            }
        }
    }
    return json_pack(
        "{s:o?, s:I, s:s, s:o}", "time", sample->cycle > 0 ? json_seconds(sample->time) : NULL,
        "cycle", (json_int_t)sample->cycle, "mode", mode_name(sample->mode), "signals", signals);
}

/* Of all signals if `ref` is NULL. */
static struct api_answer from_snapshot(struct pbdp_bus *bus, const struct signal_ref *ref)
{
    struct sample *sample = bus_new_samples(bus, 1);
    json_t *json = NULL;
    if (sample != NULL) {
        bus_snapshot(bus, sample);
        json = ref != NULL ? signal_json(bus, sample, *ref) : all_signals(bus, sample);
    }
    free(sample);
    return api_ok(json);
}

struct api_answer api_get_signals(const struct api_call *call)
{
    return from_snapshot(call->bus, NULL);
}

struct api_answer api_get_signal(const struct api_call *call)
{
    struct signal_ref ref;
    struct error error;
    return bench_find_signal(bus_bench(call->bus), call->names[0], &ref, &error)
               ? from_snapshot(call->bus, &ref)
               : api_refuse(MHD_HTTP_NOT_FOUND, error.text);
}

static bool names_agree(const struct api_call *call, struct signal_ref ref, struct error *error)
{
    const char *station = bus_bench(call->bus)->stations[ref.station].name;
    struct error name = {""};
    error_append(&name, "%s.%s", station, ref.signal->name);
    return api_body_agrees(call, "station", station, error) &&
           (api_body_agrees(call, "name", ref.signal->name, error) ||
            api_body_agrees(call, "name", name.text, error));
}

bool api_signal_value(const struct api_call *call, struct signal_ref ref, struct given_value *given,
                      struct error *room, struct error *error)
{
    const json_t *value = json_object_get(call->body, "value");
    if (ref.signal->kind == SIGNAL_BYTES && json_is_number(value)) {
        return FAIL(error, "bytes are given as a string of hex");
    }
    if (json_is_boolean(value) && ref.signal->conversion.name_count > 0) {
        /* It could mean 1, or the value that is called "on". */
        return FAIL(error, "this output has named values; give a name or a number");
    }
    if (api_body_number(call, given)) {
        return true;
    }
    const char *text = api_body_value(call, ref.signal->kind != SIGNAL_BYTES, room, error);
    return text != NULL && bus_parse_value(call->bus, call->names[0], text, &ref, given, error);
}

struct api_answer api_unconfirmed(pbdp_status status, const struct error *error)
{
    return status == PBDP_PENDING
               ? (struct api_answer){MHD_HTTP_ACCEPTED, json_pack("{s:s}", "pending", error->text)}
               : api_failure(status, error);
}

static struct api_answer set_signal(const struct api_call *call, bool fire)
{
    struct signal_ref ref;
    struct error error;
    struct error room;
    if (!bench_find_signal(bus_bench(call->bus), call->names[0], &ref, &error)) {
        return api_refuse(MHD_HTTP_NOT_FOUND, error.text);
    }
    if (!names_agree(call, ref, &error)) {
        return api_refuse(MHD_HTTP_BAD_REQUEST, error.text);
    }
    /* A client may repeat a PUT that got no answer, which an edge must never suffer. */
    if (ref.signal->output && fire != (ref.signal->kind == SIGNAL_EDGE)) {
        return api_refuse(MHD_HTTP_BAD_REQUEST,
                          fire ? "this output holds a value; set it with PUT"
                               : "this control bit acts once; POST to its path and /fire");
    }
    struct given_value given = {.number = 1};
    if (!fire && !api_signal_value(call, ref, &given, &room, &error)) {
        return api_failure(PBDP_BAD_CALL, &error);
    }
    const json_t *value = json_object_get(call->body, "value");
    if (!fire && json_is_boolean(value) && given.number != json_is_true(value)) {
        return api_refuse(
            MHD_HTTP_BAD_REQUEST,
            "on and off are names of other values than 1 and 0 here; give a name or a number");
    }
    pbdp_status status = bus_set(call->bus, call->names[0], &given, true, &error);
    if (status != PBDP_OK) {
        return api_unconfirmed(status, &error);
    }
    bus_wait_for_effect(call->bus);
    return fire ? api_ok(json_pack("{s:o}", "fired", json_printable(call->names[0])))
                : from_snapshot(call->bus, &ref);
}

struct api_answer api_put_signal(const struct api_call *call)
{
    return set_signal(call, false);
}

struct api_answer api_fire_signal(const struct api_call *call)
{
    return set_signal(call, true);
}
