#include "tools/command.h"

const struct command doctor_command = {.name = "doctor", .summary = ""};
