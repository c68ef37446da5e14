/* Bit rates as people write them. */
#ifndef BASE_BIT_RATE_H
#define BASE_BIT_RATE_H

#include <stdint.h>

/* "187500", "187,5", "500 kbit/s" or "1.5M", to the nearest bit/s. 0 if the text is no rate. */
uint32_t parse_bit_rate(const char *text);

#endif
