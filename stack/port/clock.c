#include "stack/port/clock.h"

#include <errno.h>

fdl_time clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * FDL_SECOND + now.tv_nsec;
}

struct timespec clock_timespec(fdl_time time)
{
    return (struct timespec){(time_t)(time / FDL_SECOND), (long)(time % FDL_SECOND)};
}

int clock_poll(struct pollfd *fds, size_t count, fdl_time deadline)
{
    struct timespec timeout = clock_timespec(fdl_later(deadline - clock_now(), 0));
    int ready = ppoll(fds, count, deadline == FDL_NEVER ? NULL : &timeout, NULL);
    return ready < 0 && errno == EINTR ? 0 : ready;
}

fdl_time clock_after_ms(int timeout_ms)
{
    return timeout_ms < 0 ? FDL_NEVER : clock_now() + timeout_ms * FDL_MS;
}

fdl_time clock_to_calendar(fdl_time time)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * FDL_SECOND + now.tv_nsec - (clock_now() - time);
}
