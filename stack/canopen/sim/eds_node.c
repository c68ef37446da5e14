/* A node's entries as its EDS file describes them. */
#include <stdlib.h>
#include <string.h>

#include "devices/eds_profile.h"
#include "stack/canopen/bench/settings.h"
#include "stack/canopen/sim/parts.h"

/* A DCF's value counts only where nothing else tells, so that a download has work to do. */
static const char *delivered_value(const struct eds_entry *described)
{
    return described->default_value[0] != '\0' && eds_writable(described)
               ? described->default_value
               : eds_configured(described);
}

static void take_number(const struct sim_node *node, struct sim_entry *entry)
{
    const struct eds *eds = node->station->profile->eds;
    const struct eds_entry *described = entry->described;
    const char *text = delivered_value(described);
    uint8_t id = node->station->address;
    struct eds_value value = {0};
    struct eds_number identity = described->sub == IDENTITY_VENDOR    ? eds->described.vendor
                                 : described->sub == IDENTITY_PRODUCT ? eds->described.product
                                                                      : (struct eds_number){0};
    if (described->index == 0x1001 || described->index == 0x1003) {
        return;
    }
    if (eds_evaluate(described->type, text, id, &value) == EDS_VALUE) {
        entry->factory = (uint32_t)value.bits;
        entry->adds_id = described->index < SIM_FIRST_APPLICATION_INDEX &&
                         eds_evaluate(described->type, text, 0, &value) == EDS_NEEDS_NODE_ID;
        entry->factory -= entry->adds_id ? id : 0;
    } else if (described->index == IDENTITY_INDEX && identity.known) {
        entry->factory = identity.value;
    } else if (described->index == 0x1005) {
        entry->factory = 0x80;
    }
}

bool sim_give_bytes(struct sim_entry *entry, struct eds_type type)
{
    entry->source = SIM_BYTES;
    entry->has_fixed_length = type.size > 0;
    entry->length = type.size > 0 ? type.size : 1;
    entry->room = type.size > 0             ? type.size
                  : type.kind == EDS_DOMAIN ? SIM_DOMAIN_ROOM
                                            : 2 * OBJECT_MAX_DATA;
    entry->bytes = calloc(1, entry->room);
    return entry->bytes != NULL;
}

bool sim_add_described(struct sim_node *node)
{
    const struct eds *eds = node->station->profile->eds;
    node->quirks.no_lss = !eds->lss_supported;
    node->quirks.fixed_mapping = eds->granularity.known && eds->granularity.value == 0;
    for (const struct eds_entry *described = eds->entries;
         described < eds->entries + eds->entry_count; described++) {
        struct sim_entry *entry = &node->entries[node->entry_count++];
        *entry = (struct sim_entry){.key = SIM_KEY(described->index, described->sub),
                                    .described = described,
                                    .read_only = !eds_writable(described),
                                    .write_only = !eds_readable(described),
                                    .unmappable = !described->mappable};
        size_t length = 0;
        if (eds_field_type(described->type, &entry->type)) {
            take_number(node, entry);
        } else if (!sim_give_bytes(entry, described->type)) {
            return false;
        } else if (eds_bytes(described->type, delivered_value(described), node->station->address,
                             entry->bytes, entry->room, &length) == EDS_VALUE &&
                   length > 0) {
            entry->length = length;
        }
    }
    return true;
}

static void let_move(struct sim_entry *entry)
{
    const struct eds_entry *described = entry->described;
    if (described != NULL && entry->source == SIM_OWN && described->access == EDS_RO &&
        described->index >= SIM_FIRST_APPLICATION_INDEX &&
        !(described->is_member && described->sub == 0)) {
        entry->source = SIM_INPUT;
    }
}

void sim_link_described(struct sim_node *node)
{
    const struct canopen_station *own = canopen_station(node->station);
    for (const struct sim_entry *word = node->entries; word < node->entries + node->entry_count;
         word++) {
        bool maps = sim_is_pdo_record(word) && (sim_index_of(word) & SIM_TO_MAPPING) != 0;
        struct sim_entry *entry = maps ? sim_node_entry(node, (uint16_t)(word->factory >> 16),
                                                        (uint8_t)(word->factory >> 8))
                                       : NULL;
        if (entry != NULL) {
            entry->unmappable = false;
        }
    }
    for (size_t i = 0; i < node->entry_count; i++) {
        if (!node->entries[i].unmappable) {
            let_move(&node->entries[i]);
        }
    }
    for (size_t i = 0; i < own->input_count; i++) {
        let_move(sim_node_entry(node, own->inputs[i].sources->index, own->inputs[i].sources->sub));
    }
    for (const struct node_output *output = own->outputs; output < own->outputs + own->output_count;
         output++) {
        sim_node_entry(node, output->address.index, output->address.sub)->is_output = true;
    }
}

enum sim_abort sim_judge_limits(const struct sim_node *node, const struct sim_entry *entry,
                                uint32_t raw)
{
    if (entry->described == NULL || sim_index_of(entry) < SIM_FIRST_APPLICATION_INDEX) {
        return SIM_ABORT_NONE;
    }
    struct eds_limits limits = eds_limits(entry->described, node->station->address);
    double number = field_number((struct field){.type = entry->type}, raw);
    return number > limits.high  ? SIM_ABORT_TOO_HIGH
           : number < limits.low ? SIM_ABORT_VALUE
                                 : SIM_ABORT_NONE;
}
