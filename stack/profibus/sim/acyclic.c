#include "stack/profibus/sim/acyclic.h"

#include <string.h>

#include "dp/status_block.h"

enum {
    FIRST_CONNECTION_SAP = 48,
    MIN_TIMEOUT_10MS = 100
};

static void post(const struct sim_acyclic *acyclic, struct sim_mailbox *mailbox,
                 const struct dpv1_pdu *reply, time_ns now)
{
    mailbox->length = dpv1_encode(reply, false, mailbox->pdu);
    mailbox->ready = now + acyclic->reply_delay;
}

static void collect(struct sim_mailbox *mailbox, struct sim_answer *answer, time_ns now)
{
    if (mailbox->length > 0 && now >= mailbox->ready) {
        memcpy(answer->data, mailbox->pdu, mailbox->length);
        answer->code = FDL_DL;
        answer->length = mailbox->length;
        mailbox->length = 0;
    }
}

static uint8_t acknowledge_alarm(struct sim_acyclic *acyclic, const struct dpv1_pdu *ack)
{
    const uint8_t *alarm = acyclic->alarm;
    if (alarm[0] == 0 || ack->index != alarm[1] || ack->slot != alarm[2] ||
        ack->length != alarm[3]) {
        acyclic->violations++;
        return DPV1_STATE_CONFLICT;
    }
    acyclic->alarm[0] = 0;
    acyclic->alarms_acknowledged++;
    return 0;
}

/* A table of its own, so that a mistake in the driver's shows. */
static uint8_t code_of(enum object_refusal refusal)
{
    static const uint8_t codes[REFUSAL_OTHER + 1] = {
        [REFUSAL_NO_GROUP] = 0xB2,     [REFUSAL_NO_ENTRY] = 0xB0,     [REFUSAL_READ_ONLY] = 0xB6,
        [REFUSAL_WRONG_LENGTH] = 0xB1, [REFUSAL_OUT_OF_RANGE] = 0xB7, [REFUSAL_BUSY] = 0xC2};
    return codes[refusal];
}

static void carry_out(struct sim_acyclic *acyclic, struct sim_mailbox *mailbox, struct dpv1_pdu pdu,
                      time_ns now)
{
    bool class1 = mailbox == &acyclic->class1;
    bool call = sim_is_call(&acyclic->records, pdu.slot, pdu.index);
    struct record record = {.length = pdu.data != NULL ? pdu.length : 0};
    struct object_address address = {pdu.slot, pdu.index};
    uint8_t refusal = 0;
    if (pdu.function == DPV1_READ) {
        refusal = call ? sim_call_read(&mailbox->call, pdu.index, &record)
                       : code_of(sim_records_read(&acyclic->records, address, &record, now));
        pdu.length = (uint8_t)(record.length < pdu.length ? record.length : pdu.length);
        pdu.data = record.bytes;
    } else if (pdu.function == DPV1_WRITE) {
        bytes_copy(record.bytes, pdu.data, record.length);
        refusal = call ? sim_call_write(&mailbox->call, &acyclic->callee, &acyclic->records,
                                        pdu.index, &record)
                       : code_of(sim_records_write(&acyclic->records, address, &record, now));
    } else if (pdu.function == DPV1_ALARM_ACK && class1) {
        refusal = acknowledge_alarm(acyclic, &pdu);
    } else if (class1 || (pdu.function != DPV1_TRANSPORT && pdu.function != DPV1_IDLE)) {
        acyclic->violations++;
        refusal = DPV1_NOT_SUPPORTED;
    }
    pdu.negative = refusal != 0;
    pdu.error[0] = DPV1_ERROR_DECODE;
    pdu.error[1] = refusal;
    post(acyclic, mailbox, &pdu, now);
}

static void serve(struct sim_acyclic *acyclic, struct sim_mailbox *mailbox,
                  const struct fdl_frame *request, struct sim_answer *answer, time_ns now)
{
    struct dpv1_pdu pdu;
    if (request->length == 0) {
        collect(mailbox, answer, now);
    } else if (mailbox->length > 0 || !dpv1_decode(request->data, request->length, true, &pdu)) {
        acyclic->violations++;
        answer->code = FDL_RR;
    } else {
        carry_out(acyclic, mailbox, pdu, now);
    }
}

