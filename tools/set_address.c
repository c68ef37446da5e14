#include "tools/command.h"

const struct command set_address_command = {.name = "set_address", .summary = ""};
