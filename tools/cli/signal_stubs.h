/* Comments for a bench file that become named signals once their semicolon is taken off. */
#ifndef TOOLS_CLI_SIGNAL_STUBS_H
#define TOOLS_CLI_SIGNAL_STUBS_H

#include <stdio.h>

#include "gsd/config.h"

void print_module_stubs(FILE *out, const struct gsd_config *config);
/* For a station without a GSD file. */
void print_identifier_stubs(FILE *out, const uint8_t *cfg, size_t length);

#endif
