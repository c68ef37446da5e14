#include "tools/mqtt/outbox.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_EVENTS = 1000,
    MOST_BYTES = 64 << 20
};

void outbox_init(struct outbox *outbox, size_t most_samples)
{
    *outbox = (struct outbox){
        .queues = {[TOPIC_EVENTS].limit = MOST_EVENTS, [TOPIC_SAMPLES].limit = most_samples}};
    pthread_mutex_init(&outbox->lock, NULL);
}

static struct message *pop(struct queue *queue)
{
    struct message *message = queue->first;
    if (message != NULL) {
        queue->first = message->next;
        queue->last = queue->first != NULL ? queue->last : NULL;
        queue->count--;
        queue->bytes -= message->length;
    }
    return message;
}

void outbox_free(struct outbox *outbox)
{
    for (size_t i = 0; i < TOPIC_COUNT; i++) {
        while (outbox->queues[i].first != NULL) {
            free(pop(&outbox->queues[i]));
        }
    }
    pthread_mutex_destroy(&outbox->lock);
}

static void count_in(struct queue *queue, size_t length)
{
    queue->count++;
    queue->bytes += length;
    while (queue->count > queue->limit || queue->bytes > MOST_BYTES) {
        free(pop(queue));
        queue->tally.dropped++;
    }
}

void outbox_add(struct outbox *outbox, enum topic topic, const char *json, size_t length,
                time_ns time)
{
    struct message *message = json != NULL ? malloc(sizeof *message + length) : NULL;
    if (message == NULL) {
        outbox_skip(outbox, topic, 1);
        return;
    }
    *message = (struct message){.topic = topic, .time = time, .length = length};
    memcpy(message->json, json, length);
    struct queue *queue = &outbox->queues[topic];
    pthread_mutex_lock(&outbox->lock);
    message->sequence = ++queue->tally.total;
    *(queue->last != NULL ? &queue->last->next : &queue->first) = message;
    queue->last = message;
    count_in(queue, length);
    pthread_mutex_unlock(&outbox->lock);
}

void outbox_skip(struct outbox *outbox, enum topic topic, uint64_t count)
{
    pthread_mutex_lock(&outbox->lock);
    outbox->queues[topic].tally.total += count;
    outbox->queues[topic].tally.dropped += count;
    pthread_mutex_unlock(&outbox->lock);
}

struct message *outbox_take(struct outbox *outbox)
{
    struct message *message = NULL;
    pthread_mutex_lock(&outbox->lock);
    for (size_t i = 0; message == NULL && i < TOPIC_COUNT; i++) {
        message = pop(&outbox->queues[i]);
    }
    pthread_mutex_unlock(&outbox->lock);
    return message;
}

void outbox_settle(struct outbox *outbox, struct message *message, bool delivered)
{
    struct tally *tally = &outbox->queues[message->topic].tally;
    pthread_mutex_lock(&outbox->lock);
    ++*(delivered ? &tally->delivered : &tally->refused);
    pthread_mutex_unlock(&outbox->lock);
    free(message);
}

void outbox_put_back(struct outbox *outbox, struct message *message)
{
    struct queue *queue = &outbox->queues[message->topic];
    message->resent = true;
    pthread_mutex_lock(&outbox->lock);
    message->next = queue->first;
    queue->first = message;
    queue->last = queue->last != NULL ? queue->last : message;
    count_in(queue, message->length);
    pthread_mutex_unlock(&outbox->lock);
}

struct tally outbox_tally(struct outbox *outbox, enum topic topic)
{
    pthread_mutex_lock(&outbox->lock);
    struct tally tally = outbox->queues[topic].tally;
    pthread_mutex_unlock(&outbox->lock);
    return tally;
}
