/* DPV1 telegrams of both classes, each reply read with the job that it ends. */
#include <string.h>

#include "dp/status_block.h"
#include "dpv1/im0.h"
#include "stack/profibus/capture/services.h"

enum {
    SAP_EXTRA_ALARM = 50
};

int dpv1_class_of(int master_sap, int slave_sap)
{
    if (master_sap == DPV1_SAP_CLASS2_MASTER && slave_sap != FDL_NO_SAP &&
        slave_sap <= DPV1_SAP_RESOURCE_MANAGER) {
        return 2;
    }
    return slave_sap == DPV1_SAP_CLASS1 ||
           (slave_sap == SAP_EXTRA_ALARM && master_sap == DPV1_SAP_CLASS1);
}

static enum service service_of(enum dpv1_function function)
{
    switch (function) {
    case DPV1_READ:
        return SERVICE_DPV1_READ;
    case DPV1_WRITE:
        return SERVICE_DPV1_WRITE;
    case DPV1_ALARM_ACK:
        return SERVICE_DPV1_ALARM_ACK;
    case DPV1_INITIATE:
    case DPV1_RESOURCE:
        return SERVICE_DPV1_INITIATE;
    case DPV1_ABORT:
        return SERVICE_DPV1_ABORT;
    case DPV1_IDLE:
        return SERVICE_DPV1_IDLE;
    case DPV1_TRANSPORT:
        return SERVICE_DPV1_TRANSPORT;
    default:
        return SERVICE_DPV1_UNKNOWN;
    }
}

static struct seen_job *job_at(struct seen_jobs *jobs, int slave, int sap)
{
    for (size_t i = 0; i < COUNT_OF(jobs->items); i++) {
        if (jobs->items[i].slave == slave && jobs->items[i].sap == sap) {
            return &jobs->items[i];
        }
    }
    struct seen_job *job = &jobs->items[jobs->next++ % COUNT_OF(jobs->items)];
    *job = (struct seen_job){.slave = slave, .sap = sap};
    return job;
}

static const struct object *say_place(const struct peer *peer, struct telegram *telegram,
                                      uint8_t slot, uint8_t index)
{
    const struct object *object =
        telegram->service != SERVICE_DPV1_TRANSPORT ? peer_object_at(peer, slot, index) : NULL;
    telegram_say(telegram, "slot %u, index %u%s%s", slot, index, object != NULL ? ": " : "",
                 object != NULL ? object->name : "");
    telegram_add_number(telegram, "slot", slot);
    telegram_add_number(telegram, "index", index);
    if (object != NULL) {
        telegram_add_text(telegram, "object", object->name);
    }
    return object;
}

static void describe_refusal(const struct peer *peer, struct telegram *telegram,
                             const struct dpv1_pdu *pdu, const struct seen_job *job)
{
    const char *meaning = dpv1_error_text(pdu->error);
    if (job->open && job->function == pdu->function) {
        say_place(peer, telegram, job->slot, job->index);
    }
    telegram_say(telegram, "refused: %s (%s)", meaning != NULL ? meaning : "the device's own code",
                 hex_spaced(pdu->error, sizeof pdu->error).text);
    telegram_add_text(telegram, "error", hex_compact(pdu->error, sizeof pdu->error).text);
}

static void say_data(struct telegram *telegram, const struct dpv1_pdu *pdu)
{
    struct dpv1_im0 im0;
    telegram_add_text(telegram, "record", hex_compact(pdu->data, pdu->length).text);
    if (pdu->index == DPV1_IM_INDEX && dpv1_im0_decode(pdu->data, pdu->length, &im0)) {
        telegram_say(telegram,
                     "I&M0: manufacturer %u, order number %s, serial number %s, hardware %u, "
                     "software %c%u.%u.%u",
                     im0.manufacturer, im0.order_number, im0.serial_number, im0.hardware_revision,
                     im0.software_prefix, im0.software_revision[0], im0.software_revision[1],
                     im0.software_revision[2]);
    } else {
        telegram_say(telegram, "data %s",
                     pdu->length > 0 ? hex_spaced(pdu->data, pdu->length).text : "of no bytes");
    }
}

