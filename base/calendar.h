/* Dates in UTC. They don't pass through time_t, which ends in 2038 on a 32-bit Debian 12. */
#ifndef BASE_CALENDAR_H
#define BASE_CALENDAR_H

#include <stdint.h>

struct calendar_text {
    char text[80];
};

/* Such as "2038-01-19 03:14:08", for the separator ' '. */
struct calendar_text calendar_text(int64_t seconds_since_1970, char separator);

#endif
