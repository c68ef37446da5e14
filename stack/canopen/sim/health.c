/* A node's heartbeat, its watch on the master, and its emergency messages. */
#include "stack/canopen/bench/settings.h"
#include "stack/canopen/sim/parts.h"

enum {
    LIFE_GUARD = SIM_CONSUMERS,
    COMMUNICATION_ERROR = 0x10,
    CODE_CLEARED = 0x0000,
    CODE_MASTER_LOST = 0x8130,
    CODE_SHORT_RPDO = 0x8210
};

void sim_health_send(struct sim_node *node, uint8_t byte)
{
    sim_send(node, (struct sim_frame){
                       .frame = {.id = 0x700U + node->link.id, .length = 1, .data = {byte}}});
}

/* Brings 1001 and the profile's alarm object up to date. Returns the former. */
static uint8_t show_errors(struct sim_node *node)
{
    const struct object *alarm = canopen_station(node->station)->traits->alarm;
    bool cut_off = node->health.short_rpdo;
    for (size_t i = 0; i <= LIFE_GUARD; i++) {
        cut_off |= node->health.watches[i].expired;
    }
    uint8_t errors = (uint8_t)((node->alarm_until != 0 ? node->model.alarm.error_register : 0) |
                               (cut_off ? COMMUNICATION_ERROR : 0));
    struct sim_entry *entry = alarm != NULL ? sim_entry_of(node, alarm) : NULL;
    if (entry != NULL) {
        entry->value = node->alarm_until != 0 ? node->model.alarm.bits : 0;
    }
    if ((entry = sim_node_entry(node, 0x1001, 0)) != NULL) {
        entry->value = errors;
    }
    return errors;
}

static void add_to_history(struct sim_node *node, uint32_t code)
{
    struct sim_entry *count = sim_present(node, 0x1003, 0);
    struct sim_entry *place = NULL;
    unsigned sub = 1;
    for (; count != NULL && sub <= count->value + 1 && sub < UINT8_MAX &&
           (place = sim_present(node, 0x1003, (uint8_t)sub)) != NULL;
         sub++) {
        uint32_t older = place->value;
        place->value = code;
        code = older;
    }
    if (count != NULL) {
        count->value = sub - 1;
    }
}

static void send_emergency(struct sim_node *node, uint16_t code)
{
    int alarm_byte = canopen_station(node->station)->traits->alarm_byte;
    uint32_t id = sim_present(node, 0x1014, 0) != NULL ? sim_node_get(node, 0x1014, 0)
                                                       : 0x80U + node->link.id;
    struct sim_frame out = {.frame = {.id = id & SIM_ID_MASK, .length = 8},
                            .due = time_later(node->now, node->health.next_emcy)};
    bytes_put_little(out.frame.data, 2, code);
    out.frame.data[2] = show_errors(node);
    for (int at = alarm_byte;
         alarm_byte >= 0 && at < 8 && at < alarm_byte + 4 && node->alarm_until != 0; at++) {
        out.frame.data[at] = (uint8_t)(node->model.alarm.bits >> 8 * (at - alarm_byte));
    }
    if (code != CODE_CLEARED) {
        add_to_history(node, code);
    }
    if ((id & SIM_PDO_OFF) == 0 && node->state != SIM_STOPPED && node->state != SIM_BOOTING) {
        node->health.next_emcy = out.due + sim_node_get(node, 0x1015, 0) * 100 * TIME_US;
        sim_send(node, out);
    }
}

static void leave_operation(struct sim_node *node)
{
    if (node->state == SIM_OPERATIONAL) {
        sim_node_enter(node, SIM_PRE_OPERATIONAL);
    }
}

void sim_node_alarm(struct sim_node *node, time_ns duration)
{
    bool changes = (node->alarm_until != 0) != (duration > 0);
    node->alarm_until =
        duration == 0 ? 0 : node->now + time_earlier(duration, TIME_NEVER - node->now);
    node->deadline = node->now;
    if (changes) {
        sim_node_note(node, duration > 0 ? "alarm" : "the alarm has ended");
        send_emergency(node, duration > 0 ? node->model.alarm.code : CODE_CLEARED);
    }
    if (duration > 0 && node->model.alarm.stops) {
        leave_operation(node);
    }
}

void sim_health_note_rpdo(struct sim_node *node, bool too_short)
{
    if (too_short != node->health.short_rpdo) {
        node->health.short_rpdo = too_short;
        send_emergency(node, too_short ? CODE_SHORT_RPDO : CODE_CLEARED);
    }
}

