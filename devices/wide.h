/* Objects that no field holds: integers of 24 and of 40 to 64 bits, doubles, and plain bytes. */
#ifndef DEVICES_WIDE_H
#define DEVICES_WIDE_H

#include "devices/object.h"

/* As object_decode and object_encode. The text has every digit. */
bool wide_decode(struct eds_type type, const struct record *record, struct object_value *value,
                 struct error *error);
bool wide_encode(struct eds_type type, const char *text, struct record *record,
                 struct error *error);

#endif
