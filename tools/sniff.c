#include "tools/command.h"

const struct command sniff_command = {.name = "sniff", .summary = ""};
