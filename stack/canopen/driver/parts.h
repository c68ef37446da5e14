/* What the driver's own files share. The time is the driver's `now`. */
#ifndef STACK_CANOPEN_DRIVER_PARTS_H
#define STACK_CANOPEN_DRIVER_PARTS_H

#include "stack/canopen/driver/node.h"

enum {
    ERROR_REGISTER = 0x1001
};

#define NODE_EVENT(node, level, ...)                                                               \
    events_add((node)->driver->events, EVENT_STATION, level, (node)->station, __VA_ARGS__)

#define FOR_EACH_NODE(each, driver)                                                                \
    for (struct node * (each) = (driver)->nodes;                                                   \
         (each) < (driver)->nodes + (driver)->settings->station_count; (each)++)

static inline time_ns node_now(const struct node *node)
{
    return node->driver->now;
}

static inline bool node_is_listening(const struct node *node)
{
    return node->phase == NODE_STARTED || node->phase == NODE_RUNNING;
}

static inline bool node_is_operational(const struct node *node)
{
    return node->phase == NODE_DOUBTED || node_is_listening(node);
}

/* How late an answer may be before the PDOs around it count as old. */
static inline time_ns node_patience(const struct node *node)
{
    return 2 * canopen_pdo_life(node->driver->settings, 0);
}

static inline const struct node_pdo *plan_of(const struct node *node, const struct link_pdo *link)
{
    return &(link->pdo.to_node ? node->own->rpdos : node->own->tpdos)[link->pdo.number];
}

static inline unsigned lowest_bit(uint32_t mask)
{
    return (unsigned)__builtin_ctz(mask);
}

/* driver.c */
void driver_send(struct canopen_driver *driver, struct canopen_frame frame);

/* channel.c. A read is tried again. A node that answers nothing is lost, and `then` is not called.
 */
void channel_init(struct node *node);
void errand_read(struct node *node, enum lane lane, struct sdo_address address, size_t size,
                 errand_end *then);
void errand_write(struct node *node, enum lane lane, struct sdo_address address, size_t size,
                  uint32_t value, errand_end *then);
void errand_drop(struct node *node, enum lane lane);
/* Drops it only if nothing of it has been sent. */
bool errand_withdraw(struct node *node, enum lane lane);
bool lane_is_free(const struct node *node, enum lane lane);
void channel_hear(struct node *node, const struct canopen_frame *frame);
void channel_process(struct node *node);
time_ns channel_deadline(const struct node *node);
/* Ends the transfer under way at once. */
void channel_cancel(struct node *node);

/* settling.c */
void errand_settle(struct node *node, struct settling settling);

/* transfers.c: the engine's. */
/* Fills in the channel's SDO transfer and gives its time-out; or ends it, and gives 0. */
time_ns transfer_open(struct node *node);
void transfer_hear(struct node *node, const struct canopen_frame *frame);
void transfer_close(struct node *node);
void transfer_fail(struct node *node, enum transfer_outcome outcome, const char *reason);

/* words.c */
enum object_refusal refusal_of(uint32_t abort_code);
bool errand_found_nothing(const struct errand *errand);
struct error errand_failure(const struct errand *errand);
void describe_absence(const struct node *node, struct error *message);
void describe_slowness(const struct node *node, struct error *message);
void describe_alarm(const struct node *node, uint32_t bits, struct error *message);

/* life.c: the phases. */
void node_begin(struct node *node);
void node_release(struct node *node);
/* It may have lost its settings. NULL says nothing; otherwise the reason is a warning. */
void node_restart(struct node *node, const char *reason);
/* We have changed what its frames mean; it stays in data exchange. */
void node_prepare_again(struct node *node);
/* Takes it out of data exchange, and tries again later. A new problem is reported. */
void node_fail(struct node *node, enum station_condition condition, const char *problem);
void node_lose(struct node *node);
/* A PDO from a node that we have not started. */
void node_hear_unasked(struct node *node, time_ns wire_time);
void node_doubt(struct node *node, const char *reason);
void node_listen(struct node *node);
void node_run(struct node *node);
void node_process(struct node *node);
time_ns node_deadline(const struct node *node);

