#include "dp/slave.h"

/* A slave that refuses us would do so again at once, at the others' cost. */
#define REST_AFTER_REFUSAL (500 * TIME_MS)
/* A slave whose Chk_Cfg went astray would say "not ready" for ever. */
#define NOT_READY_PATIENCE (30 * TIME_SECOND)

enum {
    IDENT_OFFSET = 4,
    MAX_ODD_REPLIES = 3,
    MAX_IGNORED_STARTS = 3,
    PATIENT_POLLS = 20,
    QUICK_PROBES = 2,
};

void dp_slave_init(struct dp_slave *slave, const struct dp_slave_config *config)
{
    *slave = (struct dp_slave){
        .config = *config, .outputs_version = 1, .last_poll = -config->min_interval};
}

bool dp_slave_diag(const struct dp_slave *slave, struct dp_diag *diag)
{
    return dp_diag_decode(slave->diag, slave->diag_length, diag);
}

uint16_t dp_slave_ident(const struct dp_slave *slave)
{
    return bytes_get16(slave->config.prm + IDENT_OFFSET);
}

static struct fdl_request exchange_request(struct dp_slave *slave, enum dp_mode mode)
{
    static const uint8_t zeros[DP_MAX_DATA];
    slave->sent_in_operate = mode == DP_OPERATE;
    if (slave->sent_in_operate) {
        slave->sent_version = slave->outputs_version;
    }
    bytes_copy(slave->sent, slave->sent_in_operate ? slave->outputs : zeros, slave->config.outputs);
    bool none = !slave->sent_in_operate && slave->config.fail_safe;
    return dp_exchange_request(slave->config.address, slave->sent,
                               none ? 0 : slave->config.outputs);
}

struct fdl_request dp_slave_request(struct dp_slave *slave, enum dp_mode mode)
{
    const struct dp_slave_config *config = &slave->config;
    switch (slave->state) {
    case DP_SLAVE_SET_PRM:
        slave->owned = true;
        slave->ext_prm_refused = false;
        return dp_request(config->address, DP_SAP_SET_PRM, config->prm, config->prm_length);
    case DP_SLAVE_EXT_SET_PRM:
        return dp_request(config->address, DP_SAP_EXT_SET_PRM, config->ext_prm,
                          config->ext_prm_length);
    case DP_SLAVE_CHK_CFG:
        return dp_request(config->address, DP_SAP_CHK_CFG, config->cfg, config->cfg_length);
    case DP_SLAVE_GET_CFG:
        return dp_request(config->address, DP_SAP_GET_CFG, NULL, 0);
    case DP_SLAVE_UNLOCK:
    case DP_SLAVE_RELEASE:
        bytes_copy(slave->unlock, config->prm, config->prm_length);
        slave->unlock[0] = DP_PRM_UNLOCK;
        return dp_request(config->address, DP_SAP_SET_PRM, slave->unlock, config->prm_length);
    default:
        if (slave->state == DP_SLAVE_EXCHANGE && !slave->diag_wanted) {
            return exchange_request(slave, mode);
        }
        return dp_request(config->address, DP_SAP_SLAVE_DIAG, NULL, 0);
    }
}

static unsigned move_to(struct dp_slave *slave, enum dp_slave_state state, enum dp_fault fault)
{
    unsigned news = fault != slave->fault && fault != DP_FAULT_NONE ? DP_NEWS_FAULT : 0U;
    if (state == DP_SLAVE_EXCHANGE) {
        news |= DP_NEWS_ENTERED;
    } else if (slave->state == DP_SLAVE_EXCHANGE) {
        news |= DP_NEWS_LEFT;
        slave->restarts += state != DP_SLAVE_RELEASE;
    }
    slave->session += state != DP_SLAVE_EXCHANGE && state != DP_SLAVE_AWAIT_READY;
    slave->state = state;
    slave->fault = fault;
    slave->inputs_valid = slave->diag_wanted = slave->diag_called = false;
    slave->odd_replies = slave->not_ready_polls = 0;
    return news;
}

static unsigned refused(struct dp_slave *slave, enum dp_fault fault, time_ns now)
{
    slave->resting_until = now + REST_AFTER_REFUSAL;
    return move_to(slave, DP_SLAVE_SEARCH, fault);
}

unsigned dp_slave_lose(struct dp_slave *slave)
{
    if (slave->fault != DP_FAULT_ABSENT || slave->state != DP_SLAVE_SEARCH) {
        slave->quick_probes = QUICK_PROBES;
    }
    unsigned news = slave->diag_length > DP_DIAG_HEADER ? DP_NEWS_BLOCKS : 0U;
    slave->diag_length = 0;
    return news | move_to(slave, DP_SLAVE_SEARCH, DP_FAULT_ABSENT);
}

unsigned dp_slave_restart(struct dp_slave *slave)
{
    return move_to(slave, DP_SLAVE_SEARCH, DP_FAULT_NONE);
}

