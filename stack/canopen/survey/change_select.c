/* Putting one node, and no other, into LSS's configuration mode. */
#include "canopen/lss_scan.h"
#include "stack/canopen/survey/change_parts.h"

#define FASTSCAN_ANSWER_TIME (20 * TIME_MS)
#define FASTSCAN_SPREAD (5 * TIME_MS)

enum {
    FASTSCAN_TRIES = 2
};

struct answers {
    struct canopen_frame request;
    unsigned count;
    uint32_t value; /* of the last */
};

static void count_answer(void *context, const struct canopen_frame *frame, time_ns now)
{
    struct answers *answers = context;
    (void)now;
    answers->count += lss_read_answer(&answers->request, frame, &answers->value) == LSS_ACCEPTED;
}

/* It waits the whole time, since a second node may be slower. */
static struct answers ask_all(struct can_line *line, struct canopen_frame request)
{
    struct answers answers = {.request = request};
    can_line_send(line, request);
    time_ns end = can_line_now(line) + line->timeout;
    while (can_line_hear(line, end, (struct can_listener){&answers, count_answer})) {
    }
    return answers;
}

static bool is_one_at_most(struct change_job *job, struct answers answers)
{
    if (answers.count > 1) {
        error_append(job->message,
                     "LSS would change them all, since %u nodes answer it as one. Connect this one "
                     "alone. ",
                     answers.count);
    }
    return answers.count <= 1;
}

bool change_finds_twin(struct change_job *job)
{
    uint32_t identity[CAN_IDENTITY_PARTS];
    for (size_t part = 0; part < CAN_IDENTITY_PARTS; part++) {
        identity[part] = job->node.identity[part].value;
    }
    for (uint8_t id = 1; job->change.from != 0 && can_node_has_identity(&job->node) &&
                         id <= (uint8_t)CANOPEN_MAX_NODE;
         id++) {
        if (id != job->change.from &&
            change_count_same_parts(job->line, id, identity) == CAN_IDENTITY_PARTS) {
            error_append(job->message,
                         "Node %u has the same identity, so LSS would change both unless this one "
                         "is connected alone. ",
                         id);
            return true;
        }
    }
    return false;
}

static bool select_by_identity(struct change_job *job)
{
    const struct can_number *identity = job->node.identity;
    for (enum lss_part part = LSS_VENDOR; part < LSS_SERIAL; part++) {
        change_tell(job->line, lss_select(part, identity[part].value));
    }
    struct answers answers = ask_all(job->line, lss_select(LSS_SERIAL, identity[LSS_SERIAL].value));
    if (answers.count > 0) {
        return is_one_at_most(job, answers);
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
        change_tell(line, lss_release_all());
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

/* Nodes that share an id, or have none, look like one until they tell their serial numbers. */
static bool select_all(struct change_job *job)
{
    struct can_line *line = job->line;
    change_tell(line, lss_configure_all());
    unsigned count = ask_all(line, lss_ask_identity(LSS_SERIAL)).count;
    if (count > 1) {
        error_append(job->message,
                     "A global LSS switch would change every node, and %u answer it. Connect this "
                     "one alone, or name it with --identity. ",
                     count);
    }
    return count <= 1;
}

bool change_select_node(struct change_job *job)
{
    bool selected = job->change.method == CAN_BY_GLOBAL_LSS ? select_all(job)
                    : can_node_has_identity(&job->node)     ? select_by_identity(job)
                                                            : select_by_fastscan(job);
    if (!selected) {
        return false;
    }
    /* Equal answers at the same instant are one frame on the wire. Those with different ids aren't.
     */
    struct answers ids = ask_all(job->line, lss_ask_node());
    if (ids.count != 1) {
        return is_one_at_most(job, ids);
    }
    uint32_t id = (ids.value & 0xFF) <= CANOPEN_MAX_NODE ? ids.value & 0xFF : 0;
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
