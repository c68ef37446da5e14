/*
 * What the driver keeps of one node, and of the bus.
 *
 * A PDO doesn't say how old it is, nor what it holds. So its values count only while the node keeps
 * answering our probes in time, and while those find it set up as we left it. A silence casts doubt
 * on both, and the values are withdrawn until all the probes have been made again.
 */
#ifndef STACK_CANOPEN_DRIVER_NODE_H
#define STACK_CANOPEN_DRIVER_NODE_H

#include "canopen/supervision.h"
#include "stack/canopen/bench/settings.h"
#include "stack/canopen/port/item.h"
#include "stack/canopen/rivals.h"
#include "stack/engine/driver.h"

enum node_phase {
    NODE_RELEASED,  /* left alone, but for transfers */
    NODE_WAITING,   /* for the next try */
    NODE_PREPARING, /* pre-operational, and being checked and set up */
    NODE_DOUBTED,   /* operational, and being checked */
    NODE_STARTED,   /* operational, and some inputs have yet to come */
    NODE_RUNNING,
    NODE_RELEASING
};

/* Who takes turns on the node's one SDO channel. Outputs go first. */
enum lane {
    LANE_OUTPUTS,
    LANE_CARE, /* setting up, probing and releasing */
    LANE_POLLS,
    LANE_CENSUS,
    LANE_ENGINE,
    LANE_NONE
};

struct node;
struct errand;
typedef void errand_end(struct node *node, const struct errand *errand);

/* An SDO transfer of the driver's own, of up to 4 bytes. */
struct errand {
    errand_end *then; /* NULL while the lane is free */
    struct sdo_address address;
    bool write;
    size_t size;
    uint32_t value;
    unsigned tries;
    time_ns begun_at;

    enum sdo_outcome outcome;
    uint32_t abort_code;
    bool in_doubt;
    bool is_wider;   /* the reply has stated more bytes than were asked for */
    bool misfits[2]; /* an unsigned type of that size, and a signed one */
    time_ns asked_at;
};

struct channel {
    struct sdo_client client;
    struct sdo_transfer sdo;
    uint8_t bytes[4];
    struct errand errands[LANE_ENGINE];
    struct transfer *transfer;
    unsigned transfer_tries;
    enum lane busy;
    enum lane last;
    bool abandoned; /* nobody waits for the errand under way */
    bool contested; /* another master has sent a request meanwhile */
    time_ns paused_until;
    time_ns loose_end_until;
    /* The first answer that we ever get may be one that an earlier program had given up on. */
    bool has_had_answer;
    bool checks_write;
    struct sdo_transfer checked_write;
    unsigned nameless_aborts;
    uint32_t first_nameless_code;
    time_ns last_reply;
    time_ns unanswered_since; /* of our errands; or TIME_NEVER */
    time_ns last_trip;
};

/* Brings an object into a range: reads it, writes it if need be, and reads it back. */
struct settling {
    struct sdo_address address;
    size_t size;
    uint32_t value;
    uint32_t lowest;
    uint32_t highest;
    errand_end *then; /* gets SDO_DONE, with the object's value, only if that is in the range */
    unsigned writes;
};

enum fact_kind {
    FACT_OF_LAYOUT, /* what the driver's own reading of the frames rests on */
    FACT_OF_ENGINE, /* a scale, or an `object.` line */
    FACT_RESTART,
    FACT_ALARM,
    FACT_NONE /* read only to get an answer */
};

/* An object that is probed, and must not change. */
struct fact {
    enum fact_kind kind;
    const char *name;
    struct sdo_address address;
    size_t size;
    bool known;
    bool absent;
    bool ignored; /* the node doesn't even abort a read of it */
    uint32_t value;
};

enum {
    NODE_MAX_FACTS = 96
};

struct watch {
    struct fact facts[NODE_MAX_FACTS];
    size_t count;
    size_t lasting; /* the others are the present mappings' */
    size_t next;
    time_ns next_probe;
    time_ns settled_at; /* until then, a write of ours may still change other objects */
    time_ns loaded_at;  /* likewise, for a parameter set */
    unsigned slow_passes;
};

enum census_phase {
    CENSUS_IDLE,
    CENSUS_ASKING,
    CENSUS_LISTENING /* for a slower node's replies */
};

struct census {
    enum census_phase phase;
    time_ns until; /* of the listening, or of the pause after it */
    bool awaits_reply;
    unsigned suspicion;
    bool goes_unanswered; /* the node ignores a read of its identity */
    struct rivals rivals;
    bool shared;
    unsigned clean_counts;
};

struct link_pdo {
    struct pdo pdo;
    struct pdo original;
    struct pdo_reading reading;
    unsigned refusals;
    bool arranged;
    uint32_t carries; /* a bit for each input or output */
    int entry_of[NODE_MAX_OUTPUTS];
    time_ns period;        /* at which it is expected; 0 if it may never come */
    unsigned wrong_length; /* of its last frame, plus 1; or 0 */
    unsigned silences;     /* in a row, with no frame between */
    time_ns heard_at;
};

