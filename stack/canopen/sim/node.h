/*
 * A strict CANopen node for a station of a bench: the device of its profile or its EDS file, or a
 * textbook node with the station's signals as objects. It shares no protocol code with the master.
 */
#ifndef STACK_CANOPEN_SIM_NODE_H
#define STACK_CANOPEN_SIM_NODE_H

#include "canopen/frame.h"
#include "stack/canopen/sim/entry.h"
#include "stack/sim/log.h"
#include "stack/sim/records.h"

enum {
    SIM_DOMAIN_INDEX = 0x5FFF, /* of a textbook node. Byte i is i % 251 at first. */
    SIM_DOMAIN_LENGTH = 3000,
    SIM_DOMAIN_ROOM = 4096,
    SIM_NODE_QUEUE = 160, /* a block, and a few more */
    SIM_MAPPED = 8,       /* by a textbook node */
    SIM_MAX_MAPPED = 64,
    SIM_CONSUMERS = 4,
    SIM_NO_ID = 0xFF
};

/* As in a heartbeat. */
enum sim_node_state {
    SIM_BOOTING = 0x00,
    SIM_STOPPED = 0x04,
    SIM_OPERATIONAL = 0x05,
    SIM_PRE_OPERATIONAL = 0x7F
};

/* Ways to differ from the textbook. The profile sets some, and a test may set any. */
struct sim_quirks {
    bool no_boot_up;
    bool starts_itself;
    time_ns boot_time; /* if it is set, the first start takes that long too */
    bool no_heartbeat; /* no 1017 */
    bool no_consumer;  /* no 1016 */
    bool no_guarding;  /* no 100C and 100D, and no reply */
    bool no_lss;

    time_ns sdo_delay;      /* from carrying a request out to its reply */
    bool short_sdo;         /* replies end with their last used byte */
    bool sizeless_replies;  /* 42, with junk in the unused bytes */
    bool wide_replies;      /* 43, also for a smaller object */
    bool sizeless_segments; /* 40 */
    bool anonymous_aborts;
    bool ignores_unknown; /* no abort for an object that it lacks */
    bool sticks;          /* in a transfer, until it gets an abort */
    bool no_blocks;
    bool no_crc;
    uint8_t block_size;   /* that it asks for; 0 is 127 */
    uint8_t block_ack_at; /* it confirms only so many segments of a block; 0 is all */

    bool fixed_mapping;
    bool needs_bit_30; /* in a TPDO's COB-ID */
    bool no_event_timer;
    bool reversed_mapping; /* an entry is bits, sub-index and index, from the top */
    int pdo_extra_bytes;   /* beyond its mapping; may be negative */
};

struct sim_frame {
    struct canopen_frame frame;
    time_ns due;
    time_ns taken; /* when it was made, with the values in it */
    bool is_pdo;
    bool tested; /* faults have had their chance at it */
    bool twice;
};

struct sim_queue {
    struct sim_frame items[SIM_NODE_QUEUE];
    size_t count;
};

struct sim_pdo {
    uint32_t cob_id;
    uint8_t type;
    time_ns period;
    time_ns inhibit_time;
    struct {
        struct sim_entry *entry; /* NULL is a gap */
        unsigned bits;
    } mapped[SIM_MAX_MAPPED];
    size_t count; /* 0 while it is off */
    unsigned bits;
    bool on_change;

    time_ns next_timer;
    time_ns next_look; /* for a change */
    time_ns quiet_until;
    bool wanted;
    unsigned syncs;
    bool has_last;
    uint64_t last; /* sent, latched by a SYNC, or received and waiting for one */
    time_ns last_taken;
};

enum sim_sdo_state {
    SIM_SDO_IDLE,
    SIM_SDO_READING,
    SIM_SDO_WRITING,
    SIM_SDO_BLOCK_OFFERED,
    SIM_SDO_BLOCK_SENT,
    SIM_SDO_BLOCK_END_SENT,
    SIM_SDO_BLOCK_COMING,
    SIM_SDO_BLOCK_END_COMING
};

struct sim_sdo {
    enum sim_sdo_state state;
    uint32_t key;
    struct sim_entry *entry;
    time_ns expires;
    uint8_t toggle;
    bool sized;
    bool with_crc;
    uint8_t block_size;
    uint8_t sequence; /* the last good one, or how many were sent */
    size_t length;
    size_t done;
    uint8_t data[SIM_DOMAIN_ROOM + 7];
};

