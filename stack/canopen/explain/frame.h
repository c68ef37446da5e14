/* A CANopen frame, field by field, in words. The ids are taken to be the usual ones. */
#ifndef STACK_CANOPEN_EXPLAIN_FRAME_H
#define STACK_CANOPEN_EXPLAIN_FRAME_H

#include "canopen/sdo.h"
#include "devices/profile.h"
#include "stack/explainer.h"

enum can_service {
    SERVICE_NMT,
    SERVICE_SYNC,
    SERVICE_EMCY,
    SERVICE_TIME,
    SERVICE_TPDO,
    SERVICE_RPDO,
    SERVICE_SDO_REPLY,
    SERVICE_SDO_REQUEST,
    SERVICE_HEARTBEAT, /* also a boot-up, and the reply to guarding */
    SERVICE_GUARDING,
    SERVICE_LSS_REPLY,
    SERVICE_LSS_REQUEST,
    SERVICE_UNKNOWN
};

enum can_service can_service_of(const struct canopen_frame *frame);
/* Such as "SDO request". */
const char *can_service_name(enum can_service service);

/*
 * `profile`, which may be NULL, names the node's objects. `open` has a bit for each byte that is
 * not known. The data frames of an SDO block look like any other request or reply, so the caller
 * must keep them out.
 */
void explain_can_frame(struct explainer out, const struct profile *profile,
                       const struct canopen_frame *frame, unsigned open);

/* The same for the two SDO services alone. */
void explain_sdo(struct explainer out, const struct profile *profile,
                 const struct canopen_frame *frame, unsigned open);

#endif
