/* Reading and writing a node's entries. */
#include <math.h>
#include <string.h>

#include "stack/canopen/sim/parts.h"

static bool is_hidden(const struct sim_node *node, const struct sim_entry *entry)
{
    const struct sim_quirks *quirks = &node->quirks;
    uint16_t index = sim_index_of(entry);
    return entry->absent || (quirks->no_heartbeat && index == 0x1017) ||
           (quirks->no_consumer && index == 0x1016) ||
           (quirks->no_guarding && (index == 0x100C || index == 0x100D)) ||
           (quirks->no_event_timer && index >> 8 == SIM_TPDO_RECORDS >> 8 &&
            sim_sub_of(entry) == 5);
}

struct sim_entry *sim_present(const struct sim_node *node, uint16_t index, uint8_t sub)
{
    struct sim_entry *entry = sim_node_entry(node, index, sub);
    return entry != NULL && !is_hidden(node, entry) ? entry : NULL;
}

enum sim_abort sim_find(const struct sim_node *node, uint32_t key, bool to_write,
                        struct sim_entry **entry)
{
    *entry = sim_present(node, (uint16_t)(key >> 8), (uint8_t)key);
    if (*entry != NULL) {
        return to_write ? ((*entry)->read_only ? SIM_ABORT_READ_ONLY : SIM_ABORT_NONE)
                        : ((*entry)->write_only ? SIM_ABORT_WRITE_ONLY : SIM_ABORT_NONE);
    }
    for (size_t i = 0; i < node->entry_count; i++) {
        if (sim_index_of(&node->entries[i]) == key >> 8 && !is_hidden(node, &node->entries[i])) {
            return SIM_ABORT_NO_SUB;
        }
    }
    return SIM_ABORT_NO_OBJECT;
}

size_t sim_width(const struct sim_entry *entry)
{
    return entry->source == SIM_BYTES || (entry->object != NULL && entry->object->is_text)
               ? 0
               : field_width(entry->type);
}

static uint32_t input_value(const struct sim_node *node, const struct sim_entry *entry)
{
    const struct sim_entry *output = entry->other;
    if (output != NULL && output->type == entry->type) {
        return output->value;
    }
    time_ns steps = (node->now - node->created) / SIM_COUNTER_STEP;
    double number =
        output != NULL
            ? field_number((struct field){.type = output->type}, output->value)
            : (double)steps +
                  field_number(
                      (struct field){.type = entry->described != NULL ? entry->type : FIELD_UINT32},
                      entry->value);
    uint32_t raw = 0;
    if (!field_raw((struct field){.type = entry->type}, number, &raw) && fabs(number) < 1e18) {
        raw = (uint32_t)(int64_t)number;
    }
    return entry->described != NULL && entry->described->type.kind == EDS_BOOLEAN ? raw & 1 : raw;
}

uint32_t sim_value(struct sim_node *node, const struct sim_entry *entry)
{
    uint32_t raw = 0;
    switch (entry->source) {
    case SIM_OWN:
    case SIM_BYTES:
        return entry->value;
    case SIM_RECORD:
        return bytes_get_little(sim_records_at(&node->records, entry->object)->bytes,
                                field_width(entry->type));
    case SIM_MIRROR:
        return sim_device_mirror(node, entry);
    case SIM_MEASURED:
        raw = sim_device_measure(node, entry);
        break;
    case SIM_INPUT:
        raw = input_value(node, entry);
        break;
    }
    if (node->input != NULL && entry->read_only) {
        raw = node->input(node->input_context, node, entry, raw, node->now);
    }
    return raw & UINT32_MAX >> (32 - 8 * field_width(entry->type));
}

size_t sim_read(struct sim_node *node, const struct sim_entry *entry, uint8_t *data)
{
    size_t width = sim_width(entry);
    if (width > 0) {
        sim_device_update(node);
        uint32_t raw = sim_mapping_shown(node, entry, sim_value(node, entry));
        if (node->quirks.needs_bit_30 &&
            (entry->key & ~SIM_KEY(NODE_PDOS - 1, 0)) == SIM_KEY(SIM_TPDO_RECORDS, 1)) {
            raw |= SIM_PDO_NO_RTR;
        }
        bytes_put_little(data, width, raw);
        return width;
    }
    if (entry->source == SIM_BYTES) {
        memcpy(data, entry->bytes, entry->length);
        return entry->length;
    }
    const struct record *record = sim_records_at(&node->records, entry->object);
    memcpy(data, record->bytes, record->length);
    return record->length;
}

void sim_assign(struct sim_node *node, struct sim_entry *entry, uint32_t raw)
{
    if (entry->source == SIM_RECORD) {
        uint8_t data[4];
        bytes_put_little(data, sizeof data, raw);
        sim_device_store(node, entry, data, field_width(entry->type));
    } else {
        entry->value = raw;
        entry->pinned = true;
    }
}

