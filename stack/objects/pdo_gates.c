#include "stack/objects/pdo_gates.h"

#include "base/bytes.h"
#include "devices/eds_profile.h"

enum {
    TO_MAPPING = 0x200,
    OFF_BIT = 0x80 /* in a COB-ID's last byte */
};

static uint16_t settings_index(const struct object *object)
{
    return (uint16_t)(object->address.group & ~TO_MAPPING);
}

/* A node that refuses may not need it, so the write itself decides. */
static pbdp_status open_gate(struct pdo_gate *gate, struct access *access,
                             const struct object *object, bool is_id, struct error *error)
{
    if (gate->object != NULL || object == NULL || object->access != OBJECT_SETTING) {
        return PBDP_OK;
    }
    pbdp_status status = access_read_record(access, object, &gate->before, error);
    struct record open = gate->before;
    open.bytes[0] = is_id ? open.bytes[0] : 0;
    open.bytes[3] |= is_id ? OFF_BIT : 0;
    if (status == PBDP_OK && !object_same(object, &open, &gate->before)) {
        bool written = false;
        status = access_write_record(access, object, &open, &written, error);
        gate->object = written || access->last.in_doubt ? object : NULL;
    }
    return gate->object == NULL && access->last.outcome == TRANSFER_REFUSED ? PBDP_OK : status;
}

pbdp_status pdo_gates_open(struct pdo_gates *gates, struct access *access,
                           const struct object *object, struct error *error)
{
    const struct profile *profile = access_station(access)->profile;
    struct object_address address = object->address;
    if (!profile->objects_only || !object_is_pdo_record(address)) {
        return PBDP_OK;
    }
    pbdp_status status = open_gate(
        &gates->id, access, profile_object_at(profile, settings_index(object), 1), true, error);
    return status == PBDP_OK && (address.group & TO_MAPPING) != 0 && address.entry > 0
               ? open_gate(&gates->count, access, profile_object_at(profile, address.group, 0),
                           false, error)
               : status;
}

bool pdo_gates_hold(const struct pdo_gates *gates, const struct object *object)
{
    return object == gates->id.object || object == gates->count.object;
}

void pdo_gates_settle(struct pdo_gates *gates, const struct object *object)
{
    gates->count.object = gates->count.object != object ? gates->count.object : NULL;
    gates->id.object = gates->id.object != object ? gates->id.object : NULL;
}

static pbdp_status close_gate(struct pdo_gate *gate, struct access *access,
                              const struct object *next, struct error *error)
{
    const struct object *object = gate->object;
    if (object == NULL || (next != NULL && next->order <= object->order)) {
        return PBDP_OK;
    }
    pbdp_status status = access_write_record(access, object, &gate->before, &(bool){false}, error);
    if (status == PBDP_OK) {
        gate->object = NULL;
    } else {
        error_prepend(error, NOWHERE, "%s could not be put back", object->name);
    }
    return status;
}

pbdp_status pdo_gates_close(struct pdo_gates *gates, struct access *access,
                            const struct object *next, pbdp_status so_far, struct error *error)
{
    pbdp_status status = so_far;
    struct pdo_gate *in_order[] = {&gates->count, &gates->id};
    for (size_t i = 0; i < COUNT_OF(in_order) && status == PBDP_OK; i++) {
        status = close_gate(in_order[i], access, next, error);
    }
    for (size_t i = 0; i < COUNT_OF(in_order) && status != PBDP_OK; i++) {
        const struct pdo_gate *gate = in_order[i];
        if (gate->object != NULL) {
            error_append(error, ". The PDO is left %s: %s had the bytes %s",
                         gate == &gates->id ? "off" : "empty", gate->object->canopen,
                         hex_spaced(gate->before.bytes, gate->before.length).text);
        }
    }
    return status;
}
