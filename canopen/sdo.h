/*
 * The SDO client for one node. It never repeats a transfer.
 *
 * A reply names at most its object, and an abort may not even do that. After a transfer that ended
 * without the node's clear last word, a reply may thus be owed for any length of time. But replies
 * keep their order. So the client first reads a landmark, and goes on only when that reply proves
 * that nothing is owed any more.
 */
#ifndef CANOPEN_SDO_H
#define CANOPEN_SDO_H

#include "canopen/frame.h"
#include "canopen/sdo_abort.h"

enum {
    /*
     * A node that times out in a block takes the rest of it for requests, and from sequence number
     * 20 on those are writes. So anything longer is written in segments.
     */
    SDO_MAX_BLOCK_WRITE = 0x1F * 7,
    SDO_LANDMARK_PAIRS = 2
};

struct sdo_address {
    uint16_t index;
    uint8_t sub;
};

static inline bool sdo_same_address(struct sdo_address left, struct sdo_address right)
{
    return left.index == right.index && left.sub == right.sub;
}

enum sdo_outcome {
    SDO_PENDING,
    SDO_DONE,
    SDO_REFUSED, /* the node has aborted it */
    SDO_BROKEN,  /* we have aborted it, since a reply made no sense or didn't fit */
    SDO_TIMED_OUT,
    SDO_NOT_SENT /* the node has not answered since an earlier transfer failed */
};

/* The bytes that a reply has stated beyond the size of the type. */
enum sdo_surplus {
    SDO_NO_SURPLUS,
    SDO_SURPLUS_ZEROS,
    SDO_SURPLUS_ONES,
    SDO_SURPLUS_MIXED
};

/* It is the caller's, as its data is, and must stay until it is no longer pending. */
struct sdo_transfer {
    struct sdo_address address;
    bool write;
    bool block; /* segments are used instead if the node doesn't know blocks */
    uint8_t *data;
    size_t length;    /* to write, or the most to read; after a read, what came */
    size_t type_size; /* for a read: what the object's type has, or 0. Some nodes pad to 4 */

    enum sdo_outcome outcome;
    uint32_t abort_code;
    bool in_doubt; /* the write has failed, but the node may have carried it out */
    enum sdo_surplus surplus;
};

/* For a read that is done: whether cutting it to `type_size` has changed the number. */
bool sdo_was_cut(const struct sdo_transfer *read, bool is_signed);

/* Two objects of up to 4 bytes that are harmless to read. */
struct sdo_landmarks {
    struct sdo_address addresses[2];
    unsigned next;
    unsigned reads; /* of that one, which are unanswered */
};

enum sdo_state {
    SDO_IDLE,
    SDO_PROVING,
    SDO_OPENING,
    SDO_SEGMENTS,
    SDO_BLOCK_OPENING,
    SDO_BLOCKS,
    SDO_BLOCK_CLOSING
};

struct sdo_client {
    uint8_t node;
    time_ns timeout; /* for each reply; with blocks, it must cover a block's time on the wire */
    /*
     * 1000 and 1001, which the caller may replace at first; then 100B and 1014. A node that lacks
     * one pair, and aborts without an index as a T12 does, is tried with the other.
     */
    struct sdo_landmarks landmarks[SDO_LANDMARK_PAIRS];
    /*
     * An abort without an address may be a stray one. It counts only after so long without a reply
     * that names our object; with 0, at once.
     */
    time_ns grace;

    enum sdo_state state;
    struct sdo_transfer *transfer;
    time_ns deadline;
    bool has_frame;
    struct canopen_frame frame; /* the next to send */

    bool abort_waits; /* for the end of its grace */
    bool owed;
    struct sdo_address unfinished;
    unsigned pair;
    bool pair_seems_absent;

    size_t done;  /* bytes that have come, or that the node has confirmed */
    size_t total; /* of a read, as the node has stated it; or SIZE_MAX */
    uint8_t toggle;
    uint8_t sequence; /* of the block's last frame */
    uint8_t block_size;
    uint8_t fruitless_blocks;
    bool has_crc;
};

void sdo_init(struct sdo_client *client, uint8_t node, time_ns timeout);

/* Only while no other is pending. */
void sdo_begin(struct sdo_client *client, struct sdo_transfer *transfer);

/* Ends the transfer as SDO_NOT_SENT. False if some of it has been sent, and it goes on. */
bool sdo_withdraw(struct sdo_client *client);
/* Ends it in any case, with an abort if some of it has been sent. */
void sdo_cancel(struct sdo_client *client);

/* Takes any frame of the bus. Hand over all that have come before the next sdo_process. */
void sdo_receive(struct sdo_client *client, const struct canopen_frame *frame, time_ns now);

/* Gives a frame to send now. Call it until it gives none, or as the port has room. */
bool sdo_process(struct sdo_client *client, time_ns now, struct canopen_frame *frame);
time_ns sdo_deadline(const struct sdo_client *client);

uint16_t sdo_crc(const uint8_t *data, size_t length);

#endif
