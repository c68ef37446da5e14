/* The kernel's CAN frames, and what its error frames mean. No I/O. */
#ifndef STACK_CANOPEN_PORT_SOCKETCAN_FRAME_H
#define STACK_CANOPEN_PORT_SOCKETCAN_FRAME_H

#include <linux/can.h>
#include <linux/can/error.h>

#include "stack/canopen/port/queues.h"

/* The error frames that are worth waking up for. */
#define SOCKETCAN_ERRORS                                                                           \
    (CAN_ERR_TX_TIMEOUT | CAN_ERR_CRTL | CAN_ERR_PROT | CAN_ERR_TRX | CAN_ERR_ACK |                \
     CAN_ERR_BUSOFF | CAN_ERR_BUSERROR | CAN_ERR_RESTARTED)

struct can_frame socketcan_encode(const struct canopen_frame *frame);

/*
 * Puts a frame, or an error frame's events, in the inbox. Returns true if it tells the
 * controller's state, which is left to the caller.
 */
bool socketcan_decode(const struct can_frame *raw, struct can_inbox *inbox,
                      enum can_item_kind *state, time_ns now);

#endif
