/* SIGINT, SIGTERM, SIGHUP and the other signals that would kill it ask a command to end in good
 * order. */
#ifndef TOOLS_CLI_INTERRUPT_H
#define TOOLS_CLI_INTERRUPT_H

#include "stack/bus/watch.h"

/* The handler itself stops the bus, if one is given, so a blocked output cannot keep it going. */
void interrupt_catch(struct pbdp_bus *bus);
/* While deferred, only a second signal stops the bus, so that the command can still tidy up. */
void interrupt_defer(bool defer);
bool interrupted(void);

#endif
