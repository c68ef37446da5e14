/* A clock that never steps and that counts a suspend, as the slaves' do; and sleeping on it. */
#ifndef STACK_PORT_CLOCK_H
#define STACK_PORT_CLOCK_H

#include <poll.h>
#include <time.h>

#include "base/time.h"

time_ns clock_now(void);
struct timespec clock_timespec(time_ns time);
/* TIME_NEVER for a negative time-out. */
time_ns clock_after_ms(int timeout_ms);
/* A time of this clock on CLOCK_MONOTONIC, which a condition variable waits on. */
time_ns clock_to_monotonic(time_ns time);
/* A time of this clock, as nanoseconds since 1970. */
time_ns clock_to_calendar(time_ns time);
/* What that adds. It stays `known`, to the nanosecond, until the calendar clock is set. */
time_ns clock_calendar_offset(time_ns known);

/* ppoll with a deadline, which may be TIME_NEVER. A signal counts as a time-out. */
int clock_poll(struct pollfd *fds, size_t count, time_ns deadline);

#endif
