/*
 * What passes between the CANopen driver and its port. The bytes of `struct port_functions` are
 * whole items in a row, in both directions; copy them out, since they need not be aligned.
 */
#ifndef STACK_CANOPEN_PORT_ITEM_H
#define STACK_CANOPEN_PORT_ITEM_H

#include "canopen/frame.h"

/* A port receives all kinds, in the order in which they happened. It is sent only frames. */
enum can_item_kind {
    CAN_ITEM_FRAME,
    /* Things that happened. */
    CAN_ITEM_OVERRUN,    /* frames from the bus were lost on their way to us */
    CAN_ITEM_QUEUE_FULL, /* frames of ours were dropped, and will never be sent */
    CAN_ITEM_GARBLED,    /* the adapter sent something that is no frame */
    CAN_ITEM_NO_ACK,     /* no node acknowledges our frames */
    CAN_ITEM_BUS_ERRORS, /* damaged frames, as at a wrong rate */
    /* The controller's state, when it changes. It is taken to be active after opening. */
    CAN_ITEM_ACTIVE,
    CAN_ITEM_PASSIVE,
    CAN_ITEM_BUS_OFF
};

struct can_item {
    enum can_item_kind kind;
    struct canopen_frame frame;
    const char *remedy; /* a constant sentence, if this port needs a step of its own; or NULL */
};

/* The most that a frame takes on the wire, with its stuff bits and the pause after it. */
static inline unsigned can_frame_bits(size_t data_length)
{
    return 55 + 10 * (unsigned)data_length;
}

#endif
