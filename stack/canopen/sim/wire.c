#include "stack/canopen/sim/wire.h"

#include <stdlib.h>
#include <string.h>

#include "stack/canopen/bench/settings.h"
#include "stack/canopen/sim/strikes.h"

/* As the port for SLCAN has it. */
#define HOST_PATIENCE (500 * TIME_MS)

/* The frame that wins the wire. */
struct contender {
    uint64_t rank; /* UINT64_MAX if there is none */
    bool is_master;
    size_t sender;
    size_t position;
};

struct can_wire *can_wire_create(const struct bench *bench, struct sim_log log, time_ns now)
{
    struct can_wire *wire = calloc(1, sizeof *wire);
    if (wire == NULL) {
        return NULL;
    }
    wire->nodes = calloc(bench->station_count + 1, sizeof *wire->nodes);
    wire->master_count = 1;
    wire->latency = canopen_bus(&bench->bus)->latency;
    wire->reply_timeout = canopen_bus(&bench->bus)->timeout;
    wire->now = wire->faults.origin = now;
    wire->masters[0].patience = HOST_PATIENCE;
    can_wire_open(wire, 0, bench->bus.baud);
    bool good = wire->nodes != NULL;
    for (; good && wire->node_count < bench->station_count; wire->node_count++) {
        good = sim_node_init(&wire->nodes[wire->node_count], &bench->stations[wire->node_count],
                             log, now);
    }
    if (!good) {
        can_wire_free(wire);
        return NULL;
    }
    return wire;
}

void can_wire_free(struct can_wire *wire)
{
    if (wire != NULL) {
        for (size_t i = 0; i < wire->node_count; i++) {
            sim_node_free(&wire->nodes[i]);
        }
        free(wire->nodes);
        free(wire);
    }
}

void can_wire_open(struct can_wire *wire, size_t master, uint32_t baud)
{
    sim_controller_open(&wire->masters[master], baud);
    sim_controller_process(&wire->masters[master], wire->now);
    wire->baud = baud > 0 && !wire->fixed_baud ? baud : wire->baud;
}

static uint32_t rate_of(const struct can_wire *wire, const struct sim_node *node)
{
    return node->link.baud != 0 ? node->link.baud : wire->baud;
}

static uint64_t rank_of(const struct canopen_frame *frame)
{
    uint64_t id = frame->extended ? frame->id : (uint64_t)frame->id << 18;
    return id << 2 | (uint64_t)frame->extended << 1 | frame->remote;
}

static struct contender arbitrate(const struct can_wire *wire)
{
    struct contender best = {.rank = UINT64_MAX};
    for (size_t i = 0; i < wire->master_count; i++) {
        const struct sim_controller *master = &wire->masters[i];
        uint64_t rank = rank_of(&master->queue[master->first].frame);
        if (sim_controller_due(master) <= wire->now && rank < best.rank) {
            best = (struct contender){rank, true, i, 0};
        }
    }
    for (size_t i = 0; i < wire->node_count; i++) {
        const struct sim_queue *outbox = &wire->nodes[i].outbox;
        for (size_t j = 0; j < outbox->count; j++) {
            uint64_t rank = rank_of(&outbox->items[j].frame);
            if (outbox->items[j].due <= wire->now && rank < best.rank) {
                best = (struct contender){rank, false, i, j};
            }
        }
    }
    return best;
}

/* With half of the stuff bits that it could have. */
static void begin(struct can_wire *wire, struct can_passage passage)
{
    const struct canopen_frame *frame = &passage.frame;
    time_ns bits = (frame->extended ? 73 : 51) + (frame->remote ? 0 : 9 * frame->length);
    passage.time = wire->now + bits * TIME_SECOND / passage.baud;
    wire->passing = passage;
    wire->busy = true;
}

static void try_master(struct can_wire *wire, size_t sender)
{
    struct sim_controller *master = &wire->masters[sender];
    bool acknowledged = false;
    bool disturbed = false;
    for (size_t i = 0; i < wire->node_count; i++) {
        if (sim_node_is_on(&wire->nodes[i], wire->now)) {
            *(rate_of(wire, &wire->nodes[i]) == master->baud ? &acknowledged : &disturbed) = true;
        }
    }
    for (size_t i = 0; i < wire->master_count; i++) {
        const struct sim_controller *other = &wire->masters[i];
        acknowledged |= i != sender && sim_controller_is_on(other, wire->now) &&
                        other->baud == master->baud && !other->listens_only;
    }
    if (acknowledged) {
        begin(wire, (struct can_passage){sim_controller_take(master, wire->now), true, sender,
                                         master->baud, wire->now, 0});
    } else {
        sim_controller_fail(master, disturbed, wire->now);
    }
}

static void try_node(struct can_wire *wire, size_t sender, size_t position)
{
    struct sim_node *node = &wire->nodes[sender];
    struct sim_frame *out = &node->outbox.items[position];
    if (!node->absent && !out->tested && wire->faults.count > 0) {
        can_strike_leaving(wire, sender, position);
        return;
    }
    if (!node->absent) {
        begin(wire,
              (struct can_passage){out->frame, false, sender, rate_of(wire, node), out->taken, 0});
    }
    if (out->twice) {
        out->twice = false;
    } else {
        sim_queue_remove(&node->outbox, position);
    }
}

