/* From a PDO's or a poll's raw values to the station's inputs, and when those lapse. */
#include <math.h>

#include "stack/canopen/driver/parts.h"

/* A PDO that stays away after so many checks and set-ups is replaced by polling. */
enum {
    SILENCES_TO_SET_UP = 2,
    SILENCES_TO_POLL = 3
};

static uint32_t all_inputs(const struct node *node)
{
    return (1U << node->own->input_count) - 1;
}

static time_ns expected_period(struct node *node, const struct link_pdo *link)
{
    const struct pdo *pdo = &link->pdo;
    const struct node_setting *pace = node_pace(node->station);
    const struct fact *fact =
        pace != NULL ? watch_find(node, sdo_address_of(pace->object->address)) : NULL;
    enum pdo_kind kind = plan_of(node, link)->kind;
    time_ns own_pace = kind != PDO_FREE ? node_pdo_period(node->station, pdo->number,
                                                          fact != NULL ? fact->value : 0)
                                        : 0;
    if (own_pace > 0 || kind == PDO_SELECTED) {
        return own_pace;
    }
    if (pdo->type == PDO_EVERY_SYNC && node->driver->own->sends_sync) {
        return node->driver->settings->cycle;
    }
    time_ns timer = pdo->type >= PDO_ON_VENDOR_EVENT ? pdo->timer_ms * TIME_MS : 0;
    return 2 * timer < node->driver->settings->max_age ? timer : 0;
}

uint32_t inputs_promised(const struct node *node)
{
    uint32_t promised = 0;
    for (const struct link_pdo *link = node->tpdos; link < node->tpdos + NODE_PDOS; link++) {
        promised |= link->period > 0 && link->silences < SILENCES_TO_POLL ? link->carries : 0;
    }
    return promised;
}

static void run_if_complete(struct node *node)
{
    if (node->phase == NODE_STARTED && node->inputs.awaited == 0) {
        node_run(node);
    }
}

void inputs_begin(struct node *node)
{
    struct node_inputs *inputs = &node->inputs;
    for (struct link_pdo *link = node->tpdos; link < node->tpdos + NODE_PDOS; link++) {
        link->period = link->carries != 0 ? expected_period(node, link) : 0;
        link->heard_at = node_now(node);
    }
    inputs->fresh = inputs->held = inputs->to_poll = inputs->to_vouch = 0;
    inputs->awaited = all_inputs(node) & ~inputs->lacking;
    inputs->next_round = node_now(node);
    run_if_complete(node);
}

static void tell_of_lapse(struct node *node, size_t index)
{
    bool is_slow = 8 * node->channel.last_trip >
                   node->driver->settings->max_age / (time_ns)node->own->input_count;
    if (is_slow && !node->lapse_told && !(inputs_promised(node) >> index & 1)) {
        node->lapse_told = true;
        NODE_EVENT(node, EVENT_WARNING,
                   "%s is polled, and gets older than %s since each reply takes %s. Choose fewer "
                   "inputs, or raise `latency` in [bus] to accept older values",
                   node->own->inputs[index].name,
                   duration_text(node->driver->settings->max_age).text,
                   duration_text(node->channel.last_trip).text);
    }
}

/* A node without inputs still has to count as being there. */
void inputs_publish(struct node *node)
{
    struct node_inputs *inputs = &node->inputs;
    struct station_state *state = node->state;
    for (uint32_t left = inputs->fresh; left != 0; left &= left - 1) {
        if (node_now(node) - state->part_times[lowest_bit(left)] >
            node->driver->settings->max_age) {
            inputs->fresh &= ~(1U << lowest_bit(left));
            tell_of_lapse(node, lowest_bit(left));
        }
    }
    bool has_none = inputs->lacking == all_inputs(node) && node->phase == NODE_RUNNING;
    state->valid_parts = node->phase == NODE_RUNNING ? inputs->fresh : 0;
    if (has_none) {
        state->valid_parts = 1U << node->own->input_count;
        state->part_times[node->own->input_count] = node_now(node);
    }
}

/* NAN if it is not known; `missing` if the node has no such object. */
static double number_of(void *node, const struct object *object, double missing)
{
    const struct fact *fact = watch_find(node, sdo_address_of(object->address));
    uint8_t bytes[sizeof fact->value];
    if (fact == NULL || !fact->known || fact->absent) {
        return fact != NULL && fact->known ? missing : NAN;
    }
    struct field field = object->conversion.field;
    bytes_put_little(bytes, sizeof bytes, fact->value);
    return field_number(field, field_get(field, bytes));
}

static bool divide(struct node *node, size_t index, uint32_t *raw)
{
    const struct node_input *input = &node->own->inputs[index];
    const struct node_ratio *ratio = input->ratio;
    double divisor = ratio_divisor(ratio, number_of, node);
    if (!(divisor > 0)) {
        if (!(node->inputs.told >> index & 1)) {
            NODE_EVENT(node, EVENT_ERROR, "%s has no value, since %s is 0 or cannot be read",
                       input->name, ratio->per->name);
        }
        node->inputs.told |= 1U << index;
        return false;
    }
    return input_divide(input, divisor, raw);
}

/* Those whose status words are fresh, and say nothing against them. */
static uint32_t vouched_for(const struct node *node, uint32_t candidates)
{
    uint32_t good = 0;
    for (; candidates != 0; candidates &= candidates - 1) {
        const struct node_input *input = &node->own->inputs[lowest_bit(candidates)];
        bool holds = (input->vouchers & ~node->inputs.fresh) == 0;
        for (size_t i = 0; holds && i < input->signal->condition_count; i++) {
            const struct condition *condition = &input->signal->conditions[i];
            holds =
                (field_get(condition->field, node->state->inputs) != 0) == condition->must_be_set;
        }
        good |= (uint32_t)holds << lowest_bit(candidates);
    }
    return good;
}

