/* A profile's objects, as a capture of any fieldbus shows them being read and written. */
#ifndef STACK_CAPTURE_OBJECTS_H
#define STACK_CAPTURE_OBJECTS_H

#include "devices/profile.h"
#include "stack/capture/remarks.h"

void remarks_add_object(struct remarks *remarks, const char *station, const struct object *object,
                        const struct scale *scales, const struct record *record);

/* Forgets what a write of the object may change. `stated` are the bench file's scales. */
void scales_expect_write(const struct profile *profile, const struct object *object,
                         const struct scale *stated, struct scale *scales);

#endif
