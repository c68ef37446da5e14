/* Heartbeats and guarding: that we notice a lost node, and that a node with outputs notices us. */
#include "stack/canopen/driver/parts.h"

enum {
    GUARD_TIME = 0x100C,
    LIFE_TIME_FACTOR = 0x100D,
    WATCHED_HEARTBEATS = 0x1016,
    OWN_HEARTBEAT = 0x1017,
    PERIODS_IN_LIFE = 4,
    MOST_WATCHED = 8,
    /* A heartbeat that the node has is kept if it is in this range. */
    FASTEST_MS = 50,
    SLOWEST_MS = 1000
};

static void settle(struct node *node, uint16_t index, uint8_t sub, size_t size, uint32_t value,
                   errand_end *then)
{
    errand_settle(node, (struct settling){{index, sub}, size, value, value, value, then, 0});
}

static void supervise(struct node *node, enum supervision_kind kind, time_ns period)
{
    node->supervision =
        (struct supervision){.node = node->station->address,
                             .kind = kind,
                             .life_time = canopen_pdo_life(node->driver->settings, period),
                             .guard_time = period};
    watch_verify(node);
}

static void warn_of_no_protection(struct node *node, const char *cause)
{
    if (!node->protection_told && node->station->watchdog_ms > 0) {
        NODE_EVENT(node, EVENT_WARNING,
                   "%s, so it keeps its outputs if this program or the cable fails", cause);
    }
    node->protection_told = true;
}

static void on_heartbeat_set(struct node *node, const struct errand *errand)
{
    bool beats = errand->outcome == SDO_DONE && errand->value > 0;
    supervise(node, beats ? SUPERVISE_HEARTBEAT : SUPERVISE_TRAFFIC, errand->value * TIME_MS);
}

static void arrange_heartbeat(struct node *node)
{
    uint32_t period = node->own->heartbeat_ms;
    bool exact = node->own->states_heartbeat;
    if (node->watcher_sub == 0) {
        warn_of_no_protection(node, "has neither life guarding nor a heartbeat to watch");
    }
    errand_settle(node, (struct settling){{OWN_HEARTBEAT, 0},
                                          2,
                                          period,
                                          exact || period < FASTEST_MS ? period : FASTEST_MS,
                                          exact || period > SLOWEST_MS ? period : SLOWEST_MS,
                                          on_heartbeat_set,
                                          0});
}

static void begin_guarding(struct node *node, const struct errand *errand)
{
    (void)errand;
    supervise(node, SUPERVISE_GUARDING, node_supervision_period(node->station));
}

/* A node that sends a heartbeat doesn't answer guarding. */
static void on_life_time_set(struct node *node, const struct errand *errand)
{
    node->life_guarded = errand->outcome == SDO_DONE;
    if (node->life_guarded) {
        settle(node, OWN_HEARTBEAT, 0, 2, 0, begin_guarding);
    } else {
        arrange_heartbeat(node);
    }
}

static void on_guard_time_set(struct node *node, const struct errand *errand)
{
    if (errand->outcome == SDO_DONE) {
        settle(node, LIFE_TIME_FACTOR, 0, 1, PERIODS_IN_LIFE, on_life_time_set);
    } else {
        arrange_heartbeat(node);
    }
}

static void arrange_life_guarding(struct node *node)
{
    if (node->own->supervision == NODE_HEARTBEAT || node->own->states_heartbeat) {
        arrange_heartbeat(node);
    } else {
        settle(node, GUARD_TIME, 0, 2, (uint32_t)(node_supervision_period(node->station) / TIME_MS),
               on_guard_time_set);
    }
}

static void on_watcher_set(struct node *node, const struct errand *errand)
{
    if (errand->outcome == SDO_DONE) {
        node->watcher_sub = errand->address.sub;
        node->driver->next_heartbeat = node_now(node);
        arrange_heartbeat(node);
    } else {
        arrange_life_guarding(node);
    }
}

/* Entries by which it watches other nodes are left as they are. */
static void on_watcher_read(struct node *node, const struct errand *errand)
{
    uint8_t own_id = node->driver->own->own_id;
    uint8_t sub = errand->address.sub;
    uint8_t watched = (uint8_t)(errand->value >> 16);
    if (errand->outcome != SDO_DONE) {
        arrange_life_guarding(node);
    } else if (watched == own_id || watched == 0 || (uint16_t)errand->value == 0) {
        settle(node, WATCHED_HEARTBEATS, sub, 4,
               (uint32_t)own_id << 16 | node->station->watchdog_ms, on_watcher_set);
    } else if (sub < MOST_WATCHED) {
        errand_read(node, LANE_CARE, (struct sdo_address){WATCHED_HEARTBEATS, sub + 1U}, 4,
                    on_watcher_read);
    } else {
        on_watcher_set(node, &(struct errand){.outcome = SDO_REFUSED});
    }
}

