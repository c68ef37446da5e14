#include "tools/command.h"

const struct command diag_command = {.name = "diag", .summary = ""};
