/* What waits for the broker, and what became of the rest. Each call takes the lock itself. */
#ifndef TOOLS_MQTT_OUTBOX_H
#define TOOLS_MQTT_OUTBOX_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/time.h"

/* In the order in which they are sent. */
enum topic {
    TOPIC_EVENTS,
    TOPIC_SAMPLES,
    TOPIC_COUNT
};

struct message {
    struct message *next;
    enum topic topic;
    uint64_t sequence; /* within its topic, from 1 */
    time_ns time;
    bool resent; /* the broker may have it already */
    size_t length;
    char json[]; /* an object */
};

/* What is none of these is still waiting. */
struct tally {
    uint64_t total;
    uint64_t delivered; /* the broker has confirmed them */
    uint64_t dropped;   /* for want of room */
    uint64_t refused;   /* by the broker */
};

struct outbox {
    pthread_mutex_t lock;
    struct queue {
        struct message *first;
        struct message *last;
        size_t count;
        size_t bytes;
        size_t limit;
        struct tally tally;
    } queues[TOPIC_COUNT];
};

void outbox_init(struct outbox *outbox, size_t most_samples);
void outbox_free(struct outbox *outbox);

/* Copies the text. The oldest make room for it. */
void outbox_add(struct outbox *outbox, enum topic topic, const char *json, size_t length,
                time_ns time);
/* For those that were lost before they got here. */
void outbox_skip(struct outbox *outbox, enum topic topic, uint64_t count);

/* The next to send, or NULL. It comes back through one of the two calls below. */
struct message *outbox_take(struct outbox *outbox);
void outbox_settle(struct outbox *outbox, struct message *message, bool delivered);
/* To the front, so put the newest back first. */
void outbox_put_back(struct outbox *outbox, struct message *message);

struct tally outbox_tally(struct outbox *outbox, enum topic topic);

static inline uint64_t tally_lost(struct tally tally)
{
    return tally.dropped + tally.refused;
}

static inline uint64_t tally_waiting(struct tally tally)
{
    return tally.total - tally.delivered - tally_lost(tally);
}

#endif
