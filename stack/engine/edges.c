#include "stack/engine/edges.h"

#include <stdio.h>

#include "stack/engine/sequences.h"

const char *edge_outcome_text(enum edge_outcome outcome)
{
    return outcome == EDGE_FIRED      ? "done"
           : outcome == EDGE_NOT_SENT ? "was not sent"
           : outcome == EDGE_REFUSED  ? "was refused"
           : outcome == EDGE_FAILED   ? "failed"
                                      : "was sent but not confirmed, and is not repeated";
}

void edges_rearm(struct edges *edges)
{
    edges->version = link_push_outputs(edges->link);
    edges->confirmed_at = TIME_NEVER;
}

static void take_step(struct edges *edges, enum edge_step step)
{
    field_put(edges->queue[edges->first].signal->conversion.field, edges->link->outputs,
              step == EDGE_HIGH);
    edges->step = step;
    edges_rearm(edges);
}

static void finish(struct edges *edges, enum edge_outcome outcome, const char *reason)
{
    edges->step = EDGE_LOW;
    edges->failures += outcome != EDGE_FIRED;
    events_add(edges->link->events, EVENT_COMMAND, outcome == EDGE_FIRED ? EVENT_INFO : EVENT_ERROR,
               edges->link->station, "%s %s%s%s", edges->queue[edges->first].signal->name,
               edge_outcome_text(outcome), reason[0] != '\0' ? ": " : "", reason);
    if (edges->queue[edges->first].outcome != NULL) {
        *edges->queue[edges->first].outcome = outcome;
    }
    edges->first = (edges->first + 1) % EDGE_QUEUE;
    edges->count--;
}

bool edges_have_stood(const struct edges *edges, time_ns now)
{
    return edges->confirmed_at <= now - edges->link->station->pulse;
}

void edges_begin_cycle(struct edges *edges, time_ns now)
{
    if (edges->count > 0 && edges->link->state.confirmed_version >= edges->version &&
        edges_have_stood(edges, now)) {
        take_step(edges, edges->step == EDGE_LOW ? EDGE_HIGH : EDGE_FALLING);
    }
}

void edges_end_cycle(struct edges *edges, time_ns now)
{
    const struct station_state *state = &edges->link->state;
    if (edges->confirmed_at != TIME_NEVER) {
        return;
    }
    bool low_in_clear = edges->step == EDGE_LOW && link_has_inputs(edges->link) &&
                        !state->sent_in_operate && state->has_sent;
    if (!low_in_clear && state->confirmed_version < edges->version) {
        return;
    }
    edges->confirmed_at = now;
    if (edges->step == EDGE_FALLING) {
        finish(edges, EDGE_FIRED, "");
    }
}

bool edges_add(struct edges *edges, const struct signal *signal, enum edge_outcome *outcome)
{
    if (edges->count == EDGE_QUEUE) {
        return false;
    }
    size_t place = (edges->first + edges->count++) % EDGE_QUEUE;
    edges->queue[place].signal = signal;
    edges->queue[place].outcome = outcome;
    if (outcome != NULL) {
        *outcome = EDGE_PENDING;
    }
    return true;
}

void edges_fail(struct edges *edges, bool refused, const char *reason)
{
    if (edges->count > 0 && edges->step == EDGE_HIGH) {
        snprintf(edges->last_reason, sizeof edges->last_reason, "%s", reason);
        take_step(edges, EDGE_LOW);
        finish(edges, refused ? EDGE_REFUSED : EDGE_UNCONFIRMED, reason);
    }
}

void edges_abort(struct edges *edges, const char *reason)
{
    while (edges->count > 0) {
        bool sent = edges->step == EDGE_FALLING ||
                    (edges->step == EDGE_HIGH && edges->link->state.sent_version >= edges->version);
        edges->last_reason[0] = '\0';
        take_step(edges, EDGE_LOW);
        finish(edges, sent ? EDGE_UNCONFIRMED : EDGE_NOT_SENT, reason);
    }
    sequences_abort(edges->sequences, reason);
    edges_rearm(edges);
}
