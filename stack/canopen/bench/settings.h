/* What a bench file means for a CANopen bus and its nodes, beyond what every fieldbus has. */
#ifndef STACK_CANOPEN_BENCH_SETTINGS_H
#define STACK_CANOPEN_BENCH_SETTINGS_H

#include "canopen/pdo.h"
#include "stack/bench/bench.h"

enum {
    NODE_MAX_INPUTS = IMAGE_MAX_PARTS - 1, /* the last part says that the node is there */
    NODE_MAX_OUTPUTS = 32,
    NODE_MAX_SOURCES = 4,
    NODE_MAX_SETTINGS = NODE_PDOS + 2,
    SDO_EXCHANGE_BITS = 270 /* a request and its reply */
};

#define NODE_MIN_TIMEOUT (10 * TIME_MS)
#define NODE_MAX_TIMEOUT (300 * TIME_SECOND)

/* An input is divided by `per`; or, if the node lacks that or `when` is 0, by the fallback. */
struct node_ratio {
    const struct object *per;
    const struct object *when;      /* or NULL */
    const struct object *otherwise; /* the fallback, or NULL if that is the number */
    double number;
    enum ratio_part part;
    double factor;
    double bias;
};

/* Each is one part of the station's inputs, with an age of its own. */
struct node_input {
    const char *name;
    struct sdo_address sources[NODE_MAX_SOURCES]; /* the first that the node has counts */
    size_t source_count;
    enum field_type type; /* on the wire */
    bool may_be_shorter;
    const struct node_ratio *ratio; /* or NULL */
    struct field field;             /* in the image */
    const struct signal *signal;    /* whose conditions it has; or NULL */
    uint32_t vouchers;              /* a bit for each input that those conditions are in */
};

enum output_kind {
    OUTPUT_VALUE,
    OUTPUT_COMMAND, /* written once for each rising edge */
    OUTPUT_LOAD     /* chooses a parameter set: written only in Operate, and never read */
};

struct node_output {
    const char *name;
    enum output_kind kind;
    struct sdo_address address;
    enum field_type type;
    struct field field; /* in the image */
    uint32_t number;    /* what a command writes, or what is added to a value */
    uint32_t edge_bits; /* of a value: those that are commands, and stand high for the `pulse` */
};

/* An object that a run needs in this raw range. `value` is written if it is outside. */
struct node_setting {
    const struct object *object;
    uint32_t value;
    uint32_t lowest;
    uint32_t highest;
    const char *reason; /* the key that asks for it */
};

struct node_pdo {
    enum pdo_kind kind;
    bool follows_sync;
    uint32_t stated_id; /* or 0 */
    struct place id_place;
    double rate;       /* as in the profile */
    struct pdo layout; /* of a selected one; without entries if it is off */
};

struct canopen_station {
    struct node_input inputs[NODE_MAX_INPUTS];
    size_t input_count;
    struct node_output outputs[NODE_MAX_OUTPUTS];
    size_t output_count;
    struct node_setting settings[NODE_MAX_SETTINGS];
    size_t setting_count;
    struct node_pdo tpdos[NODE_PDOS];
    struct node_pdo rpdos[NODE_PDOS];
    const struct profile_node *traits; /* the profile's, or those of any node */

    enum node_supervision supervision;
    bool states_heartbeat; /* by an `object.` line */
    uint16_t heartbeat_ms;
    bool ignores_alarms;
    time_ns timeout; /* for each SDO reply */

    /* From the plan of the bus's load: */
    time_ns period;      /* of its timers, polls and outputs */
    double polling_bits; /* that its polls may take in a second */
};

struct canopen_bus {
    uint8_t own_id; /* of our heartbeat */
    bool baud_is_stated;
    time_ns latency;
    time_ns timeout;
    bool sends_sync;
    time_ns probe_interval; /* between the reads that show that a node is as we left it */
    double load;            /* the planned share of the bit rate, at worst */
};

static inline struct canopen_station *canopen_station(const struct station *station)
{
    return station->own;
}

static inline struct canopen_bus *canopen_bus(const struct bench_bus *bus)
{
    return bus->own;
}

static inline struct sdo_address sdo_address_of(struct object_address address)
{
    return (struct sdo_address){address.group, address.entry};
}

static inline struct number_text sdo_address_text(struct sdo_address address)
{
    return object_address_text((struct object_address){address.index, address.sub});
}

/* The id that PDO `number`, from 0, has unless it was changed. */
static inline uint32_t node_usual_id(const struct station *station, bool to_node, size_t number)
{
    return (to_node ? 0x200U : 0x180U) + 0x100U * (uint32_t)number + station->address;
}

/* From so many bits in a frame to the input's own type. */
uint32_t input_widen(const struct node_input *input, uint32_t raw, unsigned bits);

/* `number_of` gives NaN for an object that is not known, and `missing` for one that is not there.
 */
double ratio_divisor(const struct node_ratio *ratio,
                     double (*number_of)(void *node, const struct object *object, double missing),
                     void *node);
/* Turns the raw value of an input with a ratio into that of its field. False if there is none. */
bool input_divide(const struct node_input *input, double divisor, uint32_t *raw);

/* Whether it has outputs that would stay as they are if we went away. */
bool node_holds_outputs(const struct station *station);

/* Of heartbeats and guarding requests. */
time_ns node_supervision_period(const struct station *station);

/* The time from one frame of a selected or timed PDO to the next; 0 if none come. */
time_ns node_pdo_period(const struct station *station, size_t number, uint32_t pace);

/* The setting whose value is the `pace` above, or NULL. */
const struct node_setting *node_pace(const struct station *station);

/* How long a PDO with that period may fail to come before its values are withdrawn. */
time_ns canopen_pdo_life(const struct bench_bus *bus, time_ns period);

#endif
