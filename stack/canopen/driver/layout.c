/* Which inputs and outputs a node's PDOs carry, and how they should be changed to carry the rest.
 */
#include "stack/canopen/driver/parts.h"

/* A timer that the node has is kept if it is no slower than this. */
#define SLOW_TIMER (100 * TIME_MS)

/* After one refusal a PDO is changed without switching it off, and after two it is left alone. */
enum {
    REFUSALS_TO_KEEP_ON = 1,
    REFUSALS_TO_LEAVE = 2
};

uint32_t layout_bound_to(const struct node *node, bool to_node, struct sdo_address address)
{
    const struct canopen_station *own = node->own;
    uint32_t bound = 0;
    for (size_t i = 0; to_node && i < own->output_count; i++) {
        bool same = sdo_same_address(own->outputs[i].address, address);
        bound |= (uint32_t)(same && own->outputs[i].kind == OUTPUT_VALUE) << i;
    }
    for (size_t i = 0; !to_node && i < own->input_count; i++) {
        for (size_t j = 0; j < own->inputs[i].source_count; j++) {
            bound |= (uint32_t)sdo_same_address(own->inputs[i].sources[j], address) << i;
        }
    }
    return bound;
}

static struct pdo_entry entry_for(const struct node *node, bool to_node, size_t index)
{
    const struct canopen_station *own = node->own;
    return (struct pdo_entry){
        to_node ? own->outputs[index].address : own->inputs[index].sources[0],
        (uint8_t)(8 * field_width(to_node ? own->outputs[index].type : own->inputs[index].type))};
}

static bool fail_type(struct node *node, bool to_node, size_t index, struct pdo_entry entry)
{
    struct error message;
    error_set(&message, NOWHERE,
              "its PDO has %u bits for object %s, but the bench file gives %s %u; correct the type",
              entry.bits, sdo_address_text(entry.address).text,
              to_node ? node->own->outputs[index].name : node->own->inputs[index].name,
              entry_for(node, to_node, index).bits);
    node_fail(node, STATION_REFUSED, message.text);
    return false;
}

/* An RPDO that also holds an object which is not ours would set that too. */
bool layout_bind(struct node *node, struct link_pdo *link)
{
    const struct pdo *pdo = &link->pdo;
    bool usable = link->reading.exists &&
                  (node->own->tpdos[pdo->number].kind == PDO_SELECTED || pdo_mapping_is_sound(pdo));
    bool foreign = false;
    link->carries = 0;
    for (size_t i = 0; usable && i < pdo->count; i++) {
        struct pdo_entry entry = pdo->entries[i];
        uint32_t before = link->carries;
        for (uint32_t bound = layout_bound_to(node, pdo->to_node, entry.address); bound != 0;
             bound &= bound - 1) {
            size_t index = lowest_bit(bound);
            unsigned bits = entry_for(node, pdo->to_node, index).bits;
            bool shorter =
                entry.bits < bits &&
                (entry.bits % 8 != 0 || (!pdo->to_node && node->own->inputs[index].may_be_shorter));
            if (entry.bits == bits || (shorter && !pdo->to_node)) {
                link->carries |= 1U << index;
                link->entry_of[index] = (int)i;
            } else if (!shorter && !station_is_device(node->station)) {
                return fail_type(node, pdo->to_node, index, entry);
            }
        }
        foreign |= link->carries == before && !pdo_entry_is_filler(entry);
    }
    link->carries = pdo->to_node && foreign ? 0 : link->carries;
    return true;
}

static struct link_pdo *links_of(struct node *node, bool to_node)
{
    return to_node ? node->rpdos : node->tpdos;
}

static bool is_on(const struct link_pdo *link)
{
    return link->reading.exists && !(link->pdo.cob_id & PDO_OFF);
}

