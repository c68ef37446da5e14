/* What sets up a node's PDOs: their records, or the objects that its profile names. */
#include <stdio.h>

#include "stack/canopen/bench/settings.h"
#include "stack/canopen/sim/parts.h"

enum {
    FIRST_REAL_INDEX = 0x1000, /* below it lie the types, which stand for a gap in an RPDO */
    LAST_SYNC_TYPE = 240,
    TIMED = 255
};

struct mapping {
    uint32_t words[SIM_MAX_MAPPED];
    size_t count;
};

static const struct profile_node *traits_of(const struct sim_node *node)
{
    return canopen_station(node->station)->traits;
}

bool sim_is_pdo_record(const struct sim_entry *entry)
{
    uint16_t index = sim_index_of(entry);
    return index >= SIM_RPDO_RECORDS && index < 0x1C00 && index % SIM_TO_MAPPING < NODE_PDOS;
}

static bool is_mapping(uint16_t index)
{
    return (index & SIM_TO_MAPPING) != 0;
}

uint32_t sim_mapping_shown(const struct sim_node *node, const struct sim_entry *entry, uint32_t raw)
{
    bool reversed = node->quirks.reversed_mapping && sim_is_pdo_record(entry) &&
                    is_mapping(sim_index_of(entry)) && sim_sub_of(entry) > 0;
    return reversed ? raw << 24 | (raw & 0xFF00) << 8 | raw >> 16 : raw;
}

static enum sim_abort judge_word(const struct sim_node *node, uint32_t word, bool transmits)
{
    unsigned bits = word & 0xFF;
    const struct sim_entry *entry = sim_present(node, (uint16_t)(word >> 16), (uint8_t)(word >> 8));
    if (word >> 16 < FIRST_REAL_INDEX) {
        return !transmits && bits > 0 && bits <= 32 ? SIM_ABORT_NONE : SIM_ABORT_UNMAPPABLE;
    }
    if (entry == NULL) {
        return SIM_ABORT_NO_OBJECT;
    }
    return entry->unmappable || (transmits ? entry->write_only : entry->read_only) || bits == 0 ||
                   bits > 8 * (entry->has_fixed_length ? entry->length : sim_width(entry))
               ? SIM_ABORT_UNMAPPABLE
               : SIM_ABORT_NONE;
}

static enum sim_abort judge_count(struct sim_node *node, uint16_t index, uint32_t count)
{
    unsigned bits = 0;
    for (unsigned sub = 1; sub <= count; sub++) {
        const struct sim_entry *word = sim_present(node, index, (uint8_t)sub);
        if (word == NULL || sub > SIM_MAX_MAPPED) {
            return SIM_ABORT_PDO_LENGTH;
        }
        enum sim_abort refusal = judge_word(node, word->value, index >= SIM_TPDO_RECORDS);
        if (refusal != SIM_ABORT_NONE) {
            return refusal;
        }
        bits += word->value & 0xFF;
    }
    return bits > 64 ? SIM_ABORT_PDO_LENGTH : SIM_ABORT_NONE;
}

static enum sim_abort judge_mapping(struct sim_node *node, uint16_t index, uint8_t sub,
                                    uint32_t raw)
{
    if (node->quirks.fixed_mapping) {
        return SIM_ABORT_READ_ONLY;
    }
    if ((sim_node_get(node, index - SIM_TO_MAPPING, 1) & SIM_PDO_OFF) == 0 ||
        (sub > 0 && sim_node_get(node, index, 0) != 0)) {
        sim_breach(node, "a mapping was written while its PDO was on, or its count was not 0");
        return SIM_ABORT_ACCESS;
    }
    return sub == 0   ? judge_count(node, index, raw)
           : raw == 0 ? SIM_ABORT_NONE
                      : judge_word(node, raw, index >= SIM_TPDO_RECORDS);
}

static bool is_barred(uint32_t id)
{
    return id <= 0x7F || (id >= 0x101 && id <= 0x180) || (id >= 0x581 && id <= 0x5FF) ||
           (id >= 0x601 && id <= 0x67F) || (id >= 0x6E0 && id <= 0x6FF) || id >= 0x701;
}

