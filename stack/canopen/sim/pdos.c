/* A node's PDOs in operation. */
#include "stack/canopen/sim/parts.h"

/* How often a device looks whether its values have changed. */
#define LOOK_INTERVAL TIME_MS

enum {
    LAST_SYNC_TYPE = 240,
    LATCHED_BY_SYNC = 252
};

static uint64_t low_bits(uint64_t value, unsigned bits)
{
    return bits < 64 ? value & ((UINT64_C(1) << bits) - 1) : value;
}

static uint64_t mapped_value(struct sim_node *node, const struct sim_entry *entry)
{
    uint64_t value = entry->has_fixed_length ? 0 : sim_value(node, entry);
    for (size_t i = 0; entry->has_fixed_length && i < entry->length; i++) {
        value |= (uint64_t)entry->bytes[i] << 8 * i;
    }
    return value;
}

static uint64_t pack(struct sim_node *node, const struct sim_pdo *pdo)
{
    uint64_t data = 0;
    unsigned at = 0;
    sim_device_update(node);
    for (size_t i = 0; i < pdo->count; at += pdo->mapped[i++].bits) {
        if (pdo->mapped[i].entry != NULL) {
            data |= low_bits(mapped_value(node, pdo->mapped[i].entry), pdo->mapped[i].bits) << at;
        }
    }
    return data;
}

static void take(struct sim_node *node, struct sim_pdo *pdo)
{
    pdo->last = pack(node, pdo);
    pdo->last_taken = node->now;
    pdo->has_last = true;
}

/* A PDO has one buffer. One that is still waiting for the wire is overwritten. */
static bool replace_waiting(struct sim_node *node, const struct sim_frame *newer)
{
    for (struct sim_frame *older = node->outbox.items;
         older < node->outbox.items + node->outbox.count; older++) {
        if (older->is_pdo && older->frame.id == newer->frame.id) {
            node->pdos_missed++;
            node->missed_until = node->now + TIME_SECOND;
            *older = older->tested ? *older : *newer;
            return true;
        }
    }
    return false;
}

static void send_last(struct sim_node *node, struct sim_pdo *pdo)
{
    int mapped = (int)(pdo->bits + 7) / 8;
    int length = mapped + node->quirks.pdo_extra_bytes;
    struct sim_frame out = {.frame = {.id = pdo->cob_id & SIM_ID_MASK,
                                      .length = (uint8_t)(length < 0   ? 0
                                                          : length > 8 ? 8
                                                                       : length)},
                            .due = node->now,
                            .taken = pdo->last_taken,
                            .is_pdo = true};
    for (int i = 0; i < out.frame.length; i++) {
        out.frame.data[i] = (uint8_t)(i < mapped ? pdo->last >> 8 * i : SIM_JUNK);
    }
    if (node->now >= node->not_ready_until && !replace_waiting(node, &out)) {
        sim_send(node, out);
    }
}

static void send_fresh(struct sim_node *node, struct sim_pdo *pdo)
{
    take(node, pdo);
    send_last(node, pdo);
}

static bool has_changed(struct sim_node *node, const struct sim_pdo *pdo)
{
    return !pdo->has_last || pack(node, pdo) != pdo->last;
}

void sim_pdos_start(struct sim_node *node)
{
    for (size_t i = 0; i < NODE_PDOS; i++) {
        struct sim_pdo *pdo = &node->tpdos[i];
        pdo->next_timer = node->now + pdo->period;
        pdo->next_look = node->now;
        pdo->syncs = 0;
        pdo->has_last = node->rpdos[i].has_last = false;
        pdo->wanted = pdo->on_change || (i == 0 && node->model.pdo_at_start);
    }
}

static void apply(struct sim_node *node, struct sim_pdo *pdo)
{
    uint64_t data = pdo->last;
    pdo->has_last = false;
    for (size_t i = 0, at = 0; i < pdo->count; at += pdo->mapped[i++].bits) {
        struct sim_entry *entry = pdo->mapped[i].entry;
        uint8_t bytes[8];
        for (size_t j = 0; j < sizeof bytes; j++) {
            bytes[j] = (uint8_t)(low_bits(data >> at, pdo->mapped[i].bits) >> 8 * j);
        }
        if (entry != NULL) {
            sim_write(node, entry, bytes,
                      entry->has_fixed_length ? entry->length : sim_width(entry));
        }
    }
}

