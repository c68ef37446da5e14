/* A node's way from phase to phase, and what the engine is told of that. */
#include <string.h>

#include "stack/canopen/driver/parts.h"

#define ABSENT_PAUSE (100 * TIME_MS)
#define NOT_READY_PAUSE (500 * TIME_MS)
#define REFUSED_PAUSE (2 * TIME_SECOND)
/* For a setting to take effect. */
#define SETTLING_PAUSE (200 * TIME_MS)
#define FLOOD_WINDOW (20 * TIME_MS)
#define DOUBT_REPORT_INTERVAL (10 * TIME_SECOND)

static void enter(struct node *node, enum node_phase phase)
{
    if (phase != NODE_RUNNING) {
        cycle_make_room(node, UINT32_MAX);
    }
    node->phase = phase;
    node->driver->dirty = true;
    if (!node_is_listening(node)) {
        errand_drop(node, LANE_CARE);
        errand_drop(node, LANE_POLLS);
        node->inputs.fresh = node->inputs.due = 0;
    }
    inputs_publish(node);
    struct station_state *state = node->state;
    state->condition = phase == NODE_RUNNING           ? STATION_EXCHANGE
                       : state->exchanging             ? STATION_NOT_READY
                       : node->problem.text[0] != '\0' ? node->problem_condition
                                                       : STATION_STARTING;
    engine_note_change(node->driver->base.bus);
}

/* It may still hear us, and would hold its outputs for as long as our heartbeat comes. */
static void leave_exchange(struct node *node)
{
    bool was_in = node->state->exchanging;
    cycle_make_room(node, UINT32_MAX);
    if (node_is_operational(node) && node_holds_outputs(node->station)) {
        outputs_send_resting(node);
        driver_send(node->driver, canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, node->station->address));
    }
    node->afresh = true;
    node->state->exchanging = node->laid_out = false;
    node->state->valid_parts = 0;
    node->supervision.kind = SUPERVISE_TRAFFIC;
    if (was_in) {
        blind_begin(node);
        outputs_forget(node, true);
        engine_station_changed(node->driver->base.bus, node->index, true);
    }
}

static void wait_for(struct node *node, time_ns pause)
{
    node->wait_until = node_now(node) + pause;
    enter(node, NODE_WAITING);
}

void node_begin(struct node *node)
{
    node->afresh = true;
    node->identified = node->state->given_up = false;
    node->problem.text[0] = '\0';
    outputs_forget(node, true);
    wait_for(node, 2 * FLOOD_WINDOW);
}

static void finish_release(struct node *node, const struct errand *errand)
{
    (void)errand;
    if (!outputs_are_off(node)) {
        node->state->failed_outputs++;
        NODE_EVENT(node, EVENT_ERROR,
                   "has not confirmed that its outputs are zero, so it may still hold them%s",
                   node->station->watchdog_ms > 0 && !node->protection_told
                       ? " unless its watchdog has dropped them"
                       : "");
    }
    node->identified = false;
    errand_drop(node, LANE_OUTPUTS);
    enter(node, NODE_RELEASED);
}

void node_release(struct node *node)
{
    if (node->phase == NODE_RELEASED || node->phase == NODE_RELEASING) {
        return;
    }
    census_forget(node);
    if (node->identified && !(node_is_operational(node) && node_holds_outputs(node->station))) {
        driver_send(node->driver, canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, node->station->address));
    }
    leave_exchange(node);
    if (node->identified) {
        enter(node, NODE_RELEASING);
    } else {
        finish_release(node, NULL);
    }
}

void node_restart(struct node *node, const char *reason)
{
    if (node->phase == NODE_RELEASED || node->phase == NODE_RELEASING) {
        return;
    }
    if (reason != NULL && (node->state->exchanging || node_is_operational(node))) {
        NODE_EVENT(node, EVENT_WARNING, "%s, so it is set up again", reason);
    }
    node->counters.restarts += node->state->exchanging;
    leave_exchange(node);
    node->identified = false;
    wait_for(node, 0);
}

void node_prepare_again(struct node *node)
{
    wait_for(node, SETTLING_PAUSE);
}

void node_fail(struct node *node, enum station_condition condition, const char *problem)
{
    if (node->phase == NODE_RELEASED || node->phase == NODE_RELEASING) {
        return;
    }
    if (strcmp(problem, node->problem.text) != 0 && !node->driver->base.cut_off) {
        NODE_EVENT(node, EVENT_ERROR, "%s", problem);
    }
    error_set(&node->problem, NOWHERE, "%s", problem);
    node->problem_condition = condition;
    node->counters.restarts += node->state->exchanging;
    node->state->given_up = true;
    leave_exchange(node);
    wait_for(node, condition == STATION_ABSENT      ? ABSENT_PAUSE
                   : condition == STATION_NOT_READY ? NOT_READY_PAUSE
                                                    : REFUSED_PAUSE);
}