static enum sim_abort judge_consumer(struct sim_node *node, const struct sim_entry *entry,
                                     uint32_t raw)
{
    for (unsigned sub = 1; sub <= SIM_CONSUMERS && (raw & 0xFFFF) != 0; sub++) {
        uint32_t other = sub != sim_sub_of(entry) ? sim_node_get(node, 0x1016, (uint8_t)sub) : 0;
        if ((other & 0xFFFF) != 0 && other >> 16 == raw >> 16) {
            return SIM_ABORT_CONFLICT;
        }
    }
    return raw >> 16 > CANOPEN_MAX_NODE ? SIM_ABORT_VALUE : SIM_ABORT_NONE;
}

static enum sim_abort write_number(struct sim_node *node, struct sim_entry *entry, uint32_t raw)
{
    uint16_t index = sim_index_of(entry);
    if (index == 0x1010 || index == 0x1011) {
        return sim_storage_command(node, entry, raw);
    }
    if (sim_is_pdo_record(entry)) {
        return sim_pdo_record_write(node, entry, raw);
    }
    enum sim_abort refusal = index == 0x1016               ? judge_consumer(node, entry, raw)
                             : index == 0x1003 && raw != 0 ? SIM_ABORT_VALUE
                                                           : sim_judge_limits(node, entry, raw);
    if (refusal != SIM_ABORT_NONE) {
        return refusal;
    }
    struct sim_entry *error = NULL;
    for (unsigned sub = 1; index == 0x1003 && sub <= UINT8_MAX &&
                           (error = sim_present(node, index, (uint8_t)sub)) != NULL;
         sub++) {
        error->value = 0;
    }
    if (entry->object != NULL) {
        return sim_device_write(node, entry, raw);
    }
    sim_assign(node, entry, raw);
    return SIM_ABORT_NONE;
}

static enum sim_abort judge_length(struct sim_node *node, const struct sim_entry *entry,
                                   size_t length)
{
    size_t width = entry->has_fixed_length ? entry->length : sim_width(entry);
    if (width > 0 && length != width) {
        sim_breach(node, "a number was written with a wrong length");
        return length > width ? SIM_ABORT_TOO_LONG : SIM_ABORT_TOO_SHORT;
    }
    size_t room = entry->room > 0                ? entry->room
                  : entry->bytes == node->domain ? sizeof node->domain
                  : entry->bytes != NULL         ? sizeof node->name
                                                 : OBJECT_MAX_DATA;
    return length > room ? SIM_ABORT_TOO_LONG : SIM_ABORT_NONE;
}

uint32_t sim_write(struct sim_node *node, struct sim_entry *entry, const uint8_t *data,
                   size_t length)
{
    uint32_t refusal = judge_length(node, entry, length);
    uint32_t raw = refusal == 0 ? bytes_get_little(data, sim_width(entry)) : 0;
    if (refusal == 0 && raw >= entry->lowest_refused) {
        refusal = entry->refusal;
    }
    if (refusal == 0 && entry->object != NULL) {
        refusal = sim_device_judge(node, entry, data, length);
    }
    if (refusal != 0) {
        return refusal;
    }
    if (entry->source == SIM_BYTES) {
        memcpy(entry->bytes, data, length);
        entry->length = length;
    } else if (sim_width(entry) == 0) {
        sim_device_store(node, entry, data, length);
    } else if ((refusal = write_number(node, entry, raw)) != 0) {
        return refusal;
    }
    entry->writes++;
    for (size_t i = 0; i < NODE_PDOS; i++) {
        node->tpdos[i].next_look = node->now;
    }
    if (!entry->is_output) {
        sim_settings_changed(node);
    }
    return SIM_ABORT_NONE;
}

uint32_t sim_node_get(struct sim_node *node, uint16_t index, uint8_t sub)
{
    const struct sim_entry *entry = sim_present(node, index, sub);
    if (entry != NULL && entry->source == SIM_MEASURED) {
        sim_device_update(node);
    }
    return entry != NULL ? sim_value(node, entry) : 0;
}

void sim_node_set(struct sim_node *node, uint16_t index, uint8_t sub, uint32_t raw)
{
    struct sim_entry *entry = sim_node_entry(node, index, sub);
    if (entry->source == SIM_INPUT || (entry->source == SIM_MEASURED && entry->read_only)) {
        entry->source = SIM_OWN;
    }
    sim_assign(node, entry, raw);
    sim_settings_changed(node);
}

void sim_node_preset(struct sim_node *node, uint16_t index, uint8_t sub, uint32_t raw)
{
    struct sim_entry *entry = sim_node_entry(node, index, sub);
    sim_node_set(node, index, sub, raw);
    entry->factory = entry->saved = raw;
    entry->adds_id = false;
    if (entry->source == SIM_RECORD) {
        sim_records_keep(&node->records, entry->object, raw);
    }
}
