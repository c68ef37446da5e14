/* What a profile says of its device as a CANopen node: [canopen] and [pdo N]. */
#ifndef DEVICES_PROFILE_NODE_H
#define DEVICES_PROFILE_NODE_H

#include "devices/object.h"

enum {
    NODE_PDOS = 4, /* in each direction */
    PDO_MAX_INPUTS = 8
};

enum pdo_kind {
    PDO_NONE,
    PDO_FREE,    /* its mapping is read, and written where the node allows it */
    PDO_FIXED,   /* its mapping is read; neither that nor its id is ever written */
    PDO_SELECTED /* it has no records to read: an object chooses what it carries */
};

/* One value of a PDO's `source` object. */
struct pdo_content {
    int64_t code;
    size_t inputs[PDO_MAX_INPUTS]; /* among the profile's data, in the frame's order */
    size_t input_count;            /* 0 switches the PDO off */
};

struct profile_pdo {
    enum pdo_kind kind;
    bool follows_sync; /* of a fixed one: this is the one to use with a cycle */
    const struct object *source;
    double rate; /* frames a second, before the divisor; 0 if `period` paces it */
    struct pdo_content *contents;
    size_t content_count;
};

enum node_supervision {
    NODE_POLLING,
    NODE_HEARTBEAT,
    NODE_GUARDING,
    NODE_ANY_SUPERVISION /* whichever it turns out to have */
};

#define NODE_SUPERVISION_NAMES "polling", "heartbeat", "guarding", "auto"

enum node_lss {
    NODE_LSS_STANDARD,
    NODE_LSS_NONE,
    NODE_LSS_RESTARTS /* wants its heartbeat off and to be stopped; restarts when it is let go */
};

/* Each object is NULL if the device has none. */
struct profile_node {
    struct profile_pdo pdos[NODE_PDOS];
    enum node_supervision supervision;
    const struct object *divisor;      /* of the PDOs' rates */
    const struct object *period;       /* of the first PDO, in ms */
    const struct object *format;       /* takes the chosen format's value */
    const struct object *restart_flag; /* is not 0 after a restart, until 0 is written */
    const struct object *alarm;        /* there are no values while it has a bit of the mask */
    uint32_t alarm_mask;
    int alarm_byte; /* where an EMCY repeats that object, counted from 0; or -1 */
    enum node_lss lss;
    const struct object *node_id;
    const struct object *bit_rate; /* the effect of each choice is its rate in bit/s */
};

#endif
