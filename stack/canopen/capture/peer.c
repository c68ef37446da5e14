/* Mappings, sources and scales, as far as a log's SDO transfers tell them. */
#include "stack/canopen/capture/peer.h"

#include <math.h>
#include <string.h>

#include "stack/capture/objects.h"

enum {
    FIRST_PDO_RECORD = 0x1400,
    RECORDS_OF_A_KIND = 0x200
};

static size_t find_fact(const struct knowledge *known, const struct object *object)
{
    size_t at = 0;
    while (at < known->fact_count && known->facts[at].object != object) {
        at++;
    }
    return at;
}

static void add_fact(struct can_peer *peer, const struct object *object, double planned)
{
    struct knowledge *known = &peer->known;
    if (object == NULL || find_fact(known, object) < known->fact_count) {
        return;
    }
    for (size_t i = 0; i < peer->station->setup_step_count; i++) {
        const struct setup_step *step = &peer->station->setup_steps[i];
        planned = step->object == object && step->value != NULL ? step->value->number : planned;
    }
    known->facts[known->fact_count++] = (struct seen_fact){.object = object, .number = planned};
}

void can_peer_init(struct can_peer *peer, uint8_t id, const struct station *station)
{
    peer->id = id;
    peer->station = station;
    peer->known.restart_flag = peer->known.parameter_set = NAN;
    if (station == NULL) {
        return;
    }
    const struct canopen_station *own = canopen_station(station);
    memcpy(peer->known.scales, station->scales, sizeof station->scales);
    for (const struct node_setting *setting = own->settings;
         setting < own->settings + own->setting_count; setting++) {
        add_fact(peer, setting->object,
                 setting->lowest == setting->highest ? (double)setting->value : NAN);
    }
    for (size_t i = 0; i < own->input_count; i++) {
        const struct node_ratio *ratio = own->inputs[i].ratio;
        if (ratio != NULL) {
            add_fact(peer, ratio->per, NAN);
            add_fact(peer, ratio->when, NAN);
            add_fact(peer, ratio->otherwise, NAN);
        }
    }
}

static void forget_settings(struct can_peer *peer, bool also_planned)
{
    struct knowledge *known = &peer->known;
    for (struct seen_fact *fact = known->facts; fact < known->facts + known->fact_count; fact++) {
        fact->number = fact->observed || also_planned ? NAN : fact->number;
    }
    if (can_peer_profile(peer) != NULL && (known->has_told_scales || also_planned)) {
        profile_forget_scales(can_peer_profile(peer), peer->station->scales, known->scales);
    }
    peer->heard_parts = 0;
}

void can_peer_forget(struct can_peer *peer)
{
    forget_settings(peer, false);
    memset(peer->known.pdos, 0, sizeof peer->known.pdos);
    peer->ids_changed = true;
    peer->transfer.phase = TRANSFER_NONE;
    peer->guarded = false;
}

const struct object *can_peer_object(const struct can_peer *peer, struct sdo_address address)
{
    const struct profile *profile = can_peer_profile(peer);
    return profile != NULL ? profile_object_at(profile, address.index, address.sub) : NULL;
}

size_t can_peer_size_of(const struct can_peer *peer, struct sdo_address address)
{
    const struct object *object = can_peer_object(peer, address);
    const struct canopen_station *own =
        peer->station != NULL ? canopen_station(peer->station) : NULL;
    if (object != NULL) {
        return object->is_text ? 4 : field_width(object->conversion.field.type);
    }
    for (size_t i = 0; own != NULL && i < own->input_count; i++) {
        if (sdo_same_address(own->inputs[i].sources[0], address)) {
            return field_width(own->inputs[i].type);
        }
    }
    for (size_t i = 0; own != NULL && i < own->output_count; i++) {
        if (sdo_same_address(own->outputs[i].address, address)) {
            return field_width(own->outputs[i].type);
        }
    }
    return 4;
}

double can_peer_number(const struct can_peer *peer, const struct object *object, double missing)
{
    size_t at = find_fact(&peer->known, object);
    return at == peer->known.fact_count   ? NAN
           : peer->known.facts[at].absent ? missing
                                          : peer->known.facts[at].number;
}