static enum sim_abort judge_communication(struct sim_node *node, const struct sim_entry *entry,
                                          uint32_t raw)
{
    uint16_t index = sim_index_of(entry);
    uint8_t sub = sim_sub_of(entry);
    bool transmits = index >= SIM_TPDO_RECORDS;
    bool on = (sim_node_get(node, index, 1) & SIM_PDO_OFF) == 0;
    bool stays_on = (raw & SIM_PDO_OFF) == 0;
    if (on && (sub == 3 || (sub == 1 && stays_on && ((raw ^ entry->value) & SIM_ID_MASK) != 0))) {
        sim_breach(node, "a COB-ID or an inhibit time was changed while its PDO was on");
        return SIM_ABORT_VALUE;
    }
    bool bad_id = (raw & ~(SIM_PDO_OFF | SIM_PDO_NO_RTR)) > SIM_ID_MASK ||
                  (transmits && node->quirks.needs_bit_30 && (raw & SIM_PDO_NO_RTR) == 0) ||
                  (stays_on && (is_barred(raw & SIM_ID_MASK) ||
                                sim_node_get(node, index + SIM_TO_MAPPING, 0) == 0));
    bool bad_type = raw > LAST_SYNC_TYPE && raw < (transmits ? 252U : 254U);
    return (sub == 1 && bad_id) || (sub == 2 && bad_type) ? SIM_ABORT_VALUE : SIM_ABORT_NONE;
}

enum sim_abort sim_pdo_record_write(struct sim_node *node, struct sim_entry *entry, uint32_t raw)
{
    uint16_t index = sim_index_of(entry);
    enum sim_abort refusal = SIM_ABORT_NONE;
    if (is_mapping(index)) {
        if (node->quirks.reversed_mapping && sim_sub_of(entry) > 0) {
            raw = raw << 16 | (raw >> 8 & 0xFF00) | raw >> 24;
        }
        refusal = judge_mapping(node, index, sim_sub_of(entry), raw);
    } else if (index < SIM_TPDO_RECORDS ||
               traits_of(node)->pdos[index - SIM_TPDO_RECORDS].kind != PDO_FIXED) {
        /* A fixed one cannot be switched off, so only its profile's limits apply. */
        refusal = judge_communication(node, entry, raw);
    }
    if (refusal == SIM_ABORT_NONE) {
        sim_assign(node, entry, raw);
    }
    return refusal;
}

static void add_object(const struct sim_node *node, struct mapping *mapping,
                       const struct object *object, size_t bits)
{
    const struct sim_entry *entry =
        object != NULL ? sim_present(node, object->address.group, object->address.entry) : NULL;
    if (entry != NULL && mapping->count < SIM_MAPPED) {
        mapping->words[mapping->count++] =
            entry->key << 8 | (uint32_t)(bits > 0 ? bits : 8 * sim_width(entry));
    }
}

static struct mapping listed(struct sim_node *node, const struct object_list *list)
{
    const struct object *with_speed = node->roles[ROLE_MAPS_SPEED];
    struct mapping mapping = {.count = 0};
    for (size_t i = 0; i < list->count; i++) {
        const struct object *object = list->items[i].object;
        if (object->role.kind != ROLE_SPEED || with_speed == NULL ||
            sim_object_value(node, with_speed) != 0) {
            add_object(node, &mapping, object, list->items[i].bits);
        }
    }
    return mapping;
}

/* The object that holds an input, in the format that the node is set to. */
static const struct object *holder_of(struct sim_node *node, const struct profile_datum *datum)
{
    const struct profile *profile = node->station->profile;
    const char *suffix = "";
    for (size_t i = 0; datum->follows_format && i < profile->format_count; i++) {
        if (i == 0 || profile->formats[i].value == sim_object_value(node, profile->node.format)) {
            suffix = profile->formats[i].suffix;
        }
    }
    char name[SECTIONS_MAX_KEY + 64];
    snprintf(name, sizeof name, "%s%s",
             datum->source.objects[0] != NULL ? datum->source.objects[0] : datum->name, suffix);
    size_t position = name_index_find(&profile->object_names, name);
    return position != NAME_NOT_FOUND ? &profile->objects[position] : NULL;
}

/* False for a source that the profile doesn't explain; the records count then. */
static bool selected(struct sim_node *node, size_t number, struct mapping *mapping)
{
    const struct profile_pdo *pdo = &traits_of(node)->pdos[number];
    uint32_t code = sim_object_value(node, pdo->source);
    for (size_t i = 0; i < node->model.content_count; i++) {
        if (node->model.contents[i].pdo == number && node->model.contents[i].code == code) {
            *mapping = listed(node, &node->model.contents[i].objects);
            return true;
        }
    }
    for (const struct pdo_content *content = pdo->contents;
         content < pdo->contents + pdo->content_count; content++) {
        if (content->code == code) {
            for (size_t i = 0; i < content->input_count; i++) {
                add_object(node, mapping,
                           holder_of(node, &node->station->profile->data[content->inputs[i]]), 0);
            }
            return true;
        }
    }
    return false;
}

