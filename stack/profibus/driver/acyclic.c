/* What goes out between the cyclic telegrams: a caller's query, or else transfers as DPV1 jobs. */
#include <string.h>

#include "stack/profibus/driver/job_words.h"
#include "stack/profibus/driver/parts.h"

void driver_begin_transfer(struct driver *driver, size_t station, struct transfer *transfer)
{
    static const enum dpv1_function functions[] = {[TRANSFER_READ] = DPV1_READ,
                                                   [TRANSFER_WRITE] = DPV1_WRITE,
                                                   [TRANSFER_EXCHANGE] = DPV1_TRANSPORT};
    struct profibus_driver *self = profibus_driver(driver);
    struct dpv1_job *job = &self->stations[station].job;
    self->stations[station].transfer = transfer;
    self->open_transfers++;
    *job = (struct dpv1_job){.function = functions[transfer->kind],
                             .slot = (uint8_t)transfer->address.group,
                             .index = transfer->address.entry,
                             .length = transfer->data.length,
                             .call = {.answer_length = transfer->call.answer_length,
                                      .patience = transfer->call.patience,
                                      .echo = transfer->call.echo,
                                      .only_asks = transfer->call.only_asks},
                             .brief = transfer->brief,
                             .essential = transfer->essential};
    memcpy(job->data, transfer->data.bytes, sizeof job->data);
    if (transfer->standalone) {
        dpv1_class2_submit(&self->channels[station].class2, job);
    } else {
        dpv1_class1_submit(&self->channels[station].class1, job);
    }
}

static enum transfer_outcome outcome_of(const struct dpv1_job *job)
{
    switch (job->outcome) {
    case DPV1_DONE:
        return TRANSFER_DONE;
    case DPV1_REFUSED:
        return TRANSFER_REFUSED;
    case DPV1_TIMED_OUT:
        return TRANSFER_TIMED_OUT;
    case DPV1_NO_ANSWER:
    case DPV1_NO_SERVICE:
        return TRANSFER_UNANSWERED;
    default:
        return dpv1_breaks_channel(job->outcome) ? TRANSFER_BROKEN : TRANSFER_FAILED;
    }
}

static void end_transfer(struct profibus_driver *self, size_t station, time_ns now)
{
    const struct dpv1_job *job = &self->stations[station].job;
    const struct dpv1_class2 *connection = &self->channels[station].class2;
    struct transfer *transfer = self->stations[station].transfer;
    transfer->outcome = outcome_of(job);
    transfer->refusal = job_refusal(job);
    transfer->in_doubt = job->in_doubt;
    transfer->overdue = job_answer_is_overdue(job);
    transfer->has_ident = !transfer->standalone || connection->has_ident;
    transfer->ident =
        transfer->standalone ? connection->ident : dp_slave_ident(&self->slaves[station]);
    if (job->outcome == DPV1_DONE) {
        transfer->at_limit = job_describe_cut(job, transfer->standalone, &transfer->failure);
        transfer->data.length = job->length;
        memcpy(transfer->data.bytes, job->data, job->length);
    } else {
        describe_job_failure(job, transfer->standalone, &transfer->failure);
    }
    self->stations[station].transfer = NULL;
    self->open_transfers--;
    engine_end_transfer(self->base.bus, station, now);
}

void driver_end_transfers(struct profibus_driver *self, time_ns now)
{
    for (size_t i = 0; self->open_transfers > 0 && i < self->settings->station_count; i++) {
        while (self->stations[i].transfer != NULL &&
               self->stations[i].job.outcome != DPV1_PENDING) {
            end_transfer(self, i, now);
        }
    }
}

static void end_query(struct profibus_driver *self, const struct fdl_frame *reply)
{
    struct query *query = self->query;
    self->query = NULL;
    if (query == NULL) {
        return;
    }
    query->answered = reply != NULL;
    if (reply != NULL) {
        query->control = reply->control;
        query->length = reply->length;
        bytes_copy(query->data, reply->data, reply->length);
    }
    engine_note_change(self->base.bus);
}

static bool next_acyclic(void *context, time_ns now, struct fdl_request *request, time_ns *wake)
{
    struct profibus_driver *self = context;
    self->base.cut_off = false;
    self->querying = self->query != NULL;
    if (self->querying) {
        *request = self->query->request;
        return true;
    }
    return dpv1_scheduler_next(&self->scheduler, now, request, wake);
}

static void acyclic_done(void *context, time_ns now, const struct fdl_frame *reply)
{
    struct profibus_driver *self = context;
    if (self->querying) {
        end_query(self, reply);
    } else {
        dpv1_scheduler_done(&self->scheduler, now, reply);
        driver_end_transfers(self, now);
    }
}

void driver_drop_connections(struct profibus_driver *self, time_ns now)
{
    end_query(self, NULL);
    for (size_t i = 0; i < self->settings->station_count; i++) {
        do {
            dpv1_class2_drop(&self->channels[i].class2);
            driver_end_transfers(self, now);
        } while (self->channels[i].class2.queue.first != NULL);
    }
}

void driver_close_connections(struct profibus_driver *self)
{
    for (size_t i = 0; !self->ending && i < self->settings->station_count; i++) {
        dpv1_class2_close(&self->channels[i].class2);
    }
    self->ending = true;
}

struct fdl_user driver_acyclic_user(struct profibus_driver *self)
{
    return (struct fdl_user){self, next_acyclic, acyclic_done};
}
