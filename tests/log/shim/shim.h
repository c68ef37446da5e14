/* Preloaded into pbdp, it moves the clocks and counts syncs, through a file that a test maps too.
 */
#ifndef TESTS_LOG_SHIM_SHIM_H
#define TESTS_LOG_SHIM_SHIM_H

#include <stdatomic.h>
#include <stdint.h>

#define CLOCK_SHIM_VARIABLE "PBDP_CLOCK_SHIM"

struct clock_shim {
    _Atomic int64_t calendar_s; /* added to the calendar clock */
    _Atomic int64_t asleep_s;   /* added to each clock that counts a suspend */
    _Atomic int64_t sync_ms;    /* how long the disk takes */
    _Atomic int64_t file_syncs;
    _Atomic int64_t folder_syncs;
};

#endif