unsigned dp_slave_release(struct dp_slave *slave)
{
    bool reachable = slave->state != DP_SLAVE_SEARCH || slave->fault != DP_FAULT_ABSENT;
    return move_to(slave, slave->owned && reachable ? DP_SLAVE_RELEASE : DP_SLAVE_SEARCH,
                   slave->fault);
}

static unsigned on_found(struct dp_slave *slave, const struct dp_diag *diag, time_ns now)
{
    unsigned news = 0;
    /* Learnt once: a different device that later takes the address is not ours to drive. */
    if (slave->config.learn_ident) {
        slave->config.learn_ident = false;
        bytes_put(slave->config.prm + IDENT_OFFSET, 2, diag->ident);
        news = DP_NEWS_IDENT;
    }
    /* Any other gets Set_Prm, since a device may take on the ident number that it is sent. */
    if (slave->config.ident_must_match && diag->ident != dp_slave_ident(slave)) {
        return refused(slave, DP_FAULT_IDENT, now);
    }
    /* Fault bits before Set_Prm are left over from an earlier attempt. */
    enum dp_fault fault = slave->fault == DP_FAULT_ABSENT ? DP_FAULT_NONE : slave->fault;
    /* A Set_Prm during data exchange closes class 1 in a common firmware. */
    bool unlock = slave->config.has_class1 && diag->master != DP_NO_MASTER;
    return news | move_to(slave, unlock ? DP_SLAVE_UNLOCK : DP_SLAVE_SET_PRM, fault);
}

static unsigned on_not_ready(struct dp_slave *slave)
{
    if (slave->state == DP_SLAVE_EXCHANGE || ++slave->not_ready_polls == PATIENT_POLLS) {
        return move_to(slave, DP_SLAVE_AWAIT_READY, DP_FAULT_NOT_READY);
    }
    return 0;
}

static unsigned on_status(struct dp_slave *slave, const struct dp_diag *diag, time_ns now)
{
    uint32_t flags = diag->flags;
    bool other_ident = diag->ident != dp_slave_ident(slave);
    bool exchanging = slave->state == DP_SLAVE_EXCHANGE;
    if (flags & DP_DIAG_PRM_FAULT) {
        return refused(slave, other_ident ? DP_FAULT_IDENT : DP_FAULT_PRM, now);
    }
    if (flags & DP_DIAG_NOT_SUPPORTED) {
        return refused(slave, DP_FAULT_NOT_SUPPORTED, now);
    }
    if (slave->ext_prm_refused && !(flags & DP_DIAG_PRM_REQ)) {
        return refused(slave, DP_FAULT_EXT_PRM, now);
    }
    if (flags & DP_DIAG_CFG_FAULT) {
        return move_to(slave, DP_SLAVE_GET_CFG, slave->fault);
    }
    if (flags & DP_DIAG_PRM_REQ) {
        if (++slave->ignored_starts >= MAX_IGNORED_STARTS) {
            return refused(slave, other_ident ? DP_FAULT_IDENT : DP_FAULT_PRM_IGNORED, now);
        }
        return move_to(slave, DP_SLAVE_SEARCH, exchanging ? DP_FAULT_RESTARTED : slave->fault);
    }
    if (!exchanging && (flags & (DP_DIAG_NOT_READY | DP_DIAG_STAT_DIAG)) == DP_DIAG_NOT_READY &&
        now >= slave->ready_due) {
        return move_to(slave, DP_SLAVE_SEARCH, slave->fault);
    }
    if (exchanging) {
        slave->ready_due = now + NOT_READY_PATIENCE;
    }
    if (flags & (DP_DIAG_NOT_READY | DP_DIAG_STAT_DIAG)) {
        return on_not_ready(slave);
    }
    slave->ignored_starts = 0;
    slave->diag_wanted = false;
    /* A fault that only an exchange shows stands until an exchange has gone well. */
    bool unproven = slave->fault >= DP_FAULT_NO_SERVICE;
    return exchanging ? 0
                      : move_to(slave, DP_SLAVE_EXCHANGE, unproven ? slave->fault : DP_FAULT_NONE);
}

static bool is_negative(const struct fdl_frame *reply)
{
    unsigned code = fdl_code(reply);
    return code != FDL_OK && code != FDL_DL && code != FDL_DH && code != FDL_NR;
}

/* One odd reply is tried again in the next cycle; a row of them restarts the slave. */
static unsigned on_odd_reply(struct dp_slave *slave, enum dp_fault fault, time_ns now)
{
    slave->inputs_valid = false;
    slave->odd_reply_count++;
    return ++slave->odd_replies < MAX_ODD_REPLIES ? 0 : refused(slave, fault, now);
}

static unsigned on_negative(struct dp_slave *slave, const struct fdl_frame *reply, time_ns now)
{
    bool busy = fdl_code(reply) != FDL_RS && is_negative(reply);
    return on_odd_reply(slave, busy ? DP_FAULT_NO_RESOURCE : DP_FAULT_NO_SERVICE, now);
}

