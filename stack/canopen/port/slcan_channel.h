/* The talk with an SLCAN adapter: opening its channel, watching it, and restarting it. No I/O. */
#ifndef STACK_CANOPEN_PORT_SLCAN_CHANNEL_H
#define STACK_CANOPEN_PORT_SLCAN_CHANNEL_H

#include "stack/canopen/port/queues.h"
#include "stack/canopen/port/slcan_line.h"

#define SLCAN_DEAD_TIME (2500 * TIME_MS)

enum slcan_state {
    SLCAN_CLOSING, /* `C` is sent, and whatever still comes is old */
    SLCAN_OPENING, /* `Sn` and `O` are sent to an adapter that is known to acknowledge */
    SLCAN_RUNNING,
    /* For good: the port is to be closed. */
    SLCAN_RATE_REFUSED,
    SLCAN_OPEN_REFUSED,
    SLCAN_DEAD
};

struct slcan_channel {
    enum slcan_state state;
    time_ns since;
    struct can_inbox inbox;
    struct can_outbox outbox;

    /* For the serial line. The caller takes from the front, and empties it on `flush_wanted`. */
    char text[CAN_BATCH * SLCAN_MAX_FRAME_TEXT + 32];
    size_t text_length;
    bool flush_wanted;

    char rate_digit;
    time_ns frame_time; /* on the bus or on the serial line, whichever is slower */
    bool paced;
    bool listens;       /* set this after the start: it neither sends nor acknowledges */
    time_ns busy_until; /* when the frames handed over should have left the adapter */

    struct slcan_splitter splitter;
    time_ns last_byte;
    bool was_running;
    bool second_try;
    bool acknowledges;
    bool junk_excused;      /* the answer to `V` is free text, and may come late */
    unsigned answers;       /* bare CRs and BELs in this state */
    unsigned refusals;      /* a bit for each, the last one lowest */
    unsigned setup_answers; /* how many more may belong to commands, rather than to frames */
    bool stamped;
    unsigned same_style; /* frames in a row with a time stamp, or without */

    bool has_flags;
    unsigned open_polls;
    time_ns next_poll;
    /* Each is TIME_NEVER while it isn't so. */
    time_ns bus_off_suspected;
    time_ns refusing_since;
    time_ns unanswered_since; /* the first frame of ours since one came from the bus */
    bool alone; /* restarted for want of an acknowledgement, and nothing heard since */
};

/* `baud` is one of can_rates. If `paced`, frames are handed over no faster than they can leave. */
void slcan_channel_start(struct slcan_channel *channel, uint32_t baud, time_ns frame_time,
                         bool paced, time_ns now);

/* Call it after each wait, even with no bytes. */
void slcan_channel_hear(struct slcan_channel *channel, const uint8_t *bytes, size_t length,
                        time_ns now);

/* Adds to the text. Returns when to call again. */
time_ns slcan_channel_process(struct slcan_channel *channel, time_ns now);

/* The serial line takes no more: throws away what is on its way, and restarts the channel. */
void slcan_channel_stalled(struct slcan_channel *channel, time_ns now);

#endif