static void show_in_records(struct sim_node *node, uint16_t index, const struct mapping *mapping)
{
    for (size_t sub = 0; sub <= SIM_MAPPED; sub++) {
        struct sim_entry *entry = sim_node_entry(node, index, (uint8_t)sub);
        if (entry != NULL) {
            entry->value = sub == 0 ? (uint32_t)mapping->count : mapping->words[sub - 1];
        }
    }
}

static struct mapping in_records(struct sim_node *node, uint16_t index)
{
    uint32_t count = sim_node_get(node, index, 0);
    struct mapping mapping = {.count = count <= SIM_MAX_MAPPED ? count : 0};
    for (size_t i = 0; i < mapping.count; i++) {
        mapping.words[i] = sim_node_get(node, index, (uint8_t)(i + 1));
    }
    return mapping;
}

static void take_records(struct sim_node *node, struct sim_pdo *pdo, uint16_t index,
                         uint32_t usual_id, const struct mapping *mapping)
{
    pdo->cob_id = sim_present(node, index, 1) != NULL ? sim_node_get(node, index, 1) : usual_id;
    pdo->type = sim_present(node, index, 2) != NULL ? (uint8_t)sim_node_get(node, index, 2) : TIMED;
    pdo->inhibit_time = sim_node_get(node, index, 3) * 100 * TIME_US;
    pdo->bits = 0;
    bool good = (pdo->cob_id & SIM_PDO_OFF) == 0;
    for (size_t i = 0; i < mapping->count; i++) {
        uint32_t word = mapping->words[i];
        pdo->mapped[i].entry = sim_present(node, (uint16_t)(word >> 16), (uint8_t)(word >> 8));
        pdo->mapped[i].bits = word & 0xFF;
        pdo->bits += word & 0xFF;
        good &=
            (word & 0xFF) > 0 &&
            (word & 0xFF) <=
                (pdo->mapped[i].entry != NULL && pdo->mapped[i].entry->has_fixed_length ? 64 : 32);
    }
    pdo->count = good && pdo->bits <= 64 ? mapping->count : 0;
}

static time_ns period_of(struct sim_node *node, size_t number)
{
    const struct profile_node *traits = traits_of(node);
    double rate = traits->pdos[number].rate;
    double time = (double)(sim_node_get(node, (uint16_t)(SIM_TPDO_RECORDS + number), 5) * TIME_MS);
    if (rate > 0) {
        time = (traits->divisor != NULL ? sim_object_value(node, traits->divisor) : 1) / rate *
               TIME_SECOND;
    } else if (traits->period != NULL &&
               (number == 0 || traits->pdos[number].kind == PDO_SELECTED)) {
        time = conversion_reading(&traits->period->conversion, NULL,
                                  sim_object_value(node, traits->period))
                   .value *
               TIME_MS;
    }
    return time >= 10 * TIME_US && time < 1e15 ? (time_ns)(time + 0.5) : 0;
}

static void configure_tpdo(struct sim_node *node, size_t number)
{
    struct sim_pdo *pdo = &node->tpdos[number];
    enum pdo_kind kind = traits_of(node)->pdos[number].kind;
    uint16_t index = (uint16_t)(SIM_TPDO_RECORDS + number);
    struct mapping mapping =
        kind == PDO_FIXED ? listed(node, &node->model.mapping) : (struct mapping){.count = 0};
    if (kind == PDO_SELECTED ? selected(node, number, &mapping) : mapping.count > 0) {
        show_in_records(node, index + SIM_TO_MAPPING, &mapping);
    } else {
        mapping = in_records(node, index + SIM_TO_MAPPING);
    }
    take_records(node, pdo, index, 0x180 + 0x100 * (uint32_t)number + node->link.id, &mapping);
    pdo->type = kind == PDO_SELECTED ? TIMED : pdo->type;
    pdo->on_change = kind != PDO_SELECTED && pdo->type >= 254;
    time_ns period =
        pdo->count > 0 && (pdo->type >= 254 || kind == PDO_FIXED) ? period_of(node, number) : 0;
    if (period != pdo->period) {
        pdo->period = period;
        pdo->next_timer = node->now + period;
    }
}

void sim_pdos_configure(struct sim_node *node)
{
    for (size_t i = 0; i < NODE_PDOS; i++) {
        uint16_t index = (uint16_t)(SIM_RPDO_RECORDS + i);
        struct mapping mapping = in_records(node, index + SIM_TO_MAPPING);
        take_records(node, &node->rpdos[i], index, SIM_PDO_OFF, &mapping);
        configure_tpdo(node, i);
    }
}
