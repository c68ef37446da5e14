/* The table of functions, the modes, and the frames' ways in and out. */
#include "stack/canopen/driver/driver.h"

#include <stdlib.h>
#include <string.h>

#include "stack/canopen/driver/parts.h"

enum {
    MOST_AT_ONCE = 64,
    ROOM_FOR_NODE = 4 * NODE_PDOS + SDO_MAX_BLOCK_WRITE / 7 + 8
};

static struct canopen_driver *self_of(struct driver *driver)
{
    return (struct canopen_driver *)driver;
}

void driver_send(struct canopen_driver *driver, struct canopen_frame frame)
{
    if (driver->queued < driver->outbox_size) {
        driver->outbox[driver->queued++] = (struct can_item){.frame = frame};
    }
}

static void begin_turn(struct canopen_driver *self, time_ns now)
{
    self->now = now;
    self->queued -= self->handed_out;
    memmove(self->outbox, self->outbox + self->handed_out, self->queued * sizeof *self->outbox);
    self->handed_out = 0;
}

static void start(struct driver *driver, bool paced, time_ns now)
{
    (void)paced;
    self_of(driver)->now = self_of(driver)->last_ran = now;
}

static time_ns wire_time(const struct canopen_driver *self, const struct canopen_frame *frame)
{
    return can_frame_bits(frame->length) * TIME_SECOND / self->settings->baud;
}

static void hear_frame(struct canopen_driver *self, const struct canopen_frame *frame,
                       time_ns stamp)
{
    line_hear_other_master(self, frame);
    FOR_EACH_NODE (node, self) {
        bool its_own = !frame->extended && (frame->id & CANOPEN_MAX_NODE) == node->station->address;
        if (its_own && frame->id >= CANOPEN_ID_SDO_REPLY && frame->id < CANOPEN_ID_ERROR_CONTROL) {
            channel_hear(node, frame);
        } else if (its_own && frame->id >= CANOPEN_ID_ERROR_CONTROL) {
            supervision_hear(node, frame);
        } else if (its_own && frame->id <= CANOPEN_ID_EMCY + CANOPEN_MAX_NODE) {
            alarm_hear(node, frame);
        } else {
            if (its_own && !node_is_operational(node)) {
                node_hear_unasked(node, wire_time(self, frame));
            }
            inputs_hear(node, frame, stamp);
        }
    }
}

/* Frames that an adapter hands over together have passed one after the other. */
static void receive(struct driver *driver, const uint8_t *bytes, const bool *damaged, size_t length,
                    time_ns now)
{
    (void)damaged;
    struct canopen_driver *self = self_of(driver);
    struct can_item item;
    begin_turn(self, now);
    FOR_EACH_NODE (node, self) {
        inputs_check_silence(node);
    }
    time_ns passed = now;
    for (size_t at = 0; at + sizeof item <= length; at += sizeof item) {
        memcpy(&item, bytes + at, sizeof item);
        passed -= wire_time(self, &item.frame);
    }
    for (size_t at = 0; at + sizeof item <= length; at += sizeof item) {
        memcpy(&item, bytes + at, sizeof item);
        passed += wire_time(self, &item.frame);
        if (item.kind == CAN_ITEM_FRAME) {
            hear_frame(self, &item.frame, passed);
        } else {
            line_hear(self, &item);
        }
    }
}

static void enter_mode(struct canopen_driver *self, pbdp_mode mode)
{
    self->mode = mode;
    engine_mode_entered(self->base.bus, mode, self->now);
}

/* Operate is entered with a cycle. */
static void follow_goal(struct canopen_driver *self)
{
    bool stopping = self->goal.mode == PBDP_STOP;
    if (self->mode == PBDP_OPERATE ? self->goal.mode != PBDP_OPERATE
                                   : self->mode == PBDP_STOP && !stopping) {
        enter_mode(self, PBDP_CLEAR);
    }
    FOR_EACH_NODE (node, self) {
        if (stopping) {
            node_release(node);
        } else if (node->phase == NODE_RELEASED && !self->base.cut_off) {
            node_begin(node);
        }
    }
}

/* The last frames must have been handed out before, since nothing is sent after the end. */
static void finish_stopping(struct canopen_driver *self)
{
    bool released = self->goal.mode == PBDP_STOP;
    bool idle = self->queued == 0;
    FOR_EACH_NODE (node, self) {
        released &= node->phase == NODE_RELEASED;
        idle &= node->channel.transfer == NULL && !blind_is_due(node);
    }
    if (released && self->mode != PBDP_STOP) {
        self->cycle_open = false;
        enter_mode(self, PBDP_STOP);
    }
    if (released && self->goal.ending && idle) {
        engine_bus_ended(self->base.bus, NULL);
    }
    self->dirty |= released && self->goal.ending && self->queued > 0;
}

