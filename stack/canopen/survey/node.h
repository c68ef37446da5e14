/* What one node tells of itself. Everything here only reads. */
#ifndef STACK_CANOPEN_SURVEY_NODE_H
#define STACK_CANOPEN_SURVEY_NODE_H

#include "canopen/pdo.h"
#include "devices/profile.h"
#include "stack/canopen/survey/line.h"

enum {
    CAN_IDENTITY_PARTS = LSS_SERIAL + 1,
    CAN_MAX_PROFILES = 32
};

struct can_number {
    bool known;
    uint32_t value;
};

struct can_text {
    char text[OBJECT_MAX_DATA + 1]; /* printable; empty if not known */
};

struct can_node {
    uint8_t id;
    bool fell_silent; /* a read got no reply, so the rest was not asked */
    struct can_number device_type;
    struct can_number error_register;
    struct can_number identity[CAN_IDENTITY_PARTS];
    struct can_text name, hardware, firmware, serial;
    const struct profile *profile;   /* or NULL */
    const struct profile *lookalike; /* another that fits as well, or NULL */
    struct pdo pdos[2][NODE_PDOS];   /* from it, and to it. Without entries if not known */
};

/* The built-in profiles that have objects by which to know their device. */
struct can_profiles {
    const struct profile *items[CAN_MAX_PROFILES];
    size_t count;
};

bool can_profiles_load(struct can_profiles *profiles, struct arena *arena, struct error *error);

struct can_number can_node_read(struct can_line *line, struct can_node *node,
                                struct sdo_address address, size_t size);
struct can_number can_node_read_object(struct can_line *line, struct can_node *node,
                                       const struct object *object);

/* Fills in all but the PDOs, as far as the node answers. */
void can_node_identify(struct can_line *line, const struct can_profiles *profiles, uint8_t id,
                       struct can_node *node);
void can_node_read_pdos(struct can_line *line, struct can_node *node);

bool can_node_has_identity(const struct can_node *node);

/* NULL if it is not known. */
const char *can_state_name(const struct can_heard *heard);

#endif