static void describe_record(struct peer *peer, struct telegram *telegram,
                            const struct dpv1_pdu *pdu, struct seen_job *job)
{
    bool request = telegram->role == TELEGRAM_REQUEST;
    const struct object *object = say_place(peer, telegram, pdu->slot, pdu->index);
    struct record record = {.length = pdu->data != NULL ? pdu->length : 0};
    telegram_add_number(telegram, "length", pdu->length);
    if (pdu->data != NULL) {
        memcpy(record.bytes, pdu->data, record.length);
        say_data(telegram, pdu);
        if (object == NULL) {
            parameter_words_say(telegram, pdu);
        }
    } else {
        telegram_say(telegram, request ? "up to %u bytes" : "%u bytes written", pdu->length);
    }
    if (object != NULL && pdu->data != NULL) {
        peer_add_object(peer, telegram, object, &record);
        if (request) {
            peer_expect_write(peer, object);
        } else {
            peer_learn(peer, object, &record);
        }
    } else if (object != NULL && !request && job->open && job->function == DPV1_WRITE &&
               job->slot == pdu->slot && job->index == pdu->index) {
        peer_learn(peer, object, &job->written);
    } else if (object != NULL && !request) {
        peer_expect_write(peer, object); /* the capture lacks what was written */
    }
    if (request) {
        *job = (struct seen_job){true,      job->slave, job->sap, pdu->function,
                                 pdu->slot, pdu->index, record};
    }
}

static void describe_alarm_ack(struct telegram *telegram, const struct dpv1_pdu *pdu)
{
    const char *type = dp_status_type_text(pdu->index);
    telegram_say(telegram, "slot %u, %s (%02X), sequence number %u", pdu->slot,
                 type != NULL ? type : "reserved type", pdu->index, pdu->length >> 3U);
    telegram_add_number(telegram, "slot", pdu->slot);
}

static void describe_connection(struct telegram *telegram, const struct dpv1_pdu *pdu)
{
    struct number_text timeout = duration_text(pdu->timeout_10ms * (10 * TIME_MS));
    const char *reason = dpv1_abort_text(pdu->reason);
    if (pdu->function == DPV1_RESOURCE) {
        telegram_say(telegram, "go on at SAP %u, with a Send_Timeout of at least %s", pdu->sap,
                     timeout.text);
    } else if (pdu->function == DPV1_ABORT) {
        telegram_say(telegram, "%s (%02X)", reason != NULL ? reason : "unknown reason",
                     pdu->reason);
    } else if (pdu->function == DPV1_INITIATE && telegram->role == TELEGRAM_REQUEST) {
        telegram_say(telegram, "Send_Timeout %s", timeout.text);
    } else if (pdu->function == DPV1_INITIATE) {
        telegram_say(telegram, "connected, with up to %u bytes of data", pdu->length);
    }
}

void dpv1_services_describe(struct seen_jobs *jobs, struct peer *peer, struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    bool request = telegram->role == TELEGRAM_REQUEST;
    int sap = request ? frame->dsap : frame->ssap;
    int class_number = dpv1_class_of(request ? frame->ssap : frame->dsap, sap);
    telegram_say(telegram, "class %d", class_number);
    telegram_add_number(telegram, "class", class_number);
    if (frame->length == 0) {
        telegram->service = SERVICE_DPV1_POLL;
        return;
    }
    struct dpv1_pdu pdu;
    struct seen_job *job = job_at(jobs, telegram_slave(telegram), sap);
    bool whole = dpv1_decode(frame->data, frame->length, request, &pdu);
    telegram->service = service_of(pdu.function);
    if (!whole) {
        telegram_say(telegram, "%s: %s",
                     telegram->service == SERVICE_DPV1_UNKNOWN ? "unknown function" : "malformed",
                     hex_spaced(frame->data, frame->length).text);
    } else if (pdu.negative) {
        describe_refusal(peer, telegram, &pdu, job);
    } else if (pdu.function == DPV1_ALARM_ACK) {
        describe_alarm_ack(telegram, &pdu);
    } else if (pdu.function == DPV1_READ || pdu.function == DPV1_WRITE ||
               pdu.function == DPV1_TRANSPORT) {
        describe_record(peer, telegram, &pdu, job);
    } else {
        describe_connection(telegram, &pdu);
    }
    job->open &= request || pdu.function == DPV1_IDLE;
}
