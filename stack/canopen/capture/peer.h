/* What a log has shown of one node. For the decoder's own files. */
#ifndef STACK_CANOPEN_CAPTURE_PEER_H
#define STACK_CANOPEN_CAPTURE_PEER_H

#include "stack/canopen/bench/settings.h"
#include "stack/canopen/capture/message.h"

enum {
    MAX_JOINED = 1024 * 1024, /* bytes of a transfer that are kept */
    PEER_PDOS = 16,           /* in each direction */
    PEER_MAX_FACTS = NODE_MAX_SETTINGS + 3 * NODE_MAX_INPUTS
};

struct seen_pdo {
    uint32_t cob_id;
    bool has_id;
    bool has_count;
    uint8_t count;
    uint32_t entries[PDO_MAX_ENTRIES]; /* as in the mapping's record; 0 if not known */
};

/* An object on which a PDO's layout or a signal's value rests. */
struct seen_fact {
    const struct object *object;
    double number; /* NaN if not known */
    bool absent;
    bool observed; /* rather than taken from the bench file */
};

struct knowledge {
    struct seen_pdo pdos[2][PEER_PDOS]; /* by `to_node` */
    struct seen_fact facts[PEER_MAX_FACTS];
    size_t fact_count;
    struct scale scales[MAX_CHANNELS];
    bool has_told_scales;
    bool other_device;
    /* As last seen; NaN if never. */
    double restart_flag;
    double parameter_set;
};

enum transfer_phase {
    TRANSFER_NONE,
    TRANSFER_OPENING,
    TRANSFER_SEGMENTS,
    TRANSFER_BLOCKS,
    TRANSFER_BLOCKS_ENDING,
    TRANSFER_SENT /* a write that awaits its last reply */
};

struct seen_transfer {
    enum transfer_phase phase;
    struct sdo_address address;
    bool writes;
    bool broken;
    bool has_total;
    uint32_t total;
    bool has_crc;
    unsigned toggle;
    unsigned sequence; /* the last good frame of this block */
    bool has_last;     /* and it ends the data */
    size_t length;
    uint8_t *bytes;
    size_t capacity;
};

struct can_peer {
    uint8_t id;
    const struct station *station; /* or NULL */
    struct knowledge known;
    struct knowledge before_write;
    bool ids_changed; /* for the decoder to clear */
    struct seen_transfer transfer;
    bool guarded; /* a guarding request awaits its reply */
    uint8_t inputs[IMAGE_MAX_BYTES];
    uint32_t heard_parts;
    time_ns part_times[IMAGE_MAX_PARTS];
};

static inline const struct profile *can_peer_profile(const struct can_peer *peer)
{
    return peer->station != NULL && !peer->known.other_device ? peer->station->profile : NULL;
}

/* peer.c */
void can_peer_init(struct can_peer *peer, uint8_t id, const struct station *station);
/* After a restart or a loss. What only the bench file has said stays. */
void can_peer_forget(struct can_peer *peer);
/* From its request to its reply, a write leaves the object unknown. */
void can_peer_expect_write(struct can_peer *peer, struct sdo_address address);
void can_peer_undo_write(struct can_peer *peer);
/* `record` is NULL if the node lacks the object. */
void can_peer_learn(struct can_peer *peer, struct sdo_address address, const struct record *record);
const struct object *can_peer_object(const struct can_peer *peer, struct sdo_address address);
/* As far as the bench tells it; otherwise 4. */
size_t can_peer_size_of(const struct can_peer *peer, struct sdo_address address);
/* NaN if it is not known; `missing` if the node has no such object. */
double can_peer_number(const struct can_peer *peer, const struct object *object, double missing);

/* transfers.c */
void can_peer_take_sdo(struct can_peer *peer, const struct canopen_frame *frame,
                       struct can_message *message);

/* joined.c */
void transfer_say_joined(const struct seen_transfer *transfer, struct remarks *remarks);
void transfer_add_record(const struct seen_transfer *transfer, struct remarks *remarks);

/* values.c */
void can_peer_explain_pdo(struct can_peer *peer, size_t number, const struct canopen_frame *frame,
                          struct can_message *message);
void can_peer_add_object(struct can_peer *peer, struct sdo_address address,
                         const struct record *record, bool written, struct can_message *message);

#endif
