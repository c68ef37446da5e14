/* What the objects of a profile do, by their roles and its [simulation]. */
#include <string.h>

#include "stack/canopen/sim/parts.h"

/* Of a copy without a channel. No manual states it. */
#define COPY_STEP 0.001

void sim_device_update(struct sim_node *node)
{
    if (station_is_device(node->station)) {
        instrument_set(&node->instrument, (struct role){.kind = ROLE_PDO_MISSED},
                       node->now < node->missed_until);
        instrument_update(&node->instrument, node->now);
    }
}

static struct record record_of(const struct object *object, uint32_t raw)
{
    struct record record = {.length = field_width(object->conversion.field.type)};
    bytes_put_little(record.bytes, record.length, raw);
    return record;
}

static uint32_t bits_of(const struct object *object, uint32_t whole)
{
    uint8_t bytes[4];
    bytes_put_little(bytes, sizeof bytes, whole);
    return field_get(object->conversion.field, bytes);
}

uint32_t sim_object_value(struct sim_node *node, const struct object *object)
{
    const struct sim_entry *entry = object != NULL ? sim_entry_of(node, object) : NULL;
    /* A measured one may itself depend on this, in a profile that mixes up the roles. */
    bool is_stored = entry != NULL && (entry->source == SIM_OWN || entry->source == SIM_RECORD);
    return is_stored ? bits_of(object, sim_value(node, entry)) : 0;
}

const struct choice *sim_choice_for(const struct object *object, double effect)
{
    for (size_t i = 0; object != NULL && i < object->choice_count; i++) {
        if (object->choices[i].effect == effect) {
            return &object->choices[i];
        }
    }
    return NULL;
}

static uint32_t overflow_code(const struct sim_node *node, const struct object *object,
                              uint32_t raw)
{
    const struct conversion *conversion = &object->conversion;
    const struct instrument_channel *channel = &node->instrument.channels[object->role.channel];
    for (size_t i = 0; i < conversion->code_count && channel->values[ROLE_OVERFLOW][0] != 0; i++) {
        if (strcmp(conversion->codes[i].meaning,
                   channel->live < 0 ? "negative overflow" : "positive overflow") == 0) {
            return conversion->codes[i].raw;
        }
    }
    return raw;
}

uint32_t sim_device_measure(struct sim_node *node, const struct sim_entry *entry)
{
    const struct object *object = entry->object;
    enum role_kind role = object->role.kind;
    if (role == ROLE_NODE_ID) {
        return node->link.id;
    }
    if (role >= ROLE_POSITION && role <= ROLE_OFFSET) {
        return sim_encoder_measure(node, role);
    }
    const struct choice *set =
        role == ROLE_PARAMETER_SET
            ? sim_choice_for(object,
                             node->storage.factory_is_loaded ? 0 : (double)node->instrument.set + 1)
            : NULL;
    if (set != NULL) {
        return (uint32_t)set->value;
    }
    uint32_t raw = instrument_read(&node->instrument, object, entry->word);
    return role >= ROLE_GROSS ? overflow_code(node, object, raw) : raw;
}

/* One object's raw value as another's. False if it doesn't fit. */
static bool convert(const struct sim_node *node, const struct object *from, const struct object *to,
                    uint32_t *raw)
{
    struct conversion ends[] = {from->conversion, to->conversion};
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        if (ends[i].channel == NO_CHANNEL && ends[i].factor == 1 &&
            ends[i].field.type != FIELD_FLOAT && ends[!i].field.type == FIELD_FLOAT) {
            ends[i].factor = COPY_STEP;
        }
    }
    const struct scale *scales = node->instrument.scales;
    struct error error;
    return conversion_raw(&ends[1], scales, conversion_reading(&ends[0], scales, *raw).value, raw,
                          &error);
}

uint32_t sim_device_mirror(struct sim_node *node, const struct sim_entry *entry)
{
    uint32_t raw = sim_value(node, entry->other);
    return convert(node, entry->other->object, entry->object, &raw) ? raw : INT32_MAX;
}

