#include "stack/canopen/survey/search.h"

/* An adapter may hold only a few frames, and ours give way to every PDO. */
#define LEAST_GAP (2500 * TIME_US)
#define GLANCE (120 * TIME_MS)
/* Over the usual heartbeat's second. */
#define LONG_LOOK (1100 * TIME_MS)

enum {
    ROUNDS = 3,
    SLOWDOWN = 4,
    LEAST_SURPLUS = 4
};

static bool hears_a_frame(struct can_line *line, time_ns duration)
{
    time_ns end = can_line_now(line) + duration;
    while (line->traffic.frames == 0 && can_line_hear(line, end, (struct can_listener){0})) {
    }
    return line->traffic.frames > 0;
}

static bool fail_to_listen(struct can_line *line, struct error *error)
{
    can_line_close(line);
    return FAIL(error, "%s. To go on without looking for the rate, give it, as in --baud 250k",
                line->failure.text);
}

/* Others may be using the interface, so its rate is only tried, never changed. */
static bool check_interface_rate(struct can_line *line, struct error *error)
{
    bool heard = can_line_open(line, 0, true) && hears_a_frame(line, LONG_LOOK);
    if (line->failed) {
        return fail_to_listen(line, error);
    }
    can_line_close(line);
    if (line->baud == 0) {
        return FAIL(error, "%s: tells no rate; give the bus's, as in --baud 250k", line->name);
    }
    return heard || FAIL(error,
                         "%s: nothing was heard at the interface's %u bit/s, so nothing was sent. "
                         "If that is the nodes' rate, give --baud %u",
                         line->name, line->baud, line->baud);
}

bool can_find_rate(struct can_line *line, struct error *error)
{
    static const uint32_t usual_first[] = {1000000, 500000, 250000, 125000, 20000,
                                           50000,   100000, 800000, 10000};
    if (port_has_prefix(line->name, SOCKETCAN_PREFIX)) {
        return check_interface_rate(line, error);
    }
    for (size_t i = 0; i < 2 * COUNT_OF(usual_first); i++) {
        bool heard = can_line_open(line, usual_first[i % COUNT_OF(usual_first)], true) &&
                     hears_a_frame(line, i < COUNT_OF(usual_first) ? GLANCE : LONG_LOOK);
        if (line->failed) {
            return fail_to_listen(line, error);
        }
        can_line_close(line);
        if (heard) {
            return true;
        }
    }
    return FAIL(error,
                "%s: nothing was heard at any rate, and nothing was sent, since a frame at the "
                "wrong rate disturbs a CAN bus. Most nodes are silent until they are asked: give "
                "the rate from the device's manual or display, as in --baud 250k",
                line->name);
}

bool can_connect(struct can_line *line, uint32_t baud, struct error *error)
{
    if (baud == 0 && !can_find_rate(line, error)) {
        return false;
    }
    return can_line_open(line, baud != 0 ? baud : line->baud, false) ||
           FAIL(error, "%s", line->failure.text);
}

bool can_rate_seems_wrong(const struct can_line *line)
{
    const unsigned *events = line->traffic.events;
    return line->traffic.frames == 0 && events[CAN_ITEM_BUS_ERRORS] + events[CAN_ITEM_BUS_OFF] > 0;
}

size_t can_count_nodes(const struct can_line *line)
{
    size_t count = 0;
    for (unsigned node = 1; node <= CANOPEN_MAX_NODE; node++) {
        count += line->traffic.nodes[node].present;
    }
    return count;
}

void can_await_rivals(struct can_line *line)
{
    bool surplus = false;
    can_line_pause(line, line->latency);
    for (unsigned node = 1; node <= CANOPEN_MAX_NODE; node++) {
        surplus |= line->traffic.nodes[node].replies > line->traffic.nodes[node].requests;
    }
    can_line_pause(line, surplus ? line->timeout : 0);
}

/* Nodes that tell the same identity, or none, show only by answering most requests twice. */
bool can_id_is_shared(const struct can_line *line, uint8_t id)
{
    const struct can_heard *heard = &line->traffic.nodes[id];
    bool doubled = heard->replies >= heard->requests + LEAST_SURPLUS &&
                   4 * heard->replies > 7 * heard->requests;
    /* Another master's block transfer has many replies to a request. */
    return rivals_differ(&heard->rivals) || (doubled && !line->traffic.other_master);
}

struct canopen_frame can_guard_request(uint8_t node)
{
    return (struct canopen_frame){
        .id = CANOPEN_ID_ERROR_CONTROL + node, .remote = true, .length = 1};
}

/* Of 1000, the device type. A node that lacks it says so, which is an answer too. */
static struct canopen_frame read_request(uint8_t node)
{
    return (struct canopen_frame){
        .id = CANOPEN_ID_SDO_REQUEST + node, .length = 8, .data = {0x40, 0x00, 0x10}};
}

/* More frames would only pile up in the adapter, or disturb the bus further. */
static bool is_futile(const struct can_line *line)
{
    return line->failed || can_rate_seems_wrong(line) ||
           (line->traffic.frames == 0 && line->traffic.events[CAN_ITEM_NO_ACK] > 0);
}

static unsigned losses(const struct can_line *line)
{
    const unsigned *events = line->traffic.events;
    return events[CAN_ITEM_OVERRUN] + events[CAN_ITEM_QUEUE_FULL] + events[CAN_ITEM_GARBLED] +
           events[CAN_ITEM_BUS_OFF];
}

static void ask_ids(struct can_line *line, const bool *wanted, bool by_guarding, time_ns gap)
{
    for (uint8_t node = 1; node <= CANOPEN_MAX_NODE && !is_futile(line); node++) {
        const struct can_heard *heard = &line->traffic.nodes[node];
        if ((wanted == NULL || wanted[node]) && !(by_guarding ? heard->present : heard->answers)) {
            can_line_send(line, by_guarding ? can_guard_request(node) : read_request(node));
            can_line_pause(line, gap);
        }
    }
}

static void search_once(struct can_line *line, const bool *wanted, unsigned slowdown)
{
    time_ns frame_time = can_line_frame_time(line);
    time_ns gap = slowdown * time_later(LEAST_GAP, frame_time * 5 / 4);
    ask_ids(line, wanted, false, gap);
    time_ns last_reply = can_line_now(line) + line->timeout + line->latency;
    /* A stopped node answers only guarding. One that answers by SDO is spared it. */
    can_line_pause(line, line->timeout / 2);
    if (line->seeks_stopped) {
        ask_ids(line, wanted, true, time_later(slowdown * LEAST_GAP, gap / 2));
    }
    if (!is_futile(line)) {
        can_line_send(line, lss_ask_for_nodes_without_id());
        can_line_pause(line, gap);
        can_line_send(line, lss_fastscan_restart());
    }
    can_line_pause(line, time_later(last_reply - can_line_now(line),
                                    line->timeout / 10 + line->latency + 4 * frame_time));
}

bool can_search(struct can_line *line, const bool *wanted)
{
    for (unsigned round = 0, slowdown = 1; round < ROUNDS; round++, slowdown *= SLOWDOWN) {
        unsigned before = losses(line);
        search_once(line, wanted, slowdown);
        if (losses(line) == before || is_futile(line) || line->traffic.frames == 0) {
            return true;
        }
    }
    return false;
}