void arrange_supervision(struct node *node)
{
    enum node_supervision wanted = node->own->supervision;
    bool protects = node->station->watchdog_ms > 0;
    node->watcher_sub = 0;
    node->life_guarded = false;
    if (protects && (wanted == NODE_GUARDING || node->driver->own->own_id == 0)) {
        arrange_life_guarding(node);
    } else if (protects) {
        errand_read(node, LANE_CARE, (struct sdo_address){WATCHED_HEARTBEATS, 1}, 4,
                    on_watcher_read);
    } else if (wanted == NODE_GUARDING && node->own->traits->supervision != NODE_GUARDING) {
        settle(node, OWN_HEARTBEAT, 0, 2, 0, begin_guarding);
    } else if (wanted == NODE_GUARDING || wanted == NODE_POLLING) {
        supervise(node, SUPERVISE_TRAFFIC, 0);
    } else {
        arrange_heartbeat(node);
    }
}

/* Any answer also shows that the frames before it have left the adapter. */
void disarm_node(struct node *node, errand_end *then)
{
    if (node->watcher_sub != 0) {
        settle(node, WATCHED_HEARTBEATS, node->watcher_sub, 4, 0, then);
    } else if (node->life_guarded) {
        settle(node, LIFE_TIME_FACTOR, 0, 1, 0, then);
    } else {
        errand_read(node, LANE_CARE, node->channel.client.landmarks[0].addresses[0], 4, then);
    }
    node->watcher_sub = 0;
    node->life_guarded = false;
}

static bool has_had_time_to_start(const struct node *node)
{
    return node_is_operational(node) &&
           node_now(node) - node->started_at > canopen_pdo_life(node->driver->settings, 0);
}

void supervision_hear(struct node *node, const struct canopen_frame *frame)
{
    node->supervision.node = node->station->address;
    unsigned news = supervision_receive(&node->supervision, frame, node_now(node));
    enum nmt_state state = node->supervision.state;
    if (news & SUPERVISION_BOOTED) {
        node->emcy_until = 0;
        node_restart(node, "has restarted");
    } else if (!frame->remote && node->supervision.last_heard == node_now(node) &&
               state != NMT_OPERATIONAL && node_is_listening(node) && has_had_time_to_start(node)) {
        node_restart(node, state == NMT_STOPPED ? "has been stopped" : "has gone pre-operational");
    }
}

void supervision_process(struct node *node)
{
    struct supervision *supervision = &node->supervision;
    struct canopen_frame frame;
    if (supervision->kind == SUPERVISE_TRAFFIC) {
        return;
    }
    if (supervision_next_guard(supervision, node_now(node), &frame)) {
        driver_send(node->driver, frame);
        node->last_sign_of_life = node_now(node);
    }
    bool guarding = supervision->kind == SUPERVISE_GUARDING;
    if ((supervision_check(supervision, node_now(node)) & SUPERVISION_LOST) &&
        node_is_listening(node)) {
        node_restart(node,
                     guarding ? "has stopped answering the guarding" : "its heartbeat has stopped");
    } else if (guarding && node->phase == NODE_RUNNING && supervision->last_heard == 0 &&
               node_now(node) - node->started_at > 2 * supervision->life_time) {
        warn_of_no_protection(node, "doesn't answer the guarding");
    }
}

void heartbeat_process(struct canopen_driver *driver)
{
    time_ns period = TIME_NEVER;
    FOR_EACH_NODE (node, driver) {
        bool watches = node->watcher_sub != 0 && driver->now >= driver->next_heartbeat;
        period = watches ? time_earlier(period, node_supervision_period(node->station)) : period;
        node->last_sign_of_life = watches ? driver->now : node->last_sign_of_life;
    }
    if (period != TIME_NEVER) {
        driver->next_heartbeat = driver->now + period;
        driver_send(driver, (struct canopen_frame){.id = CANOPEN_ID_ERROR_CONTROL +
                                                         (uint32_t)driver->own->own_id,
                                                   .length = 1,
                                                   .data = {NMT_OPERATIONAL}});
    }
}
