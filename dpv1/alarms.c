#include "dpv1/alarms.h"

static struct dpv1_alarm *find(struct dpv1_alarms *alarms, uint8_t type, uint8_t slot,
                               size_t specifier)
{
    for (struct dpv1_alarm *alarm = alarms->known; alarm < alarms->known + alarms->count; alarm++) {
        if (alarm->type == type && alarm->slot == slot && alarm->specifier == specifier) {
            return alarm;
        }
    }
    return NULL;
}

static bool note_alarm(struct dpv1_alarms *alarms, const struct dp_status_block *status,
                       bool changed)
{
    struct dpv1_alarm *alarm = find(alarms, status->type, status->slot, status->specifier);
    if (alarm == NULL) {
        if (alarms->count == DPV1_MAX_ALARMS) {
            return false;
        }
        alarms->known[alarms->count++] = (struct dpv1_alarm){
            status->type, status->slot, status->specifier, DPV1_ALARM_OPEN, true};
        return true;
    }
    /*
     * Without sequence numbers an alarm can come again byte for byte. A slave that calls for its
     * diagnosis with nothing else new in it can only mean that.
     */
    bool again = alarm->state == DPV1_ALARM_LINGERING && status->sequence == 0 && !changed;
    alarm->present = true;
    if (alarm->state != DPV1_ALARM_OPEN) {
        alarm->state = again ? DPV1_ALARM_OPEN : DPV1_ALARM_LINGERING;
    }
    return again;
}

void dpv1_alarms_take(struct dpv1_alarms *alarms, struct dp_diag diag, bool changed,
                      struct dpv1_alarm_listener listener)
{
    struct dp_diag_block block;
    struct dp_status_block status;
    for (struct dp_diag one = diag; dp_diag_next_block(&diag, &block); one = diag) {
        one.blocks_length -= diag.blocks_length;
        if (dp_status_block_decode(&block, &status) && status.is_alarm &&
            dp_status_type_text(status.type) != NULL && note_alarm(alarms, &status, changed)) {
            listener.alarm(listener.context, one);
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < alarms->count; i++) {
        if (alarms->known[i].present || alarms->known[i].state == DPV1_ALARM_OPEN) {
            alarms->known[kept] = alarms->known[i];
            alarms->known[kept++].present = false;
        }
    }
    alarms->count = kept;
}

bool dpv1_alarms_next_ack(const struct dpv1_alarms *alarms, struct dpv1_job *job)
{
    for (size_t i = 0; i < alarms->count; i++) {
        const struct dpv1_alarm *alarm = &alarms->known[i];
        if (alarm->state == DPV1_ALARM_OPEN) {
            job->function = DPV1_ALARM_ACK;
            job->slot = alarm->slot;
            job->index = alarm->type;
            job->length = alarm->specifier;
            return true;
        }
    }
    return false;
}

void dpv1_alarms_acknowledged(struct dpv1_alarms *alarms, const struct dpv1_job *job)
{
    struct dpv1_alarm *alarm = find(alarms, job->index, job->slot, job->length);
    if (alarm != NULL) {
        alarm->state = DPV1_ALARM_ACKNOWLEDGED;
    }
}
