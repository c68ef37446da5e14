#include "dpv1/class2.h"

#include "dp/diag.h"
#include "dp/service.h"

#define MIN_TIMEOUT (4 * TIME_SECOND)
#define POLL_INTERVAL TIME_MS
#define TRY_PAUSE (100 * TIME_MS)
#define SHARED_SEARCH_PAUSE (350 * TIME_MS)

enum {
    SEND_TIMEOUT_10MS = 400,
    MAX_TRIES = 3,
    IDLES_PER_TIMEOUT = 4
};

void dpv1_class2_init(struct dpv1_class2 *connection, uint8_t address, uint32_t timeout_ms)
{
    *connection = (struct dpv1_class2){
        .route = {.address = address,
                  .ssap = DPV1_SAP_CLASS2_MASTER,
                  .timeout = time_later(MIN_TIMEOUT, timeout_ms * TIME_MS)},
        .send_timeout_10ms = SEND_TIMEOUT_10MS,
    };
}

static void enter(struct dpv1_class2 *connection, enum dpv1_class2_state state, time_ns now)
{
    connection->state = state;
    connection->sent = state == DPV1_CLASS2_CONNECTING;
    connection->tries = 0;
    connection->not_before = now;
    connection->give_up =
        now + (state == DPV1_CLASS2_FINDING ? DP_RATE_SEARCH_TIME : connection->route.timeout);
    if (state == DPV1_CLASS2_INITIATING) {
        connection->route.dsap = DPV1_SAP_RESOURCE_MANAGER;
    }
}

void dpv1_class2_submit(struct dpv1_class2 *connection, struct dpv1_job *job)
{
    if (connection->closing) {
        job->outcome = DPV1_CANCELLED;
        job->in_doubt = false;
    } else {
        connection->brief = job->brief;
        dpv1_queue_add(&connection->queue, job);
    }
}

void dpv1_class2_skip_search(struct dpv1_class2 *connection, uint16_t ident, time_ns now)
{
    if (connection->state <= DPV1_CLASS2_FINDING && connection->queue.first != NULL) {
        connection->has_ident = true;
        connection->ident = ident;
        enter(connection, DPV1_CLASS2_INITIATING, now);
    }
}

void dpv1_class2_close(struct dpv1_class2 *connection)
{
    connection->closing = true;
}

void dpv1_class2_drop(struct dpv1_class2 *connection)
{
    dpv1_queue_fail_all(&connection->queue, connection->closing ? DPV1_CANCELLED : DPV1_NO_ANSWER);
    connection->state = DPV1_CLASS2_CLOSED;
}

static void wind_up(struct dpv1_class2 *connection, time_ns now)
{
    struct dpv1_queue *queue = &connection->queue;
    if (queue->sent && queue->first->function != DPV1_READ) {
        return;
    }
    dpv1_queue_fail_all(queue, DPV1_CANCELLED);
    enum dpv1_class2_state state = connection->state;
    /* Once Initiate is out, the slave holds a SAP for us, whose number we must wait for. */
    if (state == DPV1_CLASS2_FINDING || (state == DPV1_CLASS2_INITIATING && !connection->sent)) {
        enter(connection, DPV1_CLASS2_CLOSED, now);
    } else if (state >= DPV1_CLASS2_CONNECTING && state != DPV1_CLASS2_ABORTING) {
        enter(connection, DPV1_CLASS2_ABORTING, now);
    }
}

static bool send_once(struct dpv1_class2 *connection, struct dpv1_pdu pdu,
                      struct fdl_request *request)
{
    size_t length = connection->sent ? 0 : dpv1_encode(&pdu, true, connection->pdu);
    connection->sent = pdu.function != DPV1_ABORT;
    *request = dpv1_route_request(&connection->route, connection->pdu, length);
    return true;
}

static time_ns idle_due(const struct dpv1_class2 *connection)
{
    return connection->last_reply +
           connection->send_timeout_10ms * 10 * TIME_MS / IDLES_PER_TIMEOUT;
}

