/* What a run is to do. */
#ifndef STACK_ENGINE_PLAN_H
#define STACK_ENGINE_PLAN_H

#include <pbdp/pbdp.h>

#include "base/time.h"

struct engine_plan {
    pbdp_mode mode;   /* taken once the stations are up, or known not to come */
    uint64_t cycles;  /* after which it ends by itself; 0 for no limit */
    time_ns duration; /* likewise */
    bool clear_only;  /* Operate is refused, whoever asks */
};

static inline const char *mode_name(pbdp_mode mode)
{
    return mode == PBDP_OPERATE ? "operate" : mode == PBDP_CLEAR ? "clear" : "stop";
}

#endif
