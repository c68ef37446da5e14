/*
 * The thread that keeps a connection to the broker, and what it shares with the one that fills its
 * outbox. Only this thread calls libmosquitto, whose name look-up and connect block.
 */
#ifndef TOOLS_MQTT_LINK_H
#define TOOLS_MQTT_LINK_H

#include <jansson.h>
#include <stdatomic.h>

#include "stack/bus/commands.h"
#include "tools/mqtt/outbox.h"
#include "tools/mqtt/settings.h"

#define LINK_TICK (20 * TIME_MS)

struct link {
    struct mqtt_settings settings;
    struct outbox outbox;
    pthread_t thread;
    _Atomic time_ns dialling_since; /* TIME_NEVER unless it is in the call that blocks */
    _Atomic time_ns ending_since;   /* TIME_NEVER until the outbox has got its last message */
    atomic_bool done;
    _Atomic uint64_t connections;
    _Atomic uint64_t cycles_missed; /* they made no sample */
    _Atomic uint64_t status_version;

    pthread_mutex_t lock; /* for the rest */
    struct pbdp_bus *bus; /* NULL once the thread has been left behind */
    json_t *bench_name;
    json_t *units;
};

/* NULL is a failure. */
struct link *link_start(struct pbdp_bus *bus, const struct mqtt_settings *settings,
                        struct error *error);

/* Call it often: it ends a connect that has taken too long. */
void link_supervise(struct link *link);

/* Gives the broker a moment to take what is left. Fills in the last tallies, and frees the link. */
void link_finish(struct link *link, struct tally *tallies);

/* Takes the JSON over. */
void link_set_units(struct link *link, json_t *units);

/* An event of the bus, which opens with the broker's name. */
void link_tell(struct link *link, enum event_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

enum presence {
    PRESENCE_ONLINE,
    PRESENCE_ENDED,
    PRESENCE_WILL
};

/* The caller frees it. NULL when memory runs out. */
char *link_status(struct link *link, enum presence presence);

#endif
