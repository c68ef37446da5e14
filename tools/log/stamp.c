#include "tools/log/stamp.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    FRACTION_AT = sizeof "2026-03-29T03:00:00." - 1,
    FRACTION_DIGITS = 6
};

time_ns stamp_utc_offset(struct stamp *stamp, time_ns calendar)
{
    time_t second = (time_t)(calendar / TIME_SECOND);
    if (stamp->text[0] == '\0' || stamp->second != second) {
        struct tm local = {0};
        localtime_r(&second, &local);
        size_t used = strftime(stamp->text, sizeof stamp->text, "%Y-%m-%dT%H:%M:%S.000000", &local);
        int minutes = abs((int)local.tm_gmtoff) / 60;
        snprintf(stamp->text + used, sizeof stamp->text - used, "%c%02d:%02d",
                 local.tm_gmtoff < 0 ? '-' : '+', minutes / 60, minutes % 60);
        stamp->second = second;
        stamp->utc_offset_s = (int)local.tm_gmtoff;
    }
    return stamp->utc_offset_s * TIME_SECOND;
}

const char *stamp_text(struct stamp *stamp, time_ns calendar)
{
    calendar = time_later(calendar, 0);
    stamp_utc_offset(stamp, calendar);
    int64_t rest = calendar % TIME_SECOND / TIME_US;
    for (int i = FRACTION_DIGITS - 1; i >= 0; i--, rest /= 10) {
        stamp->text[FRACTION_AT + i] = (char)('0' + rest % 10);
    }
    return stamp->text;
}
