/* Putting a dump's settings back: first a plan, then the writes. */
#ifndef STACK_OBJECTS_RESTORE_H
#define STACK_OBJECTS_RESTORE_H

#include "stack/objects/dump.h"

enum restore_state {
    RESTORE_SAME,
    RESTORE_DUE,
    RESTORE_WRITTEN, /* and read back */
    RESTORE_REFUSED,
    RESTORE_UNCERTAIN, /* it was or may have been written, but did not read back */
};

struct restore_step {
    const struct dump_entry *saved;
    const struct dump_entry *live;
    struct record wanted;
    enum restore_state state;
};

/* The steps are the file's settings, in the order of writing. The saved dump's arena owns them. */
struct restore_plan {
    struct restore_step *steps;
    size_t count;
    size_t due;
};

struct restoration {
    const char *path;
    const char *only; /* as for dump_select; or NULL for all settings */
    struct dump saved;
    struct dump live;
    struct restore_plan plan;
    struct warnings warnings; /* beside those of each dump */
};

/* What needs no device, once the saved dump has its profile: each value is usable, or an error. */
bool restoration_check(struct restoration *job, struct error *error);

/* Reads the device, and refuses another kind. With PBDP_BAD_FILE, the message names the file. */
pbdp_status restoration_plan(struct restoration *job, struct access *access,
                             dump_progress *progress, struct error *error);

void restoration_free(struct restoration *job);

/* Stops at the first failure. The steps' states then say exactly what was written. */
pbdp_status restore_write(struct access *access, struct restore_plan *plan, struct error *error);

#endif