struct mapping {
    struct link_pdo *at;
    struct pdo wanted;
    size_t measured; /* of its entries */
    struct pdo_write writes[PDO_MAX_WRITES];
    size_t write_count;
    size_t written;
    bool undoing;
    bool blamed_entry;      /* for the last refusal, rather than the PDO */
    uint32_t unmappable[2]; /* inputs, and outputs */
};

/* Each mask has a bit for each input. */
struct node_inputs {
    uint32_t fresh;
    uint32_t awaited;  /* since the start, or since an output was written */
    uint32_t unlogged; /* they are in no sample yet */
    uint32_t due;      /* in this cycle */
    uint32_t lacking;  /* the node has none of their objects */
    uint32_t ever_polled;
    uint32_t told; /* their trouble has been reported */
    size_t source_of[NODE_MAX_INPUTS];

    uint32_t to_poll;
    uint32_t to_vouch;
    bool checks_alarm;
    uint32_t held; /* polled, and waiting for their status */
    uint32_t held_raws[NODE_MAX_INPUTS];
    time_ns round_begun;
    time_ns next_round;
};

struct output_state {
    bool known;
    uint32_t value; /* that the device has, as in the image */
    bool failed;
    uint32_t failed_value;
    bool in_doubt;     /* about the last write */
    bool before_known; /* before that write */
    bool was_live;     /* the device may have got a value from us that is not zero */
    unsigned lost_writes;
};

struct node_outputs {
    uint8_t image[IMAGE_MAX_BYTES];
    uint64_t version;
    struct output_state states[NODE_MAX_OUTPUTS];

    /* A round brings the device to one version of the outputs, or to zeros. */
    bool in_round;
    bool live;
    bool safe;         /* in place of zeros, for a node in doubt */
    bool held;         /* as the engine's state was at its start */
    bool safe_first;   /* the pass over the outputs that have safe values */
    time_ns retry_at;  /* of safe values that were refused; or 0 */
    bool has_operated; /* since the last zeros */
    uint8_t round_image[IMAGE_MAX_BYTES];
    uint64_t round_version;
    size_t at;
    bool dirty;
    uint64_t reached_version; /* confirmed, once the inputs show its effect */
    time_ns next_pdos;
};

struct blind_writes {
    bool armed;
    bool safe; /* or zeros */
    size_t at;
    time_ns since;
    time_ns next;
};

struct node {
    struct canopen_driver *driver;
    const struct station *station;
    const struct canopen_station *own;
    struct station_state *state;
    size_t index;

    enum node_phase phase;
    bool identified;
    bool afresh;   /* it may have lost its settings */
    bool laid_out; /* its PDOs' ids are settled */
    time_ns flood_since;
    time_ns flood_time; /* that its PDOs have taken on the wire since then, unasked */
    time_ns wait_until;
    time_ns started_at;
    size_t step;
    struct settling settling;
    struct error problem;
    enum station_condition problem_condition;
    struct station_counters counters;

    struct channel channel;
    struct watch watch;
    struct census census;
    struct link_pdo tpdos[NODE_PDOS];
    struct link_pdo rpdos[NODE_PDOS];
    struct mapping mapping;
    struct node_inputs inputs;
    struct node_outputs outputs;
    struct blind_writes blind;

    struct supervision supervision;
    uint8_t watcher_sub; /* of object 1016, where it watches our heartbeat; or 0 */
    bool life_guarded;
    bool protection_told;
    bool slowness_told;
    bool lapse_told;
    time_ns last_sign_of_life; /* that we sent it */
    time_ns emcy_until;        /* its alarm stands until then, unless it says otherwise */
    uint16_t emcy_code;
    time_ns emcy_told_at;
    time_ns doubt_told_at;
};

struct canopen_driver {
    struct driver base;
    const struct bench_bus *settings;
    const struct canopen_bus *own;
    struct events *events;
    struct node *nodes;
    time_ns now;
    time_ns last_ran;
    struct driver_goal goal;
    pbdp_mode mode;
    bool dirty; /* another thread has left it something to do */

    struct can_item *outbox;
    size_t outbox_size;
    size_t queued;
    size_t handed_out;

    bool cycle_open;
    bool starting_pace;
    time_ns cycle_start;
    time_ns cycle_ends;
    time_ns next_cycle;
    time_ns next_heartbeat;

    enum can_item_kind line_state;
    time_ns line_told_at[CAN_ITEM_BUS_OFF + 1];
    uint64_t line_counts[CAN_ITEM_BUS_OFF + 1];
    time_ns line_trouble_at; /* of the latest sign of a wrong rate or a broken cable */
    bool other_master_told;
};

#endif
