/* Transfers of up to 4 bytes in one frame, and longer ones in segments that are each answered. */
#include "canopen/sdo_parts.h"

enum {
    WRITE_SEGMENT = 0x00,
    WRITE = 0x20,
    READ = 0x40,
    READ_SEGMENT = 0x60,

    SEGMENT_READ = 0x00,
    SEGMENT_WRITTEN = 0x20,
    READ_OPENED = 0x40,
    WRITE_OPENED = 0x60,

    SIZE_STATED = 0x01,
    EXPEDITED = 0x02,
    RESERVED = 0x10,
    LAST_SEGMENT = 0x01,
    TOGGLE = 0x10,
    EXPEDITED_DATA = 4
};

static bool is_expedited(const struct sdo_transfer *write)
{
    return write->length > 0 && write->length <= EXPEDITED_DATA;
}

void sdo_open_plain(struct sdo_client *client)
{
    const struct sdo_transfer *transfer = client->transfer;
    client->state = SDO_OPENING;
    client->toggle = 0;
    if (!transfer->write) {
        sdo_queue_addressed(client, READ, transfer->address);
    } else if (is_expedited(transfer)) {
        unsigned unused = EXPEDITED_DATA - (unsigned)transfer->length;
        uint8_t *data = sdo_queue_addressed(client, WRITE | unused << 2 | EXPEDITED | SIZE_STATED,
                                            transfer->address);
        bytes_copy(data + SDO_HEAD, transfer->data, transfer->length);
    } else {
        uint8_t *data = sdo_queue_addressed(client, WRITE | SIZE_STATED, transfer->address);
        bytes_put_little(data + SDO_HEAD, 4, (uint32_t)transfer->length);
    }
}

static void queue_segment(struct sdo_client *client)
{
    const struct sdo_transfer *transfer = client->transfer;
    client->state = SDO_SEGMENTS;
    if (!transfer->write) {
        sdo_queue(client, READ_SEGMENT | client->toggle);
        return;
    }
    size_t left = transfer->length - client->done;
    size_t size = sdo_segment_size(left);
    unsigned command = WRITE_SEGMENT | client->toggle | (unsigned)(SDO_SEGMENT_DATA - size) << 1 |
                       (size == left ? LAST_SEGMENT : 0U);
    bytes_copy(sdo_queue(client, command) + 1, transfer->data + client->done, size);
}

bool sdo_was_cut(const struct sdo_transfer *read, bool is_signed)
{
    if (read->surplus == SDO_NO_SURPLUS) {
        return false;
    }
    bool negative = is_signed && read->data[read->type_size - 1] > INT8_MAX;
    return read->surplus != (negative ? SDO_SURPLUS_ONES : SDO_SURPLUS_ZEROS);
}

static void take_expedited(struct sdo_client *client, const struct canopen_frame *reply)
{
    struct sdo_transfer *transfer = client->transfer;
    size_t carried = reply->length - (size_t)SDO_HEAD;
    size_t size =
        reply->data[0] & SIZE_STATED ? EXPEDITED_DATA - (reply->data[0] >> 2 & 3U) : carried;
    for (size_t i = transfer->type_size;
         (reply->data[0] & SIZE_STATED) && i > 0 && i < size && i < carried; i++) {
        uint8_t byte = reply->data[SDO_HEAD + i];
        enum sdo_surplus kind = byte == 0           ? SDO_SURPLUS_ZEROS
                                : byte == UINT8_MAX ? SDO_SURPLUS_ONES
                                                    : SDO_SURPLUS_MIXED;
        transfer->surplus =
            i == transfer->type_size || kind == transfer->surplus ? kind : SDO_SURPLUS_MIXED;
    }
    size = transfer->type_size > 0 && transfer->type_size < size ? transfer->type_size : size;
    /* Without a stated size, a frame that was cut would pass for a smaller number. */
    bool may_be_cut = !(reply->data[0] & SIZE_STATED) && carried < transfer->type_size;
    if (size == 0 || size > carried || may_be_cut) {
        sdo_abort(client, SDO_ABORT_LENGTH);
    } else if (sdo_check_total(client, size)) {
        bytes_copy(transfer->data, reply->data + SDO_HEAD, size);
        client->done = size;
        sdo_finish(client, SDO_DONE);
    }
}

void sdo_take_opening(struct sdo_client *client, const struct canopen_frame *reply)
{
    const struct sdo_transfer *transfer = client->transfer;
    unsigned command = reply->data[0];
    /* With the reserved bit, the size that a read states is not to be believed. */
    if ((command & SDO_COMMAND_MASK) != (transfer->write ? WRITE_OPENED : READ_OPENED) ||
        (!transfer->write && (command & RESERVED))) {
        sdo_abort(client, SDO_ABORT_BAD_COMMAND);
    } else if (transfer->write && is_expedited(transfer)) {
        sdo_finish(client, SDO_DONE);
    } else if (!transfer->write && (command & EXPEDITED)) {
        take_expedited(client, reply);
    } else if (transfer->write || !(command & SIZE_STATED) || sdo_take_total(client, reply)) {
        queue_segment(client);
    }
}

static void take_read_segment(struct sdo_client *client, const struct canopen_frame *reply)
{
    size_t size = SDO_SEGMENT_DATA - (reply->data[0] >> 1 & 7U);
    bool last = (reply->data[0] & LAST_SEGMENT) != 0;
    /* Empty segments could go on for ever. */
    if (size >= reply->length || (size == 0 && !last)) {
        sdo_abort(client, SDO_ABORT_LENGTH);
        return;
    }
    if (size > client->transfer->length - client->done) {
        sdo_abort(client, SDO_ABORT_NO_ROOM);
        return;
    }
    bytes_copy(client->transfer->data + client->done, reply->data + 1, size);
    client->done += size;
    if (!last) {
        queue_segment(client);
    } else if (sdo_check_total(client, client->done)) {
        sdo_finish(client, SDO_DONE);
    }
}

static void take_written_segment(struct sdo_client *client)
{
    client->done += sdo_segment_size(client->transfer->length - client->done);
    if (client->done == client->transfer->length) {
        sdo_finish(client, SDO_DONE);
    } else {
        queue_segment(client);
    }
}

void sdo_take_segment(struct sdo_client *client, const struct canopen_frame *reply)
{
    bool write = client->transfer->write;
    if ((reply->data[0] & SDO_COMMAND_MASK) != (write ? SEGMENT_WRITTEN : SEGMENT_READ)) {
        sdo_abort(client, SDO_ABORT_BAD_COMMAND);
        return;
    }
    if ((reply->data[0] & TOGGLE) != client->toggle) {
        sdo_abort(client, SDO_ABORT_TOGGLE);
        return;
    }
    client->toggle ^= TOGGLE;
    if (write) {
        take_written_segment(client);
    } else {
        take_read_segment(client, reply);
    }
}
