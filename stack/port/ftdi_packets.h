/* What an FTDI chip sends over USB: packets that each begin with two status bytes. */
#ifndef STACK_PORT_FTDI_PACKETS_H
#define STACK_PORT_FTDI_PACKETS_H

#include "stack/port/port.h"

enum {
    FTDI_STATUS_BYTES = 2
};

/* Appends one transfer's data to the input. False, with nothing appended, if it may not fit. */
bool ftdi_packets_decode(const uint8_t *bytes, size_t length, size_t packet_size,
                         struct port_input *input);

#endif
