/*
 * A node that no longer answers may still hear us. So it is sent its safe values, and later its
 * zeros, once each and without waiting for a reply. Any answer ends this: the node is then checked,
 * and gets its outputs in the usual way.
 */
#include "stack/canopen/driver/parts.h"

/* For the answer of a node that has only restarted. */
#define FIRST_PAUSE (30 * TIME_MS)
/* An SDO server may have room for one request only. */
#define WRITE_PAUSE (10 * TIME_MS)

enum {
    EXPEDITED_WRITE = 0x23
};

void blind_begin(struct node *node)
{
    node->blind = (struct blind_writes){.armed = node_holds_outputs(node->station),
                                        .since = node_now(node),
                                        .next = node_now(node) + FIRST_PAUSE,
                                        .safe = outputs_rest_on_safe_values(node)};
}

static bool is_unheard(const struct node *node)
{
    return node->blind.armed && !node->identified && !node->driver->base.cut_off &&
           node->channel.last_reply <= node->blind.since;
}

bool blind_is_due(const struct node *node)
{
    return is_unheard(node) && (node->blind.at < node->own->output_count ||
                                (node->blind.safe && !outputs_rest_on_safe_values(node)));
}

static void write_once(struct node *node, const struct node_output *output, uint32_t value)
{
    size_t size = field_width(output->type);
    struct canopen_frame frame = {.id = CANOPEN_ID_SDO_REQUEST + (uint32_t)node->station->address,
                                  .length = CANOPEN_MAX_DATA,
                                  .data = {(uint8_t)(EXPEDITED_WRITE | (4 - size) << 2)}};
    bytes_put_little(frame.data + 1, 2, output->address.index);
    frame.data[3] = output->address.sub;
    bytes_put_little(frame.data + 4, size, value + output->number);
    driver_send(node->driver, frame);
    node->blind.next = node_now(node) + WRITE_PAUSE;
}

void blind_process(struct node *node)
{
    struct blind_writes *blind = &node->blind;
    if (!blind_is_due(node)) {
        return;
    }
    if (blind->safe && !outputs_rest_on_safe_values(node)) {
        blind->safe = false;
        blind->at = 0;
    }
    for (; blind->at < node->own->output_count && node_now(node) >= blind->next; blind->at++) {
        const struct node_output *output = &node->own->outputs[blind->at];
        struct output_state *state = &node->outputs.states[blind->at];
        uint32_t value = blind->safe ? field_get(output->field, node->state->safe_outputs) : 0;
        state->was_live |= value != 0;
        if (output->kind == OUTPUT_VALUE && state->was_live) {
            write_once(node, output, value);
        }
    }
}
