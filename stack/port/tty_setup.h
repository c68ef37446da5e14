/* Sets an open, locked tty up, and checks what the driver made of that. */
#ifndef STACK_PORT_TTY_SETUP_H
#define STACK_PORT_TTY_SETUP_H

#include "stack/port/descriptor.h"
#include "stack/port/line.h"
#include "stack/port/tty.h"

/* All leave naming the port to the caller. */
bool tty_setup_rs485(int fd, struct serial_rs485 *before, struct error *error);

/* For PROFIBUS. The first fills in the port's warning and the facts. */
bool tty_setup_real(struct descriptor_port *tty, const char *path,
                    const struct port_options *options, struct port_facts *facts,
                    struct error *error);
bool tty_setup_pseudo(int fd, const struct port_options *options, struct error *error);

/* For lines of text: no parity. A real tty's line errors come as in marks.h, and so spoil a line.
 */
bool tty_setup_plain(int fd, const struct tty_claim *claim, uint32_t baud, struct adapter *adapter,
                     struct error *error);

#endif
