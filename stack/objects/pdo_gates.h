/* A node takes a change to a PDO only while that is off, and to its mapping only while empty. */
#ifndef STACK_OBJECTS_PDO_GATES_H
#define STACK_OBJECTS_PDO_GATES_H

#include "stack/objects/access.h"

/* Zero has changed nothing. Each object is NULL unless it is to be put back. */
struct pdo_gates {
    struct pdo_gate {
        const struct object *object;
        struct record before;
    } count, id;
};

/* Before an object is written. Only a profile from an EDS file needs it. */
pbdp_status pdo_gates_open(struct pdo_gates *gates, struct access *access,
                           const struct object *object, struct error *error);

bool pdo_gates_hold(const struct pdo_gates *gates, const struct object *object);

/* The object now holds its final value, so it is not put back. */
void pdo_gates_settle(struct pdo_gates *gates, const struct object *object);

/*
 * Puts back what `next`, which may be NULL, doesn't need open. After a failure the PDO stays off,
 * since half a mapping would give false values, and the message says so.
 */
pbdp_status pdo_gates_close(struct pdo_gates *gates, struct access *access,
                            const struct object *next, pbdp_status so_far, struct error *error);

#endif
