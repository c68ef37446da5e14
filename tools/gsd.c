#include "tools/command.h"

const struct command gsd_command = {.name = "gsd"};
