#include "stack/port/clock.h"

#include <errno.h>

static time_ns read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * TIME_SECOND + now.tv_nsec;
}

time_ns clock_now(void)
{
    return read_clock(CLOCK_BOOTTIME);
}

static time_ns convert(clockid_t clock, time_ns time)
{
    return read_clock(clock) - (clock_now() - time);
}

struct timespec clock_timespec(time_ns time)
{
    return (struct timespec){(time_t)(time / TIME_SECOND), (long)(time % TIME_SECOND)};
}

int clock_poll(struct pollfd *fds, size_t count, time_ns deadline)
{
    struct timespec timeout = clock_timespec(time_later(deadline - clock_now(), 0));
    int ready = ppoll(fds, count, deadline == TIME_NEVER ? NULL : &timeout, NULL);
    return ready < 0 && errno == EINTR ? 0 : ready;
}

time_ns clock_after_ms(int timeout_ms)
{
    return timeout_ms < 0 ? TIME_NEVER : clock_now() + timeout_ms * TIME_MS;
}

time_ns clock_to_monotonic(time_ns time)
{
    return convert(CLOCK_MONOTONIC, time);
}

time_ns clock_to_calendar(time_ns time)
{
    return convert(CLOCK_REALTIME, time);
}

time_ns clock_calendar_offset(time_ns known)
{
    /* Both clocks are slewed alike. A reading that was interrupted proves no step. */
    for (int tries = 1;; tries++) {
        time_ns before = clock_now();
        time_ns calendar = read_clock(CLOCK_REALTIME);
        time_ns after = clock_now();
        if (known >= calendar - after - TIME_MS && known <= calendar - before + TIME_MS) {
            return known;
        }
        if (after - before < 100 * TIME_US || tries == 10) {
            return calendar - before - (after - before) / 2;
        }
    }
}
