/*
 * Brings a node's outputs to what the mode calls for. No RPDO is confirmed, so what it carries is
 * read back. A write that gets no answer is made again only if a read shows that it was lost.
 */
#include <string.h>

#include "stack/canopen/driver/parts.h"

#define RETRY_PAUSE (100 * TIME_MS)

enum {
    MOST_LOST_WRITES = 3
};

static void next_output(struct node *node);

static bool is_in_operate(const struct node *node)
{
    const struct canopen_driver *driver = node->driver;
    return node->state->exchanging && driver->mode == PBDP_OPERATE &&
           driver->goal.mode == PBDP_OPERATE;
}

/* The file's objects may say what an output means. */
static bool is_set_up(const struct node *node)
{
    return node->station->setup_writes == 0 || node->state->set_up_session == node->state->session;
}

static bool should_be_live(const struct node *node)
{
    return is_in_operate(node) && is_set_up(node);
}

/* A node in doubt may still be listening, and zeros are not safe for it. */
bool outputs_rest_on_safe_values(const struct node *node)
{
    const struct canopen_driver *driver = node->driver;
    return node->station->safe_value_count > 0 && node->outputs.has_operated && is_set_up(node) &&
           driver->mode == PBDP_OPERATE && driver->goal.mode == PBDP_OPERATE;
}

static bool should_be_safe(const struct node *node)
{
    return !node->state->exchanging && outputs_rest_on_safe_values(node);
}

static const uint8_t *wanted_image(const struct node *node)
{
    static const uint8_t zeros[IMAGE_MAX_BYTES];
    return should_be_live(node)   ? node->outputs.image
           : should_be_safe(node) ? node->state->safe_outputs
                                  : zeros;
}

static const struct node_output *current(const struct node *node)
{
    return &node->own->outputs[node->outputs.at];
}

static uint32_t round_value(const struct node *node, const struct node_output *output)
{
    return field_get(output->field, node->outputs.round_image);
}

static bool raises_edge(const struct node *node)
{
    return (round_value(node, current(node)) & current(node)->edge_bits) != 0;
}

static uint32_t on_the_wire(const struct node_output *output, uint32_t value)
{
    return output->kind == OUTPUT_COMMAND ? output->number : value + output->number;
}

static void send_pdos(struct node *node, const uint8_t *image)
{
    for (const struct link_pdo *link = node->rpdos; link < node->rpdos + NODE_PDOS; link++) {
        uint64_t values[PDO_MAX_ENTRIES] = {0};
        for (uint32_t left = link->carries; left != 0; left &= left - 1) {
            const struct node_output *output = &node->own->outputs[lowest_bit(left)];
            uint32_t value = image != NULL ? field_get(output->field, image) : 0;
            values[link->entry_of[lowest_bit(left)]] = on_the_wire(output, value);
            if ((value & output->edge_bits) != 0) {
                node->state->sent_version = node->outputs.version;
            }
        }
        if (link->carries != 0) {
            driver_send(node->driver, pdo_pack(&link->pdo, values));
        }
    }
    node->outputs.next_pdos = node_now(node) + node->own->period;
}

void outputs_send_resting(struct node *node)
{
    send_pdos(node, outputs_rest_on_safe_values(node) ? node->state->safe_outputs : NULL);
}

static uint32_t in_pdos(const struct node *node)
{
    uint32_t carried = 0;
    for (size_t i = 0; node_is_listening(node) && i < NODE_PDOS; i++) {
        carried |= node->rpdos[i].carries;
    }
    return carried;
}

/* A log shows what the device has confirmed. */
static void publish(struct node *node)
{
    bool all_known = true;
    for (size_t i = 0; i < node->own->output_count; i++) {
        const struct output_state *state = &node->outputs.states[i];
        field_put(node->own->outputs[i].field, node->state->sent, state->value);
        all_known &= state->known || node->own->outputs[i].kind == OUTPUT_COMMAND;
    }
    node->state->has_sent = node->state->sent_is_confirmed = all_known;
}

