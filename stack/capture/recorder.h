/*
 * Carries a port's bytes through a bounded ring to a thread of its own.
 * What doesn't fit is counted, and marked where it is missing.
 */
#ifndef STACK_CAPTURE_RECORDER_H
#define STACK_CAPTURE_RECORDER_H

#include "base/error.h"
#include "stack/capture/record.h"

enum {
    RECORDER_SLOT_BYTES = 32,
    RECORDER_USUAL_SLOTS = 128 * 1024
};

/* What was put at once, or a part of it. No bytes are silence. */
struct recorder_piece {
    struct capture_stamp stamp;
    uint64_t lost_before; /* bytes */
    const uint8_t *bytes;
    size_t length;
    uint32_t line_errors; /* a bit for each byte */
};

/* Its functions are called on the recorder's thread, and may block. */
struct recorder_output {
    void (*take)(void *taker, const struct recorder_piece *piece);
    void *taker;
    void (*caught_up)(void *context); /* the time to flush */
    void *context;
};

struct recorder;

/* Pieces get their times from `origin` on. NULL is a failure. */
struct recorder *recorder_start(struct recorder_output output, size_t slots, time_ns origin,
                                struct error *error);

/* These two neither block nor allocate, and are for one thread at a time. This is a bus_tap. */
void recorder_put(void *recorder, const uint8_t *bytes, const bool *damaged, size_t length,
                  time_ns now);
/* The line has fallen silent, so an unfinished frame stays so. */
void recorder_put_silence(struct recorder *recorder, time_ns now);

/* Delivers the rest, frees the recorder, and returns how many bytes were lost. */
uint64_t recorder_stop(struct recorder *recorder);

#endif
