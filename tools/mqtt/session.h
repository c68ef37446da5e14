/* One connection to the broker, from the name look-up to its end. */
#ifndef TOOLS_MQTT_SESSION_H
#define TOOLS_MQTT_SESSION_H

#include "tools/mqtt/link.h"

/* From the run's end: for what is left in the outbox, and for that and the last status. */
#define SESSION_DRAIN_TIME TIME_SECOND
#define SESSION_END_TIME (SESSION_DRAIN_TIME + 300 * TIME_MS)

struct session_end {
    struct error trouble; /* empty after an orderly end */
    bool may_be_older;    /* the broker may not know this version of MQTT */
    bool was_online;
    time_ns online_time;
};

/* What the broker has not confirmed by the end goes back into the outbox. */
struct session_end session_run(struct link *link, int version);

#endif
