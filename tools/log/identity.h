/* Asks each station who it is, on a thread of its own, whenever it has come up. */
#ifndef TOOLS_LOG_IDENTITY_H
#define TOOLS_LOG_IDENTITY_H

#include <jansson.h>

#include "stack/bus/watch.h"

/* Without `asks`, nothing is sent, and only ident numbers become known. NULL is a failure. */
struct identities *identities_start(struct pbdp_bus *bus, bool asks);
/* Once the bus has ended: waits for the thread. Both allow NULL. */
void identities_finish(struct identities *identities);
void identities_free(struct identities *identities);

/* Counts the changes. */
uint64_t identities_version(struct identities *identities);
/* A new array, with an object for each station. */
json_t *identities_json(struct identities *identities);

#endif
