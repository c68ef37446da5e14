#include "stack/canopen/capture/decoder.h"

#include <stdlib.h>
#include <string.h>

#include "stack/canopen/capture/peer.h"
#include "stack/canopen/explain/frame.h"

/* Which PDO has an id. */
struct claim {
    uint8_t node; /* 0 if none has */
    bool to_node;
    uint8_t number;
};

struct can_decoder {
    struct can_peer *peers[CANOPEN_MAX_NODE + 1];
    struct claim claims[CAN_SFF_MASK + 1]; /* those that the log states */
    bool ids_changed;
    struct can_message message;
};

static void add_detail(void *context, size_t offset, size_t length, const char *text)
{
    (void)offset;
    (void)length;
    if (strcmp(text, "unused") != 0 && strcmp(text, "data") != 0) {
        remarks_say(context, "%s", text);
    }
}

struct explainer can_message_explainer(struct can_message *message)
{
    return (struct explainer){&message->remarks, add_detail};
}

static struct can_peer *meet(struct can_decoder *decoder, uint8_t id, const struct station *station)
{
    if (decoder->peers[id] == NULL &&
        (decoder->peers[id] = calloc(1, sizeof(struct can_peer))) != NULL) {
        can_peer_init(decoder->peers[id], id, station);
    }
    decoder->message.remarks.out_of_memory |= decoder->peers[id] == NULL;
    return decoder->peers[id];
}

struct can_decoder *can_decoder_create(const struct bench *bench)
{
    struct can_decoder *decoder = calloc(1, sizeof *decoder);
    for (size_t i = 0; decoder != NULL && bench != NULL && i < bench->station_count; i++) {
        if (meet(decoder, bench->stations[i].address, &bench->stations[i]) == NULL) {
            can_decoder_free(decoder);
            return NULL;
        }
    }
    return decoder;
}

void can_decoder_free(struct can_decoder *decoder)
{
    if (decoder == NULL) {
        return;
    }
    for (size_t i = 0; i < COUNT_OF(decoder->peers); i++) {
        if (decoder->peers[i] != NULL) {
            free(decoder->peers[i]->transfer.bytes);
            free(decoder->peers[i]);
        }
    }
    remarks_clear(&decoder->message.remarks);
    free(decoder);
}

/* Where one node's TPDO is another's RPDO, the sender's mapping counts. */
static void list_claims(struct can_decoder *decoder)
{
    memset(decoder->claims, 0, sizeof decoder->claims);
    for (size_t id = 1; id <= CANOPEN_MAX_NODE; id++) {
        for (size_t i = 0; decoder->peers[id] != NULL && i < 2 * (size_t)PEER_PDOS; i++) {
            struct claim claim = {(uint8_t)id, i >= PEER_PDOS, (uint8_t)(i % PEER_PDOS)};
            const struct seen_pdo *pdo =
                &decoder->peers[id]->known.pdos[claim.to_node][claim.number];
            struct claim *place = &decoder->claims[pdo->cob_id & CAN_SFF_MASK];
            if (pdo->has_id && !(pdo->cob_id & (PDO_OFF | PDO_EXTENDED)) &&
                (place->node == 0 || !claim.to_node)) {
                *place = claim;
            }
        }
    }
    decoder->ids_changed = false;
}

static void forget(struct can_decoder *decoder, unsigned node)
{
    for (size_t id = 1; id <= CANOPEN_MAX_NODE; id++) {
        if (decoder->peers[id] != NULL && (node == id || node == CANOPEN_ALL_NODES)) {
            can_peer_forget(decoder->peers[id]);
            decoder->ids_changed = true;
        }
    }
}

static void classify(struct can_message *message, const struct canopen_frame *frame)
{
    static const struct {
        enum message_service service;
        bool of_a_node;
        bool to_node;
        const char *role;
    } kinds[] = {[SERVICE_NMT] = {MESSAGE_NMT, false, true, ""},
                 [SERVICE_SYNC] = {MESSAGE_SYNC, false, false, ""},
                 [SERVICE_EMCY] = {MESSAGE_EMCY, true, false, ""},
                 [SERVICE_TIME] = {MESSAGE_TIME, false, false, ""},
                 [SERVICE_TPDO] = {MESSAGE_FIRST_PDO, true, false, ""},
                 [SERVICE_RPDO] = {MESSAGE_FIRST_PDO, true, true, ""},
                 [SERVICE_SDO_REPLY] = {MESSAGE_SDO_REPLY, true, false, "reply"},
                 [SERVICE_SDO_REQUEST] = {MESSAGE_SDO_REQUEST, true, true, "request"},
                 [SERVICE_HEARTBEAT] = {MESSAGE_HEARTBEAT, true, false, ""},
                 [SERVICE_GUARDING] = {MESSAGE_GUARDING, true, true, "request"},
                 [SERVICE_LSS_REPLY] = {MESSAGE_LSS_REPLY, false, false, "reply"},
                 [SERVICE_LSS_REQUEST] = {MESSAGE_LSS_REQUEST, false, false, "request"},
                 [SERVICE_UNKNOWN] = {MESSAGE_UNKNOWN, false, false, ""}};
    enum can_service service = can_service_of(frame);
    unsigned pdo = kinds[service].service == MESSAGE_FIRST_PDO ? (frame->id >> 7) - 3 : 0;
    message->service = (enum message_service)(kinds[service].service + pdo);
    message->node = kinds[service].of_a_node ? (int)(frame->id & CANOPEN_MAX_NODE) : NO_NODE;
    message->to_node = kinds[service].to_node || frame->remote;
    message->role = frame->remote ? "request" : kinds[service].role;
    if (service == SERVICE_NMT && frame->length >= 2 && frame->data[1] <= CANOPEN_MAX_NODE) {
        message->node = frame->data[1];
    }
}

