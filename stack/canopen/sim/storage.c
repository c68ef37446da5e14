/* What a node saves, and what it starts with. */
#include <string.h>

#include "stack/canopen/sim/parts.h"

enum {
    SAVE_SIGNATURE = 0x65766173,
    LOAD_SIGNATURE = 0x64616F6C
};

static bool is_communication(const struct sim_entry *entry)
{
    return sim_index_of(entry) < SIM_FIRST_APPLICATION_INDEX;
}

/* The object of that role, if it is a stored one. */
static const struct object *stored(const struct sim_node *node, enum role_kind role)
{
    const struct object *object = node->roles[role];
    return object != NULL && sim_entry_of(node, object)->source == SIM_RECORD ? object : NULL;
}

void sim_storage_keep_link(struct sim_node *node, struct sim_link link)
{
    const struct object *id = stored(node, ROLE_NODE_ID);
    const struct object *rate = stored(node, ROLE_BIT_RATE);
    const struct choice *choice = sim_choice_for(rate, link.baud);
    node->saved_link = link;
    if (id != NULL) {
        sim_records_keep(&node->records, id, link.id);
    }
    if (rate != NULL) {
        sim_records_keep(&node->records, rate,
                         choice != NULL ? (uint32_t)choice->value : node->storage.usual_rate_code);
    }
}

void sim_node_store_id(struct sim_node *node, uint8_t id)
{
    node->next_link.id = id;
    sim_storage_keep_link(node, (struct sim_link){id, node->saved_link.baud});
}

/* The device is set up as the bench file says that it is. */
void sim_storage_init(struct sim_node *node)
{
    const struct choice *choice =
        sim_choice_for(node->roles[ROLE_BIT_RATE], node->station->bus->baud);
    /* Where it has no code for that rate, whichever it shows must not move it. */
    node->storage.usual_rate_code = choice != NULL
                                        ? (uint32_t)choice->value
                                        : sim_object_value(node, node->roles[ROLE_BIT_RATE]);
    sim_storage_keep_link(node, node->link);
}

static void load_records(struct sim_node *node, size_t set)
{
    sim_records_load(&node->records, set);
    memcpy(node->instrument.offsets, node->storage.offsets, sizeof node->storage.offsets);
    node->position_offset = node->storage.position_offset;
    node->storage.factory_is_loaded = set == SIM_FACTORY_SET;
    if (set == SIM_FACTORY_SET) {
        memset(node->instrument.offsets, 0, sizeof node->instrument.offsets);
        node->position_offset = 0;
    }
}

/* A model with few turns needs no line for its range. */
static void limit_range(struct sim_node *node)
{
    const struct object *total = stored(node, ROLE_TOTAL_STEPS);
    uint64_t most = (uint64_t)sim_object_value(node, node->roles[ROLE_STEPS]) *
                    sim_object_value(node, node->roles[ROLE_MAX_TURNS]);
    if (total != NULL && most > 0 && sim_object_value(node, total) > most) {
        sim_assign(node, sim_entry_of(node, total), (uint32_t)most);
    }
}

void sim_storage_power_up(struct sim_node *node)
{
    struct instrument *instrument = &node->instrument;
    uint64_t actions = instrument->actions;
    time_ns overflows_until = instrument->overflows_until;
    instrument_init(instrument, node->station, node->now);
    instrument->actions = actions;
    instrument->overflows_until = overflows_until;
    for (size_t i = 0; i < node->entry_count; i++) {
        if (!is_communication(&node->entries[i])) {
            node->entries[i].value = node->entries[i].factory;
        }
    }
    load_records(node, node->storage.first_set);
    limit_range(node);
}

void sim_storage_load_communication(struct sim_node *node)
{
    for (struct sim_entry *entry = node->entries;
         entry < node->entries + node->entry_count && is_communication(entry); entry++) {
        entry->pinned = entry->saved_pinned;
        entry->value = entry->adds_id && !entry->pinned
                           ? entry->factory + (node->link.id & CANOPEN_MAX_NODE)
                           : entry->saved;
    }
}

static void save_communication(struct sim_node *node, bool as_delivered)
{
    for (struct sim_entry *entry = node->entries;
         entry < node->entries + node->entry_count && is_communication(entry); entry++) {
        bool is_setting = !entry->read_only && sim_index_of(entry) != 0x1003;
        entry->saved = is_setting && !as_delivered ? entry->value : entry->factory;
        entry->saved_pinned = entry->pinned && !as_delivered;
    }
    node->busy_until = node->now + SIM_STORAGE_TIME;
}

/* The id and the rate that its objects hold act from the next start on. */
static void save_link(struct sim_node *node)
{
    const struct object *id = stored(node, ROLE_NODE_ID);
    const struct object *rate = stored(node, ROLE_BIT_RATE);
    struct sim_link link = node->saved_link;
    if (id != NULL) {
        link.id = node->next_link.id = (uint8_t)sim_object_value(node, id);
    }
    if (rate != NULL) {
        double baud =
            sim_records_effect(&node->records, rate, sim_records_at(&node->records, rate));
        bool moves = sim_object_value(node, rate) != node->storage.usual_rate_code && baud >= 1e3 &&
                     baud <= 1e6;
        link.baud = node->next_link.baud = moves ? (uint32_t)baud : 0;
    }
    sim_storage_keep_link(node, link);
}

static size_t set_number(double set)
{
    return set >= 1 && set <= INSTRUMENT_SETS ? (size_t)set - 1 : 0;
}

void sim_storage_save(struct sim_node *node, double set)
{
    struct instrument *instrument = &node->instrument;
    size_t number = set_number(set);
    sim_records_save(&node->records, number);
    memcpy(node->storage.offsets[number], instrument->offsets[instrument->set],
           sizeof *node->storage.offsets);
    node->storage.position_offset = node->position_offset;
    node->storage.first_set = number;
    save_link(node);
    if (sim_present(node, 0x1010, 1) == NULL) {
        save_communication(node, false);
    }
    node->busy_until = node->now + SIM_STORAGE_TIME;
}

void sim_storage_load(struct sim_node *node, double set)
{
    load_records(node, set == 0 ? SIM_FACTORY_SET : set_number(set));
    limit_range(node);
    node->storage.first_set = set == 0 ? node->storage.first_set : set_number(set);
    sim_storage_keep_link(node, node->saved_link);
    node->busy_until = node->now + SIM_STORAGE_TIME;
}

enum sim_abort sim_storage_command(struct sim_node *node, const struct sim_entry *entry,
                                   uint32_t raw)
{
    bool saves = sim_index_of(entry) == 0x1010;
    if (raw != (saves ? SAVE_SIGNATURE : LOAD_SIGNATURE)) {
        return SIM_ABORT_CANNOT_STORE;
    }
    save_communication(node, !saves);
    /* With a purpose, it covers all settings. Defaults then act at once, and are stored. */
    enum object_purpose purpose = entry->object != NULL ? entry->object->purpose : PURPOSE_NONE;
    if (purpose == PURPOSE_LOAD) {
        sim_storage_load_communication(node);
        load_records(node, SIM_FACTORY_SET);
        limit_range(node);
    }
    if (purpose == PURPOSE_LOAD || purpose == PURPOSE_SAVE) {
        sim_storage_save(node, 1);
    }
    return SIM_ABORT_NONE;
}
