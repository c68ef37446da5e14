/* A transfer's beginning and end, aborts, time-outs, and the proof that no reply is owed. */
#include "canopen/sdo_parts.h"

enum {
    READ = 0x40,
    ABORT = 0x80,
    PROTOCOL_CLASS = 0x05 /* of an abort that is about the transfer, not the object */
};

void sdo_init(struct sdo_client *client, uint8_t node, time_ns timeout)
{
    *client = (struct sdo_client){.node = node,
                                  .timeout = timeout,
                                  .landmarks = {{.addresses = {{0x1000, 0}, {0x1001, 0}}},
                                                {.addresses = {{0x100B, 0}, {0x1014, 0}}}}};
}

uint8_t *sdo_queue(struct sdo_client *client, unsigned command)
{
    client->has_frame = true;
    client->frame = (struct canopen_frame){.id = CANOPEN_ID_SDO_REQUEST + (uint32_t)client->node,
                                           .length = CANOPEN_MAX_DATA,
                                           .data = {(uint8_t)command}};
    return client->frame.data;
}

uint8_t *sdo_queue_addressed(struct sdo_client *client, unsigned command,
                             struct sdo_address address)
{
    uint8_t *data = sdo_queue(client, command);
    bytes_put_little(data + 1, 2, address.index);
    data[3] = address.sub;
    return data;
}

static bool names(const struct canopen_frame *reply, struct sdo_address address)
{
    struct sdo_address named = {(uint16_t)bytes_get_little(reply->data + 1, 2), reply->data[3]};
    return reply->length >= SDO_HEAD && sdo_same_address(named, address);
}

void sdo_finish(struct sdo_client *client, enum sdo_outcome outcome)
{
    struct sdo_transfer *transfer = client->transfer;
    transfer->outcome = outcome;
    if (!transfer->write) {
        transfer->length = outcome == SDO_DONE ? client->done : 0;
    }
    client->transfer = NULL;
    client->abort_waits = false;
    client->state = SDO_IDLE;
}

void sdo_expect_late_replies(struct sdo_client *client)
{
    client->owed = true;
    client->unfinished = client->transfer->address;
    for (size_t i = 0; i < SDO_LANDMARK_PAIRS; i++) {
        struct sdo_landmarks *pair = &client->landmarks[i];
        pair->next = sdo_same_address(client->unfinished, pair->addresses[0]) ? 1 : 0;
        pair->reads = 0;
    }
}

static void queue_abort(struct sdo_client *client, uint32_t code)
{
    bytes_put_little(sdo_queue_addressed(client, ABORT, client->unfinished) + SDO_HEAD, 4, code);
}

static void give_up(struct sdo_client *client, enum sdo_outcome outcome, uint32_t code)
{
    struct sdo_transfer *transfer = client->transfer;
    transfer->abort_code = code;
    transfer->in_doubt = transfer->write;
    sdo_expect_late_replies(client);
    queue_abort(client, code);
    sdo_finish(client, outcome);
}

void sdo_abort(struct sdo_client *client, uint32_t code)
{
    give_up(client, SDO_BROKEN, code);
}

bool sdo_take_total(struct sdo_client *client, const struct canopen_frame *reply)
{
    if (reply->length < CANOPEN_MAX_DATA) {
        sdo_abort(client, SDO_ABORT_LENGTH);
        return false;
    }
    client->total = bytes_get_little(reply->data + SDO_HEAD, 4);
    return sdo_check_total(client, client->total);
}

bool sdo_check_total(struct sdo_client *client, size_t length)
{
    bool fits = length <= client->transfer->length;
    bool good = fits && (client->total == SIZE_MAX || client->total == length);
    if (!good) {
        sdo_abort(client, fits ? SDO_ABORT_LENGTH : SDO_ABORT_NO_ROOM);
    }
    return good;
}

void sdo_begin(struct sdo_client *client, struct sdo_transfer *transfer)
{
    transfer->outcome = SDO_PENDING;
    transfer->abort_code = 0;
    transfer->in_doubt = false;
    transfer->surplus = SDO_NO_SURPLUS;
    client->transfer = transfer;
}

static uint32_t abort_code_of(const struct canopen_frame *abort)
{
    return abort->length == CANOPEN_MAX_DATA ? bytes_get_little(abort->data + SDO_HEAD, 4) : 0;
}

static void take_abort(struct sdo_client *client, const struct canopen_frame *reply, time_ns now)
{
    struct sdo_transfer *transfer = client->transfer;
    uint32_t code = abort_code_of(reply);
    /* Such a node may abort before it has looked at the address. */
    if (client->state == SDO_BLOCK_OPENING && code == SDO_ABORT_BAD_COMMAND) {
        sdo_open_plain(client);
        return;
    }
    /* HBM's devices may leave the address out. Later on, some nodes echo a segment's bytes. */
    bool opening = client->state == SDO_OPENING || client->state == SDO_BLOCK_OPENING;
    bool ours = names(reply, transfer->address) || names(reply, (struct sdo_address){0, 0});
    if (opening && (!ours || client->has_frame)) {
        return;
    }
    transfer->abort_code = code;
    if (opening && code >> 24 != PROTOCOL_CLASS && client->grace > 0 &&
        !names(reply, transfer->address)) {
        client->abort_waits = true;
        client->deadline = now + client->grace;
        return;
    }
    /* It may have been a time-out of the node's, with our last frames still on their way. */
    if (!opening || code >> 24 == PROTOCOL_CLASS) {
        client->has_frame = false;
        transfer->in_doubt = transfer->write;
        sdo_expect_late_replies(client);
    }
    sdo_finish(client, SDO_REFUSED);
}

