/* CiA 305, from the node's side. */
#include "stack/canopen/sim/parts.h"

enum {
    IDENTITY_PARTS = 4,
    RESTART_SCAN = 0x80
};

static void reply(struct sim_node *node, uint8_t command, uint32_t value)
{
    struct sim_frame out = {.frame = {.id = 0x7E4, .length = 8, .data = {command}},
                            .due = node->busy_until};
    bytes_put_little(out.frame.data + 1, 4, value);
    sim_send(node, out);
}

static uint32_t identity(struct sim_node *node, unsigned part)
{
    return sim_node_get(node, 0x1018, (uint8_t)(part + 1));
}

static void switch_all(struct sim_node *node, bool configuring)
{
    bool leaves = node->lss.configuring && !configuring;
    node->lss.configuring = configuring;
    if (leaves && node->lss.stored && node->model.lss == SIMULATED_LSS_RESTARTS) {
        sim_node_power_cycle(node, 0);
    } else if (leaves && node->link.id == SIM_NO_ID && node->next_link.id != SIM_NO_ID) {
        sim_reset_communication(node);
    }
}

static void select_by(struct sim_node *node, unsigned part, uint32_t value)
{
    bool matches = (part == 0 || part == node->lss.matched) && value == identity(node, part);
    node->lss.matched = matches ? part + 1 : 0;
    if (node->lss.matched == IDENTITY_PARTS) {
        node->lss.configuring = true;
        reply(node, 0x44, 0);
    }
}

static void scan(struct sim_node *node, const uint8_t *request)
{
    unsigned bit = request[5];
    unsigned part = request[6];
    unsigned next = request[7];
    if (bit == RESTART_SCAN) {
        node->lss.scan_part = 0;
        reply(node, 0x4F, 0);
    } else if (bit > 31 || part >= IDENTITY_PARTS || next >= IDENTITY_PARTS) {
        sim_breach(node, "an LSS fastscan names a bit or a part that doesn't exist");
    } else if (part == node->lss.scan_part &&
               (bytes_get_little(request + 1, 4) ^ identity(node, part)) >> bit == 0) {
        node->lss.scan_part = next;
        node->lss.configuring = bit == 0 && next < part;
        reply(node, 0x4F, 0);
    }
}

static void hear_while_waiting(struct sim_node *node, const uint8_t *request)
{
    bool has_no_id = node->link.id == SIM_NO_ID && node->next_link.id == SIM_NO_ID;
    if (request[0] >= 0x40 && request[0] <= 0x43) {
        select_by(node, request[0] - 0x40U, bytes_get_little(request + 1, 4));
    } else if (request[0] == 0x4C && has_no_id) {
        reply(node, 0x50, 0);
    } else if (request[0] == 0x51 && has_no_id) {
        scan(node, request);
    }
}

/* A device that keeps its id or its rate in an object takes only what that object does. */
static bool take_id(struct sim_node *node, uint8_t id)
{
    bool good = (id >= 1 && id <= CANOPEN_MAX_NODE) ||
                (id == SIM_NO_ID && node->roles[ROLE_NODE_ID] == NULL);
    node->next_link.id = good ? id : node->next_link.id;
    return good;
}

static bool take_rate(struct sim_node *node, uint8_t table, uint8_t code)
{
    static const uint32_t kilobits[] = {1000, 800, 500, 250, 125, 0, 50, 20, 10};
    const struct object *object = node->roles[ROLE_BIT_RATE];
    uint32_t baud = table == 0 && code < COUNT_OF(kilobits) ? 1000 * kilobits[code] : 0;
    bool good = baud > 0 && (object == NULL || sim_choice_for(object, baud) != NULL);
    node->next_link.baud = good ? baud : node->next_link.baud;
    return good;
}

static void hear_while_configuring(struct sim_node *node, const uint8_t *request)
{
    if (request[0] == 0x11) {
        reply(node, 0x11, !take_id(node, request[1]));
    } else if (request[0] == 0x13) {
        reply(node, 0x13, !take_rate(node, request[1], request[2]));
    } else if (request[0] == 0x15) {
        node->link.baud = node->next_link.baud;
        node->muted_until = node->now + 2 * TIME_MS * bytes_get_little(request + 1, 2);
    } else if (request[0] == 0x17) {
        sim_storage_keep_link(node, node->next_link);
        node->lss.stored = true;
        node->busy_until = node->now + SIM_STORAGE_TIME;
        reply(node, 0x17, 0);
    } else if (request[0] >= 0x5A && request[0] <= 0x5E) {
        reply(node, request[0],
              request[0] == 0x5E ? node->link.id : identity(node, request[0] - 0x5AU));
    }
}

void sim_lss_hear(struct sim_node *node, const struct canopen_frame *frame)
{
    if (frame->length != 8) {
        sim_breach(node, "an LSS request doesn't have 8 bytes");
    } else if (frame->data[0] == 0x04) {
        switch_all(node, frame->data[1] == 1);
    } else if (node->lss.configuring) {
        hear_while_configuring(node, frame->data);
    } else {
        hear_while_waiting(node, frame->data);
    }
}
