/* Tells new alarms from those seen before, so that each is reported and acknowledged once. */
#ifndef DPV1_ALARMS_H
#define DPV1_ALARMS_H

#include "dp/status_block.h"
#include "dpv1/job.h"

/* A slave has no more than 32 open, and may still show some that were acknowledged. */
enum {
    DPV1_MAX_ALARMS = 40
};

struct dpv1_alarm {
    uint8_t type;
    uint8_t slot;
    uint8_t specifier;
    uint32_t digest; /* of its data */
    bool open;
    bool present;
};

/* Zero holds none. */
struct dpv1_alarms {
    struct dpv1_alarm known[DPV1_MAX_ALARMS];
    size_t count;
};

struct dpv1_alarm_listener {
    void *context;
    /* The diagnosis holds that alarm's block alone. */
    void (*alarm)(void *context, struct dp_diag diag);
};

/* `repeated`: the slave called for this diagnosis, though it is the same as the one before. */
void dpv1_alarms_take(struct dpv1_alarms *alarms, struct dp_diag diag, bool repeated,
                      struct dpv1_alarm_listener listener);

/* Fills in the job that acknowledges the oldest open alarm. False if none is open. */
bool dpv1_alarms_next_ack(const struct dpv1_alarms *alarms, struct dpv1_job *job);
void dpv1_alarms_acknowledged(struct dpv1_alarms *alarms, const struct dpv1_job *job);

#endif
