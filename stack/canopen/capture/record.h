/* One frame of a CAN log, of any kind. */
#ifndef STACK_CANOPEN_CAPTURE_RECORD_H
#define STACK_CANOPEN_CAPTURE_RECORD_H

#include <linux/can.h>
#include <linux/can/error.h>

#include "stack/capture/recorder.h"

enum {
    PCAP_LINK_SOCKETCAN = 227,
    SOCKETCAN_HEAD = 8,
    CAN_CHANNEL_SIZE = 32
};

enum can_record_kind {
    CAN_RECORD_DATA,
    CAN_RECORD_REMOTE, /* has a length, but no data */
    CAN_RECORD_FD,
    CAN_RECORD_ERROR /* with the id and data of SocketCAN's; or none, if the log has others */
};

struct can_record {
    struct capture_stamp stamp;
    char channel[CAN_CHANNEL_SIZE]; /* or empty */
    enum can_record_kind kind;
    uint32_t id;
    bool extended;
    bool after_gap; /* something before it in the log could not be read */
    uint8_t length;
    uint8_t data[CANFD_MAX_DLEN];
};

/* The record is valid only during the call. */
struct can_sink {
    void *context;
    void (*take)(void *context, const struct can_record *record);
};

static inline size_t can_record_size(const struct can_record *record)
{
    return record->kind == CAN_RECORD_REMOTE ? 0 : record->length;
}

/* Neither candump's log nor pcap has a mark for a loss, so it is a receiver's overflow. */
void can_record_make_loss(struct can_record *record);
bool can_record_is_loss(const struct can_record *record);

/* Whether its id and its length are possible for its kind. */
bool can_record_is_sound(const struct can_record *record);

/* A bus_tap for a CAN port's items, whose context is a recorder. */
void can_recorder_put(void *recorder, const uint8_t *bytes, const bool *damaged, size_t length,
                      time_ns now);
/* That recorder's output, whose taker is a `struct can_sink`. */
void can_take_piece(void *sink, const struct recorder_piece *piece);
/* From the bytes that it has lost. */
uint64_t can_frames_in(uint64_t bytes);

#endif
