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
    const struct dump_entry *saved; /* once it is written, what the device has made of that */
    const struct dump_entry *live;
    struct record wanted;
    enum restore_state state;
    const struct object *discarded_by; /* if it is due only since that one is written */
    bool from_device; /* the file has no value, so it keeps the one it has until it is discarded */
    bool discarded;   /* and not yet written back */
};

/* The steps are the file's settings, in the order of writing. The saved dump's arena owns them. */
struct restore_plan {
    struct restore_step *steps;
    size_t count;
    size_t due;
    struct error unread; /* the names of the settings that are left out for that reason */
    struct arena *arena;
    struct scale scales[MAX_CHANNELS]; /* that the device will have */
    bool (*stop_wanted)(void);         /* the caller's, or NULL */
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

/* The plan must have room. */
struct restore_step *restore_add_step(struct restore_plan *plan, const struct restore_step *step);
struct restore_step *restore_find_step(const struct restore_plan *plan,
                                       const struct object *object);

/* Adds the settings that the plan's writes discard. Fails if one could not be put back. */
bool restore_keep_discarded(struct restore_plan *plan, const struct dump *live,
                            struct error *error);

/* Fails if the plan leaves out a setting that could not be read. */
bool restore_check_complete(const struct restore_plan *plan, struct error *error);

/*
 * Stops at the first failure, or when that is wanted, but still puts back what it has switched on
 * or discarded. The steps' states then say exactly what was written.
 */
pbdp_status restore_write(struct access *access, struct restore_plan *plan, struct error *error);

#endif
