/* Tells our own frames, as some adapters hand them back, from those of another station. */
#ifndef FDL_ECHO_H
#define FDL_ECHO_H

#include "fdl/frame.h"

enum fdl_echo_mode {
    FDL_ECHO_AUTO,
    FDL_ECHO_ON,
    FDL_ECHO_OFF
};

/* Frames that have no reply go out in a row, so their echoes can be several frames behind. */
enum {
    FDL_ECHO_DEPTH = 8
};

struct fdl_echo {
    uint32_t digests[FDL_ECHO_DEPTH];
    size_t next;
    bool latest_heard;
};

void fdl_echo_expect(struct fdl_echo *echo, const uint8_t *frame, size_t size);
bool fdl_echo_matches(struct fdl_echo *echo, const uint8_t *frame, size_t size);

#endif
