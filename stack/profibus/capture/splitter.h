/*
 * Cuts a stream of bytes into records. The master's framer must answer at once, and drops noise
 * byte by byte. This one may look ahead, so a damaged frame stays one record, and an E5 in its
 * data is not taken for an acknowledgement.
 */
#ifndef STACK_PROFIBUS_CAPTURE_SPLITTER_H
#define STACK_PROFIBUS_CAPTURE_SPLITTER_H

#include "fdl/frame.h"
#include "fdl/timing.h"
#include "stack/capture/recorder.h"

enum {
    SPLITTER_ROOM = 4 * FDL_MAX_FRAME
};

/* Set the sink, and leave the rest zero. Every byte comes out in exactly one record. */
struct splitter {
    struct capture_sink sink;
    uint8_t bytes[SPLITTER_ROOM];
    struct splitter_note {
        struct capture_stamp stamp;
        bool line_error;
        bool opens_line;
    } notes[SPLITTER_ROOM];
    size_t start;
    size_t end;
    bool next_opens_line;
    bool flushing;
};

/* `line_errors` may be NULL. A change of direction flushes. */
void splitter_push(struct splitter *splitter, struct capture_stamp stamp, const uint8_t *bytes,
                   const bool *line_errors, size_t length);

/* The next byte opens a line of text, so it is a likely start of a frame. */
void splitter_open_line(struct splitter *splitter);

/* No frame goes on beyond this point. */
void splitter_flush(struct splitter *splitter);
void splitter_mark_loss(struct splitter *splitter, struct capture_stamp stamp, uint64_t lost);

/* Bytes that are known to be one record with a line error, however they look. */
void splitter_put_spoilt(struct splitter *splitter, struct capture_stamp stamp,
                         const uint8_t *bytes, size_t length);

/* For a recorder's output. */
void splitter_take_piece(void *splitter, const struct recorder_piece *piece);

bool splitter_pending(const struct splitter *splitter);

/* Whether the bytes open with a frame, or with enough of one to rule out chance. */
bool splitter_sees_frame(const uint8_t *bytes, size_t length);

#endif
