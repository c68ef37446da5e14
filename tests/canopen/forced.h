/* Makes a simulated node's inputs hold given raw values. */
#ifndef TESTS_CANOPEN_FORCED_H
#define TESTS_CANOPEN_FORCED_H

#include "tests/canopen/benches.h"
#include "tests/support/can_rig.h"

/* A list of them ends with key 0. */
struct forced {
    uint32_t key;
    uint32_t raw;
};

static inline uint32_t give_forced(void *context, const struct sim_node *node,
                                   const struct sim_entry *entry, uint32_t usual, time_ns now)
{
    (void)node, (void)now;
    for (const struct forced *forced = context; forced->key != 0; forced++) {
        if (forced->key == entry->key) {
            return forced->raw;
        }
    }
    return usual;
}

static inline struct sim_node *force(struct can_rig *rig, const char *name, struct forced *values)
{
    struct sim_node *node = can_rig_node(rig, name);
    node->input = give_forced;
    node->input_context = values;
    return node;
}

static inline bool has_value(struct can_rig *rig, const char *name)
{
    return rig_read(rig, name).problem == NULL;
}

#endif
