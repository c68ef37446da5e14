/*
 * Inputs that no PDO brings are read by SDO, in rounds. A value counts only once the status that
 * vouches for it has been read after it.
 */
#include "stack/canopen/driver/parts.h"

static void poll_next(struct node *node);

static uint32_t polled_inputs(const struct node *node)
{
    return ((1U << node->own->input_count) - 1) & ~inputs_promised(node) & ~node->inputs.lacking;
}

static struct sdo_address source_of(const struct node *node, size_t index)
{
    return node->own->inputs[index].sources[node->inputs.source_of[index]];
}

static uint32_t sharing(const struct node *node, uint32_t candidates, struct sdo_address address)
{
    uint32_t found = 0;
    for (; candidates != 0; candidates &= candidates - 1) {
        size_t index = lowest_bit(candidates);
        found |= (uint32_t)sdo_same_address(source_of(node, index), address) << index;
    }
    return found;
}

static void tell_once(struct node *node, size_t index, const char *cause)
{
    if (!(node->inputs.told >> index & 1)) {
        NODE_EVENT(node, EVENT_ERROR, "%s has no value, since object %s cannot be read: %s",
                   node->own->inputs[index].name, sdo_address_text(source_of(node, index)).text,
                   cause);
    }
    node->inputs.told |= 1U << index;
}

/* Whether the reply is a value of that input. If not, it may have another source to try. */
static bool accept_reply(struct node *node, size_t index, const struct errand *errand)
{
    struct node_inputs *inputs = &node->inputs;
    const struct node_input *input = &node->own->inputs[index];
    bool shorter = errand->size < field_width(input->type);
    bool fits =
        errand->size > 0 && (!errand->misfits[field_is_signed(input->type)] ||
                             (shorter ? input->may_be_shorter : station_is_device(node->station)));
    if (errand->outcome == SDO_DONE && fits) {
        inputs->ever_polled |= 1U << index;
        inputs->held_raws[index] = input_widen(input, errand->value, 8 * (unsigned)errand->size);
        return true;
    }
    /* Some nodes ignore a read of what they lack; and at sub-index 0 may stand a record's count. */
    bool ignored = errand->outcome == SDO_TIMED_OUT && !(inputs->ever_polled >> index & 1);
    bool is_count = errand->outcome == SDO_DONE && shorter && input->source_count > 1;
    if (errand_found_nothing(errand) || ignored || is_count) {
        inputs->source_of[index] = (inputs->source_of[index] + 1) % input->source_count;
        inputs->to_poll |= (uint32_t)(inputs->source_of[index] > 0) << index;
        if (inputs->source_of[index] > 0) {
            return false;
        }
        inputs->lacking |= 1U << index;
    }
    tell_once(node, index,
              errand->outcome == SDO_DONE ? "it has another size than its type; correct the type"
                                          : errand_failure(errand).text);
    inputs_give_up(node, 1U << index);
    return false;
}

static uint32_t accept_all(struct node *node, uint32_t inputs, const struct errand *errand)
{
    uint32_t accepted = 0;
    for (; inputs != 0; inputs &= inputs - 1) {
        accepted |= (uint32_t)accept_reply(node, lowest_bit(inputs), errand) << lowest_bit(inputs);
    }
    return accepted;
}

static void on_value_read(struct node *node, const struct errand *errand)
{
    uint32_t inputs = sharing(node, node->inputs.to_poll, errand->address);
    node->inputs.to_poll &= ~inputs;
    node->inputs.held |= accept_all(node, inputs, errand);
    poll_next(node);
}

/* One that a PDO brings too is read only to vouch, and makes no sample of its own. */
static void on_status_read(struct node *node, const struct errand *errand)
{
    struct node_inputs *own = &node->inputs;
    uint32_t inputs = sharing(node, own->to_vouch, errand->address);
    own->to_vouch &= ~inputs;
    uint32_t accepted = accept_all(node, inputs, errand);
    for (uint32_t left = own->held; accepted != inputs && left != 0; left &= left - 1) {
        if (node->own->inputs[lowest_bit(left)].vouchers & inputs & ~accepted) {
            own->held &= ~(1U << lowest_bit(left));
            inputs_give_up(node, 1U << lowest_bit(left));
        }
    }
    for (uint32_t left = accepted; left != 0; left &= left - 1) {
        size_t index = lowest_bit(left);
        if (field_get(node->own->inputs[index].field, node->state->inputs) !=
            own->held_raws[index]) {
            cycle_make_room(node, UINT32_MAX);
        }
    }
    inputs_store(node, accepted, own->held_raws, errand->asked_at);
    poll_next(node);
}

