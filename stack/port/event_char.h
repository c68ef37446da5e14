/*
 * An FTDI chip hands its input over when its event character arrives, and otherwise only when a
 * packet is full or its latency timer runs out. Nearly every telegram ends with the same byte.
 */
#ifndef STACK_PORT_EVENT_CHAR_H
#define STACK_PORT_EVENT_CHAR_H

#include <stdio.h>

#include "stack/port/adapter.h"

enum {
    EVENT_CHAR = 0x16
};

struct event_char_path {
    char text[sizeof((struct adapter *)0)->path + 40];
};

/* The file in sysfs that sets it for this tty. It cannot be read. */
struct event_char_path event_char_path(const struct adapter *adapter);

/*
 * For an open tty, since opening resets the chip. NULL, with errno set, if it is refused. The file
 * stays open, so that turning it off never hits another adapter that has taken the tty's name.
 */
FILE *event_char_turn_on(const struct adapter *adapter);
/* Takes NULL too. */
void event_char_turn_off(FILE *setting);

#endif