/* If the landmark was asked for more than once, its other replies are owed in turn. */
static void take_proof(struct sdo_client *client, const struct canopen_frame *reply)
{
    /* An abort of a stray segment may echo bytes that look like the landmark's address. */
    bool answers = reply->data[0] == ABORT ? abort_code_of(reply) >> 24 > PROTOCOL_CLASS
                                           : (reply->data[0] & SDO_COMMAND_MASK) == READ;
    struct sdo_landmarks *pair = &client->landmarks[client->pair];
    if (pair->reads > 0 && answers && names(reply, pair->addresses[pair->next])) {
        client->owed = pair->reads > 1;
        pair->next ^= 1;
        pair->reads = 0;
        client->pair_seems_absent = false;
        client->state = SDO_IDLE;
    } else if (reply->data[0] == ABORT && names(reply, (struct sdo_address){0, 0})) {
        client->pair_seems_absent = true;
    }
}

bool sdo_withdraw(struct sdo_client *client)
{
    bool unsent = client->state == SDO_IDLE || client->state == SDO_PROVING;
    if (unsent && client->transfer != NULL) {
        sdo_finish(client, SDO_NOT_SENT);
    }
    return unsent;
}

void sdo_cancel(struct sdo_client *client)
{
    if (!sdo_withdraw(client)) {
        sdo_abort(client, SDO_ABORT_GENERAL);
    }
}

void sdo_receive(struct sdo_client *client, const struct canopen_frame *frame, time_ns now)
{
    if (!canopen_carries(frame, CANOPEN_ID_SDO_REPLY + (uint32_t)client->node) ||
        frame->length == 0) {
        return;
    }
    if (client->owed) {
        take_proof(client, frame);
        return;
    }
    bool is_abort = frame->data[0] == ABORT;
    if (client->state == SDO_IDLE || (client->has_frame && !is_abort)) {
        return;
    }
    if (is_abort) {
        take_abort(client, frame, now);
    } else if (client->state == SDO_SEGMENTS) {
        sdo_take_segment(client, frame);
    } else if (client->state > SDO_BLOCK_OPENING) {
        uint8_t sequence = client->sequence;
        sdo_take_block_reply(client, frame);
        client->deadline = client->sequence != sequence ? now + client->timeout : client->deadline;
    } else if (names(frame, client->transfer->address)) {
        client->abort_waits = false;
        client->transfer->abort_code = 0;
        (client->state == SDO_OPENING ? sdo_take_opening : sdo_take_block_reply)(client, frame);
    }
}

static void open_transfer(struct sdo_client *client)
{
    client->done = 0;
    client->total = SIZE_MAX;
    if (client->owed) {
        client->state = SDO_PROVING;
        struct sdo_landmarks *pair = &client->landmarks[client->pair];
        pair->reads += pair->reads < 2;
        sdo_queue_addressed(client, READ, pair->addresses[pair->next]);
    } else if (client->transfer->block &&
               (!client->transfer->write || client->transfer->length <= SDO_MAX_BLOCK_WRITE)) {
        sdo_open_block(client);
    } else {
        sdo_open_plain(client);
    }
}

static void take_next_step(struct sdo_client *client, time_ns now)
{
    if (client->state == SDO_IDLE) {
        open_transfer(client);
    } else if (sdo_block_has_more(client)) {
        sdo_queue_block_data(client);
    } else if (now >= client->deadline && client->abort_waits) {
        sdo_finish(client, SDO_REFUSED);
    } else if (now >= client->deadline && client->state == SDO_PROVING) {
        /* The first abort may have been lost, leaving the node in that transfer. */
        queue_abort(client, SDO_ABORT_TIMEOUT);
        sdo_finish(client, SDO_NOT_SENT);
        client->pair = (client->pair + client->pair_seems_absent) % SDO_LANDMARK_PAIRS;
        client->pair_seems_absent = false;
    } else if (now >= client->deadline) {
        give_up(client, SDO_TIMED_OUT, SDO_ABORT_TIMEOUT);
    }
}

bool sdo_process(struct sdo_client *client, time_ns now, struct canopen_frame *frame)
{
    if (!client->has_frame && client->transfer != NULL) {
        take_next_step(client, now);
    }
    if (!client->has_frame) {
        return false;
    }
    *frame = client->frame;
    client->has_frame = false;
    client->deadline = now + client->timeout;
    return true;
}

time_ns sdo_deadline(const struct sdo_client *client)
{
    if (!client->has_frame && client->transfer == NULL) {
        return TIME_NEVER;
    }
    return client->has_frame || client->state == SDO_IDLE || sdo_block_has_more(client)
               ? 0
               : client->deadline;
}
