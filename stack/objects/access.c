#include "stack/objects/access.h"

#include <stdio.h>

#include "base/bytes.h"
#include "base/utf8.h"
#include "devices/eds_profile.h"
#include "stack/bench/names.h"
#include "stack/bus/bus.h"
#include "stack/bus/parts.h"
#include "stack/fieldbus.h"
#include "stack/port/clock.h"

#define RESTART_PATIENCE (3 * TIME_SECOND)
#define CALLER_LOOK_INTERVAL (10 * TIME_MS)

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
                   ? FAIL(error,
                          "%s has no profile, so its objects have no names; use index and "
                          "sub-index, or give it `eds = FILE`",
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

static bool caller_has_left(const struct access *access)
{
    return access->caller != NULL && access->caller->has_left(access->caller);
}

static pbdp_status drop(struct access *access, struct error *error)
{
    access->last.outcome = TRANSFER_BROKEN;
    error_set(error, NOWHERE, "not sent, since the caller has closed its connection");
    return PBDP_DEVICE_FAILED;
}

/* With the lock. False if it was taken back. */
static bool await_transfer(struct access *access)
{
    struct transfer *transfer = &access->last;
    while (transfer->outcome == TRANSFER_PENDING) {
        if (caller_has_left(access) &&
            engine_withdraw(access->bus->engine, access->station, transfer, clock_now())) {
            bus_wake(access->bus);
            return false;
        }
        bus_await(access->bus,
                  access->caller != NULL ? clock_now() + CALLER_LOOK_INTERVAL : TIME_NEVER);
    }
    if (transfer->kind != TRANSFER_READ && !transfer->call.only_asks) {
        access->caller = NULL;
    }
    return true;
}

pbdp_status access_transfer(struct access *access, struct error *error)
{
    struct pbdp_bus *bus = access->bus;
    struct transfer *transfer = &access->last;
    transfer->standalone = access->standalone;
    transfer->brief = access->brief;
    transfer->outcome = TRANSFER_BROKEN;
    if (caller_has_left(access)) {
        return drop(access, error);
    }
    bus_lock(bus);
    pbdp_status status = bus_check_alive(bus, error);
    if (status == PBDP_OK && !engine_submit(bus->engine, access->station, transfer)) {
        *error = transfer->failure;
        status = PBDP_BAD_CALL;
    } else if (status == PBDP_OK) {
        /* Under the lock, the bus's thread would wake up only to wait for it. */
        bus_unlock(bus);
        bus_wake(bus);
        bus_lock(bus);
        status = await_transfer(access) ? PBDP_OK : drop(access, error);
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

void access_begin_turn(const struct access *access)
{
    struct bus_turns *turns = &access->bus->turns[access->station];
    bus_lock(access->bus);
    for (uint64_t own = turns->given++; turns->ended != own;) {
        bus_await(access->bus, TIME_NEVER);
    }
    bus_unlock(access->bus);
}

void access_end_turn(const struct access *access)
{
    bus_lock(access->bus);
    access->bus->turns[access->station].ended++;
    bus_unlock(access->bus);
    pthread_cond_broadcast(&access->bus->changed);
}

uint64_t access_next_job(const struct access *access)
{
    uint64_t *jobs = &access->bus->turns[access->station].jobs;
    *jobs = *jobs == 0 ? (uint64_t)(clock_now() / TIME_MS) : *jobs + 1;
    return *jobs;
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

bool access_blame_limit(const struct access *access, struct error *error)
{
    if (access->last.at_limit) {
        *error = access->last.failure;
    }
    return access->last.at_limit;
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
    while (engine->phase == ENGINE_RUNNING && !caller_has_left(access) &&
           (access->standalone || !engine->stations[access->station].link.state.exchanging) &&
           bus_await(access->bus, deadline)) {
    }
    bus_unlock(access->bus);
}

/* A signed number is never sent short, so one byte at sub-index 0 is how many entries follow. */
static bool is_count_of_entries(const struct access *access, const struct object *object)
{
    enum field_type type = object->conversion.field.type;
    return access_protocol(access) == PROTOCOL_CANOPEN && object->address.entry == 0 &&
           access->last.data.length == 1 && !object->is_text &&
           (type == FIELD_INT16 || type == FIELD_INT32);
}

pbdp_status access_read_record(struct access *access, const struct object *object,
                               struct record *record, struct error *error)
{
    transfer_for_object(&access->last, object, NULL);
    pbdp_status status = access_transfer(access, error);
    if (access->last.was_cut) {
        error_append(error, "; read it with --object %s, and without the file", object->canopen);
    }
    if (status == PBDP_OK && is_count_of_entries(access, object)) {
        const struct profile *profile = access_station(access)->profile;
        const struct object *first = profile_object_at(profile, object->address.group, 1);
        error_set(error, NOWHERE, "this model has a count of entries at %s, and no value%s%s",
                  object->canopen, first != NULL ? "; try " : "", first != NULL ? first->name : "");
        access->last.refusal = REFUSAL_NO_ENTRY;
        status = PBDP_DEVICE_FAILED;
    }
    *record = status == PBDP_OK ? access->last.data : (struct record){.length = 0};
    return status;
}

pbdp_status access_read_long(struct access *access, const struct object *object, size_t most,
                             struct arena *arena, const char **text, struct error *error)
{
    uint8_t *bytes = arena_alloc(arena, most, 1);
    char *next = arena_alloc(arena, 2 * most + 1, 1);
    if (bytes == NULL || next == NULL) {
        (void)FAIL_MEMORY(error);
        return PBDP_NO_MEMORY;
    }
    char *start = next;
    access_prepare_sdo(access, TRANSFER_READ, object->address, bytes, most);
    pbdp_status status = access_transfer(access, error);
    for (size_t i = 0; status == PBDP_OK && i < access->last.data.length; i++) {
        if (object_is_wide(object)) {
            next += snprintf(next, 3, "%02x", bytes[i]);
        } else if (bytes[i] >= 0x80) { /* as Latin-1 */
            *next++ = (char)(0xC0 | bytes[i] >> 6);
            *next++ = (char)(bytes[i] & 0xBF);
        } else {
            *next++ = (char)bytes[i];
        }
    }
    utf8_make_printable(start);
    *text = start;
    return status;
}

/* A node that doesn't tell is trusted, and one of another vendor may still be read. */
static pbdp_status check_identity(struct access *access, bool to_write, struct error *error)
{
    const struct eds *eds = station_eds(access_station(access));
    enum identity_match match = IDENTITY_FITS;
    for (uint8_t sub = IDENTITY_VENDOR; sub <= IDENTITY_PRODUCT && match == IDENTITY_FITS; sub++) {
        struct object object = {.address = {IDENTITY_INDEX, sub},
                                .conversion.field.type = FIELD_UINT32};
        struct record record;
        pbdp_status status = access_read_record(access, &object, &record, error);
        if (status != PBDP_OK && access->last.outcome != TRANSFER_REFUSED) {
            return status;
        }
        if (status == PBDP_OK && record.length <= sizeof(uint32_t)) {
            match =
                eds_match_identity(eds, sub, bytes_get_little(record.bytes, record.length), error);
        }
    }
    if (match == IDENTITY_FOREIGN && to_write) {
        return PBDP_DEVICE_FAILED;
    }
    if (match != IDENTITY_FITS) {
        error_prepend(error, NOWHERE, "node %u", access_station(access)->address);
        bus_add_event(access->bus, EVENT_WARNING, error->text, "");
    }
    access->type_checked = true;
    return PBDP_OK;
}

pbdp_status access_identify(struct access *access, struct error *error)
{
    bus_lock(access->bus);
    bool running = access->bus->engine->stations[access->station].link.state.exchanging;
    bus_unlock(access->bus);
    return access_protocol(access) != PROTOCOL_CANOPEN || running || access->type_checked ? PBDP_OK
           : station_eds(access_station(access)) != NULL ? check_identity(access, false, error)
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
    pbdp_status status = profile->eds != NULL ? check_identity(access, true, error) : PBDP_OK;
    for (size_t i = 0; i < profile->object_count && status == PBDP_OK; i++) {
        if (profile->objects[i].purpose == PURPOSE_TYPE) {
            status = check_type_object(access, &profile->objects[i], error);
        }
    }
    access->type_checked = status == PBDP_OK;
    return status;
}
