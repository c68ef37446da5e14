#include "base/bit_rate.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/name.h"
#include "base/number.h"

uint32_t parse_bit_rate(const char *text)
{
    char copy[64];
    snprintf(copy, sizeof copy, "%s", text);
    /* "187,500" is 187.5k in either reading, and no other reading is a rate. */
    char *comma = strchr(copy, ',');
    if (comma != NULL) {
        *comma = '.';
    }
    double number = 0;
    const char *unit = "";
    struct error error;
    if (!parse_real(copy, &number, &unit, &error)) {
        return 0;
    }
    double factor = (*unit | 0x20) == 'k' ? 1e3 : (*unit | 0x20) == 'm' ? 1e6 : 1;
    unit += factor > 1;
    factor = factor == 1 && strchr(copy, '.') != NULL && number < 1000 ? 1e3 : factor;
    bool plain = *unit == '\0' || name_equal(unit, "bit/s") || name_equal(unit, "baud") ||
                 name_equal(unit, "bps") || name_equal(unit, "bd");
    double rate = round(number * factor);
    bool whole = fabs(number * factor - rate) < 0.5;
    return plain && whole && rate > 0 && rate <= UINT32_MAX ? (uint32_t)rate : 0;
}