bool dpv1_class2_next(struct dpv1_class2 *connection, time_ns now, struct fdl_request *request,
                      time_ns *wake)
{
    if (connection->closing) {
        wind_up(connection, now);
    }
    bool has_job = connection->queue.first != NULL;
    if (connection->state == DPV1_CLASS2_CLOSED && has_job) {
        enter(connection, DPV1_CLASS2_FINDING, now);
    } else if (connection->state == DPV1_CLASS2_OPEN && !has_job && now >= idle_due(connection)) {
        enter(connection, connection->brief ? DPV1_CLASS2_ABORTING : DPV1_CLASS2_IDLING, now);
    }
    if (connection->state != DPV1_CLASS2_CLOSED && now < connection->not_before) {
        *wake = time_earlier(*wake, connection->not_before);
        return false;
    }
    switch (connection->state) {
    case DPV1_CLASS2_FINDING:
        *request = dp_request(connection->route.address, DP_SAP_SLAVE_DIAG, NULL, 0);
        return true;
    case DPV1_CLASS2_INITIATING:
    case DPV1_CLASS2_CONNECTING:
        return send_once(connection,
                         (struct dpv1_pdu){.function = DPV1_INITIATE,
                                           .timeout_10ms = connection->send_timeout_10ms},
                         request);
    case DPV1_CLASS2_OPEN:
        *wake = time_earlier(*wake, idle_due(connection));
        return dpv1_queue_next(&connection->queue, &connection->route, now, request, wake);
    case DPV1_CLASS2_IDLING:
        return send_once(connection, (struct dpv1_pdu){.function = DPV1_IDLE}, request);
    case DPV1_CLASS2_ABORTING:
        return send_once(connection,
                         (struct dpv1_pdu){.function = DPV1_ABORT, .reason = DPV1_ABORT_USER},
                         request);
    default:
        return false;
    }
}

/* The connection didn't come about. If the slave has named a SAP, that is given back. */
static void fail_to_open(struct dpv1_class2 *connection, enum dpv1_outcome outcome,
                         const uint8_t error[3], time_ns now)
{
    for (struct dpv1_job *job = connection->queue.first; job != NULL && error != NULL;
         job = job->next) {
        bytes_copy(job->error, error, sizeof job->error);
    }
    dpv1_queue_fail_all(&connection->queue, outcome);
    connection->lost_openings = 0;
    bool holds_sap = connection->state == DPV1_CLASS2_CONNECTING &&
                     (outcome == DPV1_TIMED_OUT || outcome == DPV1_NO_ANSWER);
    enter(connection, holds_sap ? DPV1_CLASS2_ABORTING : DPV1_CLASS2_CLOSED, now);
}

static void try_again(struct dpv1_class2 *connection, enum dpv1_outcome at_last, time_ns now)
{
    connection->sent = false;
    connection->not_before = now + TRY_PAUSE;
    if (++connection->tries == MAX_TRIES) {
        fail_to_open(connection, at_last,
                     at_last == DPV1_NO_RESOURCE ? (const uint8_t[3]){FDL_RR} : NULL, now);
    }
}

static void on_found(struct dpv1_class2 *connection, const struct fdl_frame *reply, time_ns now)
{
    struct dp_diag diag = {0};
    if (reply == NULL) {
        connection->not_before = now + (connection->shares_bus ? SHARED_SEARCH_PAUSE : 0);
        if (++connection->tries >= MAX_TRIES && now >= connection->give_up) {
            fail_to_open(connection, DPV1_NO_ANSWER, NULL, now);
        }
        return;
    }
    connection->has_ident = dp_diag_decode(reply->data, reply->length, &diag);
    connection->ident = diag.ident;
    enter(connection, DPV1_CLASS2_INITIATING, now);
}