/* preparation.c, mapping.c and protection.c: each goes on to the next. */
void prepare_node(struct node *node);
void arrange_pdos(struct node *node);
void arrange_supervision(struct node *node);
/* Takes the life guarding or the watching of our heartbeat off again. */
void disarm_node(struct node *node, errand_end *then);
void supervision_hear(struct node *node, const struct canopen_frame *frame);
void supervision_process(struct node *node);
void heartbeat_process(struct canopen_driver *driver);

/* layout.c: what the PDOs carry. */
/* A bit for each input, or each output that holds a value, which has that object. */
uint32_t layout_bound_to(const struct node *node, bool to_node, struct sdo_address address);
/* False if the node has failed, since an input's type is not what its mapping says. */
bool layout_bind(struct node *node, struct link_pdo *link);
/* The next PDO to change, with the mapping's `wanted` filled in; or NULL. */
struct link_pdo *layout_next_change(struct node *node);
/* False if the node has failed, since a COB-ID is another node's too. */
bool layout_finish(struct node *node);

/* watch.c */
void watch_init(struct node *node);
void watch_add(struct node *node, enum fact_kind kind, const char *name, struct sdo_address address,
               size_t size);
void watch_forget(struct node *node);
const struct fact *watch_find(struct node *node, struct sdo_address address);
/* Probes all of them, and then has the node listened to. */
void watch_verify(struct node *node);
void watch_process(struct node *node);
void watch_note_write(struct node *node, struct sdo_address address, bool changes_others);
void watch_note_load(struct node *node);
void watch_note_read(struct node *node, struct sdo_address address, const uint8_t *bytes,
                     size_t length);

/* census.c */
void census_forget(struct node *node);
void census_note_request(struct node *node);
void census_hear(struct node *node, const struct canopen_frame *reply);
void census_process(struct node *node);
time_ns census_deadline(const struct node *node);

/* alarms.c */
void alarm_hear(struct node *node, const struct canopen_frame *frame);
/* For a read of its alarm object, or NULL without one. False if that has made the node fail. */
bool alarm_check(struct node *node, const struct errand *errand);

/* inputs.c */
void inputs_begin(struct node *node);
void inputs_hear(struct node *node, const struct canopen_frame *frame, time_ns stamp);
/* From a number with fewer bits to the input's type. */
/* `inputs` has a bit for each, and `raws` a place. */
void inputs_store(struct node *node, uint32_t inputs, const uint32_t *raws, time_ns taken_at);
void inputs_give_up(struct node *node, uint32_t inputs);
void inputs_publish(struct node *node);
uint32_t inputs_promised(const struct node *node);
void inputs_check_silence(struct node *node);
time_ns inputs_silence_deadline(const struct node *node);

/* polls.c */
/* `in_cycle`: one begins now. */
void polls_process(struct node *node, bool in_cycle);
time_ns polls_deadline(const struct node *node);

/* outputs.c */
void outputs_forget(struct node *node, bool also_the_set);
void outputs_process(struct node *node);
time_ns outputs_deadline(const struct node *node);
/* Whether Operate's outputs have yet to be confirmed. */
bool outputs_are_under_way(const struct node *node);
bool outputs_rest_on_safe_values(const struct node *node);
void outputs_send_resting(struct node *node);
/* Whether the device has confirmed zeros for all that hold a value. */
bool outputs_are_off(const struct node *node);

/* cycle.c */
void cycle_process(struct canopen_driver *driver);
time_ns cycle_deadline(const struct canopen_driver *driver);
/* Without a cycle, a sample is made before any value in it would be replaced or withdrawn. */
void cycle_make_room(struct node *node, uint32_t inputs);
void cycle_note_values(struct node *node, uint32_t inputs, time_ns stamp);

/* line.c */
void line_hear(struct canopen_driver *driver, const struct can_item *item);
void line_hear_other_master(struct canopen_driver *driver, const struct canopen_frame *frame);

/* blind.c */
void blind_begin(struct node *node);
bool blind_is_due(const struct node *node);
void blind_process(struct node *node);

#endif
