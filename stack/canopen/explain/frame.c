#include "stack/canopen/explain/frame.h"

#include "base/calendar.h"
#include "canopen/emcy.h"
#include "canopen/supervision.h"

enum {
    NODE_MASK = 0x7F,
    ID_TIME = 0x100,
    TOGGLE_BIT = 0x80
};

struct meaning {
    uint8_t code;
    const char *text;
};

/* The list ends with the text for any other code. */
static const char *meaning_of(const struct meaning *list, size_t count, unsigned code)
{
    size_t at = 0;
    while (at < count - 1 && list[at].code != code) {
        at++;
    }
    return list[at].text;
}

enum can_service can_service_of(const struct canopen_frame *frame)
{
    static const enum can_service of_a_node[] = {
        SERVICE_UNKNOWN,     SERVICE_EMCY,    SERVICE_UNKNOWN,   SERVICE_TPDO,
        SERVICE_RPDO,        SERVICE_TPDO,    SERVICE_RPDO,      SERVICE_TPDO,
        SERVICE_RPDO,        SERVICE_TPDO,    SERVICE_RPDO,      SERVICE_SDO_REPLY,
        SERVICE_SDO_REQUEST, SERVICE_UNKNOWN, SERVICE_HEARTBEAT, SERVICE_UNKNOWN};
    uint32_t id = frame->id;
    if (frame->extended || id > 0x7FF) {
        return SERVICE_UNKNOWN;
    }
    enum can_service service = id == CANOPEN_ID_NMT           ? SERVICE_NMT
                               : id == CANOPEN_ID_SYNC        ? SERVICE_SYNC
                               : id == ID_TIME                ? SERVICE_TIME
                               : id == CANOPEN_ID_LSS_REPLY   ? SERVICE_LSS_REPLY
                               : id == CANOPEN_ID_LSS_REQUEST ? SERVICE_LSS_REQUEST
                               : (id & NODE_MASK) == 0        ? SERVICE_UNKNOWN
                                                              : of_a_node[id >> 7];
    return !frame->remote || service == SERVICE_TPDO ? service
           : service == SERVICE_HEARTBEAT            ? SERVICE_GUARDING
                                                     : SERVICE_UNKNOWN;
}

const char *can_service_name(enum can_service service)
{
    static const char *const names[] = {
        "NMT",         "SYNC",      "EMCY",     "TIME",      "TPDO",        "RPDO",   "SDO reply",
        "SDO request", "heartbeat", "guarding", "LSS reply", "LSS request", "unknown"};
    return names[service];
}

static size_t explain_nmt(struct explainer out, const uint8_t *data)
{
    static const struct meaning commands[] = {{NMT_START, "start"},
                                              {NMT_STOP, "stop"},
                                              {NMT_ENTER_PRE_OPERATIONAL, "enter pre-operational"},
                                              {NMT_RESET_NODE, "reset"},
                                              {NMT_RESET_COMMUNICATION, "reset the communication"},
                                              {0, "an unknown command"}};
    explain_field(out, 0, 1, "%s", meaning_of(commands, COUNT_OF(commands), data[0]));
    if (data[1] == CANOPEN_ALL_NODES) {
        explain_field(out, 1, 1, "all nodes");
    } else {
        explain_field(out, 1, 1, "node %u", data[1]);
    }
    return 2;
}

static size_t explain_emcy(struct explainer out, const struct canopen_frame *frame)
{
    struct emcy emcy = {0};
    emcy_decode(frame, frame->id & NODE_MASK, &emcy);
    explain_field(out, 0, 2, "code %04X: %s", emcy.code, emcy_text(emcy.code));
    explain_field(out, 2, 1, "error register 0x%02X", emcy.error_register);
    if (emcy.vendor_length > 0) {
        explain_field(out, 3, emcy.vendor_length, "the vendor's own");
    }
    return frame->length;
}

static size_t explain_state(struct explainer out, uint8_t byte)
{
    static const struct meaning states[] = {{NMT_STOPPED, "stopped"},
                                            {NMT_OPERATIONAL, "operational"},
                                            {NMT_PRE_OPERATIONAL, "pre-operational"},
                                            {0, "an unknown state"}};
    explain_field(out, 0, 1, "%s%s",
                  byte == 0 ? "boot-up" : meaning_of(states, COUNT_OF(states), byte & NODE_MASK),
                  byte & TOGGLE_BIT ? ", with guarding's toggle bit" : "");
    return 1;
}

/* Milliseconds since midnight, and days since 1984. */
static size_t explain_time(struct explainer out, const uint8_t *data)
{
    const int64_t days_before_1984 = 5113;
    uint32_t milliseconds = bytes_get_little(data, 4) & 0x0FFFFFFF;
    int64_t seconds =
        (days_before_1984 + bytes_get_little(data + 4, 2)) * 86400 + milliseconds / 1000;
    explain_field(out, 0, 6, "%s.%03u", calendar_text(seconds, ' ').text, milliseconds % 1000);
    return 6;
}

static const char *lss_part_name(unsigned part)
{
    static const char *const names[] = {"vendor", "product", "revision", "serial number"};
    return part < COUNT_OF(names) ? names[part] : "unknown part";
}

