/* Several outputs in one cycle. */
#include <stdlib.h>

#include "stack/bench/names.h"
#include "stack/bus/parts.h"

static bool find_output(const struct bench *bench, const struct named_value *values, size_t index,
                        struct output_change *changes, struct error *error)
{
    const char *name = values[index].name;
    struct signal_ref *ref = &changes[index].ref;
    if (!bench_find_signal(bench, name, ref, error)) {
        return false;
    }
    if (ref->signal->output && ref->signal->kind == SIGNAL_EDGE) {
        return FAIL(error, "%s acts once, and takes several cycles; fire it by itself", name);
    }
    for (size_t i = 0; i < index; i++) {
        if (changes[i].ref.station == ref->station &&
            signals_overlap(changes[i].ref.signal, ref->signal)) {
            return FAIL(error, "%s and %s set the same bits; leave one out", values[i].name, name);
        }
    }
    return true;
}

static pbdp_status store_all(struct pbdp_bus *bus, const struct named_value *values,
                             struct output_change *changes, size_t count, struct error *error)
{
    for (size_t i = 0; i < count; i++) {
        struct signal_ref ref = changes[i].ref;
        if (!signal_encode(ref.signal, bus->engine->stations[ref.station].scales, &values[i].given,
                           &changes[i].value, error)) {
            error_prepend(error, NOWHERE, "%s", values[i].name);
            return PBDP_BAD_CALL;
        }
    }
    return engine_set_together(bus->engine, changes, count, error) ? PBDP_OK
           : bus->engine->phase > ENGINE_RUNNING                   ? PBDP_BUS_FAILED
                                                                   : PBDP_DEVICE_FAILED;
}

/* Waits for every station, so that a failure can say what became of the others. */
static pbdp_status await_all(struct pbdp_bus *bus, const struct named_value *values,
                             const struct output_change *changes, size_t count, struct error *error)
{
    struct output_mark marks[MOST_OUTPUTS_TOGETHER];
    for (size_t i = 0; i < count; i++) {
        marks[i] = bus_mark_output(bus, changes[i].ref.station);
    }
    pbdp_status worst = PBDP_OK;
    struct error confirmed = {""};
    for (size_t i = 0; i < count; i++) {
        struct error cause;
        pbdp_status status = bus_await_output(bus, marks[i], values[i].name, &cause);
        if (status == PBDP_OK) {
            error_append(&confirmed, "%s%s", confirmed.text[0] != '\0' ? ", " : "", values[i].name);
        } else if (worst == PBDP_OK || (worst == PBDP_PENDING && status != PBDP_PENDING)) {
            worst = status;
            *error = cause;
        }
    }
    if (worst != PBDP_OK && confirmed.text[0] != '\0') {
        error_append(error, ". These did go out: %s", confirmed.text);
        return PBDP_DEVICE_FAILED;
    }
    if (worst == PBDP_PENDING && count > 1) {
        error_append(error, "; so are the others");
    }
    return worst;
}

pbdp_status bus_set_together(struct pbdp_bus *bus, const struct named_value *values, size_t count,
                             struct error *error)
{
    if (count == 0 || count > MOST_OUTPUTS_TOGETHER) {
        error_set(error, NOWHERE, "give from 1 to %d outputs", MOST_OUTPUTS_TOGETHER);
        return PBDP_BAD_CALL;
    }
    struct output_change *changes = calloc(count, sizeof *changes);
    if (changes == NULL) {
        error_set(error, NOWHERE, "out of memory");
        return PBDP_NO_MEMORY;
    }
    pbdp_status status = PBDP_OK;
    for (size_t i = 0; status == PBDP_OK && i < count; i++) {
        status = find_output(bus->bench, values, i, changes, error) ? PBDP_OK : PBDP_BAD_CALL;
    }
    struct output_turn turn = {changes, status == PBDP_OK ? count : 0, NULL};
    bus_lock(bus);
    bus_await_turn(bus, &turn);
    status = status == PBDP_OK ? store_all(bus, values, changes, count, error) : status;
    if (status == PBDP_OK) {
        bus_wake(bus);
        status = await_all(bus, values, changes, count, error);
    } else {
        error_append(error, ". No output was set");
    }
    bus_end_turn(bus, &turn);
    bus_unlock(bus);
    free(changes);
    return status;
}
