/* What may be written to a node's PDO records, and how its inputs come. */
#include "stack/canopen/explain/parts.h"

/* As in the driver's layout.c. */
#define SLOW_TIMER (100 * TIME_MS)

static bool has_kind(const struct node_pdo *pdos, enum pdo_kind kind)
{
    bool found = false;
    for (size_t i = 0; i < NODE_PDOS; i++) {
        found |= pdos[i].kind == kind;
    }
    return found;
}

/* One setting, as pdo_plan_writes has it for a PDO that is left on. */
static void list_change(const struct node_lister *lister, struct pdo wanted,
                        struct listed_frame listed)
{
    struct pdo_write writes[PDO_MAX_WRITES];
    wanted.stays_on = true;
    if (pdo_plan_writes(&(struct pdo){0}, &wanted, writes) == 1) {
        list_write(lister, writes[0], listed);
    }
}

static void list_type(const struct node_lister *lister, bool to_node, uint8_t type, const char *why,
                      const char *when)
{
    list_change(lister, (struct pdo){.to_node = to_node, .type = type},
                (struct listed_frame){.open = OPEN_PDO_NUMBER, .why = why, .when = when});
}

static void list_timing(const struct node_lister *lister, bool to_node)
{
    const struct bench_bus *bus = lister->station->bus;
    uint16_t period_ms = (uint16_t)(lister->own->period / TIME_MS);
    if (to_node && !canopen_bus(bus)->sends_sync) {
        list_type(lister, true, PDO_ON_EVENT, "no SYNC is sent", "if it waits for a SYNC");
    } else if (!to_node && bus->cycle > 0) {
        list_type(lister, false, PDO_EVERY_SYNC, "follows from `cycle`", IF_IT_DIFFERS);
    } else if (!to_node) {
        list_type(lister, false, PDO_ON_VENDOR_EVENT, "there is no `cycle`",
                  "if it has a timer, and is not sent by event");
        list_type(lister, false, PDO_ON_EVENT, "there is no `cycle`", "if it has refused 254");
        list_change(
            lister, (struct pdo){.timer_ms = period_ms},
            (struct listed_frame){
                .open = OPEN_PDO_NUMBER,
                .why = "follows from `baud`",
                .when = IF_IT_DIFFERS,
                .has_range = true,
                .lowest = period_ms,
                .highest = (uint32_t)(time_later(lister->own->period, SLOW_TIMER) / TIME_MS)});
    }
}

/* The name of that input or output, or NULL if it is not one to map. */
static const char *find_entry(const struct canopen_station *own, bool to_node, size_t index,
                              struct pdo_entry *entry)
{
    const struct node_output *output = &own->outputs[index];
    if (to_node) {
        *entry = (struct pdo_entry){output->address, (uint8_t)(8 * field_width(output->type))};
        return output->kind == OUTPUT_VALUE ? output->name : NULL;
    }
    const struct node_input *input = &own->inputs[index];
    *entry = (struct pdo_entry){input->sources[0], (uint8_t)(8 * field_width(input->type))};
    for (size_t i = 0; i < index; i++) {
        if (sdo_same_address(own->inputs[i].sources[0], entry->address)) {
            return NULL;
        }
    }
    return input->name;
}

static void list_stated_ids(const struct node_lister *lister, bool to_node)
{
    for (size_t i = 0; i < NODE_PDOS; i++) {
        const struct node_pdo *plan = &(to_node ? lister->own->rpdos : lister->own->tpdos)[i];
        struct pdo wanted = {.to_node = to_node, .number = (uint16_t)i, .cob_id = plan->stated_id};
        struct pdo_write writes[PDO_MAX_WRITES];
        struct error why;
        if (plan->stated_id != 0) {
            size_t count = pdo_plan_writes(&(struct pdo){0}, &wanted, writes);
            error_set(&why, NOWHERE, "switches it on with id 0x%03X (%s:%u), and its own bit 30",
                      plan->stated_id, plan->id_place.file, plan->id_place.line);
            list_write(
                lister, writes[count - 1],
                (struct listed_frame){.open = 0x80, .why = why.text, .when = "if it is this PDO"});
        }
    }
}

