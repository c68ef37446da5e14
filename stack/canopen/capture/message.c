#include "stack/canopen/capture/message.h"

#include <string.h>

static const char *const names[MESSAGE_SERVICE_COUNT] = {
    "NMT",       "SYNC",     "EMCY",      "TIME",        "TPDO1",   "RPDO1",     "TPDO2",
    "RPDO2",     "TPDO3",    "RPDO3",     "TPDO4",       "RPDO4",   "SDO_Reply", "SDO_Request",
    "Heartbeat", "Guarding", "LSS_Reply", "LSS_Request", "Unknown", "Error"};

const char *message_service_name(enum message_service service)
{
    return names[service];
}

bool message_service_choose(const char *name, uint32_t *set, struct error *error)
{
    static const char *const groups[] = {"PDO", "TPDO", "RPDO", "SDO", "LSS"};
    uint32_t chosen = 0;
    for (unsigned i = 0; i < MESSAGE_SERVICE_COUNT; i++) {
        chosen |= (uint32_t)service_name_equal(name, names[i]) << i;
        for (size_t j = 0; j < COUNT_OF(groups); j++) {
            chosen |= (uint32_t)(service_name_equal(name, groups[j]) &&
                                 strstr(names[i], groups[j]) != NULL)
                      << i;
        }
    }
    *set |= chosen;
    if (chosen == 0) {
        error_set(error, NOWHERE,
                  "unknown service \"%s\" for CANopen; choose from PDO, TPDO, RPDO, SDO, LSS",
                  name);
        for (size_t i = 0; i < MESSAGE_SERVICE_COUNT; i++) {
            error_append(error, ", %s", names[i]);
        }
    }
    return chosen != 0;
}

void message_explain_error(struct can_message *message)
{
    static const struct {
        uint32_t classes;
        uint8_t controller;
        const char *text;
    } causes[] = {
        {CAN_ERR_TX_TIMEOUT, 0, "a frame could not be sent in time"},
        {CAN_ERR_LOSTARB, 0, "arbitration was lost"},
        {CAN_ERR_CRTL, CAN_ERR_CRTL_RX_OVERFLOW, "frames are missing here"},
        {CAN_ERR_CRTL, CAN_ERR_CRTL_TX_OVERFLOW, "frames that were to be sent were dropped"},
        {CAN_ERR_CRTL, CAN_ERR_CRTL_RX_WARNING | CAN_ERR_CRTL_TX_WARNING,
         "the controller warns of many errors"},
        {CAN_ERR_CRTL, CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE,
         "the controller is error-passive"},
        {CAN_ERR_CRTL, CAN_ERR_CRTL_ACTIVE, "the controller is error-active again"},
        {CAN_ERR_PROT | CAN_ERR_BUSERROR, 0, "damaged frames"},
        {CAN_ERR_TRX, 0, "a fault of the transceiver or the wiring"},
        {CAN_ERR_ACK, 0, "no node acknowledges"},
        {CAN_ERR_BUSOFF, 0, "bus-off"},
        {CAN_ERR_RESTARTED, 0, "the controller has restarted"}};
    const struct can_record *record = message->record;
    uint8_t controller = record->length > 1 ? record->data[1] : 0;
    for (size_t i = 0; i < COUNT_OF(causes); i++) {
        if ((record->id & causes[i].classes) &&
            (causes[i].controller == 0 || (controller & causes[i].controller))) {
            remarks_say(&message->remarks, "%s", causes[i].text);
        }
    }
    if (message->remarks.detail_count == 0) {
        remarks_say(&message->remarks, "an error frame");
    }
}
