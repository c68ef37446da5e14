/* What someone has changed in a stored dump, as far as its bytes and its profile show. */
#ifndef STACK_OBJECTS_EDITS_H
#define STACK_OBJECTS_EDITS_H

#include "stack/objects/dump.h"

/*
 * Gives each entry the profile's object of its name, if there is one. The dump gets a warning for
 * each field that the profile overrules. The profile may be loaded for the other fieldbus.
 */
void dump_attach_profile(struct dump *dump, const struct profile *profile);

/* Whether the value is still what its bytes said; with any decimal places, if the file has none. */
bool dump_entry_is_unedited(const struct dump_entry *entry, const struct scale *dumped_scales);

/* The entry to edit in place of a copy or a part. */
const char *dump_original_name(const struct profile *profile, const struct object *copy);

/* Adds a warning for each value that disagrees with its bytes. */
void dump_warn_of_edits(struct dump *dump);

/* That setting itself, or NULL. */
const struct object *dump_original(const struct profile *profile, const struct object *copy);

#endif
