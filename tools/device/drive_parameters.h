/* `read`, `write` and `dump` of a drive's parameters by number. Each prints what goes wrong. */
#ifndef TOOLS_DEVICE_DRIVE_PARAMETERS_H
#define TOOLS_DEVICE_DRIVE_PARAMETERS_H

#include "tools/device/records.h"
#include "tools/dump/take.h"

/* clang-format off */
#define AXIS_OPTION {"axis", "N", "of a drive's parameters: the axis or drive object; 0 if not given", false}
#define TYPE_OPTION                                                                                \
    {"type", "int8|uint8|int16|uint16|int32|uint32|float",                                         \
     "with --parameter, where the drive gives only a width", false}
/* clang-format on */

/* Refuses the options that only drive parameters have, in a call that names none. */
bool parameters_check_unused(const struct arguments *arguments, const char *option,
                             struct error *error);

enum exit_status parameters_read(struct target *target, const struct arguments *arguments,
                                 struct names names, bool json);
enum exit_status parameters_write(struct target *target, const struct arguments *arguments,
                                  struct names names);
enum exit_status parameters_dump(struct target *target, const struct arguments *arguments,
                                 enum dump_format format);

#endif
