/*
 * Two nodes with one id both answer each request. A second reply alone proves nothing, since frames
 * can be repeated or late. But an identity never changes, so two different ones are two nodes.
 */
#ifndef STACK_CANOPEN_RIVALS_H
#define STACK_CANOPEN_RIVALS_H

#include "base/error.h"
#include "canopen/frame.h"

enum {
    RIVALS_INDEX = 0x1018,
    RIVALS_PARTS = 4 /* from sub-index 1 on */
};

struct rival_part {
    bool heard;
    bool differs;
    int64_t told[2]; /* the first, and another; negative for a node that lacks the entry */
};

/* What has been told under one node id. It starts zeroed. */
struct rivals {
    struct rival_part parts[RIVALS_PARTS];
};

/* Takes any SDO reply of that id. */
void rivals_hear(struct rivals *rivals, const struct canopen_frame *reply);
bool rivals_differ(const struct rivals *rivals);
/* Appends that the id is shared, and what to do. */
void rivals_describe(const struct rivals *rivals, struct error *message);

#endif
