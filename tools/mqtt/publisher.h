/* Publishes a bench's samples, events and status. The bus never waits for it, nor does the start.
 */
#ifndef TOOLS_MQTT_PUBLISHER_H
#define TOOLS_MQTT_PUBLISHER_H

#include "tools/log/feed.h"
#include "tools/mqtt/settings.h"

struct publisher;

/* Before the bus starts, or soon after. NULL is a failure, but never one of the broker. */
struct publisher *publisher_start(struct pbdp_bus *bus, const struct mqtt_settings *settings,
                                  const struct feed_options *options, struct error *error);

/* Once the bus has ended. It takes 1.5 s at most. These three take NULL too. */
void publisher_stop(struct publisher *publisher);
void publisher_print_summary(const struct publisher *publisher);
void publisher_free(struct publisher *publisher);

#endif
