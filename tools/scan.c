#include "tools/command.h"

const struct command scan_command = {.name = "scan", .summary = ""};