/* What a node needs to be reached. A rate of 0 is the wire's, whichever that is. */
struct sim_link {
    uint8_t id;
    uint32_t baud;
};

struct sim_node {
    struct sim_quirks quirks;
    bool absent;       /* unplugged */
    uint64_t breaches; /* of the protocol, by a master */
    const char *last_breach;
    uint64_t boots;
    uint64_t masters_lost; /* by life guarding, or a heartbeat that stayed away */
    uint64_t pdos_missed;  /* since the one before had not left yet */
    /* If set, it gives the raw value of each input and measured object, from the usual one. */
    uint32_t (*input)(void *context, const struct sim_node *node, const struct sim_entry *entry,
                      uint32_t usual, time_ns now);
    void *input_context;

    const struct station *station;
    struct simulated_node model;
    struct sim_log log;
    time_ns now;
    time_ns deadline;
    time_ns created;
    enum sim_node_state state;
    struct sim_link link, next_link, saved_link; /* the next is for a reset of the communication */
    struct sim_queue outbox;
    struct sim_queue inbox; /* waits for slow firmware */

    time_ns powered_at;
    time_ns restart_at;
    time_ns muted_until;
    time_ns busy_until;
    time_ns not_ready_until;
    time_ns alarm_until; /* 0 without an alarm */
    time_ns missed_until;
    time_ns firmware_period;

    struct sim_entry *entries; /* by key */
    size_t entry_count;
    uint8_t domain[SIM_DOMAIN_ROOM];
    uint8_t name[32];
    struct instrument instrument;
    struct sim_records records;
    const struct object *roles[ROLE_GROSS]; /* those of the whole node that this model has */
    struct {
        size_t first_set; /* at power-on: the one last loaded or saved */
        bool factory_is_loaded;
        uint32_t usual_rate_code; /* stands for the wire's rate */
        struct instrument_offsets offsets[INSTRUMENT_SETS][MAX_CHANNELS];
        uint32_t position_offset;
    } storage;
    uint32_t position_offset;

    struct sim_sdo sdo;
    struct sim_pdo tpdos[NODE_PDOS];
    struct sim_pdo rpdos[NODE_PDOS];
    struct {
        uint32_t sync_id;
        time_ns heartbeat_period;
        time_ns next_heartbeat;
        uint8_t toggle;
        struct sim_watch {
            uint32_t setting; /* of 1016 */
            time_ns expires;
            bool expired;
        } watches[SIM_CONSUMERS + 1]; /* the last is life guarding */
        bool short_rpdo;
        time_ns next_emcy;
    } health;
    struct {
        bool configuring;
        bool stored;
        unsigned matched; /* parts of the identity */
        unsigned scan_part;
    } lss;
};

/* The node must not move afterwards. False when memory runs out. */
bool sim_node_init(struct sim_node *node, const struct station *station, struct sim_log log,
                   time_ns now);
void sim_node_free(struct sim_node *node);

/* For the wire. What a node sends waits in its outbox. */
bool sim_node_is_on(const struct sim_node *node, time_ns now);
bool sim_node_listens(const struct sim_node *node, const struct canopen_frame *frame);
void sim_node_hear(struct sim_node *node, const struct canopen_frame *frame, time_ns now);
void sim_node_process(struct sim_node *node, time_ns now);
void sim_queue_remove(struct sim_queue *queue, size_t position);

/* For faults and tests. They act at the time that the wire has reached. */
void sim_node_power_cycle(struct sim_node *node, time_ns off_time);
/* A duration of 0 ends the alarm. */
void sim_node_alarm(struct sim_node *node, time_ns duration);
/* As by another master, or by the node's own will. */
void sim_node_enter(struct sim_node *node, enum sim_node_state state);
/* As if that id had been stored, from the next start on. It may be SIM_NO_ID. */
void sim_node_store_id(struct sim_node *node, uint8_t id);
void sim_node_note(const struct sim_node *node, const char *text);

/* NULL if the dictionary has none; one that is absent is still given. */
struct sim_entry *sim_node_entry(const struct sim_node *node, uint16_t index, uint8_t sub);
/* The raw value of a number; 0 if there is none. */
uint32_t sim_node_get(struct sim_node *node, uint16_t index, uint8_t sub);
/* As from a keypad: neither checked, counted nor saved. A test's entry must exist. */
void sim_node_set(struct sim_node *node, uint16_t index, uint8_t sub, uint32_t raw);
/* The same, as if it had been delivered so. */
void sim_node_preset(struct sim_node *node, uint16_t index, uint8_t sub, uint32_t raw);

#endif