/* What the PDOs that are settled don't carry. */
static uint32_t left_over(struct node *node, bool to_node)
{
    size_t count = to_node ? node->own->output_count : node->own->input_count;
    uint32_t left = 0;
    for (size_t i = 0; i < count; i++) {
        left |= (uint32_t)(!to_node || node->own->outputs[i].kind == OUTPUT_VALUE) << i;
    }
    for (const struct link_pdo *link = links_of(node, to_node);
         link < links_of(node, to_node) + NODE_PDOS; link++) {
        left &= link->arranged && is_on(link) ? ~link->carries : UINT32_MAX;
    }
    return left;
}

static void choose_timing(const struct node *node, const struct link_pdo *link, struct pdo *wanted)
{
    time_ns period = node->own->period;
    time_ns timer = wanted->timer_ms * TIME_MS;
    bool by_event = wanted->type >= PDO_ON_VENDOR_EVENT;
    if (wanted->to_node) {
        wanted->type = by_event || node->driver->own->sends_sync ? wanted->type : PDO_ON_EVENT;
    } else if (node->driver->settings->cycle > 0) {
        wanted->type = PDO_EVERY_SYNC;
    } else if (link->reading.has_timer) {
        wanted->type = by_event              ? wanted->type
                       : link->refusals == 0 ? PDO_ON_VENDOR_EVENT
                                             : PDO_ON_EVENT;
        bool suits = timer >= period && timer <= time_later(period, SLOW_TIMER);
        wanted->timer_ms = (uint16_t)(suits ? wanted->timer_ms : period / TIME_MS);
    }
}

static void want_it_on(struct node *node, const struct link_pdo *link)
{
    struct pdo *wanted = &node->mapping.wanted;
    uint32_t stated = plan_of(node, link)->stated_id;
    *wanted = link->pdo;
    wanted->stays_on |= link->refusals >= REFUSALS_TO_KEEP_ON && is_on(link);
    wanted->cob_id &= ~PDO_OFF;
    if (stated != 0 || !pdo_id_is_allowed(wanted->cob_id)) {
        wanted->cob_id =
            stated != 0 ? stated : node_usual_id(node->station, wanted->to_node, wanted->number);
    }
    choose_timing(node, link, wanted);
}

static bool fill_mapping(struct node *node, uint32_t left)
{
    struct pdo *wanted = &node->mapping.wanted;
    wanted->count = 0;
    for (left &= ~node->mapping.unmappable[wanted->to_node]; left != 0; left &= left - 1) {
        struct pdo_entry entry = entry_for(node, wanted->to_node, lowest_bit(left));
        uint32_t earlier = layout_bound_to(node, wanted->to_node, entry.address);
        if (lowest_bit(earlier) == lowest_bit(left) &&
            pdo_size(wanted) + entry.bits / 8U <= CANOPEN_MAX_DATA) {
            wanted->entries[wanted->count++] = entry;
        }
    }
    return wanted->count > 0;
}

enum pass {
    PASS_AS_MAPPED,
    PASS_UNUSED, /* off, or empty */
    PASS_ANY
};

static bool wants_change(struct node *node, struct link_pdo *link, enum pass pass)
{
    const struct node_pdo *plan = plan_of(node, link);
    bool to_node = link->pdo.to_node;
    bool has_cycle = node->driver->settings->cycle > 0;
    uint32_t left = left_over(node, to_node);
    if (link->arranged || !link->reading.exists) {
        return false;
    }
    if (plan->kind != PDO_FREE || link->refusals >= REFUSALS_TO_LEAVE) {
        link->arranged = !plan->follows_sync || !has_cycle || link->refusals >= REFUSALS_TO_LEAVE;
        want_it_on(node, link);
        return !link->arranged;
    }
    want_it_on(node, link);
    if (pass == PASS_AS_MAPPED) {
        return (link->carries & left) != 0;
    }
    bool unused = !is_on(link) || link->pdo.count == 0;
    return (pass == PASS_ANY || unused) && (to_node || has_cycle || link->reading.has_timer) &&
           fill_mapping(node, left);
}

