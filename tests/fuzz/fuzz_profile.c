/* Reads any bytes as a profile, and configures and simulates a device from what is accepted. */
#include <string.h>

#include "devices/device.h"
#include "stack/sim/instrument.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void simulate(const struct profile *profile, const struct device *device)
{
    static struct station station;
    static struct instrument instrument;
    station = (struct station){
        .profile = profile, .signals = device->signals, .signal_count = device->signal_count};
    station.dp.inputs = device->config.inputs;
    station.dp.outputs = device->config.outputs;
    memcpy(station.scales, device->scales, sizeof station.scales);
    uint8_t bytes[DP_MAX_DATA];
    memset(bytes, 0xFF, sizeof bytes);
    instrument_init(&instrument, &station, 0);
    instrument_take_outputs(&instrument, bytes, bytes, FDL_MS);
    instrument_give_inputs(&instrument, bytes, FDL_SECOND);
    for (size_t i = 0; i < device->signal_count; i++) {
        reading_text(
            signal_read(&device->signals[i], (struct image){bytes, bytes, 0, instrument.scales}));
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
    struct device_request request = {
        .profile = profile_parse((struct source){"fuzz.ini", text, size}, &arena, &error),
        .section = &section};
    if (request.profile != NULL && device_configure(&request, &arena, &device, &warnings, &error)) {
        simulate(request.profile, &device);
    }
    arena_free(&arena);
    return 0;
}
