/* --trace: a bus command records its own traffic. */
#ifndef TOOLS_CLI_TRACE_H
#define TOOLS_CLI_TRACE_H

#include "stack/bus/watch.h"
#include "tools/cli/command.h"

/* clang-format off */
#define TRACE_OPTION {"trace", "FILE", "record the traffic, as pcap if the name ends in .pcap", false}
/* clang-format on */

/* Before the port is opened. Does nothing without --trace. */
bool trace_open(const struct arguments *arguments, struct error *error);

/* Before the bus is started. Several buses may be recorded, one after the other. */
void trace_attach(struct pbdp_bus *bus);
/* The same for a command that drives the port itself. It is zero without --trace. */
struct bus_tap trace_tap(enum protocol protocol, uint32_t baud);

/* Once no bus runs. Prints what was lost, and is false if the file could not be written. */
bool trace_close(void);

#endif
