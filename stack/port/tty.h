/* The port on a tty: a real one, a pseudo-terminal, or a link to either. */
#ifndef STACK_PORT_TTY_H
#define STACK_PORT_TTY_H

#include <limits.h>

#include "stack/port/port.h"

#define TTY_LOST "the adapter was unplugged, or has failed"
#define TTY_PSEUDO_LOST "the program at the other end has closed the pseudo-terminal"

struct port *tty_open(const struct port_options *options, struct port_facts *facts,
                      struct error *error);

/*
 * Checks that nobody uses a tty, and locks it without changing a setting. Unless `fd` is -1, the
 * caller closes it, even after a failure.
 */
bool tty_reserve(const char *name, int *fd, struct port_facts *facts, struct error *error);

struct tty_claim {
    char path[PATH_MAX]; /* with no links in it */
    bool pseudo;
};

/* The same for a port of another kind, which needs the tty to be there. Names no port. */
bool tty_claim(const char *name, int *fd, struct tty_claim *claim, struct error *error);

#endif
