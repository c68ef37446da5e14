/* The port on an FTDI chip, driven through libftdi1 and libusb in place of the kernel's driver. */
#ifndef STACK_PORT_FTDI_PORT_H
#define STACK_PORT_FTDI_PORT_H

#include "stack/port/ftdi_chips.h"
#include "stack/port/port.h"

struct port *ftdi_port_open(const struct port_options *options, struct port_facts *facts,
                            struct error *error);

#endif