/* `record` is NULL if the value is not known. */
static void note_pdo_record(struct can_peer *peer, struct sdo_address address,
                            const struct record *record)
{
    unsigned kind = (address.index - (unsigned)FIRST_PDO_RECORD) / RECORDS_OF_A_KIND;
    unsigned number = address.index % RECORDS_OF_A_KIND;
    if (kind > 3 || number >= PEER_PDOS) {
        return;
    }
    struct seen_pdo *pdo = &peer->known.pdos[kind < 2][number];
    bool whole = record != NULL && record->length == 4;
    uint32_t value = whole ? bytes_get_little(record->bytes, 4) : 0;
    if (kind % 2 == 0 && address.sub == 1) {
        peer->ids_changed |= pdo->has_id != whole || pdo->cob_id != value;
        pdo->has_id = whole;
        pdo->cob_id = value;
    } else if (kind % 2 == 1 && address.sub == 0) {
        pdo->has_count =
            record != NULL && record->length > 0 && record->bytes[0] <= PDO_MAX_ENTRIES;
        pdo->count = pdo->has_count ? record->bytes[0] : 0;
    } else if (kind % 2 == 1 && address.sub <= PDO_MAX_ENTRIES) {
        pdo->entries[address.sub - 1] = value;
    }
}

/* By the address, since a fact may be some bits of an object. `record` is NULL if not known. */
static void note_facts(struct knowledge *known, struct object_address address,
                       const struct record *record, bool absent)
{
    for (struct seen_fact *fact = known->facts; fact < known->facts + known->fact_count; fact++) {
        struct field field = fact->object->conversion.field;
        if (object_address_equal(fact->object->address, address)) {
            fact->number =
                record != NULL ? field_number(field, field_get(field, record->bytes)) : NAN;
            fact->absent = absent;
            fact->observed = true;
        }
    }
}

void can_peer_expect_write(struct can_peer *peer, struct sdo_address address)
{
    const struct object *object = can_peer_object(peer, address);
    peer->before_write = peer->known;
    note_pdo_record(peer, address, NULL);
    if (object == NULL) {
        return;
    }
    note_facts(&peer->known, object->address, NULL, false);
    scales_expect_write(can_peer_profile(peer), object, peer->station->scales, peer->known.scales);
    if (object->purpose == PURPOSE_LOAD) {
        forget_settings(peer, true);
    }
}

void can_peer_undo_write(struct can_peer *peer)
{
    peer->known = peer->before_write;
    peer->ids_changed = true;
}

/* A device without a boot-up message, or with a keypad, tells of a change only when it is asked. */
static void note_change(struct can_peer *peer, const struct object *object, double number)
{
    struct knowledge *known = &peer->known;
    if (object == can_peer_profile(peer)->node.restart_flag) {
        if (known->restart_flag == 0 && number != 0) {
            can_peer_forget(peer);
        }
        known->restart_flag = number;
    } else if (object->role.kind == ROLE_PARAMETER_SET && object->access == OBJECT_MEASURED) {
        if (!isnan(known->parameter_set) && known->parameter_set != number) {
            forget_settings(peer, true);
        }
        known->parameter_set = number;
    }
}

void can_peer_learn(struct can_peer *peer, struct sdo_address address, const struct record *record)
{
    const struct profile *profile = can_peer_profile(peer);
    const struct object *object = can_peer_object(peer, address);
    note_pdo_record(peer, address, record);
    if (object == NULL || object->is_text) {
        return;
    }
    struct field field = object->conversion.field;
    bool fits = record != NULL && record->length == field_width(field.type);
    note_facts(&peer->known, object->address, fits ? record : NULL, record == NULL);
    if (!fits) {
        return;
    }
    note_change(peer, object, field_number(field, field_get(field, record->bytes)));
    profile_learn_scale(profile, object, record, peer->known.scales);
    for (size_t i = 0; i < profile->channel_count; i++) {
        peer->known.has_told_scales |=
            object == profile->channels[i].decimals || object == profile->channels[i].unit;
    }
    peer->known.other_device =
        object->purpose == PURPOSE_TYPE && !object_check_type(object, record, &(struct error){""});
}