static bool sets_absent_bits(const struct sim_node *node, const struct object *object, uint32_t raw)
{
    const struct profile *profile = node->station->profile;
    for (size_t i = 0; i < profile->object_count; i++) {
        const struct object *part = &profile->objects[i];
        if (node->model.objects[i].absent && object_address_equal(part->address, object->address) &&
            bits_of(part, raw) != 0) {
            return true;
        }
    }
    return false;
}

enum sim_abort sim_device_judge(struct sim_node *node, const struct sim_entry *entry,
                                const uint8_t *data, size_t length)
{
    const struct object *object = entry->object;
    struct record record = {.length = length};
    memcpy(record.bytes, data, length);
    if (object->needs != NULL && sim_object_value(node, object->needs) == 0) {
        return SIM_ABORT_STATE;
    }
    enum object_refusal refusal = sim_records_judge(&node->records, object, &record);
    if (refusal == REFUSAL_WRONG_LENGTH) {
        return SIM_ABORT_TOO_LONG;
    }
    return refusal != REFUSAL_NONE ||
                   sets_absent_bits(node, object, bytes_get_little(data, sim_width(entry)))
               ? SIM_ABORT_VALUE
               : SIM_ABORT_NONE;
}

void sim_device_store(struct sim_node *node, const struct sim_entry *entry, const uint8_t *data,
                      size_t length)
{
    struct record record = {.length = length};
    memcpy(record.bytes, data, length);
    sim_records_change(&node->records, entry->object, &record);
}

static void take_control_word(struct sim_node *node, const struct sim_entry *entry, uint32_t raw)
{
    for (size_t i = 0; i < entry->word->bit_count; i++) {
        const struct profile_bit *bit = &entry->word->bits[i];
        bool high = (raw >> bit->field.first_bit & 1) != 0;
        bool was_high = (entry->value >> bit->field.first_bit & 1) != 0;
        if (bit->field.bit_count == 1 && high != was_high && (high || !bit->edge)) {
            node->instrument.actions += bit->edge;
            instrument_set(&node->instrument, bit->role, high);
        }
    }
}

static void carry_out(struct sim_node *node, struct sim_entry *entry, uint32_t raw)
{
    const struct object *object = entry->object;
    struct record record = record_of(object, raw);
    double effect = sim_records_effect(&node->records, object, &record);
    enum role_kind role = object->role.kind;
    sim_device_update(node);
    if (object->purpose == PURPOSE_LOAD) {
        sim_storage_load(node, effect);
    } else if (object->purpose == PURPOSE_SAVE) {
        sim_storage_save(node, effect);
    } else if (object->purpose == PURPOSE_RESTART) {
        node->restart_at = node->now + SIM_STORAGE_TIME;
    } else if (entry->word != NULL && entry->word->output) {
        take_control_word(node, entry, raw);
    } else {
        node->instrument.actions += role >= ROLE_ZERO && role <= ROLE_CLEAR_MIN;
        instrument_set(&node->instrument, object->role, effect);
    }
}

enum sim_abort sim_device_write(struct sim_node *node, struct sim_entry *entry, uint32_t raw)
{
    if (entry->source == SIM_MIRROR) {
        if (!convert(node, entry->object, entry->other->object, &raw)) {
            return SIM_ABORT_VALUE;
        }
        entry = entry->other;
    }
    const struct object *object = entry->object;
    enum sim_abort refusal = sim_encoder_write(node, object, &raw);
    if (refusal != SIM_ABORT_NONE) {
        return refusal;
    }
    for (size_t i = 0; i < object->discards.count && raw != sim_value(node, entry); i++) {
        sim_assign(node, sim_entry_of(node, object->discards.items[i]), 0);
    }
    if (entry->source != SIM_RECORD) {
        carry_out(node, entry, raw);
    }
    sim_assign(node, entry, raw);
    return SIM_ABORT_NONE;
}
