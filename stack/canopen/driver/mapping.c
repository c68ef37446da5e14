/* Reads a node's PDO records, and writes them. A change that the node refuses is taken back. */
#include "stack/canopen/driver/parts.h"

static void change_next(struct node *node);
static void read_next_pdo(struct node *node);
static void write_next(struct node *node);
static void read_record(struct node *node, errand_end *then);

static void begin_reading(struct node *node, struct link_pdo *link, errand_end *then)
{
    node->mapping.at = link;
    link->reading = (struct pdo_reading){0};
    read_record(node, then);
}

static void read_record(struct node *node, errand_end *then)
{
    const struct link_pdo *link = node->mapping.at;
    struct sdo_address address;
    size_t size = 0;
    pdo_next_read(&link->pdo, &link->reading, &address, &size);
    errand_read(node, LANE_CARE, address, size, then);
}

/* False while there is more to read, or if the node has failed. */
static bool take_record(struct node *node, const struct errand *errand, errand_end *then)
{
    struct link_pdo *link = node->mapping.at;
    pdo_take_read(&link->pdo, &link->reading, errand->outcome == SDO_DONE ? &errand->value : NULL);
    if (!link->reading.ended) {
        read_record(node, then);
    }
    return link->reading.ended && layout_bind(node, link);
}

static void on_first_read(struct node *node, const struct errand *errand)
{
    if (take_record(node, errand, on_first_read)) {
        node->mapping.at->original = node->mapping.at->pdo;
        node->step++;
        read_next_pdo(node);
    }
}

static bool is_needed(const struct node *node, bool to_node)
{
    return to_node ? node_holds_outputs(node->station) : node->own->input_count > 0;
}

static void read_next_pdo(struct node *node)
{
    for (; node->step < 2 * (size_t)NODE_PDOS; node->step++) {
        bool to_node = node->step >= NODE_PDOS;
        size_t number = node->step % NODE_PDOS;
        struct link_pdo *link = &(to_node ? node->rpdos : node->tpdos)[number];
        *link = (struct link_pdo){
            .pdo = {.to_node = to_node, .number = (uint16_t)number, .cob_id = PDO_OFF},
            .silences = link->silences};
        const struct node_pdo *plan = plan_of(node, link);
        link->pdo.stays_on = plan->kind == PDO_FIXED;
        if (plan->kind == PDO_SELECTED) {
            link->pdo = plan->layout;
            link->pdo.cob_id |= plan->layout.count == 0 ? PDO_OFF : 0;
            link->reading.exists = true;
            layout_bind(node, link);
        } else if (plan->kind != PDO_NONE && is_needed(node, to_node)) {
            begin_reading(node, link, on_first_read);
            return;
        }
    }
    change_next(node);
}

static void begin_writes(struct node *node, const struct pdo *wanted, bool undoing)
{
    struct mapping *mapping = &node->mapping;
    mapping->write_count = pdo_plan_writes(&mapping->at->pdo, wanted, mapping->writes);
    mapping->written = 0;
    mapping->undoing = undoing;
    write_next(node);
}

static void on_read_back(struct node *node, const struct errand *errand)
{
    struct mapping *mapping = &node->mapping;
    if (!take_record(node, errand, on_read_back)) {
        return;
    }
    struct link_pdo *link = mapping->at;
    struct pdo_write writes[PDO_MAX_WRITES];
    if (mapping->undoing) {
        change_next(node);
    } else if (pdo_plan_writes(&link->pdo, &mapping->wanted, writes) == 0) {
        link->arranged = true;
        change_next(node);
    } else {
        link->refusals += !mapping->blamed_entry;
        begin_writes(node, &link->original, true);
    }
}

static void blame_entry(struct node *node, struct sdo_address written)
{
    struct mapping *mapping = &node->mapping;
    const struct pdo *wanted = &mapping->wanted;
    if (written.index != pdo_mapping_index(wanted) || written.sub == 0) {
        return;
    }
    uint32_t bound =
        layout_bound_to(node, wanted->to_node, wanted->entries[written.sub - 1].address);
    mapping->blamed_entry = (bound & ~mapping->unmappable[wanted->to_node]) != 0;
    mapping->unmappable[wanted->to_node] |= bound;
}

static void on_written(struct node *node, const struct errand *errand)
{
    struct mapping *mapping = &node->mapping;
    if (errand->outcome != SDO_DONE && !mapping->undoing) {
        blame_entry(node, errand->address);
        mapping->written = mapping->write_count;
    }
    write_next(node);
}

/* Each is read first, so none is written twice, nor where it is right already. */
static void write_next(struct node *node)
{
    struct mapping *mapping = &node->mapping;
    if (mapping->written == mapping->write_count) {
        begin_reading(node, mapping->at, on_read_back);
        return;
    }
    struct pdo_write write = mapping->writes[mapping->written++];
    errand_settle(node, (struct settling){write.address, write.size, write.value, write.value,
                                          write.value, on_written, 0});
}

static void measure_next(struct node *node);

static void on_measured(struct node *node, const struct errand *errand)
{
    if (errand->is_wider) {
        node->mapping.unmappable[0] |= layout_bound_to(node, false, errand->address);
        change_next(node);
    } else {
        measure_next(node);
    }
}

/*
 * Some nodes will map just the low bits of an object, and a PDO would not show that the type is too
 * narrow. So a wider object is left to the polls, which check each value.
 */
static void measure_next(struct node *node)
{
    struct mapping *mapping = &node->mapping;
    const struct pdo *wanted = &mapping->wanted;
    while (!wanted->to_node && !station_is_device(node->station) &&
           mapping->measured < wanted->count) {
        struct pdo_entry entry = wanted->entries[mapping->measured++];
        if (entry.bits < 32 && (layout_bound_to(node, false, entry.address) &
                                ~mapping->at->carries & ~mapping->unmappable[0]) != 0) {
            errand_read(node, LANE_CARE, entry.address, entry.bits / 8U, on_measured);
            return;
        }
    }
    begin_writes(node, wanted, false);
}

static void change_next(struct node *node)
{
    struct mapping *mapping = &node->mapping;
    struct pdo_write writes[PDO_MAX_WRITES];
    while ((mapping->at = layout_next_change(node)) != NULL) {
        if (pdo_plan_writes(&mapping->at->pdo, &mapping->wanted, writes) > 0) {
            mapping->blamed_entry = false;
            mapping->measured = 0;
            measure_next(node);
            return;
        }
        mapping->at->arranged = true;
    }
    if (layout_finish(node)) {
        arrange_supervision(node);
    }
}

void arrange_pdos(struct node *node)
{
    node->step = 0;
    node->mapping.unmappable[0] = node->mapping.unmappable[1] = 0;
    read_next_pdo(node);
}
