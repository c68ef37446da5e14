/*
 * A connection of its own to a slave, which needs no parameters and works in any mode. It opens
 * with the first job, is kept alive with Idle, and opens again for the next job after a failure.
 */
#ifndef DPV1_CLASS2_H
#define DPV1_CLASS2_H

#include "dpv1/job.h"

enum dpv1_class2_state {
    DPV1_CLASS2_CLOSED,
    DPV1_CLASS2_FINDING, /* a diagnosis comes first, since a station's first request has no retry */
    DPV1_CLASS2_INITIATING,
    DPV1_CLASS2_CONNECTING,
    DPV1_CLASS2_OPEN,
    DPV1_CLASS2_IDLING,
    DPV1_CLASS2_ABORTING,
};

struct dpv1_class2 {
    enum dpv1_class2_state state;
    struct dpv1_route route;
    struct dpv1_queue queue;
    uint16_t send_timeout_10ms;
    bool has_ident;
    uint16_t ident;
    bool closing;
    bool brief;      /* as its latest job */
    bool shares_bus; /* with cyclic traffic, which each unanswered request holds up */

    bool sent; /* the state's own request; only polls follow */
    unsigned tries;
    unsigned lost_openings; /* in a row */
    time_ns not_before;
    time_ns give_up;
    time_ns last_reply;
    uint8_t pdu[DPV1_MAX_PDU];
};

void dpv1_class2_init(struct dpv1_class2 *connection, uint8_t address, uint32_t timeout_ms);
void dpv1_class2_submit(struct dpv1_class2 *connection, struct dpv1_job *job);

/* The slave is known to be there. Our diagnosis would swallow its call for one by the cycle. */
void dpv1_class2_skip_search(struct dpv1_class2 *connection, uint16_t ident, time_ns now);

/* For good. A write under way is seen to its end; other jobs are cancelled. */
void dpv1_class2_close(struct dpv1_class2 *connection);
/* The bus is gone, so there is nothing to abort. */
void dpv1_class2_drop(struct dpv1_class2 *connection);

bool dpv1_class2_next(struct dpv1_class2 *connection, time_ns now, struct fdl_request *request,
                      time_ns *wake);
void dpv1_class2_reply(struct dpv1_class2 *connection, const struct fdl_frame *reply, time_ns now);

#endif
