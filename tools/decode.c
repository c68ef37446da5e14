#include "tools/command.h"

const struct command decode_command = {.name = "decode", .summary = ""};
