/*
 * Whether the id is one node's alone. Surplus replies only raise the question; reading the identity
 * answers it. While the id is shared, the node is not set up, and the reading is repeated.
 */
#include "stack/canopen/driver/parts.h"

/* So that an adapter which repeats frames doesn't keep us asking. */
#define PAUSE_WHEN_ALONE (2 * TIME_SECOND)

enum {
    /* Each request takes 1 off again, so it takes a few surplus replies close together. */
    SURPLUS_WEIGHT = 4,
    ENOUGH_SUSPICION = 8,
    /* The other's one telling reply may have been lost. */
    CLEAN_COUNTS_TO_RECOVER = 2
};

void census_forget(struct node *node)
{
    errand_drop(node, LANE_CENSUS);
    node->census = (struct census){.goes_unanswered = node->census.goes_unanswered};
}

void census_note_request(struct node *node)
{
    node->census.awaits_reply = true;
    node->census.suspicion -= node->census.suspicion > 0;
}

void census_hear(struct node *node, const struct canopen_frame *reply)
{
    struct census *census = &node->census;
    bool in_block = node->channel.busy != LANE_NONE && node->channel.sdo.block;
    if (!census->awaits_reply && !in_block && census->suspicion < 2 * ENOUGH_SUSPICION) {
        census->suspicion += SURPLUS_WEIGHT;
    }
    census->awaits_reply = false;
    if (census->phase != CENSUS_IDLE) {
        rivals_hear(&census->rivals, reply);
    }
}

static void on_part_read(struct node *node, const struct errand *errand)
{
    struct census *census = &node->census;
    census->goes_unanswered =
        errand->outcome == SDO_TIMED_OUT && !census->shared && errand->address.sub == 1;
    if (errand->outcome == SDO_DONE && errand->address.sub < RIVALS_PARTS) {
        errand_read(node, LANE_CENSUS,
                    (struct sdo_address){RIVALS_INDEX, (uint8_t)(errand->address.sub + 1)}, 4,
                    on_part_read);
    } else {
        census->phase = CENSUS_LISTENING;
        census->until = node_now(node) + node_patience(node);
    }
}

/* A read that the node ignores would hold up the others. */
static bool may_ask(const struct node *node)
{
    const struct station *station = node->station;
    return node->phase != NODE_RELEASED && node->phase != NODE_RELEASING &&
           !node->census.goes_unanswered &&
           (!station_is_device(station) ||
            profile_object_at(station->profile, RIVALS_INDEX, 1) != NULL);
}

static bool has_found_rival(const struct census *census)
{
    return census->phase == CENSUS_LISTENING && !census->shared && rivals_differ(&census->rivals);
}

time_ns census_deadline(const struct node *node)
{
    const struct census *census = &node->census;
    bool wanted = census->shared || census->suspicion >= ENOUGH_SUSPICION;
    bool waits =
        census->phase == CENSUS_IDLE ? wanted && may_ask(node) : census->phase == CENSUS_LISTENING;
    return has_found_rival(census) ? 0 : waits ? census->until : TIME_NEVER;
}

static void withdraw_node(struct node *node)
{
    struct error message = {""};
    error_append(&message, "has no values%s, since ",
                 node->state->exchanging ? ", and its last ones may be another's" : "");
    rivals_describe(&node->census.rivals, &message);
    node->census.shared = true;
    node_fail(node, STATION_NOT_READY, message.text);
}

static void conclude(struct node *node)
{
    struct census *census = &node->census;
    census->clean_counts = rivals_differ(&census->rivals) ? 0 : census->clean_counts + 1;
    census->phase = CENSUS_IDLE;
    if (census->shared && census->clean_counts >= CLEAN_COUNTS_TO_RECOVER) {
        census_forget(node);
    } else if (!census->shared) {
        census->suspicion = 0;
        census->until = node_now(node) + PAUSE_WHEN_ALONE;
    }
}

void census_process(struct node *node)
{
    struct census *census = &node->census;
    if (node_now(node) < census_deadline(node)) {
        return;
    }
    if (has_found_rival(census)) {
        withdraw_node(node);
    } else if (census->phase == CENSUS_LISTENING) {
        conclude(node);
    } else {
        census->phase = CENSUS_ASKING;
        census->rivals = (struct rivals){0};
        errand_read(node, LANE_CENSUS, (struct sdo_address){RIVALS_INDEX, 1}, 4, on_part_read);
    }
}
