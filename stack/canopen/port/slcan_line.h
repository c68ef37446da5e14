/* SLCAN's lines of text, for both ends of the serial line. No I/O. */
#ifndef STACK_CANOPEN_PORT_SLCAN_LINE_H
#define STACK_CANOPEN_PORT_SLCAN_LINE_H

#include "canopen/frame.h"

enum {
    SLCAN_OK = '\r',
    SLCAN_REFUSED = '\a',
    SLCAN_MAX_FRAME_TEXT = 27, /* an extended frame of 8 bytes, with its CR */
    SLCAN_MAX_LINE = 64
};

/* In the answer to `F`, by Lawicel's bits. */
enum slcan_flag {
    SLCAN_RECEIVE_FULL = 0x01,
    SLCAN_SEND_FULL = 0x02,
    SLCAN_WARNING = 0x04,
    SLCAN_OVERRUN = 0x08,
    SLCAN_PASSIVE = 0x20,
    SLCAN_BUS_OFF = 0x80
};

/* Writes "t1232AABB" and CR, with no NUL. Returns the length. */
size_t slcan_encode(const struct canopen_frame *frame, char text[SLCAN_MAX_FRAME_TEXT]);

/* The length of its line, without a time stamp and the CR. */
size_t slcan_length(const struct canopen_frame *frame);

/* Whether the line, without its end, is exactly one frame. A time stamp is skipped. */
bool slcan_decode(const char *line, size_t length, struct canopen_frame *frame);

/* Whether the line is "F" and two hex digits. */
bool slcan_decode_flags(const char *line, size_t length, unsigned *flags);

enum slcan_piece {
    SLCAN_PIECE_NONE,    /* the line goes on */
    SLCAN_PIECE_LINE,    /* ended by CR; it may be empty */
    SLCAN_PIECE_REFUSAL, /* BEL; any text before it is a line that was cut short */
    SLCAN_PIECE_OVERLONG /* more than SLCAN_MAX_LINE characters have ended */
};

/* Starts zeroed. After a piece, `line` and `length` hold its text until the next byte. */
struct slcan_splitter {
    char line[SLCAN_MAX_LINE];
    size_t length;
    bool overlong;
    bool ended;
};

/* LF is skipped between lines. Within one it is kept, so that the line is no frame. */
enum slcan_piece slcan_split(struct slcan_splitter *splitter, uint8_t byte);

#endif
