/* Brings an object into a range. A write is made again only when a read shows that it was lost. */
#include "stack/canopen/driver/parts.h"

enum {
    MOST_WRITES = 3
};

static bool is_in_range(const struct settling *settling, uint32_t value)
{
    return value >= settling->lowest && value <= settling->highest;
}

static errand_end on_read;

static void on_written(struct node *node, const struct errand *errand)
{
    node->settling.writes = errand->outcome == SDO_DONE ? MOST_WRITES : node->settling.writes + 1;
    if (errand->outcome == SDO_DONE || errand->in_doubt) {
        errand_read(node, LANE_CARE, errand->address, errand->size, on_read);
    } else {
        node->settling.then(node, errand);
    }
}

static void on_read(struct node *node, const struct errand *errand)
{
    const struct settling *settling = &node->settling;
    if (errand->outcome != SDO_DONE || is_in_range(settling, errand->value)) {
        settling->then(node, errand);
    } else if (settling->writes < MOST_WRITES) {
        errand_write(node, LANE_CARE, settling->address, settling->size, settling->value,
                     on_written);
    } else {
        settling->then(node,
                       &(struct errand){.address = settling->address, .outcome = SDO_REFUSED});
    }
}

void errand_settle(struct node *node, struct settling settling)
{
    node->settling = settling;
    errand_read(node, LANE_CARE, settling.address, settling.size, on_read);
}