static struct outgoing process(struct driver *driver, time_ns now)
{
    struct canopen_driver *self = self_of(driver);
    begin_turn(self, now);
    driver->cut_off = self->dirty = false;
    self->last_ran = now;
    follow_goal(self);
    FOR_EACH_NODE (node, self) {
        node_process(node);
    }
    cycle_process(self);
    heartbeat_process(self);
    FOR_EACH_NODE (node, self) {
        outputs_process(node);
        channel_process(node);
    }
    finish_stopping(self);
    self->handed_out = self->queued < MOST_AT_ONCE ? self->queued : MOST_AT_ONCE;
    return (struct outgoing){(const uint8_t *)self->outbox,
                             self->handed_out * sizeof *self->outbox};
}

static time_ns deadline(const struct driver *driver)
{
    const struct canopen_driver *self = (const struct canopen_driver *)driver;
    time_ns next = self->dirty || self->queued > self->handed_out ? 0 : cycle_deadline(self);
    FOR_EACH_NODE (node, self) {
        next = time_earlier(next, node_deadline(node));
    }
    return next;
}

static time_ns sent(struct driver *driver, time_ns planned, time_ns now)
{
    (void)driver, (void)now;
    return planned;
}

static void offline(struct driver *driver, time_ns now)
{
    struct canopen_driver *self = self_of(driver);
    begin_turn(self, now);
    self->last_ran = now;
    self->line_state = CAN_ITEM_ACTIVE;
    driver->cut_off = true;
    FOR_EACH_NODE (node, self) {
        node_lose(node);
        channel_cancel(node);
    }
    follow_goal(self);
    self->queued = 0;
    self->cycle_open = false;
    self->next_cycle = now;
    engine_cycle_missed(driver->bus, now);
    finish_stopping(self);
}

/* After a watchdog's time, a command that was waiting would come when nobody expects it. */
static void resume(struct driver *driver, time_ns now)
{
    struct canopen_driver *self = self_of(driver);
    self->now = now;
    FOR_EACH_NODE (node, self) {
        if (node_is_operational(node) &&
            now - self->last_ran >= self->settings->shortest_watchdog) {
            node_restart(node, NULL);
        } else {
            node_doubt(node, NULL);
        }
    }
}

static void steer(struct driver *driver, struct driver_goal goal)
{
    struct canopen_driver *self = self_of(driver);
    self->dirty |= goal.mode != self->goal.mode || goal.starting != self->goal.starting ||
                   goal.ending != self->goal.ending;
    self->goal = goal;
}

static void put_outputs(struct driver *driver, size_t station, const uint8_t *outputs,
                        uint64_t version)
{
    struct node *node = &self_of(driver)->nodes[station];
    memcpy(node->outputs.image, outputs, node->station->output_length);
    node->outputs.version = version;
    node->outputs.dirty = self_of(driver)->dirty = true;
}

static void begin_transfer(struct driver *driver, size_t station, struct transfer *transfer)
{
    struct channel *channel = &self_of(driver)->nodes[station].channel;
    channel->transfer = transfer;
    channel->transfer_tries = 0;
    self_of(driver)->dirty = true;
}

static void inspect(const struct driver *driver, size_t station, struct station_details *details)
{
    const struct node *node = &((const struct canopen_driver *)driver)->nodes[station];
    details->counters = node->counters;
    details->last_request = node->last_sign_of_life;
    details->faulty = node->problem.text[0] != '\0';
    error_set(&details->problem, NOWHERE, "%s",
              details->faulty || node->state->exchanging ? node->problem.text
                                                         : "is still being set up");
    error_set(&details->diagnosis, NOWHERE, "%s",
              node->problem_condition == STATION_NOT_READY ? node->problem.text : "");
}

static void free_driver(struct driver *driver)
{
    free(self_of(driver)->nodes);
    free(self_of(driver)->outbox);
    free(driver);
}

struct driver *canopen_create_driver(struct engine_bus *bus, const struct bench_bus *settings)
{
    static const struct driver_functions functions = {
        start,  receive, process,     deadline,       sent,    offline,
        resume, steer,   put_outputs, begin_transfer, inspect, free_driver};
    struct canopen_driver *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return NULL;
    }
    *self = (struct canopen_driver){
        .base = {.functions = &functions, .bus = bus, .clear_outputs = "outputs are sent as zeros"},
        .settings = settings,
        .own = canopen_bus(settings),
        .events = engine_events(bus),
        .nodes = calloc(settings->station_count + 1, sizeof *self->nodes),
        .outbox_size = MOST_AT_ONCE + ROOM_FOR_NODE * settings->station_count,
        .line_state = CAN_ITEM_ACTIVE};
    self->outbox = calloc(self->outbox_size, sizeof *self->outbox);
    if (self->nodes == NULL || self->outbox == NULL) {
        free_driver(&self->base);
        return NULL;
    }
    FOR_EACH_NODE (node, self) {
        node->driver = self;
        node->index = (size_t)(node - self->nodes);
        node->station = &settings->stations[node->index];
        node->own = canopen_station(node->station);
        node->state = engine_station_state(bus, node->index);
        channel_init(node);
        watch_init(node);
    }
    return &self->base;
}
