/* The SDO server's block transfers. */
#include <string.h>

#include "stack/canopen/sim/parts.h"

/* Of a frame at the slowest rate. */
#define SEGMENT_TIME (14 * TIME_MS)

enum {
    SEGMENT = 7,
    MAX_BLOCK = 127,
    LAST = 0x80,
    WITH_CRC = 0x04
};

/* Polynomial 1021, from 0. */
static uint32_t crc_of(const uint8_t *data, size_t length)
{
    uint32_t crc = 0;
    for (size_t bit = 0; bit < 8 * length; bit++) {
        uint32_t incoming = (uint32_t)data[bit / 8] >> (7 - bit % 8) & 1;
        crc = (crc << 1 ^ ((crc >> 15) != incoming ? 0x1021 : 0)) & 0xFFFF;
    }
    return crc;
}

static uint8_t agree_on_crc(struct sim_node *node, uint8_t head)
{
    node->sdo.with_crc = (head & WITH_CRC) != 0 && !node->quirks.no_crc;
    return node->quirks.no_crc ? 0 : WITH_CRC;
}

static bool take_block_size(struct sim_node *node, uint8_t size)
{
    node->sdo.block_size = size;
    if (size == 0 || size > MAX_BLOCK) {
        sim_sdo_breach(node, SIM_ABORT_BLOCK_SIZE, "an SDO block size is not 1 to 127");
        return false;
    }
    return true;
}

void sim_sdo_begin_block_read(struct sim_node *node, const uint8_t *request)
{
    if (take_block_size(node, request[4]) && sim_sdo_begin(node, request, false)) {
        node->sdo.state = SIM_SDO_BLOCK_OFFERED;
        sim_sdo_confirm(node, 0xC2 | agree_on_crc(node, request[0]), (uint32_t)node->sdo.length, 4);
    }
}

static void send_block(struct sim_node *node)
{
    struct sim_sdo *sdo = &node->sdo;
    bool last = false;
    sdo->sequence = 0;
    for (size_t at = sdo->done; !last && sdo->sequence < sdo->block_size; at += SEGMENT) {
        last = sdo->length - at <= SEGMENT;
        sdo->sequence++;
        sim_sdo_reply(node, (uint8_t)(sdo->sequence | (last ? LAST : 0)), sdo->data + at,
                      last ? sdo->length - at : SEGMENT);
    }
    sdo->state = SIM_SDO_BLOCK_SENT;
    sdo->expires += sdo->sequence * SEGMENT_TIME;
}

static void hear_acknowledgement(struct sim_node *node, const uint8_t *request)
{
    struct sim_sdo *sdo = &node->sdo;
    if (request[1] > sdo->sequence) {
        sim_sdo_breach(node, SIM_ABORT_SEQUENCE, "an SDO segment was confirmed that was not sent");
        return;
    }
    sdo->done += SEGMENT * (size_t)request[1];
    if (request[1] > 0 && sdo->done >= sdo->length) {
        uint8_t crc[2];
        bytes_put_little(crc, sizeof crc, sdo->with_crc ? crc_of(sdo->data, sdo->length) : 0);
        sdo->state = SIM_SDO_BLOCK_END_SENT;
        sim_sdo_reply(node, (uint8_t)(0xC1 | (sdo->done - sdo->length) << 2), crc, sizeof crc);
    } else if (take_block_size(node, request[2])) {
        send_block(node);
    }
}

void sim_sdo_begin_block_write(struct sim_node *node, const uint8_t *request)
{
    struct sim_sdo *sdo = &node->sdo;
    if (!sim_sdo_begin(node, request, true)) {
        return;
    }
    sdo->sized = (request[0] & 2) != 0;
    sdo->length = bytes_get_little(request + 4, 4);
    if (sdo->sized && sdo->length > SIM_DOMAIN_ROOM) {
        sim_sdo_abort(node, SIM_ABORT_TOO_LONG);
        return;
    }
    sdo->block_size = node->quirks.block_size > 0 ? node->quirks.block_size : MAX_BLOCK;
    sdo->state = SIM_SDO_BLOCK_COMING;
    sim_sdo_confirm(node, 0xA0 | agree_on_crc(node, request[0]), sdo->block_size, 1);
}

/* After a gap, the rest of the block is passed over, and must be sent again. */
static void hear_segment(struct sim_node *node, const uint8_t *request)
{
    struct sim_sdo *sdo = &node->sdo;
    unsigned sequence = request[0] & MAX_BLOCK;
    bool last = (request[0] & LAST) != 0;
    unsigned limit = node->quirks.block_ack_at;
    if (sequence == 0 || sequence > sdo->block_size) {
        sim_sdo_breach(node, SIM_ABORT_SEQUENCE, "an SDO segment lies outside its block");
        return;
    }
    if (sequence == sdo->sequence + 1U && (limit == 0 || sequence <= limit)) {
        if (sdo->done + SEGMENT > sizeof sdo->data) {
            sim_sdo_abort(node, SIM_ABORT_TOO_LONG);
            return;
        }
        memcpy(sdo->data + sdo->done, request + 1, SEGMENT);
        sdo->done += SEGMENT;
        sdo->sequence++;
        sdo->state = last ? SIM_SDO_BLOCK_END_COMING : SIM_SDO_BLOCK_COMING;
    }
    sdo->expires += SEGMENT_TIME;
    if (last || sequence == sdo->block_size) {
        sim_sdo_reply(node, 0xA2, (uint8_t[]){sdo->sequence, sdo->block_size}, 2);
        sdo->sequence = 0;
    }
}

static void hear_end(struct sim_node *node, const uint8_t *request)
{
    struct sim_sdo *sdo = &node->sdo;
    sdo->done -= request[0] >> 2 & 7U;
    if (sdo->with_crc && crc_of(sdo->data, sdo->done) != bytes_get_little(request + 1, 2)) {
        sim_sdo_breach(node, SIM_ABORT_CRC, "an SDO block has a wrong CRC");
    } else if (sim_sdo_commit(node)) {
        sim_sdo_reply(node, 0xA1, NULL, 0);
    }
}

void sim_sdo_continue_block(struct sim_node *node, const uint8_t *request)
{
    enum sim_sdo_state state = node->sdo.state;
    if (state == SIM_SDO_BLOCK_COMING) {
        hear_segment(node, request);
    } else if (state == SIM_SDO_BLOCK_END_COMING && (request[0] & 0xE3) == 0xC1) {
        hear_end(node, request);
    } else if (state == SIM_SDO_BLOCK_OFFERED && request[0] == 0xA3) {
        send_block(node);
    } else if (state == SIM_SDO_BLOCK_SENT && request[0] == 0xA2) {
        hear_acknowledgement(node, request);
    } else if (state == SIM_SDO_BLOCK_END_SENT && request[0] == 0xA1) {
        node->sdo.state = SIM_SDO_IDLE;
    } else {
        sim_sdo_breach(node, SIM_ABORT_COMMAND,
                       "an SDO request doesn't belong to the open block transfer");
    }
}
