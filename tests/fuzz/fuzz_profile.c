/* Reads any bytes as a profile, and configures and simulates a device from what is accepted. */
#include <string.h>

#include "devices/device.h"
#include "stack/sim/records.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void use_objects(const struct profile *profile, struct instrument *instrument)
{
    struct sim_records records;
    if (sim_records_init(&records, instrument)) {
        sim_records_power_up(&records);
        for (size_t i = 0; i < profile->object_count; i++) {
            const struct object *object = &profile->objects[i];
            struct record record = {.length = 0};
            struct object_value value;
            struct error error;
            time_ns now = (time_ns)(i + 1) * TIME_SECOND;
            sim_records_read(&records, object->address, &record, now);
            if (object_decode(object, instrument->scales, &record, &value, &error)) {
                object_encode(object, instrument->scales, value.text, &record, &error);
            }
            sim_records_write(&records, object->address, &record, now);
        }
    }
    sim_records_free(&records);
}

static bool always(const void *context, const struct signal *signal)
{
    (void)context, (void)signal;
    return true;
}

static void simulate(const struct profile *profile, const struct device *device)
{
    static struct station station;
    static struct instrument instrument;
    station = (struct station){
        .profile = profile, .signals = device->signals, .signal_count = device->signal_count};
    station.input_length = device->config.inputs;
    station.output_length = device->config.outputs;
    memcpy(station.scales, device->scales, sizeof station.scales);
    uint8_t bytes[DP_MAX_DATA];
    memset(bytes, 0xFF, sizeof bytes);
    instrument_init(&instrument, &station, 0);
    instrument_take_outputs(&instrument, bytes, (struct instrument_gate){NULL, always}, TIME_MS);
    instrument_give_inputs(&instrument, bytes, TIME_SECOND);
    use_objects(profile, &instrument);
    for (size_t i = 0; i < device->signal_count; i++) {
        reading_text(signal_read(
            &device->signals[i],
            (struct image){.inputs = bytes, .outputs = bytes, .scales = instrument.scales}));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* Without slashes, no path leads out of the working folder. */
    static uint8_t text[1 << 16];
    size = size < sizeof text ? size : sizeof text;
    for (size_t i = 0; i < size; i++) {
        text[i] = data[i] == '/' || data[i] == '\\' ? '_' : data[i];
    }
    struct arena arena = {0};
    struct warnings warnings = {0};
    struct error error;
    struct device device;
    struct section section = {.kind = "station", .name = "s", .place = {"bench.ini", 1}};
    struct device_request request = {.profile =
                                         profile_parse((struct source){"fuzz.ini", text, size},
                                                       PROTOCOL_PROFIBUS, &arena, &error),
                                     .section = &section};
    if (request.profile != NULL && device_configure(&request, &arena, &device, &warnings, &error)) {
        simulate(request.profile, &device);
    }
    arena_free(&arena);
    return 0;
}
