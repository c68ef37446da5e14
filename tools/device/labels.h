/* `read` and `write` of I&M1 to 4. Each prints what goes wrong. */
#ifndef TOOLS_DEVICE_LABELS_H
#define TOOLS_DEVICE_LABELS_H

#include "tools/device/records.h"

/* Whether one of --im1 to --im4 is given. */
bool labels_are_wanted(const struct arguments *arguments);

enum exit_status labels_read(struct target *target, const struct arguments *arguments,
                             struct names names, bool json);
enum exit_status labels_write(struct target *target, const struct arguments *arguments,
                              struct names names);

#endif