static size_t explain_fastscan(struct explainer out, const uint8_t *data)
{
    explain_field(out, 1, 4, "0x%08X", bytes_get_little(data + 1, 4));
    if (data[5] == 0x80) {
        explain_field(out, 5, 1, "begin again");
    } else {
        explain_field(out, 5, 1, "compare from bit %u up", data[5]);
    }
    explain_field(out, 6, 1, "with the %s", lss_part_name(data[6]));
    explain_field(out, 7, 1, "next comes the %s", lss_part_name(data[7]));
    return CANOPEN_MAX_DATA;
}

static size_t explain_lss_setting(struct explainer out, const uint8_t *data)
{
    static const struct meaning rates[] = {
        {0, "1000 kbit/s"}, {1, "800 kbit/s"}, {2, "500 kbit/s"},
        {3, "250 kbit/s"},  {4, "125 kbit/s"}, {6, "50 kbit/s"},
        {7, "20 kbit/s"},   {8, "10 kbit/s"},  {0, "no usual rate"}};
    switch (data[0]) {
    case 0x04:
        explain_field(out, 1, 1, "%s", data[1] == 0 ? "waiting" : "configuration");
        return 2;
    case 0x11:
        explain_field(out, 1, 1, data[1] == 0xFF ? "%u: none" : "%u", data[1]);
        return 2;
    case 0x13:
        explain_field(out, 1, 2, "%s", meaning_of(rates, COUNT_OF(rates), bytes_get16(data + 1)));
        return 3;
    case 0x15:
        explain_field(out, 1, 2, "after %u ms", bytes_get_little(data + 1, 2));
        return 3;
    case 0x51:
        return explain_fastscan(out, data);
    default:
        return 1;
    }
}

static size_t explain_lss(struct explainer out, const uint8_t *data, bool reply)
{
    static const struct meaning commands[] = {
        {0x04, "switch all nodes' mode"}, {0x11, "set the node id"},
        {0x13, "set the bit rate"},       {0x15, "switch to the new bit rate"},
        {0x17, "store the id and rate"},  {0x44, "selected, and in configuration mode"},
        {0x4C, "who has no node id?"},    {0x4F, "a node matches"},
        {0x50, "a node has no id"},       {0x51, "fastscan"},
        {0x5E, "ask for the node id"},    {0, "an unknown command"}};
    unsigned code = data[0];
    bool selects = code >= 0x40 && code <= 0x43;
    bool asks = code >= 0x5A && code <= 0x5D;
    if (selects || asks) {
        explain_field(out, 0, 1, "%s the %s", selects ? "select by" : "ask for",
                      lss_part_name(code - (selects ? 0x40 : 0x5A)));
    } else {
        explain_field(out, 0, 1, "%s", meaning_of(commands, COUNT_OF(commands), code));
    }
    if (selects || (reply && (asks || code == 0x5E))) {
        size_t width = code == 0x5E ? 1 : 4;
        uint32_t value = bytes_get_little(data + 1, width);
        explain_field(out, 1, width, "%u (0x%X)", value, value);
        return 1 + width;
    }
    if (reply && (code == 0x11 || code == 0x13 || code == 0x17)) {
        explain_field(out, 1, 1, "%s", data[1] == 0 ? "done" : "refused");
        return 2;
    }
    return reply ? 1 : explain_lss_setting(out, data);
}

/* Gives the number of bytes that have a meaning. */
static size_t explain_data(struct explainer out, enum can_service service,
                           const struct canopen_frame *frame)
{
    switch (service) {
    case SERVICE_NMT:
        return explain_nmt(out, frame->data);
    case SERVICE_SYNC:
        explain_field(out, 0, 1, "counter %u", frame->data[0]);
        return 1;
    case SERVICE_EMCY:
        return explain_emcy(out, frame);
    case SERVICE_TIME:
        return explain_time(out, frame->data);
    case SERVICE_HEARTBEAT:
        return explain_state(out, frame->data[0]);
    case SERVICE_LSS_REPLY:
    case SERVICE_LSS_REQUEST:
        return explain_lss(out, frame->data, service == SERVICE_LSS_REPLY);
    default:
        explain_field(out, 0, frame->length, "data");
        return frame->length;
    }
}

void explain_can_frame(struct explainer out, const struct profile *profile,
                       const struct canopen_frame *frame, unsigned open)
{
    static const uint8_t least[SERVICE_UNKNOWN + 1] = {
        [SERVICE_NMT] = 2,         [SERVICE_EMCY] = 3,      [SERVICE_HEARTBEAT] = 1,
        [SERVICE_SDO_REQUEST] = 1, [SERVICE_SDO_REPLY] = 1, [SERVICE_LSS_REQUEST] = 8,
        [SERVICE_LSS_REPLY] = 8,   [SERVICE_TIME] = 6};
    enum can_service service = can_service_of(frame);
    if (frame->remote) {
        explain_field(out, 0, 0, "a remote frame, which asks for %s",
                      service == SERVICE_GUARDING ? "the node's state" : "the data of its id");
    } else if (frame->length < least[service]) {
        explain_field(out, 0, frame->length, "too short for %s", can_service_name(service));
    } else if (service == SERVICE_SDO_REQUEST || service == SERVICE_SDO_REPLY) {
        explain_sdo(out, profile, frame, open);
    } else if (frame->length > 0) {
        size_t used = explain_data(out, service, frame);
        if (used < frame->length) {
            explain_field(out, used, frame->length - used, "unused");
        }
    }
}
