/* Follows a node's SDO transfers, and joins their segments and blocks. */
#include <stdlib.h>
#include <string.h>

#include "stack/canopen/capture/decoder.h"
#include "stack/canopen/capture/peer.h"
#include "stack/canopen/explain/frame.h"

enum {
    SEGMENT_DATA = 7,
    ABORT = 0x80,
    NO_OBJECT = 0x0602, /* the high half of the code */
    NO_SUB_INDEX = 0x06090011
};

/* The three highest bits of a command, as the sender of the data and its receiver use them. */
enum {
    COMMAND_SEGMENT = 0,
    REQUEST_WRITE = 1,
    REQUEST_READ = 2,
    REPLY_SEGMENT_TAKEN = 1,
    REPLY_READ = 2,
    REPLY_WRITTEN = 3,
    COMMAND_BLOCK_RECEIVER = 5,
    COMMAND_BLOCK_SENDER = 6
};

struct step {
    struct can_peer *peer;
    struct seen_transfer *transfer;
    const uint8_t *data;
    size_t length;
    struct sdo_address address;
    struct can_message *message;
};

static void begin(const struct step *step, bool writes, enum transfer_phase phase)
{
    struct seen_transfer *transfer = step->transfer;
    *transfer = (struct seen_transfer){.phase = phase,
                                       .address = step->address,
                                       .writes = writes,
                                       .bytes = transfer->bytes,
                                       .capacity = transfer->capacity};
    if (writes) {
        can_peer_expect_write(step->peer, step->address);
    }
}

static void append(const struct step *step, size_t offset, size_t size)
{
    struct seen_transfer *transfer = step->transfer;
    size_t end = transfer->length + size;
    transfer->broken |= offset + size > step->length;
    if (end > transfer->capacity && transfer->length <= MAX_JOINED) {
        uint8_t *bytes = realloc(transfer->bytes, 2 * end);
        if (bytes == NULL) {
            step->message->remarks.out_of_memory = transfer->broken = true;
            return;
        }
        transfer->bytes = bytes;
        transfer->capacity = 2 * end;
    }
    if (size > 0 && end <= transfer->capacity) {
        memcpy(transfer->bytes + transfer->length, step->data + offset, size);
    }
    transfer->length = end;
}

static void take_total(const struct step *step, bool stated)
{
    step->transfer->has_total = stated && step->length == CANOPEN_MAX_DATA;
    step->transfer->total = bytes_get_little(step->data + 4, 4);
}

static bool as_record(const struct seen_transfer *transfer, struct record *record)
{
    if (transfer->broken || transfer->length == 0 || transfer->length > sizeof record->bytes) {
        return false;
    }
    record->length = transfer->length;
    memcpy(record->bytes, transfer->bytes, record->length);
    return true;
}

static void confirm(const struct step *step)
{
    struct record record;
    step->transfer->phase = TRANSFER_NONE;
    if (as_record(step->transfer, &record)) {
        can_peer_learn(step->peer, step->transfer->address, &record);
    }
}

/* All data has been seen. */
static void complete(const struct step *step, bool joined)
{
    struct seen_transfer *transfer = step->transfer;
    struct record record;
    transfer->broken |= transfer->has_total && transfer->total != transfer->length;
    if (joined) {
        transfer_say_joined(transfer, &step->message->remarks);
    }
    if (!transfer->broken) {
        transfer_add_record(transfer, &step->message->remarks);
    }
    if (transfer->writes) {
        transfer->phase = TRANSFER_SENT;
    } else {
        confirm(step);
    }
    if (as_record(transfer, &record)) {
        can_peer_add_object(step->peer, transfer->address, &record, transfer->writes,
                            step->message);
    }
}

/* HBM's devices don't state the size, and leave anything in the bytes beyond it. */
static size_t expedited_size(const struct step *step)
{
    return step->data[0] & 1 ? 4 - (step->data[0] >> 2 & 3U)
                             : can_peer_size_of(step->peer, step->address);
}

