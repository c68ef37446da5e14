/* The SDO server, but for blocks. */
#include <string.h>

#include "stack/canopen/sim/parts.h"

#define PATIENCE (2 * TIME_SECOND)

enum {
    SEGMENT = 7,
    TOGGLE = 0x10,
    ABORT = 0x80
};

/* The top three bits of a request. */
enum request_kind {
    WRITE_SEGMENT,
    BEGIN_WRITE,
    BEGIN_READ,
    READ_SEGMENT,
    BLOCK_READ = 5,
    BLOCK_WRITE
};

void sim_sdo_reply(struct sim_node *node, uint8_t head, const uint8_t *data, size_t length)
{
    struct sim_frame reply = {
        .frame = {.id = 0x580U + node->link.id,
                  .length = (uint8_t)(node->quirks.short_sdo ? 1 + length : 8),
                  .data = {head}},
        .due = time_later(node->now, node->busy_until) + node->quirks.sdo_delay};
    memset(reply.frame.data + 1, node->quirks.sizeless_replies ? SIM_JUNK : 0, SEGMENT);
    bytes_copy(reply.frame.data + 1, data, length);
    sim_send(node, reply);
    node->sdo.expires = reply.due + PATIENCE;
}

void sim_sdo_confirm(struct sim_node *node, uint8_t head, uint32_t value, size_t length)
{
    uint8_t data[SEGMENT];
    uint32_t key = head == ABORT && node->quirks.anonymous_aborts ? 0 : node->sdo.key;
    bytes_put_little(data, 2, key >> 8);
    data[2] = (uint8_t)key;
    bytes_put_little(data + 3, 4, value);
    sim_sdo_reply(node, head, data, 3 + length);
}

void sim_sdo_abort(struct sim_node *node, uint32_t code)
{
    bool unknown = code == 0x06020000 || code == 0x06090011;
    node->sdo.state = SIM_SDO_IDLE;
    if (!unknown || !node->quirks.ignores_unknown) {
        sim_sdo_confirm(node, ABORT, code, 4);
    }
}

void sim_sdo_breach(struct sim_node *node, enum sim_abort code, const char *what)
{
    sim_breach(node, what);
    sim_sdo_abort(node, code);
}

static uint32_t key_in(const uint8_t *request)
{
    return SIM_KEY(bytes_get_little(request + 1, 2), request[3]);
}

bool sim_sdo_begin(struct sim_node *node, const uint8_t *request, bool to_write)
{
    struct sim_sdo *sdo = &node->sdo;
    sdo->toggle = sdo->sequence = 0;
    sdo->done = sdo->length = 0;
    enum sim_abort refusal = node->now < node->not_ready_until
                                 ? SIM_ABORT_STATE
                                 : sim_find(node, key_in(request), to_write, &sdo->entry);
    if (refusal != SIM_ABORT_NONE) {
        sim_sdo_abort(node, refusal);
        return false;
    }
    if (!to_write) {
        sdo->length = sim_read(node, sdo->entry, sdo->data);
    }
    return true;
}

bool sim_sdo_commit(struct sim_node *node)
{
    struct sim_sdo *sdo = &node->sdo;
    if (sdo->sized && sdo->done != sdo->length) {
        sim_sdo_breach(node, sdo->done > sdo->length ? SIM_ABORT_TOO_LONG : SIM_ABORT_TOO_SHORT,
                       "a write has another length than it announced");
        return false;
    }
    sdo->state = SIM_SDO_IDLE;
    uint32_t refusal = sim_write(node, sdo->entry, sdo->data, sdo->done);
    if (refusal != 0) {
        sim_sdo_abort(node, refusal);
    }
    return refusal == 0;
}

static void begin_read(struct sim_node *node, const uint8_t *request)
{
    struct sim_sdo *sdo = &node->sdo;
    const struct sim_quirks *quirks = &node->quirks;
    if (!sim_sdo_begin(node, request, false)) {
        return;
    }
    if (sdo->length == 0 || sdo->length > 4) {
        sdo->state = SIM_SDO_READING;
        sim_sdo_confirm(node, quirks->sizeless_segments ? 0x40 : 0x41, (uint32_t)sdo->length,
                        quirks->sizeless_segments ? 0 : 4);
        return;
    }
    size_t length = quirks->wide_replies ? 4 : sdo->length;
    sim_sdo_confirm(node, (uint8_t)(quirks->sizeless_replies ? 0x42 : 0x43 | (4 - length) << 2),
                    bytes_get_little(sdo->data, sdo->length), length);
}

static void begin_write(struct sim_node *node, const uint8_t *request)
{
    struct sim_sdo *sdo = &node->sdo;
    if (!sim_sdo_begin(node, request, true)) {
        return;
    }
    sdo->sized = (request[0] & 1) != 0;
    if ((request[0] & 2) != 0) {
        size_t width = sim_width(sdo->entry);
        sdo->length = sdo->done = sdo->sized ? 4U - (request[0] >> 2 & 3U) : width > 0 ? width : 4;
        memcpy(sdo->data, request + 4, 4);
        if (sim_sdo_commit(node)) {
            sim_sdo_confirm(node, 0x60, 0, 0);
        }
        return;
    }
    sdo->length = bytes_get_little(request + 4, 4);
    if (sdo->sized && sdo->length > SIM_DOMAIN_ROOM) {
        sim_sdo_abort(node, SIM_ABORT_TOO_LONG);
        return;
    }
    sdo->state = SIM_SDO_WRITING;
    sim_sdo_confirm(node, 0x60, 0, 0);
}

