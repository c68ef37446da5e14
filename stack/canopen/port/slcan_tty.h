/* The serial line to an SLCAN adapter: its name, its speed, and what it can carry. */
#ifndef STACK_CANOPEN_PORT_SLCAN_TTY_H
#define STACK_CANOPEN_PORT_SLCAN_TTY_H

#include "stack/port/descriptor.h"

struct slcan_tty {
    struct descriptor_port base;
    uint32_t baud;      /* of the bus */
    time_ns frame_time; /* on the bus or on the line, whichever is slower */
    bool exclusive;
};

/* It starts zeroed. Sends nothing. No message names the port. Close it even after a failure. */
bool slcan_tty_open(struct slcan_tty *self, const char *name, uint32_t baud, struct error *error);
void slcan_tty_close(const struct slcan_tty *self);

bool slcan_tty_is_forbidden(const char *name);

#endif
