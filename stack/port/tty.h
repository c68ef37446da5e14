/* The port on a tty: a real one, a pseudo-terminal, or a link to either. */
#ifndef STACK_PORT_TTY_H
#define STACK_PORT_TTY_H

#include "stack/port/port.h"

struct port *tty_open(const struct port_options *options, struct port_facts *facts,
                      struct error *error);

/*
 * Checks that nobody uses a tty, and locks it without changing a setting. Unless `fd` is -1, the
 * caller closes it, even after a failure.
 */
bool tty_reserve(const char *name, int *fd, struct port_facts *facts, struct error *error);

#endif
