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

/* What needs no device: every value in the file is either usable, or an error. */
bool restore_check(struct dump *saved, struct error *error);

/* Refuses a live device of another type. */
bool restore_check_device(const struct dump *saved, const struct dump *live, struct error *error);

bool restore_plan(struct dump *saved, const struct dump *live, const struct scale *stated,
                  struct restore_plan *plan, struct error *error);

/* Stops at the first failure. The steps' states then say exactly what was written. */
pbdp_status restore_write(struct access *access, struct restore_plan *plan, struct error *error);

#endif