void node_lose(struct node *node)
{
    struct error message;
    describe_absence(node, &message);
    census_forget(node);
    errand_drop(node, LANE_OUTPUTS);
    if (node->phase == NODE_RELEASING) {
        finish_release(node, NULL);
        return;
    }
    node_fail(node, STATION_ABSENT, message.text);
    node->identified = false;
    for (size_t i = 0; i < NODE_PDOS; i++) {
        node->tpdos[i].silences = 0;
    }
}

/* A node may stream from power-on. Its PDOs go before any SDO, which then never leaves. */
void node_hear_unasked(struct node *node, time_ns wire_time)
{
    if (node_now(node) - node->flood_since > FLOOD_WINDOW) {
        node->flood_since = node_now(node);
        node->flood_time = 0;
    }
    node->flood_time += wire_time;
    if (node->flood_time > FLOOD_WINDOW * 4 / 5 && node->phase != NODE_RELEASED) {
        node->flood_time = 0;
        driver_send(node->driver, canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, node->station->address));
    }
}

void node_doubt(struct node *node, const char *reason)
{
    if (!node_is_listening(node)) {
        return;
    }
    if (reason != NULL && node->phase == NODE_RUNNING &&
        (node->doubt_told_at == 0 ||
         node_now(node) - node->doubt_told_at >= DOUBT_REPORT_INTERVAL)) {
        node->doubt_told_at = node_now(node);
        NODE_EVENT(node, EVENT_WARNING, "%s, so it has no values until it has been checked",
                   reason);
    }
    enter(node, NODE_DOUBTED);
    watch_verify(node);
}

void node_listen(struct node *node)
{
    if (node->phase == NODE_PREPARING) {
        driver_send(node->driver, canopen_nmt(NMT_START, node->station->address));
        node->started_at = node_now(node);
        node->state->session += node->afresh;
        node->afresh = false;
    }
    enter(node, NODE_STARTED);
    inputs_begin(node);
}

void node_run(struct node *node)
{
    bool was_in = node->state->exchanging;
    node->problem.text[0] = '\0';
    node->state->given_up = false;
    node->state->exchanging = node->outputs.dirty = true;
    enter(node, NODE_RUNNING);
    if (!was_in) {
        engine_station_changed(node->driver->base.bus, node->index, false);
    }
}

static time_ns answer_overdue(const struct node *node)
{
    time_ns since = node->channel.unanswered_since;
    return node_is_listening(node) && since != TIME_NEVER ? since + node_patience(node)
                                                          : TIME_NEVER;
}

static bool may_finish_release(const struct node *node)
{
    return node->phase == NODE_RELEASING && lane_is_free(node, LANE_CARE) &&
           !node->outputs.in_round && !node->outputs.dirty;
}

static time_ns next_try(const struct node *node)
{
    return node->phase == NODE_WAITING && !node->census.shared ? node->wait_until : TIME_NEVER;
}

void node_process(struct node *node)
{
    census_process(node);
    /* Its safe values cannot wait for the check. */
    if (node->phase == NODE_DOUBTED && node->state->held && node->state->exchanging &&
        node->outputs.has_operated && node_holds_outputs(node->station)) {
        node_restart(node, NULL);
    }
    blind_process(node);
    if (node_now(node) >= next_try(node)) {
        enter(node, NODE_PREPARING);
        prepare_node(node);
    } else if (may_finish_release(node)) {
        disarm_node(node, finish_release);
    } else if (node_now(node) >= answer_overdue(node)) {
        node_doubt(node, "has stopped answering");
    }
    inputs_check_silence(node);
    supervision_process(node);
    watch_process(node);
    polls_process(node, false);
}

time_ns node_deadline(const struct node *node)
{
    time_ns next = time_earlier(channel_deadline(node), outputs_deadline(node));
    next = time_earlier(next, time_earlier(next_try(node), census_deadline(node)));
    if (node->supervision.kind != SUPERVISE_TRAFFIC) {
        next = time_earlier(next, supervision_deadline(&node->supervision));
    }
    if (blind_is_due(node)) {
        next = time_earlier(next, node->blind.next);
    }
    if (node->watcher_sub != 0) {
        next = time_earlier(next, node->driver->next_heartbeat);
    }
    if (node_is_listening(node) && lane_is_free(node, LANE_CARE)) {
        next = time_earlier(next, node->watch.next_probe);
    }
    next = time_earlier(next, time_earlier(answer_overdue(node), inputs_silence_deadline(node)));
    return may_finish_release(node) ? 0 : time_earlier(next, polls_deadline(node));
}