static void read_segment(struct sim_node *node)
{
    struct sim_sdo *sdo = &node->sdo;
    size_t rest = sdo->length - sdo->done;
    size_t length = rest < SEGMENT ? rest : SEGMENT;
    sim_sdo_reply(node, (uint8_t)(sdo->toggle | (SEGMENT - length) << 1 | (length == rest)),
                  sdo->data + sdo->done, length);
    sdo->done += length;
    sdo->state = length == rest ? SIM_SDO_IDLE : SIM_SDO_READING;
}

static void write_segment(struct sim_node *node, const uint8_t *request)
{
    struct sim_sdo *sdo = &node->sdo;
    size_t length = SEGMENT - (request[0] >> 1 & 7U);
    if (sdo->done + length > SIM_DOMAIN_ROOM) {
        sim_sdo_abort(node, SIM_ABORT_TOO_LONG);
        return;
    }
    memcpy(sdo->data + sdo->done, request + 1, length);
    sdo->done += length;
    if ((request[0] & 1) == 0 || sim_sdo_commit(node)) {
        sim_sdo_reply(node, 0x20 | sdo->toggle, NULL, 0);
    }
}

static void hear_segment(struct sim_node *node, const uint8_t *request)
{
    struct sim_sdo *sdo = &node->sdo;
    bool reading = sdo->state == SIM_SDO_READING;
    if (request[0] >> 5 != (reading ? READ_SEGMENT : WRITE_SEGMENT)) {
        sim_sdo_breach(node, SIM_ABORT_COMMAND,
                       "an SDO request doesn't belong to the open transfer");
    } else if ((request[0] & TOGGLE) != sdo->toggle) {
        sim_sdo_breach(node, SIM_ABORT_TOGGLE, "an SDO segment has the wrong toggle bit");
    } else if (reading) {
        read_segment(node);
    } else {
        write_segment(node, request);
    }
    sdo->toggle ^= TOGGLE;
}

static bool begins_transfer(uint8_t head)
{
    return head >> 5 == BEGIN_WRITE || head >> 5 == BEGIN_READ ||
           (head >> 5 == BLOCK_READ && (head & 3) == 0) ||
           (head >> 5 == BLOCK_WRITE && (head & 1) == 0);
}

static void hear_first(struct sim_node *node, const uint8_t *request)
{
    unsigned kind = request[0] >> 5;
    node->sdo.key = key_in(request);
    if (kind == BEGIN_READ) {
        begin_read(node, request);
    } else if (kind == BEGIN_WRITE) {
        begin_write(node, request);
    } else if (node->quirks.no_blocks) {
        sim_sdo_abort(node, SIM_ABORT_COMMAND);
    } else if (kind == BLOCK_READ) {
        sim_sdo_begin_block_read(node, request);
    } else {
        sim_sdo_begin_block_write(node, request);
    }
}

/* Segments of a block that have yet to leave are not sent after an abort. */
static void withdraw_segments(struct sim_node *node)
{
    for (size_t i = node->outbox.count; node->sdo.state == SIM_SDO_BLOCK_SENT && i-- > 0;) {
        if (node->outbox.items[i].frame.id == 0x580U + node->link.id) {
            sim_queue_remove(&node->outbox, i);
        }
    }
}

void sim_sdo_hear(struct sim_node *node, const struct canopen_frame *frame)
{
    struct sim_sdo *sdo = &node->sdo;
    const uint8_t *request = frame->data;
    bool begins = sdo->state != SIM_SDO_BLOCK_COMING && begins_transfer(request[0]);
    if (frame->length != 8) {
        sim_breach(node, "an SDO request doesn't have 8 bytes");
    } else if (request[0] == ABORT) {
        withdraw_segments(node);
        sdo->state = SIM_SDO_IDLE;
    } else if (begins && sdo->state == SIM_SDO_IDLE) {
        hear_first(node, request);
    } else if (begins) {
        sim_breach(node, "an SDO transfer began while another was open, without an abort");
        if (!node->quirks.sticks) {
            withdraw_segments(node);
            sdo->state = SIM_SDO_IDLE;
            hear_first(node, request);
        }
    } else if (sdo->state == SIM_SDO_IDLE) {
        sim_sdo_breach(node, SIM_ABORT_COMMAND, "an SDO request belongs to no transfer");
    } else if (sdo->state <= SIM_SDO_WRITING) {
        hear_segment(node, request);
    } else {
        sim_sdo_continue_block(node, request);
    }
}

time_ns sim_sdo_process(struct sim_node *node)
{
    if (node->sdo.state == SIM_SDO_IDLE || node->quirks.sticks) {
        return TIME_NEVER;
    }
    if (node->now < node->sdo.expires) {
        return node->sdo.expires;
    }
    withdraw_segments(node);
    sim_sdo_abort(node, SIM_ABORT_TIMEOUT);
    return TIME_NEVER;
}
