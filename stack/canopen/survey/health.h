/* A node's state and faults, in words. Everything here only reads. */
#ifndef STACK_CANOPEN_SURVEY_HEALTH_H
#define STACK_CANOPEN_SURVEY_HEALTH_H

#include "stack/canopen/survey/node.h"

enum {
    CAN_MAX_HISTORY = 254,
    CAN_MAX_WORDS = 8,
    CAN_MAX_BITS = 32
};

/* A word of bits, with the titles of those that are set. */
struct can_word {
    const char *name;
    uint32_t value;
    const char *set[CAN_MAX_BITS];
    size_t count;
};

struct can_health {
    struct can_number heartbeat_ms;
    struct can_number history_count;
    struct can_number history[CAN_MAX_HISTORY]; /* newest first; an EMCY code in the low half */
    struct can_word words[CAN_MAX_WORDS];       /* the profile's alarm and status words */
    size_t word_count;
};

/* Whether the node is there. The line's traffic then has what it has said. */
bool can_call_node(struct can_line *line, uint8_t id);

/* Also learns the node's state into the line's traffic, where that is harmless. */
void can_read_health(struct can_line *line, struct can_node *node, struct can_health *health);

struct can_word can_error_register_word(uint32_t value);

#endif
