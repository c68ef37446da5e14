#include "stack/canopen/survey/health.h"

#include "stack/canopen/survey/search.h"

#define LONGEST_HEARTBEAT (3 * TIME_SECOND)

bool can_call_node(struct can_line *line, uint8_t id)
{
    uint32_t type = 0;
    can_line_read(line, id, (struct sdo_address){0x1000, 0}, sizeof type, &type);
    if (!line->traffic.nodes[id].present && !can_rate_seems_wrong(line)) {
        can_line_send(line, can_guard_request(id));
        can_line_pause(line, line->timeout / 4 + line->latency);
    }
    return line->traffic.nodes[id].present;
}

static void learn_state(struct can_line *line, struct can_node *node, uint32_t heartbeat_ms)
{
    const struct can_heard *heard = &line->traffic.nodes[node->id];
    time_ns wait = time_earlier(heartbeat_ms * TIME_MS * 5 / 4, LONGEST_HEARTBEAT);
    if (heard->state != NMT_UNKNOWN) {
        return;
    }
    if (heartbeat_ms == 0) {
        /* With a life time, one request would make the node miss the next, and raise an alarm. */
        struct can_number time = can_node_read(line, node, (struct sdo_address){0x100C, 0}, 2);
        struct can_number factor = can_node_read(line, node, (struct sdo_address){0x100D, 0}, 1);
        if (node->fell_silent || (time.value != 0 && !(factor.known && factor.value == 0))) {
            return;
        }
        can_line_send(line, can_guard_request(node->id));
        wait = line->timeout / 4;
    }
    time_ns end = can_line_now(line) + wait + line->latency;
    while (heard->state == NMT_UNKNOWN && can_line_hear(line, end, (struct can_listener){0})) {
    }
}

static void read_history(struct can_line *line, struct can_node *node, struct can_health *health)
{
    struct can_number *count = &health->history_count;
    *count = can_node_read(line, node, (struct sdo_address){0x1003, 0}, 1);
    count->value = count->value < CAN_MAX_HISTORY ? count->value : CAN_MAX_HISTORY;
    for (uint32_t i = 0; i < count->value; i++) {
        health->history[i] =
            can_node_read(line, node, (struct sdo_address){0x1003, (uint8_t)(i + 1)}, 4);
    }
}

static void read_word(struct can_line *line, struct can_node *node,
                      const struct profile_datum *datum, struct can_health *health)
{
    struct error unused;
    const char **sources = datum->source.objects;
    const struct object *object = profile_find_object(
        node->profile, sources != NULL && sources[0] != NULL ? sources[0] : datum->name, &unused);
    struct can_number number =
        object != NULL ? can_node_read_object(line, node, object) : (struct can_number){0};
    if (!number.known) {
        return;
    }
    struct can_word *word = &health->words[health->word_count++];
    *word = (struct can_word){.name = datum->name, .value = number.value};
    for (const struct profile_bit *bit = datum->bits;
         bit < datum->bits + datum->bit_count && word->count < CAN_MAX_BITS; bit++) {
        if (bit->field.bit_count == 1 && (number.value >> bit->field.first_bit & 1) != 0) {
            word->set[word->count++] =
                bit->title != NULL && bit->title[0] != '\0' ? bit->title : bit->name;
        }
    }
}

void can_read_health(struct can_line *line, struct can_node *node, struct can_health *health)
{
    const struct profile *profile = node->profile;
    *health = (struct can_health){
        .heartbeat_ms = can_node_read(line, node, (struct sdo_address){0x1017, 0}, 2)};
    read_history(line, node, health);
    for (size_t i = 0;
         profile != NULL && i < profile->datum_count && health->word_count < CAN_MAX_WORDS; i++) {
        if (!profile->data[i].output && profile->data[i].bit_count > 0) {
            read_word(line, node, &profile->data[i], health);
        }
    }
    learn_state(line, node, health->heartbeat_ms.value);
}

struct can_word can_error_register_word(uint32_t value)
{
    static const char *const titles[] = {"general fault",       "current fault",
                                         "voltage fault",       "temperature fault",
                                         "communication fault", "a fault of the device profile",
                                         "a reserved bit",      "a fault of the vendor's own"};
    struct can_word word = {.name = "error_register", .value = value};
    for (size_t bit = 0; bit < COUNT_OF(titles); bit++) {
        if ((value >> bit & 1) != 0) {
            word.set[word.count++] = titles[bit];
        }
    }
    return word;
}