static void on_opening_pdu(struct dpv1_class2 *connection, const struct dpv1_pdu *pdu, time_ns now)
{
    if (pdu->negative) {
        fail_to_open(connection, DPV1_NO_CONNECTION, pdu->error, now);
    } else if (pdu->function == DPV1_ABORT) {
        fail_to_open(connection, DPV1_ABORTED, (const uint8_t[3]){pdu->reason}, now);
    } else if (pdu->function == DPV1_RESOURCE && pdu->sap < DPV1_SAP_RESOURCE_MANAGER) {
        connection->route.dsap = pdu->sap;
        /* If our time is too short for the slave, we give the SAP back and ask with its own. */
        bool too_short = pdu->timeout_10ms > connection->send_timeout_10ms;
        connection->send_timeout_10ms =
            too_short ? pdu->timeout_10ms : connection->send_timeout_10ms;
        enter(connection, too_short ? DPV1_CLASS2_ABORTING : DPV1_CLASS2_CONNECTING, now);
    } else if (pdu->function == DPV1_INITIATE && connection->state == DPV1_CLASS2_CONNECTING) {
        connection->route.max_data =
            pdu->length > 0 && pdu->length < DPV1_MAX_DATA ? pdu->length : DPV1_MAX_DATA;
        connection->lost_openings = 0;
        enter(connection, DPV1_CLASS2_OPEN, now);
    }
}

static void on_opening(struct dpv1_class2 *connection, const struct fdl_frame *reply, time_ns now)
{
    enum dpv1_class2_state state = connection->state;
    struct dpv1_pdu pdu;
    connection->not_before = now + POLL_INTERVAL;
    if (reply == NULL && ++connection->lost_openings < MAX_TRIES) {
        /* No job has gone out yet, so the next connection can take them. */
        enter(connection,
              state == DPV1_CLASS2_CONNECTING ? DPV1_CLASS2_ABORTING : DPV1_CLASS2_CLOSED, now);
    } else if (reply == NULL) {
        fail_to_open(connection, DPV1_NO_ANSWER, NULL, now);
    } else if (state == DPV1_CLASS2_INITIATING && fdl_code(reply) == FDL_RS) {
        try_again(connection, DPV1_NO_SERVICE, now);
    } else if (state == DPV1_CLASS2_INITIATING && fdl_code(reply) == FDL_RR) {
        try_again(connection, DPV1_NO_RESOURCE, now);
    } else if (dpv1_decode(reply->data, reply->length, false, &pdu)) {
        on_opening_pdu(connection, &pdu, now);
    }
    if (connection->state == state && now >= connection->give_up) {
        fail_to_open(connection, DPV1_TIMED_OUT, NULL, now);
    }
}

static void on_job_reply(struct dpv1_class2 *connection, const struct fdl_frame *reply, time_ns now)
{
    struct dpv1_job *job = connection->queue.first;
    enum dpv1_outcome outcome = dpv1_queue_reply(&connection->queue, reply, now);
    if (outcome == DPV1_NO_SERVICE) {
        job->outcome = DPV1_RESTARTED; /* the SAP was ours a moment ago */
    }
    if (dpv1_breaks_channel(outcome)) {
        enter(connection, outcome == DPV1_ABORTED ? DPV1_CLASS2_CLOSED : DPV1_CLASS2_ABORTING, now);
    }
}

static void on_idle_reply(struct dpv1_class2 *connection, const struct fdl_frame *reply,
                          time_ns now)
{
    uint8_t function = reply != NULL && reply->length > 0 ? reply->data[0] : 0;
    connection->not_before = now + POLL_INTERVAL;
    if (function == DPV1_IDLE) {
        enter(connection, DPV1_CLASS2_OPEN, now);
    } else if (function == DPV1_ABORT) {
        enter(connection, DPV1_CLASS2_CLOSED, now);
    } else if (reply == NULL || fdl_code(reply) == FDL_RS || now >= connection->give_up) {
        enter(connection, DPV1_CLASS2_ABORTING, now);
    }
}

void dpv1_class2_reply(struct dpv1_class2 *connection, const struct fdl_frame *reply, time_ns now)
{
    connection->last_reply = now;
    switch (connection->state) {
    case DPV1_CLASS2_FINDING:
        on_found(connection, reply, now);
        break;
    case DPV1_CLASS2_INITIATING:
    case DPV1_CLASS2_CONNECTING:
        on_opening(connection, reply, now);
        break;
    case DPV1_CLASS2_OPEN:
        on_job_reply(connection, reply, now);
        break;
    case DPV1_CLASS2_IDLING:
        on_idle_reply(connection, reply, now);
        break;
    default:
        if ((reply != NULL && fdl_code(reply) != FDL_RR) || ++connection->tries >= MAX_TRIES) {
            enter(connection, DPV1_CLASS2_CLOSED, now);
        }
    }
}