/* Which PDO takes which object follows from what the node has mapped, so those bytes are open. */
static void list_free_pdo(const struct node_lister *lister, bool to_node)
{
    enum {
        OFF,
        EMPTY,
        ENTRY,
        COUNT,
        ON
    };
    static const char *const remapped = "if no PDO has one of the objects";
    const unsigned unknown = OPEN_PDO_NUMBER | OPEN_VALUE;
    struct pdo wanted = {.to_node = to_node, .count = 1};
    struct pdo_write writes[PDO_MAX_WRITES];
    pdo_plan_writes(&(struct pdo){0}, &wanted, writes);
    list_write(lister, writes[OFF],
               (struct listed_frame){.open = unknown,
                                     .why = "switches it off: its id as read, with bit 31",
                                     .when = "if it is on"});
    list_timing(lister, to_node);
    list_write(lister, writes[EMPTY],
               (struct listed_frame){
                   .open = OPEN_PDO_NUMBER, .why = "empties its mapping", .when = remapped});
    for (size_t i = 0; i < (to_node ? lister->own->output_count : lister->own->input_count); i++) {
        const char *name = find_entry(lister->own, to_node, i, &wanted.entries[0]);
        if (name != NULL) {
            pdo_plan_writes(&(struct pdo){0}, &wanted, writes);
            list_write(lister, writes[ENTRY],
                       (struct listed_frame){.open = OPEN_PDO_NUMBER | OPEN_SUB,
                                             .why = name,
                                             .when = "if no PDO has it yet, and it fits"});
        }
    }
    list_write(
        lister, writes[COUNT],
        (struct listed_frame){.open = unknown, .why = "completes its mapping", .when = remapped});
    list_stated_ids(lister, to_node);
    list_write(lister, writes[ON],
               (struct listed_frame){.open = unknown,
                                     .why = "switches it on: its id as read, or else the usual one",
                                     .when = "unless a `cob_id.` line names it"});
}

void list_pdo_changes(struct node_lister *lister)
{
    const struct canopen_station *own = lister->own;
    bool has_inputs = own->input_count > 0;
    bool remaps = has_kind(own->tpdos, PDO_FREE);
    lister->part = remaps ? PART_TPDOS : PART_SETTINGS;
    for (size_t i = 0; has_inputs && lister->station->bus->cycle > 0 && i < NODE_PDOS; i++) {
        if (own->tpdos[i].kind == PDO_FIXED && own->tpdos[i].follows_sync) {
            list_change(
                lister, (struct pdo){.number = (uint16_t)i, .type = PDO_EVERY_SYNC},
                (struct listed_frame){.why = "follows from `cycle`", .when = IF_IT_DIFFERS});
        }
    }
    if (has_inputs && remaps) {
        list_free_pdo(lister, false);
    }
    lister->part = PART_RPDOS;
    if (node_holds_outputs(lister->station) && has_kind(own->rpdos, PDO_FREE)) {
        list_free_pdo(lister, true);
    }
}

struct input_route route_of_input(const struct station *station, size_t input)
{
    const struct canopen_station *own = canopen_station(station);
    for (size_t number = 0; number < NODE_PDOS; number++) {
        const struct pdo *layout = &own->tpdos[number].layout;
        for (size_t i = 0, bits = 0; i < layout->count; bits += layout->entries[i++].bits) {
            if (sdo_same_address(layout->entries[i].address, own->inputs[input].sources[0])) {
                return (struct input_route){WAY_SELECTED_PDO, number, bits / 8};
            }
        }
    }
    bool is_read = has_kind(own->tpdos, PDO_FREE) || has_kind(own->tpdos, PDO_FIXED);
    return (struct input_route){.way = is_read ? WAY_MAPPING : WAY_POLLED};
}