static void on_alarm_read(struct node *node, const struct errand *errand)
{
    node->inputs.checks_alarm = false;
    if (alarm_check(node, errand)) {
        poll_next(node);
    }
}

static void end_round(struct node *node)
{
    struct node_inputs *inputs = &node->inputs;
    cycle_make_room(node, inputs->held);
    uint32_t held = inputs->held;
    inputs->held = 0;
    inputs->due &= inputs_promised(node);
    node->counters.exchanges += held != 0 && node->state->exchanging;
    inputs_store(node, held, inputs->held_raws, inputs->round_begun);
    cycle_note_values(node, held, node_now(node));
}

static void poll_next(struct node *node)
{
    const struct node_inputs *inputs = &node->inputs;
    const struct object *alarm = node->own->traits->alarm;
    uint32_t next = inputs->to_poll != 0 ? inputs->to_poll : inputs->to_vouch;
    if (!node_is_listening(node)) {
        return;
    }
    if (next != 0) {
        errand_read(node, LANE_POLLS, source_of(node, lowest_bit(next)),
                    field_width(node->own->inputs[lowest_bit(next)].type),
                    inputs->to_poll != 0 ? on_value_read : on_status_read);
    } else if (inputs->checks_alarm) {
        errand_read(node, LANE_POLLS, sdo_address_of(alarm->address),
                    field_width(alarm->conversion.field.type), on_alarm_read);
    } else {
        end_round(node);
    }
}

static time_ns round_period(const struct node *node)
{
    const struct node_inputs *inputs = &node->inputs;
    unsigned reads = inputs->checks_alarm;
    for (uint32_t left = inputs->to_poll | inputs->to_vouch; left != 0; reads++) {
        left &= ~sharing(node, left, source_of(node, lowest_bit(left)));
    }
    time_ns period = node->own->period;
    for (size_t i = 0; node->driver->settings->cycle == 0 && i < NODE_PDOS; i++) {
        bool paces = node->tpdos[i].period > 0 && node->own->tpdos[i].rate == 0;
        period = paces ? node->tpdos[i].period : period;
    }
    double fitting = (double)reads * SDO_EXCHANGE_BITS / node->own->polling_bits * TIME_SECOND;
    time_ns longest = node->driver->settings->max_age / 3;
    return time_later(period, fitting < (double)longest ? (time_ns)fitting : longest);
}

static void begin_round(struct node *node)
{
    struct node_inputs *inputs = &node->inputs;
    uint32_t polled = polled_inputs(node);
    bool unvouched = false;
    inputs->to_vouch = inputs->held = 0;
    for (uint32_t left = polled; left != 0; left &= left - 1) {
        inputs->to_vouch |= node->own->inputs[lowest_bit(left)].vouchers & ~inputs->lacking;
    }
    inputs->to_poll = polled & ~inputs->to_vouch;
    for (uint32_t left = inputs->to_poll; left != 0; left &= left - 1) {
        unvouched |= node->own->inputs[lowest_bit(left)].vouchers == 0;
    }
    inputs->checks_alarm =
        unvouched && station_is_device(node->station) && node->own->traits->alarm != NULL;
    inputs->round_begun = node_now(node);
    time_ns period = round_period(node);
    inputs->next_round = time_later(inputs->next_round + period, node_now(node) + period / 2);
    poll_next(node);
}

static bool may_begin(const struct node *node)
{
    return node_is_listening(node) && lane_is_free(node, LANE_POLLS) && polled_inputs(node) != 0;
}

/* A node that is starting is polled at once, for as long as a polled input is missing. */
time_ns polls_deadline(const struct node *node)
{
    if (!may_begin(node)) {
        return TIME_NEVER;
    }
    if (node->phase == NODE_STARTED && (node->inputs.awaited & polled_inputs(node))) {
        return 0;
    }
    return node->driver->settings->cycle == 0 ? node->inputs.next_round : TIME_NEVER;
}

void polls_process(struct node *node, bool in_cycle)
{
    time_ns slack = node->driver->settings->cycle / 2;
    if (in_cycle ? may_begin(node) && node_now(node) + slack >= node->inputs.next_round
                 : node_now(node) >= polls_deadline(node)) {
        node->inputs.next_round =
            node->phase == NODE_STARTED || in_cycle ? node_now(node) : node->inputs.next_round;
        node->inputs.due |= in_cycle ? polled_inputs(node) : 0;
        begin_round(node);
    }
    if (node->phase == NODE_STARTED) {
        node->inputs.next_round = time_earlier(
            node->inputs.next_round, node_now(node) + (slack > 0 ? 0 : node->own->period));
    }
}