static void finish(struct can_wire *wire)
{
    const struct can_passage *passage = &wire->passing;
    wire->busy = false;
    wire->frames++;
    if (wire->tap != NULL) {
        wire->tap(wire->tap_context, passage);
    }
    for (size_t i = 0; i < wire->master_count; i++) {
        if (!passage->from_master || passage->sender != i) {
            sim_controller_hear(&wire->masters[i], &passage->frame, passage->baud, wire->now);
        }
    }
    for (size_t i = 0; i < wire->node_count; i++) {
        struct sim_node *node = &wire->nodes[i];
        if ((passage->from_master || passage->sender != i) && sim_node_is_on(node, wire->now) &&
            rate_of(wire, node) == passage->baud && sim_node_listens(node, &passage->frame) &&
            can_strike_arriving(wire, i)) {
            sim_node_hear(node, &passage->frame, wire->now);
        }
    }
}

static time_ns next_event(const struct can_wire *wire)
{
    time_ns next =
        time_earlier(can_strikes_deadline(wire), wire->busy ? wire->passing.time : TIME_NEVER);
    for (size_t i = 0; i < wire->master_count; i++) {
        next = time_earlier(next, sim_controller_deadline(&wire->masters[i]));
        next = wire->busy ? next : time_earlier(next, sim_controller_due(&wire->masters[i]));
    }
    for (const struct sim_node *node = wire->nodes; node < wire->nodes + wire->node_count; node++) {
        next = time_earlier(next, node->deadline);
        for (size_t i = 0; !wire->busy && i < node->outbox.count; i++) {
            next = time_earlier(next, node->outbox.items[i].due);
        }
    }
    return next;
}

static void move_clock(struct can_wire *wire, time_ns now)
{
    wire->now = time_later(wire->now, now);
    for (size_t i = 0; i < wire->node_count; i++) {
        wire->nodes[i].now = wire->now;
    }
}

static void step(struct can_wire *wire)
{
    can_strike_due(wire);
    if (wire->busy && wire->passing.time <= wire->now) {
        finish(wire);
    }
    for (size_t i = 0; i < wire->master_count; i++) {
        sim_controller_process(&wire->masters[i], wire->now);
    }
    for (size_t i = 0; i < wire->node_count; i++) {
        if (wire->nodes[i].deadline <= wire->now) {
            sim_node_process(&wire->nodes[i], wire->now);
        }
    }
    for (struct contender best; !wire->busy && (best = arbitrate(wire)).rank != UINT64_MAX;) {
        if (best.is_master) {
            try_master(wire, best.sender);
        } else {
            try_node(wire, best.sender, best.position);
        }
    }
}

void can_wire_run(struct can_wire *wire, time_ns now)
{
    for (time_ns next; (next = next_event(wire)) <= now;) {
        move_clock(wire, next);
        step(wire);
    }
    move_clock(wire, now);
}

time_ns can_wire_deadline(const struct can_wire *wire)
{
    time_ns next = next_event(wire);
    for (size_t i = 0; i < wire->master_count; i++) {
        next = time_earlier(next, sim_adapter_deadline(&wire->masters[i].adapter));
    }
    return next;
}

void can_wire_send(struct can_wire *wire, size_t master, const uint8_t *items, size_t length,
                   time_ns now)
{
    struct can_item item;
    can_wire_run(wire, now);
    for (size_t at = 0; at + sizeof item <= length; at += sizeof item) {
        memcpy(&item, items + at, sizeof item);
        if (!sim_controller_send(&wire->masters[master], &item.frame, now)) {
            sim_controller_tell(&wire->masters[master],
                                (struct sim_arrival){.item.kind = CAN_ITEM_QUEUE_FULL}, now);
        }
    }
}

time_ns can_wire_receive(struct can_wire *wire, size_t master, struct can_inbox *inbox,
                         struct port_input *input, time_ns now)
{
    struct sim_controller *controller = &wire->masters[master];
    struct sim_arrival arrival;
    can_wire_run(wire, now);
    can_inbox_look(inbox, sim_adapter_deadline(&controller->adapter) <= now, now);
    while (inbox->count < PORT_CHUNK / sizeof arrival.item &&
           sim_controller_hand_over(controller, now, &arrival)) {
        if (arrival.item.kind == CAN_ITEM_FRAME) {
            can_inbox_frame(inbox, &arrival.item.frame, now);
        } else if (arrival.item.kind < CAN_ITEM_ACTIVE) {
            can_inbox_event(inbox, arrival.item.kind, NULL, now);
        } else {
            can_inbox_state(inbox, arrival.item.kind, NULL, now);
        }
    }
    time_ns next = time_earlier(can_inbox_release(inbox, now), now + CAN_REPEAT_INTERVAL);
    input->length = 0;
    can_inbox_take(inbox, input);
    return inbox->count > 0 ? now : next;
}
