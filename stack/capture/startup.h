/* How the masters of a capture have started their slaves. */
#ifndef STACK_CAPTURE_STARTUP_H
#define STACK_CAPTURE_STARTUP_H

#include "stack/capture/telegram.h"

enum attempt_verdict {
    ATTEMPT_OPEN,
    ATTEMPT_REFUSED,
    ATTEMPT_ACCEPTED
};

/* A Set_Prm and the Chk_Cfg after it. A length of 0 means that the capture lacks it. */
struct attempt {
    int master;
    uint8_t prm[DP_MAX_PRM];
    size_t prm_length;
    uint8_t cfg[DP_MAX_CFG];
    size_t cfg_length;
    enum attempt_verdict verdict;
    bool over; /* whatever the slave accepts from now on is another attempt */
};

struct startup_station {
    bool answered; /* to a DP service */
    struct attempt latest;
    struct attempt accepted;          /* the last that was */
    uint8_t reported_cfg[DP_MAX_CFG]; /* by Get_Cfg */
    size_t reported_cfg_length;
    bool got_no_outputs; /* in a Data_Exchange, since its last Set_Prm */
    uint64_t record_writes;
};

/* Zero has seen nothing. */
struct startup {
    struct startup_station stations[FDL_BROADCAST];
    struct startup_master {
        struct dp_groups sync;
        struct dp_groups freeze;
    } masters[FDL_BROADCAST + 1];
    uint64_t gaps; /* damaged records and losses */
};

void startup_take(struct startup *startup, const struct telegram *telegram);

#endif
