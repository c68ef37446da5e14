/* A node's life: power, NMT, and the way of each frame. */
#include <stdlib.h>
#include <string.h>

#include "stack/canopen/sim/parts.h"

#define RESTART_TIME (50 * TIME_MS)

void sim_node_note(const struct sim_node *node, const char *text)
{
    if (node->log.note != NULL) {
        node->log.note(node->log.context, node->station, text);
    }
}

void sim_breach(struct sim_node *node, const char *what)
{
    node->breaches++;
    node->last_breach = what;
    sim_node_note(node, what);
}

void sim_queue_remove(struct sim_queue *queue, size_t position)
{
    queue->count--;
    memmove(&queue->items[position], &queue->items[position + 1],
            (queue->count - position) * sizeof *queue->items);
}

static void enqueue(struct sim_queue *queue, struct sim_frame frame)
{
    if (queue->count < SIM_NODE_QUEUE) {
        queue->items[queue->count++] = frame;
    }
}

void sim_send(struct sim_node *node, struct sim_frame frame)
{
    frame.taken = frame.taken != 0 ? frame.taken : node->now;
    frame.due = time_later(frame.due, time_later(node->now, node->muted_until));
    for (size_t i = 0; i < node->outbox.count; i++) {
        if (node->outbox.items[i].frame.id == frame.frame.id) {
            frame.due = time_later(frame.due, node->outbox.items[i].due);
        }
    }
    enqueue(&node->outbox, frame);
}

void sim_settings_changed(struct sim_node *node)
{
    sim_pdos_configure(node);
    sim_health_configure(node);
    node->deadline = node->now;
}

void sim_node_enter(struct sim_node *node, enum sim_node_state state)
{
    if (state == node->state) {
        return;
    }
    node->state = state;
    node->deadline = node->now;
    if (state == SIM_OPERATIONAL) {
        sim_pdos_start(node);
    } else if (state == SIM_STOPPED) {
        node->sdo.state = SIM_SDO_IDLE;
    }
}

void sim_reset_communication(struct sim_node *node)
{
    node->link.id = node->next_link.id;
    node->state = SIM_PRE_OPERATIONAL;
    node->sdo.state = SIM_SDO_IDLE;
    node->outbox.count = 0;
    node->lss.configuring = node->lss.stored = false;
    sim_storage_load_communication(node);
    sim_health_reset(node);
    sim_settings_changed(node);
    if (node->link.id == SIM_NO_ID) {
        return;
    }
    if (!node->quirks.no_boot_up) {
        sim_health_send(node, SIM_BOOTING);
    }
    if (node->quirks.starts_itself || sim_object_value(node, node->roles[ROLE_AUTOSTART]) == 1) {
        sim_node_enter(node, SIM_OPERATIONAL);
    }
}

static void shut_down(struct sim_node *node, time_ns off_time)
{
    node->state = SIM_BOOTING;
    node->powered_at = node->now + off_time;
    node->restart_at = TIME_NEVER;
    node->alarm_until = node->busy_until = 0;
    node->outbox.count = node->inbox.count = 0;
    node->deadline = node->now;
    node->boots += node->boots == 0;
    sim_storage_power_up(node);
}

void sim_node_power_cycle(struct sim_node *node, time_ns off_time)
{
    node->next_link = node->saved_link;
    shut_down(node, off_time);
}

/* Unless it is slow, it was switched on long before the simulation began. */
static time_ns boot(struct sim_node *node)
{
    bool long_ago = node->boots == 0 && node->quirks.boot_time == 0;
    time_ns done =
        node->powered_at + (long_ago ? 0 : time_later(node->quirks.boot_time, RESTART_TIME));
    if (node->now < done) {
        return done;
    }
    node->boots++;
    node->link = node->next_link;
    sim_reset_communication(node);
    node->outbox.count = long_ago ? 0 : node->outbox.count;
    return node->now;
}

