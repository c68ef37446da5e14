/* A CAN port in the hands of one command, which waits for each answer on its own thread. */
#ifndef STACK_CANOPEN_SURVEY_LINE_H
#define STACK_CANOPEN_SURVEY_LINE_H

#include "canopen/emcy.h"
#include "canopen/lss.h"
#include "canopen/sdo.h"
#include "canopen/supervision.h"
#include "stack/bus/bus.h"
#include "stack/canopen/port/port.h"
#include "stack/canopen/rivals.h"

#define CAN_LINE_LATENCY (30 * TIME_MS)
#define CAN_LINE_TIMEOUT TIME_SECOND

/* What has come from one node id since the port was opened. */
struct can_heard {
    bool present;
    bool answers; /* by SDO, if only with an abort */
    bool sends_pdos;
    enum nmt_state state;
    bool has_emcy;
    struct emcy emcy;
    unsigned requests, replies; /* by SDO */
    struct rivals rivals;
};

struct can_traffic {
    struct can_heard nodes[CANOPEN_MAX_NODE + 1];
    uint64_t frames;
    uint64_t bits; /* without stuff bits */
    unsigned events[CAN_ITEM_BUS_OFF + 1];
    bool without_id;   /* a node has said by LSS that it has none */
    bool other_master; /* NMT, SYNC or requests that are not ours */
};

struct can_line {
    /* The caller's part. The functions may be NULL; a test gives a port and a clock of its own. */
    const char *name;
    time_ns latency;
    time_ns timeout;
    void *context;
    struct port *(*open)(void *context, uint32_t baud, bool listens, struct error *error);
    time_ns (*clock)(void *context);
    bool (*stop_wanted)(void);
    void (*warn)(void *context, const char *text);
    struct bus_tap (*make_tap)(uint32_t baud); /* each time the port is opened for sending */
    bool seeks_stopped; /* by a guarding request, which can start a node's life guarding */

    struct bus_tap tap;
    struct port *port;
    struct can_port_facts facts;
    uint32_t baud;
    bool failed; /* from then on, every call returns at once */
    struct error failure;
    bool committed; /* a change is under way, which a wish to stop must not cut in half */
    struct can_traffic traffic;
    struct sdo_client clients[CANOPEN_MAX_NODE + 1];
};

struct can_listener {
    void *context;
    void (*hear)(void *context, const struct canopen_frame *frame, time_ns now);
};

/* Closes the port first, if it is open, and forgets the traffic. */
bool can_line_open(struct can_line *line, uint32_t baud, bool listens);
void can_line_close(struct can_line *line);
time_ns can_line_now(const struct can_line *line);
void can_line_warn(const struct can_line *line, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void can_line_send(struct can_line *line, struct canopen_frame frame);
/* Takes in what comes next. False once the deadline has passed, or the line has failed. */
bool can_line_hear(struct can_line *line, time_ns deadline, struct can_listener listener);
void can_line_pause(struct can_line *line, time_ns duration);

/* How long a full frame takes on the wire. */
time_ns can_line_frame_time(const struct can_line *line);

enum sdo_outcome can_line_transfer(struct can_line *line, uint8_t node,
                                   struct sdo_transfer *transfer, time_ns timeout);
/* A number of up to 4 bytes. The value is 0 unless it was read. */
enum sdo_outcome can_line_read(struct can_line *line, uint8_t node, struct sdo_address address,
                               size_t size, uint32_t *value);

/* LSS_UNRELATED if no answer comes in that time. */
enum lss_answer can_line_ask_lss(struct can_line *line, struct canopen_frame request,
                                 time_ns timeout, uint32_t *value);

#endif