static void take_opening(const struct step *step, bool writes)
{
    begin(step, writes, TRANSFER_SEGMENTS);
    if (step->data[0] & 2) {
        append(step, 4, expedited_size(step));
        complete(step, false);
    } else {
        take_total(step, step->data[0] & 1);
    }
}

static void take_segment(const struct step *step)
{
    struct seen_transfer *transfer = step->transfer;
    if (transfer->phase != TRANSFER_SEGMENTS || transfer->writes != step->message->to_node) {
        remarks_say(&step->message->remarks, "its transfer's start is not in the log");
        return;
    }
    transfer->broken |= (step->data[0] >> 4 & 1U) != transfer->toggle;
    transfer->toggle ^= 1;
    append(step, 1, SEGMENT_DATA - (step->data[0] >> 1 & 7U));
    if (step->data[0] & 1) {
        complete(step, true);
    }
}

static void take_block_data(const struct step *step)
{
    struct seen_transfer *transfer = step->transfer;
    unsigned sequence = step->data[0] & 0x7FU;
    bool in_order = sequence == transfer->sequence + 1 && !transfer->has_last;
    remarks_say(&step->message->remarks, "frame %u of a block%s%s", sequence,
                step->data[0] & 0x80 ? ", the last of all" : "", in_order ? "" : ", out of order");
    if (in_order) {
        append(step, 1, SEGMENT_DATA);
        transfer->sequence = sequence;
        transfer->has_last = (step->data[0] & 0x80) != 0;
    }
}

/* Frames after the one that is confirmed are sent again. */
static void take_block_confirmation(const struct step *step)
{
    struct seen_transfer *transfer = step->transfer;
    unsigned good = step->data[1];
    transfer->broken |= good > transfer->sequence;
    if (!transfer->broken) {
        transfer->length -= (size_t)SEGMENT_DATA * (transfer->sequence - good);
    }
    if (transfer->has_last && good >= transfer->sequence) {
        transfer->phase = TRANSFER_BLOCKS_ENDING;
    }
    transfer->sequence = 0;
    transfer->has_last = false;
}

static void take_block_receiver(const struct step *step)
{
    struct seen_transfer *transfer = step->transfer;
    bool request = step->message->to_node;
    unsigned stage = step->data[0] & 3U;
    bool has_crc = (step->data[0] & 4) != 0;
    if (stage == 0 && request) {
        begin(step, false, TRANSFER_OPENING);
        transfer->has_crc = has_crc;
    } else if (transfer->writes == request) {
        return;
    } else if (transfer->phase == TRANSFER_OPENING && stage == (request ? 3 : 0)) {
        transfer->has_crc &= request || has_crc;
        transfer->phase = TRANSFER_BLOCKS;
    } else if (transfer->phase == TRANSFER_BLOCKS && stage == 2) {
        take_block_confirmation(step);
    } else if (transfer->phase == TRANSFER_SENT && stage == 1) {
        confirm(step);
    }
}

static void take_block_sender(const struct step *step)
{
    struct seen_transfer *transfer = step->transfer;
    bool request = step->message->to_node;
    size_t unused = step->data[0] >> 2 & 7U;
    if ((step->data[0] & 1) == 0) {
        bool may_check = request || (transfer->phase == TRANSFER_OPENING && transfer->has_crc);
        begin(step, request, TRANSFER_OPENING);
        transfer->has_crc = may_check && (step->data[0] & 4);
        take_total(step, step->data[0] & 2);
    } else if (transfer->phase == TRANSFER_BLOCKS_ENDING && transfer->writes == request) {
        transfer->length -= transfer->broken ? 0 : unused;
        if (!transfer->broken && transfer->has_crc && transfer->length <= MAX_JOINED &&
            sdo_crc(transfer->bytes, transfer->length) != bytes_get_little(step->data + 1, 2)) {
            remarks_say(&step->message->remarks, "the CRC is wrong");
            transfer->broken = true;
        }
        complete(step, true);
    }
}

