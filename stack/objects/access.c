#include "stack/objects/access.h"

#include "base/bytes.h"
#include "base/name.h"
#include "stack/bench/names.h"
#include "stack/bus/parts.h"
#include "stack/port/clock.h"

#define RESTART_PATIENCE (3 * TIME_SECOND)

struct access access_to(struct pbdp_bus *bus, size_t station)
{
    bus_lock(bus);
    bool in_exchange =
        bus->bench->stations[station].has_object_channel && bus->engine->wanted_mode != PBDP_STOP;
    bus_unlock(bus);
    return (struct access){.bus = bus, .station = station, .standalone = !in_exchange};
}

bool access_by_name(struct pbdp_bus *bus, const char *station, bool objects, struct access *access,
                    struct error *error)
{
    size_t index = 0;
    if (!bench_find_station(bus->bench, station, &index, error)) {
        return false;
    }
    *access = access_to(bus, index);
    const struct profile *profile = access_station(access)->profile;
    if (objects && profile == NULL) {
        return FAIL(error, "%s has no profile, so its records have no names; use slot and index",
                    station);
    }
    return !objects || profile_check_has_objects(profile, error);
}

const struct station *access_station(const struct access *access)
{
    return &access->bus->bench->stations[access->station];
}

pbdp_status access_transfer(struct access *access, struct error *error)
{
    struct pbdp_bus *bus = access->bus;
    struct transfer *transfer = &access->last;
    transfer->standalone = access->standalone;
    transfer->outcome = TRANSFER_BROKEN;
    bus_lock(bus);
    pbdp_status status = bus_check_alive(bus, error);
    if (status == PBDP_OK && !engine_submit(bus->engine, access->station, transfer)) {
        *error = transfer->failure;
        status = PBDP_BAD_CALL;
    } else if (status == PBDP_OK) {
        bus_wake(bus);
        while (transfer->outcome == TRANSFER_PENDING) {
            bus_await(bus, TIME_NEVER);
        }
        access->has_ident = transfer->has_ident;
        access->ident = transfer->ident;
    }
    if (status == PBDP_OK && transfer->outcome != TRANSFER_DONE) {
        *error = transfer->failure;
        status = transfer->in_doubt || bus_check_alive(bus, &(struct error){""}) == PBDP_OK
                     ? PBDP_DEVICE_FAILED
                     : bus_check_alive(bus, error);
    }
    bus_unlock(bus);
    return status;
}

pbdp_status access_check_bus(const struct access *access, struct error *error)
{
    bus_lock(access->bus);
    pbdp_status status = bus_check_alive(access->bus, error);
    bus_unlock(access->bus);
    return status;
}

void access_suggest_call(const struct access *access, const char *way, struct error *error)
{
    if (access->last.kind == TRANSFER_READ && access->last.refusal == REFUSAL_NOT_READY) {
        error_append(error,
                     ". If this record answers a request, the answer lasts only as long as the "
                     "connection; %s writes the request and reads the answer in one",
                     way);
    }
}

void access_await_station(struct access *access)
{
    const struct engine *engine = access->bus->engine;
    /* On a standalone connection nothing tells that it is back, but the next try. */
    bool silent = access->last.outcome == TRANSFER_UNANSWERED;
    time_ns deadline = clock_now() + (!access->standalone ? RESTART_PATIENCE
                                      : silent            ? RESTART_PATIENCE / 2
                                                          : 0);
    bus_lock(access->bus);
    while (engine->phase == ENGINE_RUNNING &&
           (access->standalone || !engine->stations[access->station].link.state.exchanging) &&
           bus_await(access->bus, deadline)) {
    }
    bus_unlock(access->bus);
}

pbdp_status access_read_record(struct access *access, const struct object *object,
                               struct record *record, struct error *error)
{
    transfer_for_object(&access->last, object, NULL);
    pbdp_status status = access_transfer(access, error);
    *record = status == PBDP_OK ? access->last.data : (struct record){.length = 0};
    return status;
}

