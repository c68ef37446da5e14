#include "tools/command.h"

const struct command ports_command = {.name = "ports", .summary = ""};