void outputs_forget(struct node *node, bool also_the_set)
{
    errand_drop(node, LANE_OUTPUTS);
    for (size_t i = 0; i < node->own->output_count; i++) {
        struct output_state *state = &node->outputs.states[i];
        enum output_kind kind = node->own->outputs[i].kind;
        state->known &= kind == OUTPUT_LOAD && !also_the_set;
        state->failed &= kind == OUTPUT_LOAD && state->in_doubt;
    }
    node->outputs.in_round = false;
    node->outputs.dirty = true;
    publish(node);
}

bool outputs_are_under_way(const struct node *node)
{
    const struct node_outputs *outputs = &node->outputs;
    return node->own->output_count > 0 && is_in_operate(node) &&
           (outputs->in_round || !outputs->live);
}

bool outputs_are_off(const struct node *node)
{
    bool off = true;
    for (size_t i = 0; i < node->own->output_count; i++) {
        const struct output_state *state = &node->outputs.states[i];
        off &= node->own->outputs[i].kind != OUTPUT_VALUE || !state->was_live ||
               (state->known && state->value == 0);
    }
    return off;
}

static void take_as_done(struct node *node, uint32_t value)
{
    struct output_state *state = &node->outputs.states[node->outputs.at++];
    *state = (struct output_state){.known = true, .value = value, .was_live = value != 0};
    publish(node);
}

static void give_up(struct node *node, const struct errand *errand, const char *cause)
{
    struct node_outputs *outputs = &node->outputs;
    struct output_state *state = &outputs->states[outputs->at];
    state->failed = true;
    state->failed_value = round_value(node, current(node));
    if (current(node)->kind == OUTPUT_COMMAND || raises_edge(node)) {
        bool refused = !state->in_doubt && (in_pdos(node) >> outputs->at & 1) == 0;
        engine_command_failed(node->driver->base.bus, node->index, refused, cause);
        /* Nor has the rest of its word gone out. */
        node->state->failed_version =
            raises_edge(node) ? outputs->round_version : node->state->failed_version;
    } else if (outputs->held && outputs->retry_at != 0) {
        outputs->retry_at = node_now(node) + RETRY_PAUSE;
    } else {
        outputs->retry_at = outputs->held ? node_now(node) + RETRY_PAUSE : 0;
        node->state->failed_outputs++;
        node->state->failed_version =
            outputs->live ? outputs->round_version : node->state->failed_version;
        events_add(node->driver->events, EVENT_COMMAND, EVENT_ERROR, node->station,
                   "the output %s could not be set%s in object %s: %s", current(node)->name,
                   outputs->live || outputs->safe ? "" : " to zero",
                   sdo_address_text(errand->address).text, cause);
    }
    outputs->at++;
    publish(node);
}

/* The first set that is loaded may have other scales, though no control bit has changed. */
static void follow_load(struct node *node, bool was_known)
{
    node->state->session += !was_known;
    watch_note_load(node);
    for (size_t i = 0; i < node->own->output_count; i++) {
        node->outputs.states[i].known &= node->own->outputs[i].kind != OUTPUT_VALUE;
    }
    node->outputs.at = 0;
    node_prepare_again(node);
}

static errand_end on_read;

static void on_written(struct node *node, const struct errand *errand)
{
    const struct node_output *output = current(node);
    struct output_state *state = &node->outputs.states[node->outputs.at];
    bool was_known = state->before_known;
    state->in_doubt = errand->in_doubt;
    if (errand->outcome == SDO_DONE) {
        take_as_done(node, round_value(node, output));
        node->inputs.awaited |= node->phase == NODE_RUNNING ? node->inputs.fresh : 0;
        node->inputs.held = 0;
    } else if (errand->in_doubt && output->kind == OUTPUT_VALUE &&
               ++state->lost_writes < MOST_LOST_WRITES) {
        errand_read(node, LANE_OUTPUTS, output->address, field_width(output->type), on_read);
        return;
    } else {
        state->known = was_known && !errand->in_doubt;
        give_up(node, errand, errand_failure(errand).text);
    }
    if (output->kind == OUTPUT_LOAD && (errand->outcome == SDO_DONE || errand->in_doubt)) {
        follow_load(node, was_known && errand->outcome == SDO_DONE);
    }
    next_output(node);
}

