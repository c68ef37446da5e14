/* Which of a dump's entries a restore is to write. */
#ifndef STACK_OBJECTS_SELECTION_H
#define STACK_OBJECTS_SELECTION_H

#include "stack/objects/dump.h"

/*
 * Marks the entries that the list doesn't name. It has names, addresses (6401.1), whole objects
 * (6401) and ranges (6000-6FFF), with commas between them. The dump must have its profile.
 */
bool dump_select(struct dump *dump, const char *list, struct error *error);

#endif
