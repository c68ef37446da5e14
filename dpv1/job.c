#include "dpv1/job.h"

#define POLL_INTERVAL TIME_MS
#define BUSY_PAUSE (20 * TIME_MS)

/* With a slow cycle, the time can run out before the slave has been asked at all. */
enum {
    MIN_POLLS = 3,
    MAX_CLOSED_REQUESTS = 3
};

static enum dpv1_function present_function(const struct dpv1_job *job)
{
    return job->call.written ? DPV1_READ : job->function;
}

static void insert(struct dpv1_job **link, struct dpv1_job *job)
{
    job->outcome = DPV1_PENDING;
    job->in_doubt = job->call.written = job->call.passed_over = false;
    job->limit = 0;
    job->reply_limit = 0;
    job->next = *link;
    *link = job;
}

void dpv1_queue_add(struct dpv1_queue *queue, struct dpv1_job *job)
{
    struct dpv1_job **link = &queue->first;
    while (*link != NULL) {
        link = &(*link)->next;
    }
    insert(link, job);
}

void dpv1_queue_add_urgent(struct dpv1_queue *queue, struct dpv1_job *job)
{
    insert(queue->begun ? &queue->first->next : &queue->first, job);
}

void dpv1_queue_finish(struct dpv1_queue *queue, enum dpv1_outcome outcome)
{
    struct dpv1_job *job = queue->first;
    job->in_doubt = (queue->sent || job->call.written) && outcome != DPV1_DONE &&
                    job->function != DPV1_READ && !job->call.only_asks;
    job->outcome = outcome;
    queue->first = job->next;
    queue->finished++;
    queue->begun = queue->sent = false;
    queue->not_before = 0;
}

void dpv1_queue_fail_all(struct dpv1_queue *queue, enum dpv1_outcome outcome)
{
    while (queue->first != NULL) {
        dpv1_queue_finish(queue, outcome);
    }
}

bool dpv1_breaks_channel(enum dpv1_outcome outcome)
{
    return outcome >= DPV1_TIMED_OUT;
}

struct fdl_request dpv1_route_request(const struct dpv1_route *route, const uint8_t *pdu,
                                      size_t length)
{
    return (struct fdl_request){route->address, FDL_SRD_LOW, route->dsap, route->ssap, pdu,
                                length,         false,       false};
}

static bool fits(struct dpv1_job *job, size_t max_data)
{
    if (job->length > max_data) {
        job->limit = max_data;
        job->length = present_function(job) == DPV1_READ ? max_data : job->length;
    }
    return job->function == DPV1_ALARM_ACK || job->length <= max_data;
}

bool dpv1_queue_next(struct dpv1_queue *queue, const struct dpv1_route *route, time_ns now,
                     struct fdl_request *request, time_ns *wake)
{
    while (queue->first != NULL && !queue->begun && !fits(queue->first, route->max_data)) {
        dpv1_queue_finish(queue, DPV1_TOO_LONG);
    }
    struct dpv1_job *job = queue->first;
    if (job == NULL || now < queue->not_before) {
        *wake = time_earlier(*wake, job != NULL ? queue->not_before : TIME_NEVER);
        return false;
    }
    if (!queue->begun) {
        queue->begun = true;
        queue->closed_requests = 0;
        queue->give_up = now + DPV1_BUSY_PATIENCE;
    }
    size_t length = 0;
    if (queue->sent) {
        queue->polls++;
    } else {
        struct dpv1_pdu pdu = {.function = present_function(job),
                               .slot = job->slot,
                               .index = job->index,
                               .length = (uint8_t)job->length,
                               .data = job->data};
        length = dpv1_encode(&pdu, true, queue->pdu);
        queue->sent = true;
        queue->polls = queue->closed_polls = 0;
        job->reply_limit = time_later(route->timeout, job->call.patience);
        queue->reply_due = now + job->reply_limit;
    }
    *request = dpv1_route_request(route, queue->pdu, length);
    return true;
}

static enum dpv1_outcome keep_polling(struct dpv1_queue *queue, time_ns now)
{
    queue->not_before = now + POLL_INTERVAL;
    return now >= queue->reply_due && queue->polls >= MIN_POLLS ? DPV1_TIMED_OUT : DPV1_PENDING;
}

/* The slave has said that it did nothing, so even a write may be sent again. */
static enum dpv1_outcome try_again(struct dpv1_queue *queue, enum dpv1_outcome at_last, time_ns now)
{
    queue->sent = false;
    queue->not_before = now + BUSY_PAUSE;
    return now >= queue->give_up ? at_last : DPV1_PENDING;
}

/* Each read of a call begins anew, so that an Alarm_Ack need not wait for a slow answer. */
static enum dpv1_outcome ask_for_answer(struct dpv1_queue *queue, time_ns not_before)
{
    queue->begun = queue->sent = false;
    queue->not_before = not_before;
    return DPV1_PENDING;
}

