#include <stdlib.h>
#include <string.h>

#include "stack/api/names.h"
#include "stack/api/status.h"
#include "stack/bus/parts.h"

static pbdp_status set_kind(pbdp_bus *bus, const char *name, enum signal_kind kind,
                            const struct given_value *given)
{
    struct signal_ref ref;
    struct error error;
    if (!api_find_signal(bus, name, &ref)) {
        return PBDP_BAD_CALL;
    }
    bool special = ref.signal->kind == SIGNAL_EDGE || ref.signal->kind == SIGNAL_BYTES;
    if (ref.signal->output && (special ? ref.signal->kind : SIGNAL_NUMBER) != kind) {
        return api_fail(PBDP_BAD_CALL, "%s is for %s", name,
                        !special                          ? "pbdp_set"
                        : ref.signal->kind == SIGNAL_EDGE ? "pbdp_fire"
                                                          : "pbdp_set_bytes");
    }
    return api_result(bus_set(bus, name, given, true, &error), &error);
}

pbdp_status pbdp_set(pbdp_bus *bus, const char *signal, double value)
{
    if (bus == NULL || signal == NULL) {
        return API_NULL_ARGUMENT;
    }
    return set_kind(bus, signal, SIGNAL_NUMBER, &(struct given_value){.number = value});
}

pbdp_status pbdp_set_bytes(pbdp_bus *bus, const char *signal, const uint8_t *bytes, size_t length)
{
    if (bus == NULL || signal == NULL || bytes == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct given_value given = {.length = length};
    memcpy(given.bytes, bytes, length < sizeof given.bytes ? length : sizeof given.bytes);
    return set_kind(bus, signal, SIGNAL_BYTES, &given);
}

pbdp_status pbdp_set_text(pbdp_bus *bus, const char *signal, const char *text)
{
    if (bus == NULL || signal == NULL || text == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct signal_ref ref;
    struct given_value given;
    struct error error;
    if (!bus_parse_value(bus, signal, text, &ref, &given, &error)) {
        return api_result(PBDP_BAD_CALL, &error);
    }
    return set_kind(bus, signal, ref.signal->kind == SIGNAL_BYTES ? SIGNAL_BYTES : SIGNAL_NUMBER,
                    &given);
}

static bool read_output(pbdp_bus *bus, const pbdp_output *output, struct named_value *value,
                        struct error *error)
{
    struct signal_ref ref;
    *value = (struct named_value){output->signal, {.number = output->value}};
    if (output->signal == NULL) {
        return FAIL(error, "an output's signal is NULL");
    }
    return output->text == NULL ||
           bus_parse_value(bus, output->signal, output->text, &ref, &value->given, error);
}

pbdp_status pbdp_set_together(pbdp_bus *bus, const pbdp_output *outputs, size_t count)
{
    if (bus == NULL || outputs == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct named_value *values = calloc(MOST_OUTPUTS_TOGETHER, sizeof *values);
    if (values == NULL) {
        return api_fail(PBDP_NO_MEMORY, "out of memory");
    }
    struct error error;
    bool good = true;
    for (size_t i = 0; good && i < count && i < MOST_OUTPUTS_TOGETHER; i++) {
        good = read_output(bus, &outputs[i], &values[i], &error);
    }
    pbdp_status status = good ? api_result(bus_set_together(bus, values, count, &error), &error)
                              : api_fail(PBDP_BAD_CALL, "%s. No output was set", error.text);
    free(values);
    return status;
}

pbdp_status pbdp_fire(pbdp_bus *bus, const char *signal)
{
    if (bus == NULL || signal == NULL) {
        return API_NULL_ARGUMENT;
    }
    pbdp_status status = set_kind(bus, signal, SIGNAL_EDGE, &(struct given_value){.number = 1});
    if (status == PBDP_OK) {
        bus_wait_for_effect(bus);
    }
    return status;
}

pbdp_status pbdp_get_signal_name(pbdp_bus *bus, size_t index, const char **signal)
{
    if (signal == NULL || (*signal = NULL, bus == NULL)) {
        return API_NULL_ARGUMENT;
    }
    if (index >= bus->signal_count) {
        return api_fail(PBDP_BAD_CALL, "the bench has %zu signals", bus->signal_count);
    }
    *signal = bus->signal_names[index];
    return PBDP_OK;
}
