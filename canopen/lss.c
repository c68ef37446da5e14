#include "canopen/lss.h"

enum {
    SWITCH_ALL = 0x04,
    SET_NODE = 0x11,
    SET_RATE = 0x13,
    SWITCH_RATE = 0x15,
    STORE = 0x17,
    SELECT = 0x40,
    SELECTED = 0x44,
    ASK_WITHOUT_ID = 0x4C,
    MATCHES = 0x4F,
    WITHOUT_ID = 0x50,
    FASTSCAN = 0x51,
    ASK_IDENTITY = 0x5A,
    ASK_NODE = 0x5E
};

enum {
    FASTSCAN_RESTART = 0x80
};

static struct canopen_frame request_of(unsigned command, uint32_t value)
{
    struct canopen_frame frame = {
        .id = CANOPEN_ID_LSS_REQUEST, .length = CANOPEN_MAX_DATA, .data = {(uint8_t)command}};
    bytes_put_little(frame.data + 1, 4, value);
    return frame;
}

struct canopen_frame lss_configure_all(void)
{
    return request_of(SWITCH_ALL, 1);
}

struct canopen_frame lss_release_all(void)
{
    return request_of(SWITCH_ALL, 0);
}

struct canopen_frame lss_select(enum lss_part part, uint32_t value)
{
    return request_of(SELECT + (unsigned)part, value);
}

struct canopen_frame lss_set_node(uint8_t node)
{
    return request_of(SET_NODE, node);
}

bool lss_set_rate(uint32_t baud, struct canopen_frame *frame)
{
    /* Code 5 is reserved. */
    static const uint32_t rates[] = {1000000, 800000, 500000, 250000, 125000,
                                     0,       50000,  20000,  10000};
    for (uint32_t code = 0; baud != 0 && code < COUNT_OF(rates); code++) {
        if (rates[code] == baud) {
            *frame = request_of(SET_RATE, code << 8);
            return true;
        }
    }
    return false;
}

struct canopen_frame lss_switch_rate(uint16_t delay_ms)
{
    return request_of(SWITCH_RATE, delay_ms);
}

struct canopen_frame lss_store(void)
{
    return request_of(STORE, 0);
}

struct canopen_frame lss_ask_identity(enum lss_part part)
{
    return request_of(ASK_IDENTITY + (unsigned)part, 0);
}

struct canopen_frame lss_ask_node(void)
{
    return request_of(ASK_NODE, 0);
}

struct canopen_frame lss_ask_for_nodes_without_id(void)
{
    return request_of(ASK_WITHOUT_ID, 0);
}

struct canopen_frame lss_fastscan_restart(void)
{
    return lss_fastscan(0, FASTSCAN_RESTART, LSS_VENDOR, LSS_VENDOR);
}

struct canopen_frame lss_fastscan(uint32_t value, unsigned lowest_bit, enum lss_part part,
                                  enum lss_part next)
{
    struct canopen_frame frame = request_of(FASTSCAN, value);
    frame.data[5] = (uint8_t)lowest_bit;
    frame.data[6] = (uint8_t)part;
    frame.data[7] = (uint8_t)next;
    return frame;
}

/* The code with which a node says no more than "I am here"; or 0. */
static unsigned presence_code(unsigned command)
{
    return command == SELECT + LSS_SERIAL ? SELECTED
           : command == ASK_WITHOUT_ID    ? WITHOUT_ID
           : command == FASTSCAN          ? MATCHES
                                          : 0;
}

enum lss_answer lss_read_answer(const struct canopen_frame *request,
                                const struct canopen_frame *frame, uint32_t *value)
{
    unsigned command = request->data[0];
    bool selects = presence_code(command) != 0;
    bool sets = command == SET_NODE || command == SET_RATE || command == STORE;
    bool asks = command >= ASK_IDENTITY && command <= ASK_NODE;
    size_t width = selects ? 0 : asks && command != ASK_NODE ? 4 : 1;
    if (!(selects || sets || asks) || !canopen_carries(frame, CANOPEN_ID_LSS_REPLY) ||
        frame->length <= width || frame->data[0] != (selects ? presence_code(command) : command)) {
        return LSS_UNRELATED;
    }
    *value = bytes_get_little(frame->data + 1, width);
    return sets && *value != 0 ? LSS_REFUSED : LSS_ACCEPTED;
}