bool sim_node_init(struct sim_node *node, const struct station *station, struct sim_log log,
                   time_ns now)
{
    memset(node, 0, sizeof *node);
    node->station = station;
    node->log = log;
    node->now = node->created = node->powered_at = node->deadline = now;
    node->restart_at = TIME_NEVER;
    node->link = node->next_link = node->saved_link = (struct sim_link){.id = station->address};
    node->model =
        station->profile != NULL ? station->profile->simulated_node : SIMULATED_TEXTBOOK_NODE;
    node->quirks = (struct sim_quirks){.no_boot_up = !node->model.boot_up,
                                       .no_lss = node->model.lss == SIMULATED_LSS_NONE,
                                       .sizeless_replies = !node->model.sized_replies,
                                       .anonymous_aborts = !node->model.indexed_aborts,
                                       .no_blocks = !node->model.block_transfer};
    instrument_init(&node->instrument, station, now);
    if (!sim_records_init(&node->records, &node->instrument) || !sim_dictionary_build(node)) {
        return false;
    }
    sim_storage_init(node);
    sim_storage_power_up(node);
    sim_storage_load_communication(node);
    return true;
}

void sim_node_free(struct sim_node *node)
{
    sim_records_free(&node->records);
    for (size_t i = 0; i < node->entry_count; i++) {
        if (node->entries[i].room > 0) {
            free(node->entries[i].bytes);
        }
    }
    free(node->entries);
}

bool sim_node_is_on(const struct sim_node *node, time_ns now)
{
    return !node->absent && node->state != SIM_BOOTING && now >= node->muted_until;
}

static void hear_nmt(struct sim_node *node, const struct canopen_frame *frame)
{
    switch (frame->length == 2 ? frame->data[0] : 0) {
    case 0x01:
        sim_node_enter(node, SIM_OPERATIONAL);
        break;
    case 0x02:
        sim_node_enter(node, SIM_STOPPED);
        break;
    case 0x80:
        sim_node_enter(node, SIM_PRE_OPERATIONAL);
        break;
    case 0x81:
        shut_down(node, 0);
        break;
    case 0x82:
        sim_reset_communication(node);
        break;
    default:
        sim_breach(node, "an NMT frame has a wrong length or an unknown command");
    }
}

bool sim_node_listens(const struct sim_node *node, const struct canopen_frame *frame)
{
    if (frame->extended) {
        return false;
    }
    if (frame->id == 0x7E5) {
        return !node->quirks.no_lss && !frame->remote;
    }
    if (node->link.id == SIM_NO_ID) {
        return false;
    }
    if (frame->id == 0) {
        return !frame->remote &&
               (frame->length < 2 || frame->data[1] == 0 || frame->data[1] == node->link.id);
    }
    if (frame->id == 0x600U + node->link.id) {
        return !frame->remote && node->state != SIM_STOPPED;
    }
    return frame->id > 0x700 ? sim_health_listens(node, frame) : sim_pdos_listen(node, frame);
}

static void act_on(struct sim_node *node, const struct canopen_frame *frame)
{
    if (frame->id == 0x7E5) {
        sim_lss_hear(node, frame);
    } else if (frame->id == 0) {
        hear_nmt(node, frame);
    } else if (frame->id == 0x600U + node->link.id) {
        sim_sdo_hear(node, frame);
    } else if (frame->id > 0x700) {
        sim_health_hear(node, frame);
    } else {
        sim_pdos_hear(node, frame);
    }
}

void sim_node_hear(struct sim_node *node, const struct canopen_frame *frame, time_ns now)
{
    time_ns period = node->firmware_period;
    node->now = node->deadline = now;
    if (period > 0) {
        enqueue(&node->inbox,
                (struct sim_frame){.frame = *frame, .due = (now / period + 1) * period});
    } else {
        act_on(node, frame);
    }
}

static time_ns run_firmware(struct sim_node *node)
{
    while (node->inbox.count > 0 && node->inbox.items[0].due <= node->now) {
        struct canopen_frame frame = node->inbox.items[0].frame;
        sim_queue_remove(&node->inbox, 0);
        if (sim_node_listens(node, &frame)) {
            act_on(node, &frame);
        }
    }
    return node->inbox.count > 0 ? node->inbox.items[0].due : TIME_NEVER;
}

void sim_node_process(struct sim_node *node, time_ns now)
{
    node->now = now;
    time_ns next = run_firmware(node);
    if (now >= node->restart_at) {
        sim_node_note(node, "restarted");
        sim_node_power_cycle(node, 0);
    }
    if (node->state == SIM_BOOTING) {
        next = boot(node);
    } else if (node->link.id != SIM_NO_ID) {
        next = time_earlier(next, sim_health_process(node));
        next = time_earlier(next, sim_sdo_process(node));
        next = time_earlier(next, sim_pdos_process(node));
    }
    node->deadline = time_earlier(next, node->restart_at);
}
