/* A record with what it means in its conversation. */
#ifndef STACK_PROFIBUS_CAPTURE_TELEGRAM_H
#define STACK_PROFIBUS_CAPTURE_TELEGRAM_H

#include "fdl/frame.h"
#include "fdl/timing.h"
#include "stack/capture/record.h"
#include "stack/capture/remarks.h"
#include "stack/profibus/explain/explain.h"

enum service {
    SERVICE_TOKEN,
    SERVICE_FDL_STATUS,
    SERVICE_FDL_IDENT,
    SERVICE_LSAP_STATUS,
    SERVICE_TIME_EVENT,
    SERVICE_CLOCK_VALUE,
    SERVICE_DATA_EXCHANGE,
    SERVICE_EXT_SET_PRM,
    /* In the order of their SAPs. */
    SERVICE_SET_SLAVE_ADD,
    SERVICE_RD_INP,
    SERVICE_RD_OUTP,
    SERVICE_GLOBAL_CONTROL,
    SERVICE_GET_CFG,
    SERVICE_SLAVE_DIAG,
    SERVICE_SET_PRM,
    SERVICE_CHK_CFG,
    SERVICE_DPV1_READ,
    SERVICE_DPV1_WRITE,
    SERVICE_DPV1_ALARM_ACK,
    SERVICE_DPV1_INITIATE,
    SERVICE_DPV1_ABORT,
    SERVICE_DPV1_IDLE,
    SERVICE_DPV1_TRANSPORT,
    SERVICE_DPV1_POLL,
    SERVICE_DPV1_UNKNOWN,
    SERVICE_UNKNOWN,
    SERVICE_DAMAGED,
    SERVICE_LOST,
    SERVICE_COUNT
};

enum telegram_role {
    TELEGRAM_NEITHER,
    TELEGRAM_REQUEST,
    TELEGRAM_REPLY
};

enum {
    NO_ADDRESS = -1
};

struct telegram {
    struct capture_record record;
    bool valid;
    struct fdl_frame frame; /* if it is valid */
    int source;             /* those of an E5 come from its request */
    int destination;
    enum service service;
    enum telegram_role role;
    bool repeated; /* a request that is sent again */
    bool echo;     /* of what the recording master has sent */

    struct remarks remarks;
};

const char *service_name(enum service service);

/* Adds a service's bit to the set; "DPV1" adds all of that kind. */
bool service_choose(const char *name, uint32_t *set, struct error *error);

/* The slave's address, for a request or a reply. */
int telegram_slave(const struct telegram *telegram);

/* Whether a reply says that its request was not taken. */
bool telegram_refuses(const struct telegram *telegram);

void telegram_say(struct telegram *telegram, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Its fields become details. */
struct explainer telegram_explainer(struct telegram *telegram);

/* All but a field's name are copied. */
void telegram_add_number(struct telegram *telegram, const char *name, int64_t number);
void telegram_add_text(struct telegram *telegram, const char *name, const char *text);
void telegram_add_value(struct telegram *telegram, const struct station *station,
                        struct telegram_value value);

#endif
