/* What differs between two dumps. */
#ifndef STACK_OBJECTS_COMPARISON_H
#define STACK_OBJECTS_COMPARISON_H

#include "stack/objects/dump.h"

struct comparison {
    bool all;     /* not only the settings */
    bool partial; /* only what the left side holds */
    void *context;
    /* A side that lacks the object is NULL. */
    void (*differs)(void *context, const struct dump_entry *left, const struct dump_entry *right);
    /* On CANopen, for one that a side could not read. If NULL, that counts as a difference. */
    void (*unread)(void *context, const struct dump_entry *left, const struct dump_entry *right);
    void (*note)(void *context, const char *text);

    size_t compared;
    size_t differences;
    size_t not_compared;
    bool other_kind; /* why it failed */
    size_t only_left;
    size_t only_right;
    size_t passed_over; /* on the left, since they are no settings */
};

/* Fails if there was nothing to compare, or if the sides are different kinds of device. */
bool dump_compare(struct comparison *comparison, const struct dump *left, const struct dump *right,
                  const char *left_path, struct error *error);

/* For a dump that is compared without a station. It lets "100Hz" in an edited file equal "100 Hz".
 */
void dump_attach_built_in_profile(struct dump *dump);

#endif
