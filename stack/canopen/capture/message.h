/* A frame of a log with what it means in its conversation. */
#ifndef STACK_CANOPEN_CAPTURE_MESSAGE_H
#define STACK_CANOPEN_CAPTURE_MESSAGE_H

#include "stack/canopen/capture/record.h"
#include "stack/capture/remarks.h"

/* By the id alone, as Wireshark has them. */
enum message_service {
    MESSAGE_NMT,
    MESSAGE_SYNC,
    MESSAGE_EMCY,
    MESSAGE_TIME,
    MESSAGE_FIRST_PDO, /* TPDO1, RPDO1, TPDO2 and so on */
    MESSAGE_SDO_REPLY = MESSAGE_FIRST_PDO + 8,
    MESSAGE_SDO_REQUEST,
    MESSAGE_HEARTBEAT, /* also a boot-up, and the reply to guarding */
    MESSAGE_GUARDING,
    MESSAGE_LSS_REPLY,
    MESSAGE_LSS_REQUEST,
    MESSAGE_UNKNOWN,
    MESSAGE_ERROR,
    MESSAGE_SERVICE_COUNT
};

enum {
    NO_NODE = -1
};

struct can_message {
    const struct can_record *record;
    enum message_service service;
    int node; /* that it is from or for; 0 is all; or NO_NODE */
    bool to_node;
    const char *role; /* "request", "reply" or empty */
    struct remarks remarks;
};

const char *message_service_name(enum message_service service);

/* Adds a service's bit to the set. PDO, TPDO, RPDO, SDO and LSS add all of their kind. */
bool message_service_choose(const char *name, uint32_t *set, struct error *error);

/* An error frame in words. */
void message_explain_error(struct can_message *message);

#endif