static pbdp_status read_scale(struct access *access, const struct object *object,
                              struct scale *scales, struct error *error)
{
    const struct station *station = access_station(access);
    profile_forget_scales(station->profile, station->scales, scales);
    if (object->conversion.channel == NO_CHANNEL) {
        return PBDP_OK;
    }
    const struct profile_channel *channel = &station->profile->channels[object->conversion.channel];
    const struct object *parts[] = {channel->decimals, channel->unit};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        struct record record;
        pbdp_status status =
            parts[i] != NULL ? access_read_record(access, parts[i], &record, error) : PBDP_OK;
        if (status != PBDP_OK) {
            error_prepend(error, NOWHERE, "its scale needs %s", parts[i]->name);
            return status;
        }
        if (parts[i] != NULL) {
            profile_learn_scale(station->profile, parts[i], &record, scales);
        }
    }
    return PBDP_OK;
}

pbdp_status access_read(struct access *access, const struct object *object, struct record *record,
                        struct object_value *value, struct error *error)
{
    struct scale scales[MAX_CHANNELS];
    pbdp_status status = read_scale(access, object, scales, error);
    if (status == PBDP_OK) {
        status = access_read_record(access, object, record, error);
    }
    return status != PBDP_OK || object_decode(object, scales, record, value, error)
               ? status
               : PBDP_DEVICE_FAILED;
}

pbdp_status access_write_record(struct access *access, const struct object *object,
                                struct record *record, bool *written, struct error *error)
{
    struct record present;
    *written = false;
    pbdp_status status =
        object->is_text ? access_read_record(access, object, &present, error) : PBDP_OK;
    if (status != PBDP_OK) {
        return status;
    }
    if (object->is_text) {
        object_pad(object, &present, false, record);
    }
    transfer_for_object(&access->last, object, record);
    status = access_transfer(access, error);
    if (object->is_text && access->last.refusal == REFUSAL_WRONG_LENGTH &&
        object_pad(object, &present, true, record)) {
        transfer_for_object(&access->last, object, record);
        status = access_transfer(access, error);
    }
    *written = status == PBDP_OK;
    if (status != PBDP_OK || object->access == OBJECT_ACTION) {
        return status;
    }
    status = access_read_record(access, object, &present, error);
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "it was written, but could not be read back");
    } else if (!object_same(object, &present, record)) {
        error_set(error, NOWHERE, "the device took %s, but reads back %s",
                  hex_spaced(record->bytes, record->length).text,
                  hex_spaced(present.bytes, present.length).text);
        status = PBDP_DEVICE_FAILED;
    }
    return status;
}

bool access_check_not_driven(const struct access *access, const struct object *object,
                             struct error *error)
{
    const struct station *station = access_station(access);
    for (size_t i = 0; !access->standalone && i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        if (signal->kind == SIGNAL_LEVEL && signal->unavailable == NULL &&
            name_equal(signal->name, object->name)) {
            return FAIL(error,
                        "the control word sets this in every cycle; set the signal %s.%s instead",
                        station->name, signal->name);
        }
    }
    return true;
}

pbdp_status access_write(struct access *access, const struct object *object,
                         const struct given_value *given, struct object_value *value,
                         struct error *error)
{
    if (!object_check_value(object, given, error) ||
        !access_check_not_driven(access, object, error)) {
        return PBDP_BAD_CALL;
    }
    struct scale scales[MAX_CHANNELS];
    struct record record;
    pbdp_status status = read_scale(access, object, scales, error);
    if (status != PBDP_OK) {
        return status;
    }
    if (!object_encode_value(object, scales, given, &record, error) ||
        !object_decode(object, scales, &record, value, error)) {
        return PBDP_BAD_CALL;
    }
    bool written = false;
    return access_write_record(access, object, &record, &written, error);
}

pbdp_status access_check_type(struct access *access, struct error *error)
{
    const struct profile *profile = access_station(access)->profile;
    const struct object *object = profile_object_for(profile, PURPOSE_TYPE);
    struct record record;
    struct object_value value;
    pbdp_status status =
        object != NULL ? access_read(access, object, &record, &value, error) : PBDP_OK;
    if (status == PBDP_OK && object != NULL &&
        !(value.number >= object->minimum && value.number <= object->maximum)) {
        error_set(error, NOWHERE, "this is no %s: its %s is %s, not %s", profile->title,
                  object->name, value.text, number_text(object->minimum, -1).text);
        return PBDP_DEVICE_FAILED;
    }
    if (status != PBDP_OK &&
        (access->last.outcome == TRANSFER_REFUSED || access->last.outcome == TRANSFER_DONE)) {
        error_prepend(error, NOWHERE, "this may be no %s: %s", profile->title, object->name);
    }
    return status;
}
