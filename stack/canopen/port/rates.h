/* The bit rates of a CAN bus. */
#ifndef STACK_CANOPEN_PORT_RATES_H
#define STACK_CANOPEN_PORT_RATES_H

#include <stdint.h>

#include "base/error.h"

enum {
    CAN_RATE_COUNT = 9
};

/* Slowest first, so that an index is the digit of SLCAN's command `S`. */
extern const uint32_t can_rates[CAN_RATE_COUNT];

/* -1 if it is none of them. */
int can_rate_index(uint32_t baud);

/* As people write it: "250k", "250 kbit/s", "250000" or "1M". */
bool can_parse_rate(const char *text, uint32_t *baud, struct error *error);

#endif
