/* Builds a node's entries: from its profile, the textbook, and its station's signals. */
#include <stdio.h>
#include <stdlib.h>

#include "stack/canopen/bench/settings.h"
#include "stack/canopen/sim/parts.h"

enum {
    TEXTBOOK_ENTRIES = 32 + 2 * NODE_PDOS * (6 + SIM_MAPPED),
    EVENT_DRIVEN = 254,
    READ_ONLY = true,
    WRITABLE = false
};

static int by_key(const void *left, const void *right)
{
    uint32_t keys[] = {((const struct sim_entry *)left)->key,
                       ((const struct sim_entry *)right)->key};
    return (keys[0] > keys[1]) - (keys[0] < keys[1]);
}

struct sim_entry *sim_node_entry(const struct sim_node *node, uint16_t index, uint8_t sub)
{
    size_t low = 0;
    for (size_t high = node->entry_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (node->entries[middle].key < SIM_KEY(index, sub)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < node->entry_count && node->entries[low].key == SIM_KEY(index, sub)
               ? &node->entries[low]
               : NULL;
}

struct sim_entry *sim_entry_of(const struct sim_node *node, const struct object *object)
{
    return sim_node_entry(node, object->address.group, object->address.entry);
}

/* The first with an address counts. */
static void add(struct sim_node *node, struct sim_entry entry)
{
    for (size_t i = 0; i < node->entry_count; i++) {
        if (node->entries[i].key == entry.key) {
            return;
        }
    }
    node->entries[node->entry_count++] = entry;
}

static void add_number(struct sim_node *node, unsigned index, unsigned sub, enum field_type type,
                       bool read_only, uint32_t value)
{
    add(node, (struct sim_entry){.key = SIM_KEY(index, sub),
                                 .type = type,
                                 .read_only = read_only,
                                 .unmappable = index != 0x1001,
                                 .factory = value});
}

static void add_pdo_records(struct sim_node *node, unsigned index, bool transmits)
{
    add_number(node, index, 0, FIELD_UINT8, READ_ONLY, transmits ? 5 : 2);
    add_number(node, index, 1, FIELD_UINT32, WRITABLE, 0);
    add_number(node, index, 2, FIELD_UINT8, WRITABLE, EVENT_DRIVEN);
    if (transmits) {
        add_number(node, index, 3, FIELD_UINT16, WRITABLE, 0);
        add_number(node, index, 5, FIELD_UINT16, WRITABLE, 0);
    }
    for (unsigned sub = 0; sub <= SIM_MAPPED; sub++) {
        add_number(node, index + SIM_TO_MAPPING, sub, sub == 0 ? FIELD_UINT8 : FIELD_UINT32,
                   WRITABLE, 0);
    }
}

static void add_textbook(struct sim_node *node)
{
    static const struct {
        unsigned index;
        unsigned sub;
        enum field_type type;
        bool read_only;
        uint32_t value;
    } numbers[] = {
        {0x1000, 0, FIELD_UINT32, READ_ONLY, 0x191},
        {0x1001, 0, FIELD_UINT8, READ_ONLY, 0},
        {0x1005, 0, FIELD_UINT32, WRITABLE, 0x80},
        {0x100C, 0, FIELD_UINT16, WRITABLE, 0},
        {0x100D, 0, FIELD_UINT8, WRITABLE, 0},
        {0x1010, 0, FIELD_UINT8, READ_ONLY, 1},
        {0x1010, 1, FIELD_UINT32, WRITABLE, 1},
        {0x1011, 0, FIELD_UINT8, READ_ONLY, 1},
        {0x1011, 1, FIELD_UINT32, WRITABLE, 1},
        {0x1014, 0, FIELD_UINT32, WRITABLE, 0},
        {0x1015, 0, FIELD_UINT16, WRITABLE, 0},
        {0x1016, 0, FIELD_UINT8, READ_ONLY, SIM_CONSUMERS},
        {0x1017, 0, FIELD_UINT16, WRITABLE, 0},
        {0x1018, 0, FIELD_UINT8, READ_ONLY, 4},
        {0x1018, 1, FIELD_UINT32, READ_ONLY, 0},
        {0x1018, 2, FIELD_UINT32, READ_ONLY, 0x301},
        {0x1018, 3, FIELD_UINT32, READ_ONLY, 0x10000},
    };
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        add_number(node, numbers[i].index, numbers[i].sub, numbers[i].type, numbers[i].read_only,
                   numbers[i].value);
    }
    add_number(node, 0x1018, 4, FIELD_UINT32, READ_ONLY, 1000U + node->station->address);
    for (unsigned sub = 1; sub <= SIM_CONSUMERS; sub++) {
        add_number(node, 0x1016, sub, FIELD_UINT32, WRITABLE, 0);
    }
    for (unsigned i = 0; i < NODE_PDOS; i++) {
        add_pdo_records(node, SIM_RPDO_RECORDS + i, false);
        add_pdo_records(node, SIM_TPDO_RECORDS + i, true);
    }
    int length = snprintf((char *)node->name, sizeof node->name, "Simulated node");
    add(node, (struct sim_entry){.key = SIM_KEY(0x1008, 0),
                                 .source = SIM_BYTES,
                                 .read_only = true,
                                 .unmappable = true,
                                 .bytes = node->name,
                                 .length = (size_t)length});
}

static void add_signals(struct sim_node *node)
{
    const struct canopen_station *own = canopen_station(node->station);
    for (size_t i = 0; i < own->output_count; i++) {
        const struct node_output *output = &own->outputs[i];
        add(node, (struct sim_entry){.key = SIM_KEY(output->address.index, output->address.sub),
                                     .type = output->type,
                                     .is_output = true});
    }
    for (size_t i = 0; i < own->input_count; i++) {
        const struct node_input *input = &own->inputs[i];
        add(node, (struct sim_entry){.key = SIM_KEY(input->sources->index, input->sources->sub),
                                     .source = SIM_INPUT,
                                     .type = input->type,
                                     .read_only = true,
                                     .factory = (uint32_t)i});
    }
}

/* Those that the bench file states by address and type. */
static bool add_stated(struct sim_node *node)
{
    const struct profile *profile = node->station->profile;
    size_t first = station_eds(node->station) != NULL ? profile->eds->entry_count : 0;
    for (size_t i = first; profile != NULL && i < profile->object_count; i++) {
        const struct object *object = &profile->objects[i];
        size_t place = node->entry_count;
        add_number(node, object->address.group, object->address.entry,
                   object->conversion.field.type, WRITABLE, 0);
        if (node->entry_count > place && object->is_text &&
            !sim_give_bytes(&node->entries[place], object->wide)) {
            return false;
        }
    }
    return true;
}

static void add_domain(struct sim_node *node)
{
    for (size_t i = 0; i < SIM_DOMAIN_LENGTH; i++) {
        node->domain[i] = (uint8_t)(i % 251);
    }
    add(node, (struct sim_entry){.key = SIM_KEY(SIM_DOMAIN_INDEX, 0),
                                 .source = SIM_BYTES,
                                 .unmappable = true,
                                 .bytes = node->domain,
                                 .length = SIM_DOMAIN_LENGTH});
}

static enum sim_source source_of(const struct object *object, const struct simulated_object *habits,
                                 bool is_word)
{
    enum role_kind role = object->role.kind;
    if (object->is_text) {
        return SIM_RECORD;
    }
    if (habits->mirrors != NULL) {
        return SIM_MIRROR;
    }
    if (instrument_keeps(object->role) || role == ROLE_SHUNT ||
        (object->access == OBJECT_CONSTANT && role == ROLE_NODE_ID) ||
        (object->access == OBJECT_MEASURED && (role != ROLE_NONE || is_word))) {
        return SIM_MEASURED;
    }
    bool is_kept = object->access == OBJECT_SETTING || object->access == OBJECT_LINK ||
                   object->access == OBJECT_COPY;
    return is_kept && object->address.group >= SIM_FIRST_APPLICATION_INDEX ? SIM_RECORD : SIM_OWN;
}

static void add_object(struct sim_node *node, const struct object *object,
                       const struct simulated_object *habits)
{
    const struct profile *profile = node->station->profile;
    const struct profile_datum *word = instrument_word(profile, object);
    if (!habits->absent && object->role.kind < ROLE_GROSS) {
        node->roles[object->role.kind] = object;
    }
    if (object_is_part(object)) {
        return;
    }
    bool is_alarm = object == profile->node.alarm && !object->is_text;
    add(node,
        (struct sim_entry){
            .key = SIM_KEY(object->address.group, object->address.entry),
            .source = is_alarm ? SIM_OWN : source_of(object, habits, word != NULL),
            .type = object->conversion.field.type,
            .object = object,
            .word = word,
            .absent = habits->absent,
            .read_only = object->access == OBJECT_CONSTANT || object->access == OBJECT_MEASURED,
            .write_only = object->write_only,
            .unmappable = object->is_text || (object->address.group < SIM_FIRST_APPLICATION_INDEX &&
                                              object->address.group != 0x1001),
            .factory = field_get(object->conversion.field,
                                 sim_records_at(&node->records, object)->bytes)});
}

/* Into the first of four mappings that has room. */
static void map_as_delivered(struct sim_node *node, unsigned records, const struct sim_entry *entry,
                             unsigned *used_bits)
{
    unsigned bits = 8 * (unsigned)sim_width(entry);
    for (unsigned i = 0; i < NODE_PDOS && !entry->unmappable; i++) {
        uint16_t index = (uint16_t)(records + SIM_TO_MAPPING + i);
        struct sim_entry *count = sim_node_entry(node, index, 0);
        struct sim_entry *place =
            count != NULL ? sim_node_entry(node, index, (uint8_t)(count->factory + 1)) : NULL;
        if (place != NULL && used_bits[i] + bits <= 64) {
            place->factory = entry->key << 8 | bits;
            count->factory++;
            used_bits[i] += bits;
            return;
        }
    }
}

static void link_signals(struct sim_node *node)
{
    const struct canopen_station *own = canopen_station(node->station);
    unsigned used_bits[2][NODE_PDOS] = {{0}};
    struct sim_entry *outputs[NODE_MAX_OUTPUTS] = {NULL};
    for (size_t i = 0; i < own->output_count; i++) {
        outputs[i] =
            sim_node_entry(node, own->outputs[i].address.index, own->outputs[i].address.sub);
        map_as_delivered(node, SIM_RPDO_RECORDS, outputs[i], used_bits[0]);
    }
    for (size_t i = 0; i < own->input_count; i++) {
        struct sim_entry *entry =
            sim_node_entry(node, own->inputs[i].sources->index, own->inputs[i].sources->sub);
        entry->other = outputs[i];
        map_as_delivered(node, SIM_TPDO_RECORDS, entry, used_bits[1]);
    }
}

static void link_objects(struct sim_node *node)
{
    unsigned used_bits[NODE_PDOS] = {0};
    for (struct sim_entry *entry = node->entries; entry < node->entries + node->entry_count;
         entry++) {
        if (entry->source == SIM_MIRROR) {
            entry->other = sim_entry_of(
                node, node->model.objects[entry->object - node->station->profile->objects].mirrors);
            /* Two mirrors would face each other for ever. */
            entry->source = entry->other->source == SIM_MIRROR ? SIM_OWN : SIM_MIRROR;
        }
    }
    for (size_t i = 0; i < node->model.rpdo_mapping.count; i++) {
        map_as_delivered(node, SIM_RPDO_RECORDS,
                         sim_entry_of(node, node->model.rpdo_mapping.items[i].object), used_bits);
    }
}

static void give_id(struct sim_node *node, unsigned index, uint8_t sub, uint32_t base)
{
    struct sim_entry *entry = sim_node_entry(node, (uint16_t)index, sub);
    if (entry != NULL && entry->factory == 0) {
        entry->factory = base;
        entry->adds_id = true;
    }
}

static uint32_t off_unless_mapped(const struct sim_node *node, unsigned records)
{
    const struct sim_entry *count = sim_node_entry(node, (uint16_t)(records + SIM_TO_MAPPING), 0);
    return count != NULL && count->factory > 0 ? 0 : SIM_PDO_OFF;
}

static void give_ids(struct sim_node *node, const struct profile_node *traits)
{
    give_id(node, 0x100E, 0, 0x700);
    give_id(node, 0x1014, 0, 0x80);
    give_id(node, 0x1200, 1, 0x600);
    give_id(node, 0x1200, 2, 0x580);
    for (unsigned i = 0; i < NODE_PDOS; i++) {
        bool always_on = traits->pdos[i].kind == PDO_FIXED || traits->pdos[i].kind == PDO_SELECTED;
        give_id(node, SIM_RPDO_RECORDS + i, 1,
                (0x200 + 0x100 * i) | off_unless_mapped(node, SIM_RPDO_RECORDS + i));
        give_id(node, SIM_TPDO_RECORDS + i, 1,
                (0x180 + 0x100 * i) |
                    (always_on ? 0 : off_unless_mapped(node, SIM_TPDO_RECORDS + i)));
    }
}

bool sim_dictionary_build(struct sim_node *node)
{
    const struct station *station = node->station;
    const struct profile *profile = station_is_device(station) ? station->profile : NULL;
    const struct profile_node *traits = canopen_station(station)->traits;
    bool described = station_eds(station) != NULL;
    size_t own_count = (station->profile != NULL ? station->profile->object_count : 0) +
                       NODE_MAX_INPUTS + NODE_MAX_OUTPUTS;
    node->entries = calloc(TEXTBOOK_ENTRIES + own_count, sizeof *node->entries);
    if (node->entries == NULL || (described && !sim_add_described(node))) {
        return false;
    }
    for (size_t i = 0; profile != NULL && i < profile->object_count; i++) {
        add_object(node, &profile->objects[i], &node->model.objects[i]);
    }
    /* A profile with free PDOs relies on the standard's objects, without having to list them. */
    for (size_t i = 0; i < NODE_PDOS && !described; i++) {
        if (traits->pdos[i].kind == PDO_FREE) {
            add_textbook(node);
            break;
        }
    }
    if (profile == NULL) {
        add_number(node, 0x1001, 0, FIELD_UINT8, READ_ONLY, 0); /* or it would count, as an input */
        add_signals(node);
    }
    if (profile == NULL && !add_stated(node)) {
        return false;
    }
    if (profile == NULL && !described) {
        add_domain(node);
    }
    qsort(node->entries, node->entry_count, sizeof *node->entries, by_key);
    (described ? sim_link_described : profile == NULL ? link_signals : link_objects)(node);
    give_ids(node, traits);
    for (size_t i = 0; i < node->entry_count; i++) {
        node->entries[i].saved = node->entries[i].factory;
    }
    return true;
}
