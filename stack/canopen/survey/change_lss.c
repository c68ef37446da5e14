/* A change by CiA 305: select the node, configure it, store, and let it go. */
#include "canopen/lss_scan.h"
#include "stack/canopen/survey/change_parts.h"

#define FASTSCAN_ANSWER_TIME (20 * TIME_MS)
#define FASTSCAN_SPREAD (5 * TIME_MS)
#define FRAME_GAP (5 * TIME_MS)

enum {
    SWITCH_DELAY_MS = 100,
    STORE_UNSUPPORTED = 1,
    FASTSCAN_TRIES = 2
};

static const struct sdo_address heartbeat_time = {0x1017, 0};

/* For a frame without an answer, which a node with one buffer must take before the next. */
static void tell(struct can_line *line, struct canopen_frame frame)
{
    can_line_send(line, frame);
    can_line_pause(line, FRAME_GAP + can_line_frame_time(line));
}

static enum node_lss lss_of(const struct change_job *job)
{
    return job->node.profile != NULL ? job->node.profile->node.lss : NODE_LSS_STANDARD;
}

static bool select_by_identity(struct change_job *job)
{
    const struct can_number *identity = job->node.identity;
    uint32_t unused = 0;
    for (enum lss_part part = LSS_VENDOR; part < LSS_SERIAL; part++) {
        tell(job->line, lss_select(part, identity[part].value));
    }
    if (can_line_ask_lss(job->line, lss_select(LSS_SERIAL, identity[LSS_SERIAL].value),
                         job->line->timeout, &unused) == LSS_ACCEPTED) {
        return true;
    }
    error_append(job->message, "No node answers LSS for the identity 0x%X:0x%X:0x%X:0x%X. ",
                 identity[0].value, identity[1].value, identity[2].value, identity[3].value);
    return false;
}

static void hear_fastscan(void *scan, const struct canopen_frame *frame, time_ns now)
{
    lss_scan_receive(scan, frame, now);
}

static void run_fastscan(struct can_line *line, struct lss_scan *scan, time_ns timeout)
{
    struct canopen_frame frame;
    lss_scan_begin(scan, timeout, FASTSCAN_SPREAD + 2 * can_line_frame_time(line));
    while (!line->failed && scan->state < LSS_SCAN_FOUND) {
        while (lss_scan_process(scan, can_line_now(line), &frame)) {
            can_line_send(line, frame);
        }
        if (scan->state < LSS_SCAN_FOUND) {
            can_line_hear(line, lss_scan_deadline(scan),
                          (struct can_listener){scan, hear_fastscan});
        }
    }
}

static bool select_by_fastscan(struct change_job *job)
{
    struct can_line *line = job->line;
    struct lss_scan scan = {.state = LSS_SCAN_FAILED};
    time_ns timeout = FASTSCAN_ANSWER_TIME + line->latency + 4 * can_line_frame_time(line);
    for (int i = 0; i < FASTSCAN_TRIES && scan.state != LSS_SCAN_FOUND; i++, timeout *= 4) {
        tell(line, lss_release_all());
        run_fastscan(line, &scan, timeout);
    }
    if (scan.state != LSS_SCAN_FOUND) {
        const char *problem = lss_scan_problem(&scan);
        error_append(job->message, "LSS fastscan: %s. ", problem != NULL ? problem : "cut short");
        return false;
    }
    for (size_t part = 0; part < CAN_IDENTITY_PARTS; part++) {
        job->node.identity[part] = (struct can_number){true, scan.identity[part]};
    }
    error_append(job->message, "Fastscan has found the node 0x%X:0x%X:0x%X:0x%X. ",
                 scan.identity[0], scan.identity[1], scan.identity[2], scan.identity[3]);
    return true;
}

static void count_answer(void *count, const struct canopen_frame *frame, time_ns now)
{
    struct canopen_frame request = lss_ask_identity(LSS_SERIAL);
    uint32_t serial = 0;
    (void)now;
    *(unsigned *)count += lss_read_answer(&request, frame, &serial) == LSS_ACCEPTED;
}

/* Nodes that share an id, or have none, look like one until they tell their serial numbers. */
static bool select_all(struct change_job *job)
{
    struct can_line *line = job->line;
    unsigned count = 0;
    tell(line, lss_configure_all());
    can_line_send(line, lss_ask_identity(LSS_SERIAL));
    time_ns end = can_line_now(line) + line->timeout;
    while (can_line_hear(line, end, (struct can_listener){&count, count_answer})) {
    }
    if (count > 1) {
        error_append(job->message,
                     "A global LSS switch would change every node, and %u answer it. Connect this "
                     "one alone, or name it with --identity. ",
                     count);
    }
    return count <= 1;
}

static bool select_node(struct change_job *job)
{
    uint32_t id = 0;
    bool selected = job->change.method == CAN_BY_GLOBAL_LSS ? select_all(job)
                    : can_node_has_identity(&job->node)     ? select_by_identity(job)
                                                            : select_by_fastscan(job);
    if (!selected ||
        can_line_ask_lss(job->line, lss_ask_node(), job->line->timeout, &id) != LSS_ACCEPTED) {
        return selected;
    }
    id = (id & 0xFF) <= CANOPEN_MAX_NODE ? id & 0xFF : 0;
    if (job->change.from != 0 && id != job->change.from) {
        error_append(job->message, "The node that answers LSS is not node %u. ", job->change.from);
        return false;
    }
    job->node.id = (uint8_t)id;
    if (id == 0 && job->change.to == 0) {
        error_append(job->message, "The node has no id, so give it one with --to. ");
        return false;
    }
    return true;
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
        tell(line, lss_switch_rate(SWITCH_DELAY_MS));
        change_follow_rate(job);
        can_line_pause(line, 2 * TIME_MS * SWITCH_DELAY_MS);
    }
    if (restarts && job->change.has_identity) {
        /* Another node may share the id, and has then been stopped too. */
        tell(line, canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, job->change.from));
    }
    tell(line, lss_release_all());
    if (job->change.to != 0 && job->node.id != 0 && !restarts && !change_must_wait(job)) {
        tell(line, canopen_nmt(NMT_RESET_COMMUNICATION, job->node.id));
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
    tell(job->line, canopen_nmt(NMT_STOP, job->change.from));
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
    tell(job->line, canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, job->change.from));
    error_append(job->message, "It was stopped for LSS, and has been sent to pre-operational. ");
    change_restore_heartbeat(job);
}

enum change_result change_by_lss(struct change_job *job)
{
    struct canopen_frame rate = {0};
    for (size_t part = 0; job->change.has_identity && part < CAN_IDENTITY_PARTS; part++) {
        job->node.identity[part] = (struct can_number){true, job->change.identity[part]};
    }
    if (!is_possible(job, &rate)) {
        return CHANGE_NO_WAY;
    }
    bool must_stop = lss_of(job) == NODE_LSS_RESTARTS;
    if (must_stop) {
        silence(job);
    }
    /* An earlier attempt may have left another node in configuration mode. */
    tell(job->line, lss_release_all());
    bool selected = select_node(job);
    if (selected && configure(job, rate) && store(job)) {
        activate(job);
        return CHANGE_MADE;
    }
    tell(job->line, lss_release_all());
    if (must_stop) {
        wake(job);
    }
    return selected ? CHANGE_FAILED : CHANGE_NO_WAY;
}