static void write_current(struct node *node)
{
    const struct node_output *output = current(node);
    struct output_state *state = &node->outputs.states[node->outputs.at];
    uint32_t value = round_value(node, output);
    state->before_known = state->known;
    state->known = false;
    state->was_live |= value != 0;
    if (output->kind != OUTPUT_VALUE) {
        /* Whatever becomes of this round, it has been tried. */
        *state = (struct output_state){.before_known = state->before_known,
                                       .value = state->value,
                                       .failed = true,
                                       .failed_value = value,
                                       .in_doubt = true};
    }
    if (output->kind != OUTPUT_VALUE || raises_edge(node)) {
        node->state->sent_version = node->outputs.round_version;
    }
    errand_write(node, LANE_OUTPUTS, output->address, field_width(output->type),
                 on_the_wire(output, value), on_written);
}

static void on_read(struct node *node, const struct errand *errand)
{
    const struct node_output *output = current(node);
    const struct output_state *state = &node->outputs.states[node->outputs.at];
    uint32_t value = round_value(node, output);
    bool outrun = (in_pdos(node) >> node->outputs.at & 1) && node->outputs.live &&
                  field_get(output->field, node->outputs.image) != value;
    if (errand->outcome == SDO_DONE && (errand->value == on_the_wire(output, value) || outrun)) {
        take_as_done(node, errand->value - output->number);
    } else if (errand->outcome == SDO_DONE && raises_edge(node) && state->in_doubt) {
        /* A device may clear the bit once it has acted, so a write might be a second command. */
        give_up(node, errand, "its object doesn't show the bit");
    } else if (errand->outcome != SDO_DONE && state->in_doubt && value != 0) {
        give_up(node, errand,
                "the write got no answer and cannot be read back; it is not repeated");
    } else {
        write_current(node);
        return;
    }
    next_output(node);
}

static bool has_safe_value(const struct node *node, const struct node_output *output)
{
    const struct station *station = node->station;
    for (size_t i = 0; i < station->safe_value_count; i++) {
        if (field_shared_bits(station->safe_values[i].signal->conversion.field, output->field) !=
            0) {
            return true;
        }
    }
    return false;
}

static bool needs_work(struct node *node)
{
    const struct node_output *output = current(node);
    struct output_state *state = &node->outputs.states[node->outputs.at];
    uint32_t value = round_value(node, output);
    if ((output->kind == OUTPUT_LOAD && !node->outputs.live) ||
        (node->outputs.safe_first && !has_safe_value(node, output))) {
        return false;
    }
    if (output->kind == OUTPUT_COMMAND && value == 0) {
        *state = (struct output_state){.known = true};
    }
    if (state->failed && state->failed_value == value) {
        return false;
    }
    if (state->failed && raises_edge(node) &&
        (!state->known || (state->value & value & output->edge_bits) != 0)) {
        engine_command_failed(node->driver->base.bus, node->index, false,
                              "its bit could not be lowered before");
        state->failed_value = value;
        return false;
    }
    state->lost_writes = 0;
    state->failed = false;
    return !state->known || state->value != value;
}

static void find_work(struct node *node)
{
    struct node_outputs *outputs = &node->outputs;
    while (outputs->in_round && outputs->at < node->own->output_count && !needs_work(node)) {
        outputs->at++;
    }
}

