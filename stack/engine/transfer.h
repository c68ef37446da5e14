/* One read or write of an object's bytes, on any fieldbus. */
#ifndef STACK_ENGINE_TRANSFER_H
#define STACK_ENGINE_TRANSFER_H

#include "base/time.h"
#include "devices/object.h"

enum transfer_kind {
    TRANSFER_READ,
    TRANSFER_WRITE,
    TRANSFER_EXCHANGE /* bytes both ways, whose meaning is the device's own */
};

enum transfer_outcome {
    TRANSFER_PENDING,
    TRANSFER_DONE,
    TRANSFER_REFUSED,
    TRANSFER_FAILED,
    /* After these, the way to the station must be set up anew. */
    TRANSFER_TIMED_OUT,
    TRANSFER_UNANSWERED,
    TRANSFER_BROKEN,
};

/* Makes a write a call: its answer is then read from the same address, with nothing between. */
struct transfer_call {
    size_t answer_length; /* the most to read; 0 for a plain write */
    time_ns patience;     /* how long the device may say that the answer is not ready */
    uint32_t echo;        /* the bits of the request's first four bytes that its answer repeats */
    bool only_asks;       /* the request changes nothing, so it is never in doubt */
};

/* It is the caller's, and must stay until it is no longer pending. */
struct transfer {
    enum transfer_kind kind;
    struct object_address address;
    struct record data; /* to write, or as its length the most to read; afterwards, what came */
    struct transfer_call call;
    /* On CANopen: */
    size_t type_size; /* of a number that is read, since some nodes pad it; 0 if not known */
    uint8_t *bulk;    /* if not NULL, it takes the place of data.bytes, and may be longer */
    bool in_blocks;   /* by block transfer, if the node has that */

    bool standalone; /* on a connection of its own, which works in any mode */
    bool brief;      /* that connection is given back soon after, for other masters */
    bool essential;  /* worth a restart of the station, if that is what it takes */

    /* The driver's: */
    enum transfer_outcome outcome;
    enum object_refusal refusal;
    bool in_doubt; /* it failed, but the device may have carried it out */
    bool overdue;  /* a call whose answer was still not ready */
    bool too_long; /* for the room that it was given */
    bool was_cut;  /* to type_size, and what was cut off is no padding */
    bool at_limit; /* done, but the channel carries no more bytes than came; `failure` says so */
    bool has_ident;
    uint16_t ident;       /* of the device that answered */
    struct error failure; /* names neither the station nor the object */

    /* The engine's: */
    const struct object *rescaling; /* the object, if this may change a scale */
    struct transfer *next;
};

static inline bool transfer_broke_channel(const struct transfer *transfer)
{
    return transfer->outcome >= TRANSFER_TIMED_OUT;
}

#endif
