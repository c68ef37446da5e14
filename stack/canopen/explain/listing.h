/*
 * The frames that a run sends, as far as the bench file decides them. This follows the steps of
 * stack/canopen/driver, and tests/canopen/test_listing.c holds the two together.
 */
#ifndef STACK_CANOPEN_EXPLAIN_LISTING_H
#define STACK_CANOPEN_EXPLAIN_LISTING_H

#include "stack/canopen/bench/settings.h"
#include "stack/canopen/explain/frame.h"

enum listing_part {
    PART_CHECKS,
    PART_SETTINGS,
    PART_TPDOS, /* this part and the next are gone through once for each PDO that is changed */
    PART_RPDOS,
    PART_SUPERVISION,
    PART_START,
    PART_OBJECTS,
    PART_OUTPUTS, /* from here on, the frames have no fixed order */
    PART_COMMANDS,
    PART_CYCLIC
};

struct listed_frame {
    enum listing_part part;
    struct canopen_frame frame;
    unsigned open;     /* a bit for each byte that is known only in the run; it stands as 0 */
    const char *why;   /* what it is for, or which line asks for it */
    const char *when;  /* NULL if it is sent in any case */
    const char *value; /* what the open bytes stand for, if the bench file says that; or NULL */
    bool has_range;    /* it is not sent if the device has a raw value within these two */
    uint32_t lowest;
    uint32_t highest;
    time_ns period; /* of a frame that is repeated; otherwise 0 */
};

/* Gets each frame in order. Its texts last only for the call. */
struct frame_lister {
    void *context;
    void (*take)(void *context, const struct listed_frame *listed);
};

/* Of the reads, it has those that decide whether the start-up goes on, and those of the scales. */
void list_node_frames(struct frame_lister out, const struct station *station);
/* Those for no node in particular: SYNC and our heartbeat. */
void list_bus_frames(struct frame_lister out, const struct bench_bus *bus);

enum input_way {
    WAY_SELECTED_PDO,
    WAY_MAPPING, /* by a PDO if the device's mapping has it or takes it; otherwise it is polled */
    WAY_POLLED
};

struct input_route {
    enum input_way way;
    size_t pdo; /* these two are for WAY_SELECTED_PDO */
    size_t offset;
};

struct input_route route_of_input(const struct station *station, size_t input);

/* Whether the signal's value is taken from that input. A status word's flags are left out. */
static inline bool signal_is_of_input(const struct signal *signal, size_t input)
{
    return !signal->output && signal->kind != SIGNAL_FLAG && signal->part == input;
}

#endif
