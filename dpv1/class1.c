#include "dpv1/class1.h"

/* GSD files promise as little as 10 ms, which leaves no room for USB or a long cycle. */
#define MIN_TIMEOUT (2 * FDL_SECOND)

enum {
    MAX_LOST_ACKS = 3
};

void dpv1_class1_init(struct dpv1_class1 *channel, struct dp_slave *slave, size_t max_data,
                      uint32_t timeout_ms)
{
    *channel = (struct dpv1_class1){
        .slave = slave,
        .route = {slave->config.address, DPV1_SAP_CLASS1, DPV1_SAP_CLASS1,
                  max_data > 0 && max_data < DPV1_MAX_DATA ? max_data : DPV1_MAX_DATA,
                  fdl_later(MIN_TIMEOUT, timeout_ms * FDL_MS)},
    };
}

/* New parameters make the slave forget its jobs and its open alarms. */
static void follow_session(struct dpv1_class1 *channel)
{
    const struct dp_slave *slave = channel->slave;
    if (channel->session != slave->session) {
        channel->session = slave->session;
        channel->alarms.count = 0;
        channel->acknowledging = false;
        dpv1_queue_fail_all(&channel->queue, slave->state == DP_SLAVE_RELEASE  ? DPV1_CANCELLED
                                             : slave->fault == DP_FAULT_ABSENT ? DPV1_NO_ANSWER
                                                                               : DPV1_RESTARTED);
    }
}

void dpv1_class1_submit(struct dpv1_class1 *channel, struct dpv1_job *job)
{
    follow_session(channel);
    if (channel->slave->state == DP_SLAVE_EXCHANGE) {
        dpv1_queue_add(&channel->queue, job);
    } else {
        job->outcome = DPV1_NOT_EXCHANGING;
        job->in_doubt = false;
    }
}

void dpv1_class1_news(struct dpv1_class1 *channel, unsigned news,
                      struct dpv1_alarm_listener listener)
{
    const struct dp_slave *slave = channel->slave;
    struct dp_diag diag;
    follow_session(channel);
    if ((news & DP_NEWS_DIAG) && dp_slave_diag(slave, &diag) &&
        (slave->state == DP_SLAVE_EXCHANGE || slave->state == DP_SLAVE_AWAIT_READY)) {
        bool repeated = slave->diag_called && !(news & DP_NEWS_BLOCKS);
        dpv1_alarms_take(&channel->alarms, diag, repeated, listener);
    }
}

bool dpv1_class1_next(struct dpv1_class1 *channel, fdl_time now, struct fdl_request *request,
                      fdl_time *wake)
{
    follow_session(channel);
    if (!channel->acknowledging && channel->slave->state == DP_SLAVE_EXCHANGE &&
        dpv1_alarms_next_ack(&channel->alarms, &channel->ack)) {
        channel->acknowledging = true;
        dpv1_queue_add_urgent(&channel->queue, &channel->ack);
    }
    return dpv1_queue_next(&channel->queue, &channel->route, now, request, wake);
}

unsigned dpv1_class1_reply(struct dpv1_class1 *channel, const struct fdl_frame *reply, fdl_time now)
{
    enum dpv1_outcome outcome = dpv1_queue_reply(&channel->queue, reply, now);
    if (channel->acknowledging && channel->ack.outcome != DPV1_PENDING) {
        channel->acknowledging = false;
        /* Only one that never arrived is repeated: a slave may drop out on one it doesn't expect.
         */
        if (outcome != DPV1_NO_SERVICE || ++channel->lost_acks == MAX_LOST_ACKS) {
            dpv1_alarms_acknowledged(&channel->alarms, &channel->ack);
            channel->lost_acks = 0;
            channel->slave->diag_after_exchange = true;
        }
    }
    if (outcome == DPV1_NO_ANSWER) {
        return dp_slave_lose(channel->slave);
    }
    bool unsettled = outcome == DPV1_TIMED_OUT || outcome == DPV1_RESTARTED;
    return unsettled ? dp_slave_restart(channel->slave) : 0;
}
