/* A change by CiA 305: select the node, configure it, store, and let it go. */
#include "stack/canopen/survey/change_parts.h"

enum {
    SWITCH_DELAY_MS = 100,
    STORE_UNSUPPORTED = 1
};

static const struct sdo_address heartbeat_time = {0x1017, 0};

static enum node_lss lss_of(const struct change_job *job)
{
    return job->node.profile != NULL ? job->node.profile->node.lss : NODE_LSS_STANDARD;
}

static bool is_taken(struct change_job *job, struct canopen_frame request, const char *what)
{
    uint32_t code = 0;
    enum lss_answer answer = can_line_ask_lss(job->line, request, job->line->timeout, &code);
    if (answer == LSS_REFUSED) {
        error_append(job->message, "The node refuses the new %s by LSS (error %u). ", what, code);
    } else if (answer == LSS_UNRELATED) {
        error_append(job->message,
                     "The node has not confirmed the new %s by LSS. It may hold it, unstored, "
                     "until it is switched off. ",
                     what);
    }
    return answer == LSS_ACCEPTED;
}

static bool configure(struct change_job *job, struct canopen_frame rate)
{
    const struct can_change *change = &job->change;
    uint32_t code = 0;
    if (change->new_baud != 0 && !is_taken(job, rate, "rate")) {
        return false;
    }
    if (change->to == 0 || is_taken(job, lss_set_node(change->to), "id")) {
        return true;
    }
    if (change->new_baud != 0 &&
        !(lss_set_rate(job->old_baud, &rate) &&
          can_line_ask_lss(job->line, rate, job->line->timeout, &code) == LSS_ACCEPTED)) {
        error_append(job->message, "It holds the new rate, unstored, until it is switched off. ");
    }
    return false;
}

/* False if a node that should have stored the change has not said so. */
static bool store(struct change_job *job)
{
    uint32_t code = 0;
    enum lss_answer answer =
        can_line_ask_lss(job->line, lss_store(), time_later(job->line->timeout, STORE_TIME), &code);
    bool cannot = answer == LSS_REFUSED && code == STORE_UNSUPPORTED;
    error_append(job->message, "The node has taken the change by LSS, %s. ",
                 answer == LSS_ACCEPTED ? "and stored it"
                 : cannot ? "but cannot store it, so it lasts until the node is switched off"
                 : answer == LSS_REFUSED
                     ? "but has failed to store it, so switching it off undoes it"
                     : "but has not confirmed storing it. Switch it off and on, and look for it "
                       "with `pbdp scan`");
    return answer == LSS_ACCEPTED || cannot;
}

static void activate(struct change_job *job)
{
    struct can_line *line = job->line;
    bool restarts = lss_of(job) == NODE_LSS_RESTARTS;
    if (job->change.new_baud != 0 && !restarts && !change_must_wait(job)) {
        change_tell(line, lss_switch_rate(SWITCH_DELAY_MS));
        change_follow_rate(job);
        can_line_pause(line, 2 * TIME_MS * SWITCH_DELAY_MS);
    }
    if (restarts && job->change.has_identity) {
        /* Another node may share the id, and has then been stopped too. */
        change_tell(line, canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, job->change.from));
    }
    change_tell(line, lss_release_all());
    if (job->change.to != 0 && job->node.id != 0 && !restarts && !change_must_wait(job)) {
        change_tell(line, canopen_nmt(NMT_RESET_COMMUNICATION, job->node.id));
    }
    change_follow_rate(job);
}

static bool is_possible(struct change_job *job, struct canopen_frame *rate)
{
    const struct can_change *change = &job->change;
    bool named = change->method == CAN_BY_GLOBAL_LSS || can_node_has_identity(&job->node);
    if (lss_of(job) == NODE_LSS_NONE && change->method == CAN_ANY_METHOD && !change->has_identity) {
        return false;
    }
    if (change->new_baud != 0 && !lss_set_rate(change->new_baud, rate)) {
        error_append(job->message, "LSS has no code for %u bit/s. ", change->new_baud);
        return false;
    }
    if (!named && change->from != 0) {
        error_append(job->message,
                     "Node %u doesn't tell the whole identity that LSS needs. Give that with "
                     "--identity, or connect the node alone and use --method global. ",
                     change->from);
        return false;
    }
    if (!named && !job->line->traffic.without_id) {
        error_append(job->message, "No node without an id answers at %u bit/s. ", job->old_baud);
        return false;
    }
    return true;
}

static void silence(struct change_job *job)
{
    job->heartbeat_ms = can_node_read(job->line, &job->node, heartbeat_time, 2).value;
    if (job->heartbeat_ms != 0) {
        change_write(job, heartbeat_time, 2, 0);
    }
    change_tell(job->line, canopen_nmt(NMT_STOP, job->change.from));
}

void change_restore_heartbeat(struct change_job *job)
{
    if (job->heartbeat_ms != 0 &&
        change_write(job, heartbeat_time, 2, job->heartbeat_ms).outcome != SDO_DONE) {
        error_append(job->message, "Its heartbeat, which was %u ms, may still be off. ",
                     job->heartbeat_ms);
    }
    job->heartbeat_ms = 0;
}

static void wake(struct change_job *job)
{
    change_tell(job->line, canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, job->change.from));
    error_append(job->message, "It was stopped for LSS, and has been sent to pre-operational. ");
    change_restore_heartbeat(job);
}

enum change_result change_by_lss(struct change_job *job)
{
    struct canopen_frame rate = {0};
    for (size_t part = 0; job->change.has_identity && part < CAN_IDENTITY_PARTS; part++) {
        job->node.identity[part] = (struct can_number){true, job->change.identity[part]};
    }
    if (!is_possible(job, &rate) || change_finds_twin(job)) {
        return CHANGE_NO_WAY;
    }
    bool must_stop = lss_of(job) == NODE_LSS_RESTARTS;
    if (must_stop) {
        silence(job);
    }
    /* An earlier attempt may have left another node in configuration mode. */
    change_tell(job->line, lss_release_all());
    bool selected = change_select_node(job);
    if (selected && configure(job, rate) && store(job)) {
        activate(job);
        return CHANGE_MADE;
    }
    change_tell(job->line, lss_release_all());
    if (must_stop) {
        wake(job);
    }
    return selected ? CHANGE_FAILED : CHANGE_NO_WAY;
}