static void hear_rpdo(struct sim_node *node, struct sim_pdo *pdo, const struct canopen_frame *frame)
{
    bool too_short = 8U * frame->length < pdo->bits;
    sim_health_note_rpdo(node, too_short);
    if (too_short) {
        sim_breach(node, "an RPDO is shorter than its mapping");
        return;
    }
    pdo->last = 0;
    for (size_t i = 0; i < frame->length; i++) {
        pdo->last |= (uint64_t)frame->data[i] << 8 * i;
    }
    pdo->has_last = true;
    if (pdo->type > LAST_SYNC_TYPE) {
        apply(node, pdo);
    }
}

static void hear_sync(struct sim_node *node)
{
    for (struct sim_pdo *pdo = node->rpdos; pdo < node->rpdos + NODE_PDOS; pdo++) {
        if (pdo->has_last) {
            apply(node, pdo);
        }
    }
    for (struct sim_pdo *pdo = node->tpdos; pdo < node->tpdos + NODE_PDOS; pdo++) {
        if (pdo->count > 0 && pdo->type == LATCHED_BY_SYNC) {
            take(node, pdo);
        } else if (pdo->count > 0 && pdo->type <= LAST_SYNC_TYPE &&
                   (pdo->type == 0 ? has_changed(node, pdo) : ++pdo->syncs >= pdo->type)) {
            pdo->syncs = 0;
            send_fresh(node, pdo);
        }
    }
}

/* A TPDO for a remote frame, and otherwise an RPDO. NODE_PDOS if there is none. */
static size_t find(const struct sim_node *node, const struct canopen_frame *frame)
{
    const struct sim_pdo *pdos = frame->remote ? node->tpdos : node->rpdos;
    size_t number = 0;
    while (number < NODE_PDOS &&
           (pdos[number].count == 0 || (pdos[number].cob_id & SIM_ID_MASK) != frame->id)) {
        number++;
    }
    return number;
}

static bool is_sync(const struct sim_node *node, const struct canopen_frame *frame)
{
    return frame->id == node->health.sync_id && !frame->remote;
}

bool sim_pdos_listen(const struct sim_node *node, const struct canopen_frame *frame)
{
    return node->state == SIM_OPERATIONAL &&
           (is_sync(node, frame) || find(node, frame) < NODE_PDOS);
}

static void hear_request(struct sim_node *node, struct sim_pdo *pdo)
{
    if ((pdo->cob_id & SIM_PDO_NO_RTR) != 0 || node->quirks.needs_bit_30 ||
        pdo->type <= LAST_SYNC_TYPE) {
        return;
    }
    if (pdo->type != LATCHED_BY_SYNC || !pdo->has_last) {
        take(node, pdo);
    }
    send_last(node, pdo);
}

void sim_pdos_hear(struct sim_node *node, const struct canopen_frame *frame)
{
    if (is_sync(node, frame)) {
        hear_sync(node);
    } else if (frame->remote) {
        hear_request(node, &node->tpdos[find(node, frame)]);
    } else {
        hear_rpdo(node, &node->rpdos[find(node, frame)], frame);
    }
}

/* A test's inputs may change at any moment, so they go by the timer alone. */
static time_ns look_for_change(struct sim_node *node, struct sim_pdo *pdo)
{
    if (!pdo->on_change || (node->input != NULL && pdo->period > 0)) {
        return TIME_NEVER;
    }
    if (node->now >= pdo->next_look) {
        time_ns interval = station_is_device(node->station) ? LOOK_INTERVAL : SIM_COUNTER_STEP;
        pdo->wanted |= has_changed(node, pdo);
        pdo->next_look = node->now + interval - (node->now - node->created) % interval;
    }
    return pdo->next_look;
}

static time_ns process(struct sim_node *node, struct sim_pdo *pdo)
{
    time_ns next = look_for_change(node, pdo);
    if (pdo->period > 0 && node->now >= pdo->next_timer) {
        pdo->wanted = true;
        pdo->next_timer = node->now + pdo->period;
    }
    if (pdo->wanted && node->now >= pdo->quiet_until) {
        pdo->wanted = false;
        pdo->quiet_until = node->now + pdo->inhibit_time;
        pdo->next_timer = node->now + pdo->period;
        send_fresh(node, pdo);
    }
    next = pdo->period > 0 ? time_earlier(next, pdo->next_timer) : next;
    return pdo->wanted ? time_earlier(next, pdo->quiet_until) : next;
}

time_ns sim_pdos_process(struct sim_node *node)
{
    time_ns next = TIME_NEVER;
    for (size_t i = 0; i < NODE_PDOS && node->state == SIM_OPERATIONAL; i++) {
        if (node->tpdos[i].count > 0) {
            next = time_earlier(next, process(node, &node->tpdos[i]));
        }
    }
    return next;
}