static enum dpv1_outcome take_confirmation(struct dpv1_queue *queue, uint8_t length, time_ns now)
{
    struct dpv1_job *job = queue->first;
    job->taken = length;
    if (length != job->length) {
        return length < job->length ? DPV1_SHORT_WRITE : DPV1_BAD_REPLY;
    }
    if (job->call.answer_length == 0) {
        return DPV1_DONE;
    }
    job->call.written = true;
    job->call.answer_due = now + job->call.patience;
    job->length = job->call.answer_length;
    return ask_for_answer(queue, now);
}

/* Until an answer is taken, the job's data is still the request. */
static bool is_echo(const struct dpv1_job *job, const uint8_t *answer, size_t length)
{
    return length >= job->taken && bytes_equal(answer, job->taken, job->data, job->taken);
}

bool dpv1_call_was_echoed(const struct dpv1_job *job)
{
    return is_echo(job, job->call.foreign, job->call.foreign_length);
}

static bool is_foreign(const struct dpv1_job *job, const struct dpv1_pdu *pdu)
{
    size_t head = sizeof job->call.echo;
    return job->call.echo != 0 &&
           (pdu->length < head || is_echo(job, pdu->data, pdu->length) ||
            ((bytes_get(pdu->data, head) ^ bytes_get(job->data, head)) & job->call.echo) != 0);
}

static enum dpv1_outcome take_result(struct dpv1_queue *queue, const struct dpv1_pdu *pdu,
                                     time_ns now)
{
    struct dpv1_job *job = queue->first;
    if (job->function == DPV1_ALARM_ACK) {
        return pdu->length == job->length ? DPV1_DONE : DPV1_BAD_REPLY;
    }
    if (pdu->function == DPV1_READ && pdu->length > job->length) {
        return DPV1_BAD_REPLY;
    }
    if (is_foreign(job, pdu)) {
        job->call.passed_over = true;
        job->call.foreign_length = pdu->length;
        bytes_copy(job->call.foreign, pdu->data, pdu->length);
        return now < job->call.answer_due ? ask_for_answer(queue, now + BUSY_PAUSE)
                                          : DPV1_FOREIGN_ANSWER;
    }
    job->length = pdu->length;
    bytes_copy(job->data, pdu->data, pdu->length);
    return DPV1_DONE;
}

static enum dpv1_outcome judge_pdu(struct dpv1_queue *queue, const struct fdl_frame *reply,
                                   time_ns now)
{
    struct dpv1_job *job = queue->first;
    struct dpv1_pdu pdu;
    if (!dpv1_decode(reply->data, reply->length, false, &pdu)) {
        return DPV1_BAD_REPLY;
    }
    if (pdu.function == DPV1_ABORT && !pdu.negative) {
        job->error[0] = pdu.reason;
        return DPV1_ABORTED;
    }
    /* An Idle from a busy slave, or what is left of an earlier job. */
    if (pdu.function != present_function(job) ||
        (!pdu.negative && (pdu.slot != job->slot || pdu.index != job->index))) {
        return keep_polling(queue, now);
    }
    if (!pdu.negative) {
        return pdu.function == DPV1_WRITE ? take_confirmation(queue, pdu.length, now)
                                          : take_result(queue, &pdu, now);
    }
    bytes_copy(job->error, pdu.error, sizeof job->error);
    queue->sent = false;
    bool busy = dpv1_error_is(pdu.error, DPV1_BUSY);
    if (job->call.written && (busy || dpv1_error_is(pdu.error, DPV1_STATE_CONFLICT))) {
        return now < job->call.answer_due ? ask_for_answer(queue, now + BUSY_PAUSE)
               : job->call.passed_over    ? DPV1_FOREIGN_ANSWER
                                          : DPV1_REFUSED;
    }
    return busy ? try_again(queue, DPV1_REFUSED, now) : DPV1_REFUSED;
}

static enum dpv1_outcome judge(struct dpv1_queue *queue, const struct fdl_frame *reply, time_ns now)
{
    if (reply == NULL) {
        return DPV1_NO_ANSWER;
    }
    unsigned code = fdl_code(reply);
    bool was_request = queue->polls == 0;
    if (code == FDL_RS) {
        /* If an earlier try went unanswered, the slave may have acted on it and then restarted. */
        queue->sent = !was_request || queue->retried;
        if (!was_request && queue->closed_polls++ == 0) {
            return keep_polling(queue, now);
        }
        if (queue->sent) {
            return DPV1_RESTARTED;
        }
        return ++queue->closed_requests < MAX_CLOSED_REQUESTS ? DPV1_PENDING : DPV1_NO_SERVICE;
    }
    if (was_request && (code == FDL_RR || code == FDL_UE || code == FDL_RDL || code == FDL_RDH)) {
        queue->first->error[0] = (uint8_t)code;
        return try_again(queue, DPV1_NO_RESOURCE, now);
    }
    return reply->length == 0 ? keep_polling(queue, now) : judge_pdu(queue, reply, now);
}

enum dpv1_outcome dpv1_queue_reply(struct dpv1_queue *queue, const struct fdl_frame *reply,
                                   time_ns now)
{
    /* The job may have been ended while its telegram was under way. */
    enum dpv1_outcome outcome = queue->sent ? judge(queue, reply, now) : DPV1_PENDING;
    if (outcome != DPV1_PENDING) {
        dpv1_queue_finish(queue, outcome);
    }
    return outcome;
}
