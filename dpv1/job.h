/*
 * One read, write or the like, and the part that both classes share: a request, polls until the
 * reply is ready, and new tries while the slave is busy.
 */
#ifndef DPV1_JOB_H
#define DPV1_JOB_H

#include "dpv1/pdu.h"
#include "fdl/link.h"

#define DPV1_BUSY_PATIENCE (3 * TIME_SECOND)

enum dpv1_outcome {
    DPV1_PENDING,
    DPV1_DONE,
    DPV1_REFUSED, /* with the slave's error codes */
    DPV1_TOO_LONG,
    DPV1_NO_RESOURCE, /* error[0] is the FDL code: RR, or one of its kin */
    DPV1_SHORT_WRITE, /* the slave confirmed only `taken` bytes */
    DPV1_BAD_REPLY,
    DPV1_FOREIGN_ANSWER, /* a call got only answers to another request, or its own echo */
    DPV1_TIMED_OUT,
    DPV1_NO_ANSWER,
    DPV1_RESTARTED,
    DPV1_NOT_EXCHANGING, /* class 1 only */
    DPV1_NO_SERVICE,
    DPV1_NO_CONNECTION, /* Initiate was refused, with error codes */
    DPV1_ABORTED,       /* by the slave; error[0] is its reason */
    DPV1_CANCELLED,
};

/*
 * Makes a write a record call: its answer is then read from the same record, as part of the same
 * job. So it stays on one connection, and only an Alarm_Ack can come between.
 */
struct dpv1_call {
    size_t answer_length; /* the most to read; 0 for a plain write */
    time_ns patience;     /* how long the slave may take for a reply, and say "not ready" */
    uint32_t echo;        /* the bits of the request's first four bytes that its answer repeats */
    bool only_asks;       /* the request changes nothing, so it is never in doubt */
    bool written;         /* the slave has confirmed the write, which is never sent again */
    time_ns answer_due;
    bool passed_over; /* an answer that was not this request's; the last one follows */
    size_t foreign_length;
    uint8_t foreign[DPV1_MAX_DATA];
};

/* It is the caller's, and must stay until it is no longer pending. */
struct dpv1_job {
    enum dpv1_function function;
    uint8_t slot;
    uint8_t index;
    uint8_t data[DPV1_MAX_DATA];
    size_t length; /* to write, or the most to read; afterwards, of the data that came */
    struct dpv1_call call;
    bool brief;     /* its class 2 connection is closed after it, and not kept alive */
    bool essential; /* worth a restart of the slave, if its class 1 channel is closed */

    enum dpv1_outcome outcome;
    uint8_t error[3];
    uint8_t taken;
    size_t limit;        /* the channel's, if the job wanted more bytes than that; else 0 */
    time_ns reply_limit; /* how long a reply might take; 0 if it was never sent */
    bool in_doubt;       /* it failed, but the slave may have carried it out */
    struct dpv1_job *next;
};

struct dpv1_queue {
    struct dpv1_job *first; /* the one being worked on */
    uint64_t finished;
    bool begun;
    bool sent; /* the slave has the request, so only polls follow */
    unsigned polls;
    unsigned closed_polls;    /* answered with RS; one is no proof that the job is gone */
    unsigned closed_requests; /* likewise */
    bool retried;             /* the link had to repeat the last telegram */
    time_ns not_before;
    time_ns reply_due;
    time_ns give_up;
    uint8_t pdu[DPV1_MAX_PDU];
};

void dpv1_queue_add(struct dpv1_queue *queue, struct dpv1_job *job);
/* Puts it before all others that have not begun. */
void dpv1_queue_add_urgent(struct dpv1_queue *queue, struct dpv1_job *job);

void dpv1_queue_finish(struct dpv1_queue *queue, enum dpv1_outcome outcome);
void dpv1_queue_fail_all(struct dpv1_queue *queue, enum dpv1_outcome outcome);

/* Where a channel's telegrams go, and what the slave can take. */
struct dpv1_route {
    uint8_t address;
    int dsap;
    int ssap;
    size_t max_data;
    time_ns timeout;
};

struct fdl_request dpv1_route_request(const struct dpv1_route *route, const uint8_t *pdu,
                                      size_t length);

/* As struct fdl_user's `next`, for the first job. */
bool dpv1_queue_next(struct dpv1_queue *queue, const struct dpv1_route *route, time_ns now,
                     struct fdl_request *request, time_ns *wake);

/* Returns the outcome with which the reply, or NULL for none, has ended the job; or pending. */
enum dpv1_outcome dpv1_queue_reply(struct dpv1_queue *queue, const struct fdl_frame *reply,
                                   time_ns now);

/* Whether the answer that a call has passed over last is its own request. */
bool dpv1_call_was_echoed(const struct dpv1_job *job);

/* After these, a reply may still be waiting in the slave, so the channel must be set up anew. */
bool dpv1_breaks_channel(enum dpv1_outcome outcome);

#endif