void sim_acyclic_serve_class1(struct sim_acyclic *acyclic, const struct fdl_frame *request,
                              struct sim_answer *answer, time_ns now)
{
    serve(acyclic, &acyclic->class1, request, answer, now);
}

static void initiate(struct sim_acyclic *acyclic, const struct fdl_frame *request,
                     struct sim_answer *answer, time_ns now)
{
    struct dpv1_pdu pdu;
    size_t free = 0;
    while (free < SIM_CONNECTIONS && acyclic->connections[free].expires != 0) {
        free++;
    }
    if (free == SIM_CONNECTIONS || !dpv1_decode(request->data, request->length, true, &pdu) ||
        pdu.function != DPV1_INITIATE) {
        answer->code = FDL_RS;
        return;
    }
    struct sim_connection *connection = &acyclic->connections[free];
    bool too_short = pdu.timeout_10ms < MIN_TIMEOUT_10MS;
    *connection = (struct sim_connection){.master = request->source};
    connection->timeout = (too_short ? MIN_TIMEOUT_10MS : pdu.timeout_10ms) * 10 * TIME_MS;
    connection->expires = now + connection->timeout;
    post(acyclic, &connection->mailbox,
         &(struct dpv1_pdu){.function = too_short ? DPV1_ABORT : DPV1_INITIATE,
                            .length = DPV1_MAX_DATA,
                            .reason = DPV1_ABORT_TIMEOUT_TOO_SMALL},
         now);
    struct dpv1_pdu resource = {.function = DPV1_RESOURCE,
                                .sap = (uint8_t)(FIRST_CONNECTION_SAP - free),
                                .timeout_10ms = MIN_TIMEOUT_10MS};
    answer->code = FDL_DL;
    answer->length = dpv1_encode(&resource, false, answer->data);
}

void sim_acyclic_serve_class2(struct sim_acyclic *acyclic, const struct fdl_frame *request,
                              struct sim_answer *answer, time_ns now)
{
    for (size_t i = 0; i < SIM_CONNECTIONS; i++) {
        if (acyclic->connections[i].expires != 0 && now >= acyclic->connections[i].expires) {
            acyclic->connections[i].expires = 0;
            acyclic->abandoned_connections++;
        }
    }
    if (request->dsap == DPV1_SAP_RESOURCE_MANAGER) {
        initiate(acyclic, request, answer, now);
        return;
    }
    size_t number = (size_t)(FIRST_CONNECTION_SAP - request->dsap);
    struct sim_connection *connection =
        number < SIM_CONNECTIONS ? &acyclic->connections[number] : NULL;
    if (connection == NULL || connection->expires == 0 || connection->master != request->source) {
        answer->code = FDL_RS;
    } else if (request->length > 0 && request->data[0] == DPV1_ABORT) {
        connection->expires = 0;
    } else {
        connection->expires = now + connection->timeout;
        serve(acyclic, &connection->mailbox, request, answer, now);
    }
}

bool sim_acyclic_raise_alarm(struct sim_acyclic *acyclic, uint8_t type, uint8_t slot)
{
    if (acyclic->alarm[0] != 0) {
        return false;
    }
    acyclic->alarm_sequence = (uint8_t)(acyclic->alarm_sequence % 31 + 1);
    const uint8_t block[] = {SIM_ALARM_BLOCK, type, slot,
                             (uint8_t)(acyclic->alarm_sequence << 3 | DP_CHANGE_CAME), 1};
    memcpy(acyclic->alarm, block, sizeof block);
    return true;
}

size_t sim_acyclic_open_connections(const struct sim_acyclic *acyclic, time_ns now)
{
    size_t count = 0;
    for (size_t i = 0; i < SIM_CONNECTIONS; i++) {
        count += acyclic->connections[i].expires > now;
    }
    return count;
}
