/* Taking a dump of a command's target. */
#ifndef TOOLS_DUMP_TAKE_H
#define TOOLS_DUMP_TAKE_H

#include "stack/objects/dump.h"
#include "tools/device/target.h"

enum dump_format {
    AS_TABLE,
    AS_JSON,
    AS_CSV
};

/* For a target that is connected. Shows progress on a terminal, and prints warnings and failures.
 */
enum exit_status take_dump(struct target *target, const struct dump_ranges *ranges,
                           struct dump *dump);

/* Its two halves, for a command that has the dump taken as a part of something else. */
void show_reading(size_t done, size_t total);
enum exit_status end_reading(struct target *target, pbdp_status status, const struct dump *dump,
                             struct error *error);

/* Gives the target the saved dump's profile unless it has one, and refuses another. */
bool match_profile(struct target *target, struct dump *saved, const char *path,
                   struct error *error);

#endif
