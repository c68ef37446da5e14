#include "stack/engine/edges.h"

const char *edge_outcome_text(enum edge_outcome outcome)
{
    return outcome == EDGE_FIRED      ? "done"
           : outcome == EDGE_NOT_SENT ? "was not sent"
                                      : "was sent but not confirmed, and is not repeated";
}

static void put_bit(struct edges *edges, bool raised)
{
    field_put(edges->queue[edges->first].signal->conversion.field, edges->slave->outputs, raised);
    edges->raised = raised;
    edges->version = ++edges->slave->outputs_version;
}

static void finish(struct edges *edges, enum edge_outcome outcome, const char *reason)
{
    if (edges->raised) {
        put_bit(edges, false);
    }
    edges->failures += outcome != EDGE_FIRED;
    events_add(edges->events, EVENT_COMMAND, outcome == EDGE_FIRED ? EVENT_INFO : EVENT_ERROR,
               edges->station, "%s %s%s%s", edges->queue[edges->first].signal->name,
               edge_outcome_text(outcome), reason[0] != '\0' ? ": " : "", reason);
    if (edges->queue[edges->first].outcome != NULL) {
        *edges->queue[edges->first].outcome = outcome;
    }
    edges->first = (edges->first + 1) % EDGE_QUEUE;
    edges->count--;
}

void edges_advance(struct edges *edges)
{
    if (edges->count == 0 || edges->slave->confirmed_version < edges->version) {
        return;
    }
    if (edges->raised) {
        finish(edges, EDGE_FIRED, "");
    } else {
        put_bit(edges, true);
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
    edges_advance(edges);
    return true;
}

void edges_rearm(struct edges *edges)
{
    edges->version = ++edges->slave->outputs_version;
}

void edges_abort(struct edges *edges, const char *reason)
{
    while (edges->count > 0) {
        bool sent = edges->raised && edges->slave->sent_version >= edges->version;
        finish(edges, sent ? EDGE_UNCONFIRMED : EDGE_NOT_SENT, reason);
    }
    edges_rearm(edges);
}