struct link_pdo *layout_next_change(struct node *node)
{
    for (int to_node = 0; to_node <= 1; to_node++) {
        for (enum pass pass = PASS_AS_MAPPED; pass <= PASS_ANY; pass++) {
            for (size_t i = 0; i < NODE_PDOS; i++) {
                if (wants_change(node, &links_of(node, to_node)[i], pass)) {
                    return &links_of(node, to_node)[i];
                }
            }
        }
    }
    return NULL;
}

static bool share_id(const struct link_pdo *left, const struct link_pdo *right)
{
    return left != right && is_on(left) && is_on(right) &&
           ((left->pdo.cob_id ^ right->pdo.cob_id) & ~PDO_NO_RTR) == 0;
}

/* A TPDO of ours that is unused still sends, and an RPDO that is unused still listens. */
static bool check_id(struct node *node, const struct link_pdo *link)
{
    FOR_EACH_NODE (other, node->driver) {
        for (size_t i = 0; (other == node || other->laid_out) && i < 2 * (size_t)NODE_PDOS; i++) {
            const struct link_pdo *rival = &links_of(other, i >= NODE_PDOS)[i % NODE_PDOS];
            bool sent_by_us = (link->pdo.to_node && link->carries != 0) ||
                              (rival->pdo.to_node && rival->carries != 0);
            if (share_id(link, rival) &&
                (sent_by_us || (!link->pdo.to_node && !rival->pdo.to_node))) {
                struct error message;
                error_set(&message, NOWHERE,
                          "its %cPDO %u has COB-ID 0x%03X, as has %cPDO %u of %s, so it is not "
                          "started. Give it another in object %04X.1",
                          link->pdo.to_node ? 'R' : 'T', link->pdo.number + 1U,
                          pdo_frame_id(link->pdo.cob_id), rival->pdo.to_node ? 'R' : 'T',
                          rival->pdo.number + 1U, other->station->name,
                          pdo_settings_index(&link->pdo));
                node_fail(node, STATION_REFUSED, message.text);
                return false;
            }
        }
    }
    return true;
}

static void watch_mapping(struct node *node, const struct link_pdo *link)
{
    const struct pdo *pdo = &link->pdo;
    for (size_t sub = 0; sub <= pdo->count; sub++) {
        watch_add(node, FACT_OF_LAYOUT, "a PDO's mapping",
                  (struct sdo_address){pdo_mapping_index(pdo), (uint8_t)sub}, sub == 0 ? 1 : 4);
    }
}

static void review(struct node *node, struct link_pdo *link)
{
    const struct pdo *pdo = &link->pdo;
    const struct node_pdo *plan = plan_of(node, link);
    link->carries = is_on(link) && link->arranged ? link->carries : 0;
    if (link->carries != 0 && plan->kind != PDO_SELECTED) {
        watch_mapping(node, link);
    }
    if (link->carries != 0 && plan->stated_id != 0 &&
        pdo_frame_id(pdo->cob_id) != plan->stated_id) {
        NODE_EVENT(node, EVENT_WARNING, "refuses COB-ID 0x%03X (%s:%u), and keeps 0x%03X",
                   plan->stated_id, plan->id_place.file, plan->id_place.line,
                   pdo_frame_id(pdo->cob_id));
    }
    if (is_on(link) && plan->kind != PDO_SELECTED && !pdo_mapping_is_sound(pdo)) {
        struct pdo_entry first = pdo->entries[0];
        NODE_EVENT(node, EVENT_WARNING,
                   "the mapping in %04X makes no sense, so that PDO is not used; it begins with "
                   "%04X%02X%02X",
                   pdo_mapping_index(pdo), first.address.index, first.address.sub, first.bits);
    }
}

bool layout_finish(struct node *node)
{
    for (size_t i = 0; i < 2 * (size_t)NODE_PDOS; i++) {
        review(node, &links_of(node, i >= NODE_PDOS)[i % NODE_PDOS]);
    }
    for (size_t i = 0; i < 2 * (size_t)NODE_PDOS; i++) {
        if (!check_id(node, &links_of(node, i >= NODE_PDOS)[i % NODE_PDOS])) {
            return false;
        }
    }
    node->laid_out = true;
    return true;
}