static void take_abort(const struct step *step)
{
    struct seen_transfer *transfer = step->transfer;
    uint32_t code = bytes_get_little(step->data + 4, 4);
    bool refuses = !step->message->to_node && transfer->phase != TRANSFER_NONE &&
                   sdo_same_address(step->address, transfer->address);
    if (step->length == CANOPEN_MAX_DATA) {
        remarks_add_number(&step->message->remarks, "abort_code", code);
        remarks_add_text(&step->message->remarks, "error", sdo_abort_text(code));
    }
    if (refuses && transfer->writes) {
        can_peer_undo_write(step->peer);
    } else if (refuses && (code >> 16 == NO_OBJECT || code == NO_SUB_INDEX)) {
        can_peer_learn(step->peer, step->address, NULL);
    }
    transfer->phase = TRANSFER_NONE;
}

static void take_command(const struct step *step)
{
    const struct seen_transfer *transfer = step->transfer;
    unsigned command = step->data[0] >> 5;
    bool request = step->message->to_node;
    if (step->data[0] == ABORT) {
        take_abort(step);
    } else if (command == COMMAND_SEGMENT) {
        take_segment(step);
    } else if (command == COMMAND_BLOCK_RECEIVER) {
        take_block_receiver(step);
    } else if (command == COMMAND_BLOCK_SENDER) {
        take_block_sender(step);
    } else if (command == (request ? REQUEST_WRITE : REPLY_READ)) {
        take_opening(step, request);
    } else if (request && command == REQUEST_READ) {
        begin(step, false, TRANSFER_OPENING);
    } else if (!request && transfer->phase == TRANSFER_SENT &&
               (command == REPLY_SEGMENT_TAKEN ||
                (command == REPLY_WRITTEN && sdo_same_address(step->address, transfer->address)))) {
        confirm(step);
    } else if (!request && command == REPLY_WRITTEN &&
               !(transfer->phase != TRANSFER_NONE &&
                 sdo_same_address(step->address, transfer->address))) {
        /* The log lacks its request. */
        can_peer_expect_write(step->peer, step->address);
    }
}

static bool names_object(unsigned command, bool request)
{
    unsigned kind = command >> 5;
    return command == ABORT || kind == REQUEST_READ ||
           kind == (request ? REQUEST_WRITE : REPLY_WRITTEN) ||
           (kind == COMMAND_BLOCK_RECEIVER && (command & 3) == 0) ||
           (kind == COMMAND_BLOCK_SENDER && (command & 1) == 0);
}

static void add_address(const struct step *step)
{
    const struct object *object = can_peer_object(step->peer, step->address);
    remarks_add_number(&step->message->remarks, "index", step->address.index);
    remarks_add_number(&step->message->remarks, "sub", step->address.sub);
    if (object != NULL) {
        remarks_add_text(&step->message->remarks, "object", object->name);
    }
}

void can_peer_take_sdo(struct can_peer *peer, const struct canopen_frame *frame,
                       struct can_message *message)
{
    struct seen_transfer *transfer = &peer->transfer;
    struct canopen_frame named = *frame;
    struct step step = {peer, transfer, frame->data, frame->length, transfer->address, message};
    unsigned command = frame->data[0];
    bool is_open = transfer->phase != TRANSFER_NONE;
    if (transfer->phase == TRANSFER_BLOCKS && transfer->writes == message->to_node &&
        command != ABORT && frame->length > 0) {
        add_address(&step);
        take_block_data(&step);
        return;
    }
    bool unnamed = command == ABORT && is_open && bytes_get(frame->data + 1, 3) == 0;
    bool addressed = names_object(command, message->to_node);
    if (unnamed) {
        bytes_put_little(named.data + 1, 2, transfer->address.index);
        named.data[3] = transfer->address.sub;
    } else if (addressed) {
        step.address =
            (struct sdo_address){(uint16_t)bytes_get_little(frame->data + 1, 2), frame->data[3]};
    }
    explain_can_frame(can_message_explainer(message), can_peer_profile(peer), &named, 0);
    if (unnamed) {
        remarks_say(&message->remarks, "it names no object, so this is the request's");
    }
    if (frame->length >= (addressed ? 4 : 1)) {
        if (addressed || is_open) {
            add_address(&step);
        }
        take_command(&step);
    }
}