static unsigned on_diag(struct dp_slave *slave, uint8_t master, const struct fdl_frame *reply,
                        time_ns now)
{
    struct dp_diag diag;
    if (!dp_diag_decode(reply->data, reply->length, &diag)) {
        return on_negative(slave, reply, now);
    }
    struct dp_diag last = {0};
    dp_slave_diag(slave, &last);
    bool same = bytes_equal(last.blocks, last.blocks_length, diag.blocks, diag.blocks_length);
    unsigned news = DP_NEWS_DIAG | (same ? 0U : DP_NEWS_BLOCKS);
    bytes_copy(slave->diag, reply->data, reply->length);
    slave->diag_length = reply->length;
    if (diag.master != DP_NO_MASTER && diag.master != master) {
        slave->owned = false;
        return news | refused(slave, DP_FAULT_LOCKED, now);
    }
    return news | (slave->state == DP_SLAVE_SEARCH ? on_found(slave, &diag, now)
                                                   : on_status(slave, &diag, now));
}

static unsigned on_actual_cfg(struct dp_slave *slave, const struct fdl_frame *reply, time_ns now)
{
    slave->actual_cfg_length = reply->length <= DP_MAX_CFG ? reply->length : 0;
    bytes_copy(slave->actual_cfg, reply->data, slave->actual_cfg_length);
    return refused(slave, DP_FAULT_CFG, now);
}

static unsigned on_exchange(struct dp_slave *slave, const struct fdl_frame *reply, time_ns now)
{
    unsigned code = fdl_code(reply);
    slave->diag_called = code == FDL_DH || code == FDL_RDH;
    slave->diag_wanted = slave->diag_called || slave->diag_after_exchange || code == FDL_RS;
    slave->diag_after_exchange = false;
    if (is_negative(reply)) {
        return on_negative(slave, reply, now);
    }
    /* A slave without inputs may need a dummy byte to carry the call for a diagnosis. */
    bool dummy = slave->config.inputs == 0 && reply->length == 1;
    if (reply->length != slave->config.inputs && !dummy) {
        slave->actual_inputs = reply->length;
        slave->diag_wanted = true;
        return DP_NEWS_ODD_REPLY | on_odd_reply(slave, DP_FAULT_INPUT_LENGTH, now);
    }
    bytes_copy(slave->inputs, reply->data, slave->config.inputs);
    slave->inputs_valid = true;
    slave->inputs_time = slave->last_poll;
    slave->odd_replies = 0;
    slave->fault = DP_FAULT_NONE;
    slave->exchanges++;
    if (!slave->sent_in_operate || slave->confirmed_version >= slave->sent_version) {
        return 0;
    }
    slave->confirmed_version = slave->sent_version;
    return DP_NEWS_CONFIRMED;
}

static unsigned on_setup_reply(struct dp_slave *slave, const struct fdl_frame *reply, time_ns now)
{
    /* A slave that refused Set_Prm has Chk_Cfg's SAP closed, and its diagnosis says why. */
    if (is_negative(reply) && (slave->state == DP_SLAVE_SET_PRM || fdl_code(reply) != FDL_RS)) {
        return on_negative(slave, reply, now);
    }
    slave->ready_due = is_negative(reply) ? now : now + NOT_READY_PATIENCE;
    if (slave->state == DP_SLAVE_EXT_SET_PRM) {
        slave->ext_prm_refused = is_negative(reply);
    }
    bool extended = slave->state == DP_SLAVE_SET_PRM && slave->config.ext_prm_length > 0;
    bool last = slave->state == DP_SLAVE_CHK_CFG || slave->ext_prm_refused;
    return move_to(slave,
                   last       ? DP_SLAVE_AWAIT_READY
                   : extended ? DP_SLAVE_EXT_SET_PRM
                              : DP_SLAVE_CHK_CFG,
                   slave->fault);
}

unsigned dp_slave_reply(struct dp_slave *slave, uint8_t master, const struct fdl_frame *reply,
                        time_ns now)
{
    if (slave->state == DP_SLAVE_RELEASE) {
        slave->owned = false;
        return move_to(slave, DP_SLAVE_SEARCH, slave->fault);
    }
    if (reply == NULL) {
        return dp_slave_lose(slave);
    }
    switch (slave->state) {
    case DP_SLAVE_UNLOCK:
        return is_negative(reply) ? on_negative(slave, reply, now)
                                  : move_to(slave, DP_SLAVE_SET_PRM, slave->fault);
    case DP_SLAVE_SET_PRM:
    case DP_SLAVE_EXT_SET_PRM:
    case DP_SLAVE_CHK_CFG:
        return on_setup_reply(slave, reply, now);
    case DP_SLAVE_GET_CFG:
        return on_actual_cfg(slave, reply, now);
    default:
        if (slave->state == DP_SLAVE_EXCHANGE && !slave->diag_wanted) {
            return on_exchange(slave, reply, now);
        }
        return on_diag(slave, master, reply, now);
    }
}