void sim_health_reset(struct sim_node *node)
{
    node->health.heartbeat_period = node->health.next_emcy = 0;
    node->health.toggle = 0;
    node->health.short_rpdo = false;
    for (size_t i = 0; i <= LIFE_GUARD; i++) {
        node->health.watches[i] = (struct sim_watch){.expires = TIME_NEVER};
    }
    show_errors(node);
}

/* A watch begins with the first sign of the master. */
static void feed(struct sim_node *node, struct sim_watch *watch, uint32_t life_ms)
{
    watch->expires = life_ms > 0 ? node->now + life_ms * TIME_MS : TIME_NEVER;
    if (watch->expired) {
        watch->expired = false;
        send_emergency(node, CODE_CLEARED);
    }
}

void sim_health_configure(struct sim_node *node)
{
    time_ns period = sim_node_get(node, 0x1017, 0) * TIME_MS;
    if (period != node->health.heartbeat_period) {
        node->health.heartbeat_period = period;
        node->health.next_heartbeat = node->now + period;
    }
    node->health.sync_id =
        sim_present(node, 0x1005, 0) != NULL ? sim_node_get(node, 0x1005, 0) & SIM_ID_MASK : 0x80;
    uint32_t life_ms =
        period > 0 ? 0 : sim_node_get(node, 0x100C, 0) * sim_node_get(node, 0x100D, 0);
    for (size_t i = 0; i <= LIFE_GUARD; i++) {
        struct sim_watch *watch = &node->health.watches[i];
        uint32_t setting = i == LIFE_GUARD ? life_ms : sim_node_get(node, 0x1016, (uint8_t)(i + 1));
        if (setting != watch->setting) {
            watch->setting = setting;
            feed(node, watch, 0);
        }
    }
}

static size_t consumer_of(const struct sim_node *node, uint32_t id)
{
    size_t number = 0;
    while (number < SIM_CONSUMERS && ((node->health.watches[number].setting & 0xFFFF) == 0 ||
                                      0x700 + (node->health.watches[number].setting >> 16) != id)) {
        number++;
    }
    return number;
}

bool sim_health_listens(const struct sim_node *node, const struct canopen_frame *frame)
{
    if (frame->remote) {
        return frame->id == 0x700U + node->link.id && node->health.heartbeat_period == 0 &&
               sim_present(node, 0x100C, 0) != NULL;
    }
    return consumer_of(node, frame->id) < SIM_CONSUMERS;
}

void sim_health_hear(struct sim_node *node, const struct canopen_frame *frame)
{
    if (frame->length != 1) {
        sim_breach(node, "a heartbeat or a guarding request doesn't have the length 1");
    } else if (frame->remote) {
        sim_health_send(node, (uint8_t)node->state | node->health.toggle);
        node->health.toggle ^= 0x80;
        feed(node, &node->health.watches[LIFE_GUARD], node->health.watches[LIFE_GUARD].setting);
    } else if (frame->data[0] != SIM_BOOTING) {
        struct sim_watch *watch = &node->health.watches[consumer_of(node, frame->id)];
        feed(node, watch, watch->setting & 0xFFFF);
    }
}

static void lose_master(struct sim_node *node, struct sim_watch *watch)
{
    watch->expires = TIME_NEVER;
    watch->expired = true;
    node->masters_lost++;
    sim_node_note(node, "has lost its master, and is pre-operational");
    send_emergency(node, CODE_MASTER_LOST);
    leave_operation(node);
    for (size_t i = 0; i < node->entry_count; i++) {
        node->entries[i].value = node->entries[i].is_output ? 0 : node->entries[i].value;
    }
}

time_ns sim_health_process(struct sim_node *node)
{
    if (node->alarm_until != 0 && node->now >= node->alarm_until) {
        sim_node_alarm(node, 0);
    }
    time_ns next = node->alarm_until != 0 ? node->alarm_until : TIME_NEVER;
    for (struct sim_watch *watch = node->health.watches; watch <= &node->health.watches[LIFE_GUARD];
         watch++) {
        if (node->now >= watch->expires) {
            lose_master(node, watch);
        }
        next = time_earlier(next, watch->expires);
    }
    if (node->health.heartbeat_period == 0) {
        return next;
    }
    if (node->now >= node->health.next_heartbeat) {
        node->health.next_heartbeat = node->now + node->health.heartbeat_period;
        sim_health_send(node, (uint8_t)node->state);
    }
    return time_earlier(next, node->health.next_heartbeat);
}
