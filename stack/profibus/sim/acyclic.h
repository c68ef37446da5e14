/* The DPV1 side of a simulated slave: both classes with delayed replies, and alarms. */
#ifndef STACK_PROFIBUS_SIM_ACYCLIC_H
#define STACK_PROFIBUS_SIM_ACYCLIC_H

#include "dpv1/pdu.h"
#include "fdl/frame.h"
#include "stack/profibus/sim/calls.h"

enum {
    SIM_CONNECTIONS = 2,
    SIM_ALARM_BLOCK = 5
};

/* A reply without data and with FDL_OK goes out as a short acknowledgement. */
struct sim_answer {
    enum fdl_reply_code code;
    uint8_t data[FDL_MAX_UNIT];
    size_t length;
};

struct sim_mailbox {
    uint8_t pdu[DPV1_MAX_PDU];
    size_t length; /* 0 unless a reply waits to be polled */
    time_ns ready;
    struct sim_call call;
};

struct sim_connection {
    time_ns expires; /* 0 while it is free */
    time_ns timeout;
    uint8_t master;
    struct sim_mailbox mailbox;
};

struct sim_acyclic {
    struct sim_records records;
    struct sim_callee callee;
    time_ns reply_delay;
    struct sim_mailbox class1;
    struct sim_connection connections[SIM_CONNECTIONS];
    uint8_t alarm[SIM_ALARM_BLOCK]; /* its length byte is 0 unless one is open */
    uint8_t alarm_sequence;
    uint64_t alarms_acknowledged;
    uint64_t violations;
    uint64_t abandoned_connections;
};

void sim_acyclic_serve_class1(struct sim_acyclic *acyclic, const struct fdl_frame *request,
                              struct sim_answer *answer, time_ns now);
/* For the resource manager's SAP and those below it. */
void sim_acyclic_serve_class2(struct sim_acyclic *acyclic, const struct fdl_frame *request,
                              struct sim_answer *answer, time_ns now);

/* False while the last one is still open. */
bool sim_acyclic_raise_alarm(struct sim_acyclic *acyclic, uint8_t type, uint8_t slot);

size_t sim_acyclic_open_connections(const struct sim_acyclic *acyclic, time_ns now);

#endif
