#include "stack/canopen/survey/change_parts.h"
#include "stack/canopen/survey/health.h"
#include "stack/canopen/survey/search.h"

#define USUAL_RESTART_TIME (5 * TIME_SECOND)
#define RETRY_PAUSE (200 * TIME_MS)

struct sdo_transfer change_write(struct change_job *job, struct sdo_address address, size_t size,
                                 uint32_t value)
{
    uint8_t data[sizeof value];
    struct sdo_transfer transfer = {
        .address = address, .write = true, .data = data, .length = size};
    bytes_put_little(data, size, value);
    can_line_transfer(job->line, job->node.id, &transfer,
                      time_later(job->line->timeout, STORE_TIME));
    transfer.data = NULL;
    return transfer;
}

size_t change_count_same_parts(struct can_line *line, uint8_t id, const uint32_t *identity)
{
    uint8_t part = 0;
    uint32_t value = 0;
    while (line->traffic.nodes[id].answers && part < CAN_IDENTITY_PARTS &&
           can_line_read(line, id, (struct sdo_address){0x1018, (uint8_t)(part + 1)}, sizeof value,
                         &value) == SDO_DONE &&
           value == identity[part]) {
        part++;
    }
    return part;
}

void change_follow_rate(struct change_job *job)
{
    struct can_line *line = job->line;
    can_line_pause(line, line->latency + 4 * can_line_frame_time(line));
    if (job->change.new_baud != 0 && line->baud != job->change.new_baud && !line->failed &&
        !change_must_wait(job)) {
        can_line_open(line, job->change.new_baud, false);
    }
}

static bool check_bus(struct change_job *job, bool complete, struct error *error)
{
    const struct can_line *line = job->line;
    const struct can_change *change = &job->change;
    size_t count = can_count_nodes(line) + line->traffic.without_id;
    if (!complete) {
        return FAIL(error, "frames keep getting lost, so it is not certain which ids are free; "
                           "`pbdp doctor` checks the adapter");
    }
    if (change->from != 0 && !line->traffic.nodes[change->from].present) {
        return FAIL(error, "node %u doesn't answer at %u bit/s; `pbdp scan` shows what is there",
                    change->from, line->baud);
    }
    if (change->to != 0 && line->traffic.nodes[change->to].present) {
        return FAIL(error, "node id %u is in use; choose another", change->to);
    }
    if (change->method == CAN_BY_GLOBAL_LSS && count > 1) {
        return FAIL(error,
                    "a global LSS switch would change every node, and there are %zu on the bus; "
                    "connect this one alone, or name it with --identity",
                    count);
    }
    if (change->new_baud != 0) {
        can_line_warn(line, "%s",
                      count > 1 ? "there are other nodes on this bus. Until they have the new rate "
                                  "too, they and this one disturb each other"
                                : "the new rate must suit every other node on this node's bus");
    }
    if (line->traffic.other_master) {
        can_line_warn(line, "another master is using this bus, and will lose the node");
    }
    return true;
}

static enum change_result make_change(struct change_job *job)
{
    enum can_method method = job->change.method;
    enum change_result result = method != CAN_BY_OBJECTS ? change_by_lss(job) : CHANGE_NO_WAY;
    /* An id may be shared, so a node that is named by its identity is never reached by SDO. */
    bool by_id = job->node.id != 0 && !job->change.has_identity;
    if (result == CHANGE_NO_WAY && !job->line->failed &&
        (method == CAN_BY_OBJECTS || (method == CAN_ANY_METHOD && by_id))) {
        return change_by_objects(job);
    }
    return result;
}

/* Any reply shows a node there. Where its serial number is known, that must be the same. */
static bool answers_at(struct change_job *job, uint8_t id, time_ns patience)
{
    struct can_line *line = job->line;
    struct can_number serial = job->node.identity[LSS_SERIAL];
    time_ns end = can_line_now(line) + patience;
    do {
        uint32_t value = 0;
        enum sdo_outcome outcome =
            can_line_read(line, id, (struct sdo_address){0x1018, 4}, sizeof value, &value);
        if (outcome == SDO_REFUSED ||
            (outcome == SDO_DONE && (!serial.known || value == serial.value))) {
            return true;
        }
        can_line_pause(line, RETRY_PAUSE);
    } while (!line->failed && can_line_now(line) < end);
    return false;
}