/* Gives a claim without a node if the frame is no PDO. */
static struct claim find_pdo(struct can_decoder *decoder, const struct canopen_frame *frame)
{
    struct can_message *message = &decoder->message;
    unsigned usual = message->service - (unsigned)MESSAGE_FIRST_PDO;
    bool is_usual = usual < 2 * NODE_PDOS;
    if (frame->extended || (!is_usual && message->service != MESSAGE_UNKNOWN)) {
        return (struct claim){0};
    }
    if (decoder->ids_changed) {
        list_claims(decoder);
    }
    struct claim claim = decoder->claims[frame->id];
    struct claim by_id = {is_usual ? (uint8_t)message->node : 0, usual % 2 == 1,
                          (uint8_t)(usual / 2)};
    if (claim.node != 0 && (claim.node != by_id.node || claim.to_node != by_id.to_node ||
                            claim.number != by_id.number)) {
        remarks_say(&message->remarks, "the id of node %u's %cPDO%u", claim.node,
                    claim.to_node ? 'R' : 'T', claim.number + 1U);
    }
    const struct can_peer *peer = decoder->peers[by_id.node];
    if (claim.node == 0 && peer != NULL && peer->known.pdos[by_id.to_node][by_id.number].has_id) {
        remarks_say(&message->remarks, "the node has this PDO off, or on another id");
        return claim;
    }
    return claim.node != 0 ? claim : by_id;
}

static void take_state(struct can_decoder *decoder, struct can_peer *peer,
                       const struct canopen_frame *frame)
{
    if (!frame->remote && frame->length > 0 && frame->data[0] == 0) {
        forget(decoder, peer->id);
    } else if (!frame->remote && peer->guarded) {
        decoder->message.role = "reply";
        remarks_say(&decoder->message.remarks, "the reply to guarding");
    }
    peer->guarded = frame->remote;
}

static void explain(struct can_decoder *decoder, const struct canopen_frame *frame)
{
    struct can_message *message = &decoder->message;
    enum message_service service = message->service;
    struct claim pdo = find_pdo(decoder, frame);
    if (pdo.node != 0) {
        message->node = pdo.node;
        message->to_node = pdo.to_node || frame->remote;
    }
    struct can_peer *peer = message->node > 0 ? meet(decoder, (uint8_t)message->node, NULL) : NULL;
    if (peer != NULL && peer->station != NULL) {
        remarks_add_text(&message->remarks, "station", peer->station->name);
    }
    if (peer != NULL && pdo.node != 0 && !frame->remote) {
        can_peer_explain_pdo(peer, pdo.number, frame, message);
    } else if (peer != NULL && (service == MESSAGE_SDO_REQUEST || service == MESSAGE_SDO_REPLY)) {
        can_peer_take_sdo(peer, frame, message);
        decoder->ids_changed |= peer->ids_changed;
        peer->ids_changed = false;
    } else {
        explain_can_frame(can_message_explainer(message), NULL, frame, 0);
    }
    if (peer != NULL && (service == MESSAGE_HEARTBEAT || service == MESSAGE_GUARDING)) {
        take_state(decoder, peer, frame);
    } else if (service == MESSAGE_EMCY && frame->length >= 3) {
        remarks_add_number(&message->remarks, "code", bytes_get_little(frame->data, 2));
    } else if (service == MESSAGE_NMT && message->node != NO_NODE &&
               (frame->data[0] == NMT_RESET_NODE || frame->data[0] == NMT_RESET_COMMUNICATION)) {
        forget(decoder, frame->data[1]);
    }
}

const struct can_message *can_decoder_take(struct can_decoder *decoder,
                                           const struct can_record *record)
{
    struct can_message *message = &decoder->message;
    remarks_clear(&message->remarks);
    *message = (struct can_message){
        .record = record, .service = MESSAGE_ERROR, .node = NO_NODE, .role = ""};
    struct canopen_frame frame = {
        record->id, record->extended, record->kind == CAN_RECORD_REMOTE, 0, {0}};
    if (record->after_gap) {
        forget(decoder, CANOPEN_ALL_NODES);
    }
    if (record->kind == CAN_RECORD_ERROR) {
        message_explain_error(message);
    } else if (record->kind == CAN_RECORD_FD) {
        classify(message, &frame);
        remarks_say(&message->remarks, "a CAN FD frame, which is not explained");
    } else {
        frame.length = record->length;
        memcpy(frame.data, record->data, can_record_size(record));
        classify(message, &frame);
        explain(decoder, &frame);
    }
    if (record->extended) {
        remarks_say(&message->remarks, "an extended id");
    }
    if (can_record_is_loss(record)) {
        forget(decoder, CANOPEN_ALL_NODES);
    }
    return message->remarks.out_of_memory ? NULL : message;
}
