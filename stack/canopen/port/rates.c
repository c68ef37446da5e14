#include "stack/canopen/port/rates.h"

#include "base/bit_rate.h"

const uint32_t can_rates[CAN_RATE_COUNT] = {10000,  20000,  50000,  100000, 125000,
                                            250000, 500000, 800000, 1000000};

int can_rate_index(uint32_t baud)
{
    for (int i = 0; i < CAN_RATE_COUNT; i++) {
        if (can_rates[i] == baud) {
            return i;
        }
    }
    return -1;
}

bool can_parse_rate(const char *text, uint32_t *baud, struct error *error)
{
    uint32_t rate = parse_bit_rate(text);
    if (can_rate_index(rate) < 0) {
        return FAIL(error,
                    "\"%s\" is no CANopen rate; choose from 10k, 20k, 50k, 100k, 125k, 250k, 500k, "
                    "800k and 1M",
                    text);
    }
    *baud = rate;
    return true;
}