static void say_where_it_stands(struct change_job *job, uint8_t id, uint32_t baud)
{
    struct can_line *line = job->line;
    if (line->failed) {
        error_append(job->message, "It could not be looked for as node %u at %u bit/s: %s. ", id,
                     baud, line->failure.text);
        return;
    }
    error_append(job->message, "It doesn't answer as node %u at %u bit/s. ", id, baud);
    if (line->baud != job->old_baud && can_line_open(line, job->old_baud, false)) {
        /* It may have stayed here, in LSS's configuration mode. */
        can_line_send(line, lss_release_all());
        if (id != job->node.id && answers_at(job, id, 0)) {
            error_append(job->message, "It answers as node %u, but still at %u bit/s. ", id,
                         job->old_baud);
            return;
        }
    }
    if (job->node.id != 0) {
        error_append(job->message, "It %s as node %u at %u bit/s. ",
                     answers_at(job, job->node.id, 0) ? "still answers" : "no longer answers",
                     job->node.id, job->old_baud);
    }
}

static bool confirm(struct change_job *job)
{
    struct can_line *line = job->line;
    uint8_t id = job->change.to != 0 ? job->change.to : job->node.id;
    uint32_t baud = job->change.new_baud != 0 ? job->change.new_baud : job->old_baud;
    if (change_must_wait(job)) {
        error_append(job->message,
                     "pbdp doesn't change the rate of an interface that is up, so set that to %u "
                     "bit/s with `ip link`. ",
                     baud);
    } else if (answers_at(job, id, job->restart_time)) {
        job->node.id = id;
        change_restore_heartbeat(job);
        error_append(job->message, "It answers as node %u at %u bit/s.", id, baud);
        return true;
    } else {
        say_where_it_stands(job, id, baud);
    }
    error_append(job->message,
                 "The change is not confirmed. Switch the node off and on, and look for it with "
                 "`pbdp scan --port %s --baud %u`.",
                 line->name, baud);
    return false;
}

/*
 * The id of the node with the given identity, so that its profile can be followed; or 0. Where two
 * share an id, a read may get the other's serial number.
 */
static uint8_t find_by_identity(struct change_job *job)
{
    struct can_line *line = job->line;
    uint8_t same_model = 0;
    unsigned models = line->traffic.without_id;
    for (uint8_t id = 1; id <= (uint8_t)CANOPEN_MAX_NODE; id++) {
        size_t part = change_count_same_parts(line, id, job->change.identity);
        if (part == CAN_IDENTITY_PARTS) {
            return id;
        }
        same_model = part > LSS_PRODUCT ? id : same_model;
        models += part > LSS_PRODUCT || line->traffic.nodes[id].state == NMT_STOPPED;
    }
    return models == 1 ? same_model : 0;
}

/* All else that is sent to that id would reach both. */
static bool check_alone(struct change_job *job, struct error *error)
{
    uint8_t id = job->change.from;
    can_await_rivals(job->line);
    if (job->change.has_identity || !can_id_is_shared(job->line, id)) {
        return true;
    }
    error_set(error, NOWHERE, "node %u: ", id);
    rivals_describe(&job->line->traffic.nodes[id].rivals, error);
    error_append(error, ". Nothing was changed.");
    return false;
}

bool can_change_node(struct can_line *line, const struct can_profiles *profiles,
                     struct can_change change, struct error *message)
{
    struct change_job job = {.line = line,
                             .change = change,
                             .old_baud = line->baud,
                             .restart_time = USUAL_RESTART_TIME,
                             .message = message};
    *message = (struct error){""};
    line->seeks_stopped = true;
    bool complete = can_search(line, NULL);
    if (!line->failed && !check_bus(&job, complete, message)) {
        error_append(message, ". Nothing was changed.");
        return false;
    }
    if (change.from == 0 && change.has_identity) {
        job.change.from = find_by_identity(&job);
    }
    if (job.change.from != 0) {
        can_node_identify(line, profiles, job.change.from, &job.node);
        if (!check_alone(&job, message)) {
            return false;
        }
    }
    if (line->failed) {
        return FAIL(message, "%s. Nothing was changed.", line->failure.text);
    }
    line->committed = true;
    enum change_result result = make_change(&job);
    line->committed = false;
    if (result == CHANGE_MADE) {
        return confirm(&job);
    }
    if (line->failed) {
        error_append(message, "%s. ", line->failure.text);
    }
    error_append(message, "%s",
                 result == CHANGE_NO_WAY ? "Nothing was changed." : "The change is not complete.");
    return false;
}
