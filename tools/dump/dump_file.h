/* A dump as JSON, the form that is stored. */
#ifndef TOOLS_DUMP_DUMP_FILE_H
#define TOOLS_DUMP_DUMP_FILE_H

#include <jansson.h>

#include "stack/objects/dump.h"

/* It points into its arguments. */
struct dump_entry dump_entry_of(const struct object *object, const struct record *record,
                                const struct object_value *value);

json_t *dump_entry_json(const struct dump_entry *entry);
json_t *dump_json(const struct dump *dump);

/* The entries have no objects yet. Free the dump in any case. */
bool dump_file_read(const char *path, struct dump *dump, struct error *error);

/* Gives each entry the profile's object of its name, if there is one. */
void dump_attach_profile(struct dump *dump, const struct profile *profile);

#endif
