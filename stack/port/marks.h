/* The kernel's PARMRK coding: FF 00 X is a damaged X (a break if X is 00), and FF FF is FF. */
#ifndef STACK_PORT_MARKS_H
#define STACK_PORT_MARKS_H

#include "stack/port/port.h"

/* How much of a mark has come, since a read may end within one. */
enum marks_state {
    MARKS_PLAIN,
    MARKS_AFTER_FF,
    MARKS_AFTER_FF_00,
};

/* Decodes the bytes in place, and sets `damaged` for each one that is left. */
void marks_decode(enum marks_state *state, struct port_input *input);

#endif
