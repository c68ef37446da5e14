/* The signals that a node without a profile would have in a bench file. No I/O. */
#ifndef STACK_CANOPEN_SURVEY_SIGNALS_H
#define STACK_CANOPEN_SURVEY_SIGNALS_H

#include "eds/eds.h"
#include "stack/canopen/survey/node.h"

enum {
    CAN_MAX_SIGNALS = NODE_PDOS * PDO_MAX_ENTRIES
};

struct can_signal {
    char name[EDS_MAX_IDENTIFIER + 16];
    struct pdo_entry entry;
    enum field_type type;
    unsigned whole_bits; /* of the object, if the file gives it more than the PDO has; or 0 */
    bool guessed;        /* no file says whether it has a sign, or is a float */
    const char *problem; /* why it cannot be used as it is; or NULL */
};

/* One for each object that those PDOs carry. The file may be NULL. Returns how many. */
size_t can_node_signals(const struct can_node *node, bool outputs, const struct eds *eds,
                        struct can_signal signals[CAN_MAX_SIGNALS]);

#endif
