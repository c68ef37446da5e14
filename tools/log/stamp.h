/* Calendar times in ISO 8601, in local time with its offset: 2026-03-29T03:00:00.000250+02:00. */
#ifndef TOOLS_LOG_STAMP_H
#define TOOLS_LOG_STAMP_H

#include "base/time.h"

/* Keeps the work of the last second. Zero has none yet. */
struct stamp {
    int64_t second;
    int utc_offset_s;
    char text[48];
};

/* Valid until the next call. */
const char *stamp_text(struct stamp *stamp, time_ns calendar);
time_ns stamp_utc_offset(struct stamp *stamp, time_ns calendar);

#endif
