/* `scan`, `diag`, `doctor` and `set-address` on a CAN port. */
#ifndef TOOLS_SCAN_CAN_COMMANDS_H
#define TOOLS_SCAN_CAN_COMMANDS_H

#include "stack/bench/bench.h"
#include "tools/cli/command.h"

/* clang-format off */
#define CAN_TIMEOUT_OPTION {"timeout", "TIME", "on CANopen: how long a reply may take; 1s if not given", false}
/* clang-format on */

bool names_can_port(const struct arguments *arguments);
/* For a call on PROFIBUS. */
bool refuse_can_options(const struct arguments *arguments, struct error *error);

enum exit_status can_scan(const struct arguments *arguments);
enum exit_status can_diag(const struct arguments *arguments);
enum exit_status can_set_address(const struct arguments *arguments);
/* The bench may be NULL. */
enum exit_status can_doctor(const struct arguments *arguments, const struct bench *bench);

#endif