static void next_output(struct node *node)
{
    struct node_outputs *outputs = &node->outputs;
    /* The mode has changed meanwhile. */
    outputs->in_round &= outputs->live == should_be_live(node);
    find_work(node);
    if (outputs->safe_first && outputs->at == node->own->output_count) {
        outputs->safe_first = false;
        outputs->at = 0;
        find_work(node);
    }
    if (!outputs->in_round || outputs->at == node->own->output_count) {
        outputs->reached_version = outputs->in_round && outputs->live ? outputs->round_version : 0;
        outputs->dirty |= !outputs->in_round;
        outputs->in_round = false;
        publish(node);
    } else if (current(node)->kind == OUTPUT_VALUE &&
               (!outputs->states[outputs->at].known || (in_pdos(node) >> outputs->at & 1))) {
        outputs->states[outputs->at].was_live |= round_value(node, current(node)) != 0;
        errand_read(node, LANE_OUTPUTS, current(node)->address, field_width(current(node)->type),
                    on_read);
    } else {
        write_current(node);
    }
}

static void begin_round(struct node *node)
{
    struct node_outputs *outputs = &node->outputs;
    outputs->live = node->state->sent_in_operate = should_be_live(node);
    outputs->in_round = true;
    outputs->dirty = false;
    outputs->at = 0;
    outputs->round_version = outputs->version;
    outputs->safe = should_be_safe(node);
    outputs->held = node->state->held;
    outputs->safe_first = outputs->held || outputs->safe;
    outputs->has_operated = outputs->live || outputs->safe;
    memcpy(outputs->round_image, wanted_image(node), node->station->output_length);
    if (in_pdos(node) != 0) {
        send_pdos(node, outputs->round_image);
    }
    next_output(node);
}

/* Nothing goes live on a node that is in doubt, but zeros always go out. */
static bool may_begin_round(const struct node *node)
{
    const struct node_outputs *outputs = &node->outputs;
    bool live = should_be_live(node);
    return node->identified && !outputs->in_round &&
           (outputs->dirty || outputs->live != live || outputs->safe != should_be_safe(node)) &&
           (!live || node->phase == NODE_RUNNING);
}

/* So that the inputs which are read next show what the outputs have done. */
static void confirm(struct node *node)
{
    struct node_outputs *outputs = &node->outputs;
    bool shown = node->phase == NODE_RUNNING && (node->inputs.awaited & node->inputs.fresh) == 0;
    if (shown && outputs->reached_version > node->state->confirmed_version) {
        node->state->confirmed_version = outputs->reached_version;
        engine_station_changed(node->driver->base.bus, node->index, false);
    }
}

/* A refusal has changed nothing, so a safe value is offered for as long as it is wanted. */
static void retry_safe_values(struct node *node)
{
    struct node_outputs *outputs = &node->outputs;
    outputs->retry_at = node->state->held ? outputs->retry_at : 0;
    if (outputs->retry_at == 0 || node_now(node) < outputs->retry_at) {
        return;
    }
    for (size_t i = 0; i < node->own->output_count; i++) {
        outputs->states[i].failed &= node->own->outputs[i].kind != OUTPUT_VALUE;
    }
    outputs->retry_at = TIME_NEVER;
    outputs->dirty = true;
}

void outputs_process(struct node *node)
{
    struct node_outputs *outputs = &node->outputs;
    bool live = should_be_live(node);
    if (outputs->in_round && outputs->live && (!live || (node->state->held && !outputs->held))) {
        errand_drop(node, LANE_OUTPUTS);
        outputs->in_round = false;
    }
    if (outputs->in_round && lane_is_free(node, LANE_OUTPUTS)) {
        outputs->in_round = false;
        outputs->dirty = true;
    }
    retry_safe_values(node);
    if (may_begin_round(node)) {
        begin_round(node);
    }
    if (in_pdos(node) != 0 && node_now(node) >= outputs->next_pdos) {
        send_pdos(node, wanted_image(node));
    }
    confirm(node);
}

time_ns outputs_deadline(const struct node *node)
{
    return may_begin_round(node) ? 0 : in_pdos(node) != 0 ? node->outputs.next_pdos : TIME_NEVER;
}
