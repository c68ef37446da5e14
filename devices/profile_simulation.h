/* What a profile's [simulation] says. */
#ifndef DEVICES_PROFILE_SIMULATION_H
#define DEVICES_PROFILE_SIMULATION_H

#include "base/time.h"
#include "devices/profile_node.h"

/* What a channel measures of a shaft that a simulated drive turns. */
enum shaft_quantity {
    SHAFT_NONE,
    SHAFT_SPEED,
    SHAFT_TORQUE,
    SHAFT_ANGLE
};

/* How the simulator moves a channel. */
struct profile_wave {
    double mean;
    double amplitude;
    time_ns period;
    bool ramp;
    int factors[2]; /* channels whose product this one is, times the mean; or NO_CHANNEL */
    double range;
    double shunt;
    int decimals;
    enum shaft_quantity shaft;
};

struct object_list {
    struct listed_object {
        const struct object *object;
        unsigned bits; /* that a PDO carries of it */
    } * items;
    size_t count;
};

struct simulated_object {
    bool absent;                  /* in this model */
    const struct object *mirrors; /* it shows that one's value, in its own type; or NULL */
};

/* What a selected PDO carries for one value of its source. */
struct simulated_content {
    size_t pdo;
    int64_t code;
    struct object_list objects;
};

enum simulated_lss {
    SIMULATED_LSS_NONE,
    SIMULATED_LSS_STANDARD,
    SIMULATED_LSS_RESTARTS /* by itself, when it leaves the configuration after storing */
};

struct simulated_node {
    bool boot_up;
    bool sized_replies;
    bool indexed_aborts;
    bool block_transfer;
    bool pdo_at_start;
    enum simulated_lss lss;
    struct {
        uint32_t bits; /* in the alarm object of [canopen] */
        uint16_t code;
        uint8_t error_register;
        bool stops;
    } alarm;
    struct profile_wave rpm;          /* of an encoder's shaft */
    struct object_list mapping;       /* of the fixed PDOs */
    struct object_list rpdo_mapping;  /* of the first RPDO, as delivered */
    struct simulated_object *objects; /* one for each of the profile's */
    struct simulated_content *contents;
    size_t content_count;
};

/* As CiA 301 has it. A station without a profile is such a node. */
#define SIMULATED_TEXTBOOK_NODE                                                                    \
    ((struct simulated_node){.boot_up = true,                                                      \
                             .sized_replies = true,                                                \
                             .indexed_aborts = true,                                               \
                             .block_transfer = true,                                               \
                             .lss = SIMULATED_LSS_STANDARD,                                        \
                             .alarm = {.bits = 1, .code = 0x1000, .error_register = 1},            \
                             .rpm = {.period = TIME_SECOND}})

#endif
