/* One entry of a capture: a frame, a stretch of damaged bytes, or the mark of a loss. */
#ifndef STACK_CAPTURE_RECORD_H
#define STACK_CAPTURE_RECORD_H

#include "base/bytes.h"
#include "base/number.h"
#include "base/time.h"

#define CAPTURE_NO_TIME INT64_MIN

enum capture_direction {
    CAPTURE_UNSTATED,
    CAPTURE_SENT,
    CAPTURE_RECEIVED
};

struct capture_stamp {
    time_ns time;  /* since the capture's start, or CAPTURE_NO_TIME */
    unsigned line; /* of a text file, or 0 */
    enum capture_direction direction;
};

struct capture_record {
    struct capture_stamp stamp; /* of its first byte */
    const uint8_t *bytes;
    size_t size; /* of one frame at most */
    bool line_error;
    uint64_t lost; /* if not 0, so many bytes are missing here, and the record has none */
};

/* The record is valid only during the call. */
struct capture_sink {
    void *context;
    void (*take)(void *context, const struct capture_record *record);
};

/* "TX", "RX", or "" where the capture doesn't say. */
static inline const char *capture_direction_name(enum capture_direction direction)
{
    return direction == CAPTURE_SENT ? "TX" : direction == CAPTURE_RECEIVED ? "RX" : "";
}

/* Seconds, with six decimal places. */
struct number_text capture_time_text(time_ns time);

#endif
