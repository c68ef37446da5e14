#include "stack/objects/access.h"

#include "stack/bench/names.h"
#include "stack/bus/parts.h"
#include "stack/fieldbus.h"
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
        return access_protocol(access) == PROTOCOL_CANOPEN
                   ? FAIL(
                         error,
                         "%s has no profile, so its objects have no names; use index and sub-index",
                         station)
                   : FAIL(error,
                          "%s has no profile, so its records have no names; use slot and index",
                          station);
    }
    return !objects || profile_check_has_objects(profile, error);
}

const struct station *access_station(const struct access *access)
{
    return &access->bus->bench->stations[access->station];
}

enum protocol access_protocol(const struct access *access)
{
    return access_station(access)->bus->fieldbus->protocol;
}

void access_prepare_sdo(struct access *access, enum transfer_kind kind,
                        struct object_address address, uint8_t *bytes, size_t length)
{
    const struct profile *profile = access_station(access)->profile;
    const struct object *object =
        profile != NULL ? profile_object_at(profile, address.group, address.entry) : NULL;
    bool typed = kind == TRANSFER_READ && object != NULL && !object->is_text;
    access->last =
        (struct transfer){.kind = kind,
                          .address = address,
                          .data.length = length < ACCESS_MAX_BULK ? length : ACCESS_MAX_BULK,
                          .type_size = typed ? field_width(object->conversion.field.type) : 0};
    access->last.bulk = bytes;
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

pbdp_status access_identify(struct access *access, struct error *error)
{
    bus_lock(access->bus);
    bool running = access->bus->engine->stations[access->station].link.state.exchanging;
    bus_unlock(access->bus);
    return access_protocol(access) != PROTOCOL_CANOPEN || running || access->type_checked
               ? PBDP_OK
               : access_check_type(access, error);
}

static pbdp_status check_type_object(struct access *access, const struct object *object,
                                     struct error *error)
{
    const char *title = access_station(access)->profile->title;
    struct record record;
    struct object_value value;
    pbdp_status status = access_read_record(access, object, &record, error);
    if (status == PBDP_OK &&
        !object_decode(object, (struct scale[MAX_CHANNELS]){{0}}, &record, &value, error)) {
        status = PBDP_DEVICE_FAILED;
    }
    if (status == PBDP_OK && !object_check_type(object, &record, error)) {
        error_prepend(error, NOWHERE, "this is no %s", title);
        return PBDP_DEVICE_FAILED;
    }
    if (status != PBDP_OK &&
        (access->last.outcome == TRANSFER_REFUSED || access->last.outcome == TRANSFER_DONE)) {
        error_prepend(error, NOWHERE, "this may be no %s: %s", title, object->name);
    }
    return status;
}

pbdp_status access_check_type(struct access *access, struct error *error)
{
    const struct profile *profile = access_station(access)->profile;
    pbdp_status status = PBDP_OK;
    for (size_t i = 0; i < profile->object_count && status == PBDP_OK; i++) {
        if (profile->objects[i].purpose == PURPOSE_TYPE) {
            status = check_type_object(access, &profile->objects[i], error);
        }
    }
    access->type_checked = status == PBDP_OK;
    return status;
}
