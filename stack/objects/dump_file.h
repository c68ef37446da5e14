/* A dump as JSON, the form that is stored. */
#ifndef STACK_OBJECTS_DUMP_FILE_H
#define STACK_OBJECTS_DUMP_FILE_H

#include <jansson.h>

#include "stack/objects/dump.h"

/* It points into its arguments. */
struct dump_entry dump_entry_of(const struct profile *profile, const struct object *object,
                                const struct record *record, const struct object_value *value);

json_t *dump_entry_json(const struct dump_entry *entry);
json_t *dump_json(const struct dump *dump);

#endif