static uint32_t dependants_of(const struct node *node, uint32_t words)
{
    uint32_t dependants = 0;
    for (size_t i = 0; i < node->own->input_count; i++) {
        dependants |= (uint32_t)((node->own->inputs[i].vouchers & words) != 0) << i;
    }
    return dependants & ~words;
}

void inputs_store(struct node *node, uint32_t inputs, const uint32_t *raws, time_ns taken_at)
{
    struct node_inputs *own = &node->inputs;
    uint32_t dependants = dependants_of(node, inputs);
    uint32_t good_before = vouched_for(node, dependants);
    for (uint32_t left = inputs; left != 0; left &= left - 1) {
        size_t index = lowest_bit(left);
        const struct node_input *input = &node->own->inputs[index];
        uint32_t raw = raws[index];
        bool good = input->ratio == NULL || divide(node, index, &raw);
        field_put(input->field, node->state->inputs, raw);
        node->state->part_times[index] = taken_at;
        own->fresh = (own->fresh & ~(1U << index)) | (uint32_t)good << index;
    }
    /* A status that turns good doesn't vouch for what was taken before it. */
    uint32_t from_before = vouched_for(node, dependants) & ~good_before;
    own->fresh &= ~from_before;
    own->held &= ~from_before;
    own->awaited =
        (own->awaited & ~inputs) | (node->phase == NODE_STARTED ? from_before & ~own->lacking : 0);
    own->due &= ~inputs;
    run_if_complete(node);
}

void inputs_give_up(struct node *node, uint32_t inputs)
{
    cycle_make_room(node, inputs);
    node->inputs.fresh &= ~inputs;
    node->inputs.awaited &= ~inputs;
    node->inputs.due &= ~inputs;
    run_if_complete(node);
}

/* A fixed mapping comes in several layouts, which only their lengths tell apart. */
static bool unpack(const struct node *node, const struct link_pdo *link,
                   const struct canopen_frame *frame, uint32_t *raws)
{
    uint64_t values[PDO_MAX_ENTRIES];
    if ((plan_of(node, link)->kind == PDO_FIXED && frame->length != pdo_size(&link->pdo)) ||
        !pdo_unpack(&link->pdo, frame, values)) {
        return false;
    }
    for (uint32_t left = link->carries; left != 0; left &= left - 1) {
        int entry = link->entry_of[lowest_bit(left)];
        raws[lowest_bit(left)] =
            input_widen(&node->own->inputs[lowest_bit(left)], (uint32_t)values[entry],
                        link->pdo.entries[entry].bits);
    }
    return true;
}

void inputs_hear(struct node *node, const struct canopen_frame *frame, time_ns stamp)
{
    for (struct link_pdo *link = node->tpdos;
         node_is_listening(node) && link < node->tpdos + NODE_PDOS; link++) {
        uint32_t raws[NODE_MAX_INPUTS];
        if (link->carries == 0 || frame->remote || frame->id != pdo_frame_id(link->pdo.cob_id) ||
            frame->extended != ((link->pdo.cob_id & PDO_EXTENDED) != 0)) {
            continue;
        }
        if (!unpack(node, link, frame, raws)) {
            node->counters.bad_frames++;
            link->wrong_length = frame->length + 1U;
            continue;
        }
        link->heard_at = node_now(node);
        link->silences = link->wrong_length = 0;
        cycle_make_room(node, link->carries);
        if (node_is_listening(node)) {
            inputs_store(node, link->carries, raws, stamp);
            cycle_note_values(node, link->carries, stamp);
            node->counters.exchanges += node->state->exchanging;
        }
    }
}

static time_ns overdue_at(const struct node *node, const struct link_pdo *link)
{
    bool expected =
        node_is_listening(node) && link->period > 0 && link->silences < SILENCES_TO_POLL;
    return expected ? link->heard_at + canopen_pdo_life(node->driver->settings, link->period)
                    : TIME_NEVER;
}

static void fall_back_on_polling(struct node *node, const struct link_pdo *link)
{
    struct error message = {""};
    error_append(&message, "PDO %u (COB-ID 0x%03X) ", link->pdo.number + 1U,
                 pdo_frame_id(link->pdo.cob_id));
    if (link->wrong_length > 0) {
        error_append(&message, "has %u bytes, not %zu", link->wrong_length - 1,
                     pdo_size(&link->pdo));
    } else {
        error_append(&message, "doesn't come");
    }
    NODE_EVENT(node, EVENT_WARNING, "%s, so its values are polled instead, which is slower",
               message.text);
}

/* Its PDOs fall silent together, so all that are overdue count. */
void inputs_check_silence(struct node *node)
{
    unsigned worst = 0;
    for (struct link_pdo *link = node->tpdos; link < node->tpdos + NODE_PDOS; link++) {
        if (node_now(node) < overdue_at(node, link)) {
            continue;
        }
        if (++link->silences == SILENCES_TO_POLL) {
            fall_back_on_polling(node, link);
        } else {
            worst = link->silences > worst ? link->silences : worst;
        }
    }
    if (worst == SILENCES_TO_SET_UP) {
        node_restart(node, "answers, but sends no values");
    } else if (worst > 0) {
        node_doubt(node, "its values have stopped coming");
    }
}

time_ns inputs_silence_deadline(const struct node *node)
{
    time_ns next = TIME_NEVER;
    for (const struct link_pdo *link = node->tpdos; link < node->tpdos + NODE_PDOS; link++) {
        next = time_earlier(next, overdue_at(node, link));
    }
    return next;
}
