/* Giving a node another id or bit rate. */
#ifndef STACK_CANOPEN_SURVEY_CHANGE_H
#define STACK_CANOPEN_SURVEY_CHANGE_H

#include "stack/canopen/survey/node.h"

enum can_method {
    CAN_ANY_METHOD, /* LSS for that node alone, and failing that its objects */
    CAN_BY_LSS,
    CAN_BY_GLOBAL_LSS,
    CAN_BY_OBJECTS
};

#define CAN_METHOD_NAMES "auto", "lss", "global", "objects"

struct can_change {
    uint8_t from;      /* 0 for a node without an id, or one that is named by its identity */
    uint8_t to;        /* 0 keeps the id */
    uint32_t new_baud; /* 0 keeps the rate */
    bool has_identity;
    uint32_t identity[CAN_IDENTITY_PARTS];
    enum can_method method;
    const char *save; /* the value for the profile's save object; NULL if it has just one */
};

/*
 * On an open line. True only once the node has answered at its new id and rate. The message says
 * what was done; or else what was refused, and where things stand.
 */
bool can_change_node(struct can_line *line, const struct can_profiles *profiles,
                     struct can_change change, struct error *message);

#endif
