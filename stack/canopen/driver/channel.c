/* A node's SDO channel: who has it, how long a reply may take, and what is tried again. */
#include "stack/canopen/driver/parts.h"

/* After another master's request, for its reply. */
#define FOREIGN_PAUSE (50 * TIME_MS)
/* For the reply that would show an abort without an index to be somebody else's, or a late one. */
#define READ_GRACE (20 * TIME_MS)
#define WRITE_GRACE (200 * TIME_MS)
/* A write that got no answer may still get one for this long. */
#define LOOSE_END_LASTS (30 * TIME_SECOND)

enum {
    ERRAND_TRIES = 3
};

static size_t add_landmark(struct sdo_landmarks *pair, size_t count, const struct object *object)
{
    bool usable =
        object != NULL && !object->is_text && count < COUNT_OF(pair->addresses) &&
        !(count == 1 && sdo_same_address(*pair->addresses, sdo_address_of(object->address)));
    if (usable) {
        pair->addresses[count] = sdo_address_of(object->address);
    }
    return count + usable;
}

void channel_init(struct node *node)
{
    struct channel *channel = &node->channel;
    const struct profile *profile = node->station->profile;
    *channel =
        (struct channel){.busy = LANE_NONE, .last = LANE_ENGINE, .unanswered_since = TIME_NEVER};
    sdo_init(&channel->client, node->station->address, node->own->timeout);
    struct sdo_landmarks pair = channel->client.landmarks[0];
    size_t count = 0;
    for (size_t i = 0; profile != NULL && i < profile->object_count; i++) {
        const struct object *object = &profile->objects[i];
        count = add_landmark(&pair, count, object->purpose == PURPOSE_TYPE ? object : NULL);
    }
    if (profile != NULL && add_landmark(&pair, count, profile->channels[0].decimals) == 2) {
        channel->client.landmarks[0] = pair;
    }
}

void errand_read(struct node *node, enum lane lane, struct sdo_address address, size_t size,
                 errand_end *then)
{
    errand_drop(node, lane);
    node->channel.errands[lane] = (struct errand){.then = then, .address = address, .size = size};
}

void errand_write(struct node *node, enum lane lane, struct sdo_address address, size_t size,
                  uint32_t value, errand_end *then)
{
    errand_read(node, lane, address, size, then);
    node->channel.errands[lane].write = true;
    node->channel.errands[lane].value = value;
}

bool lane_is_free(const struct node *node, enum lane lane)
{
    return node->channel.errands[lane].then == NULL;
}

bool errand_withdraw(struct node *node, enum lane lane)
{
    struct channel *channel = &node->channel;
    if (channel->busy == lane && !channel->abandoned) {
        if (!sdo_withdraw(&channel->client) || channel->sdo.outcome != SDO_NOT_SENT) {
            return false;
        }
        channel->busy = LANE_NONE;
    }
    channel->errands[lane].then = NULL;
    return true;
}

void errand_drop(struct node *node, enum lane lane)
{
    node->channel.abandoned |= !errand_withdraw(node, lane);
    node->channel.errands[lane].then = NULL;
}

/*
 * A lost reply should not hold the polls up for long, so only the last try waits the whole time;
 * and not even that one in a run, on a node that answers others but ignores this object.
 */
static time_ns errand_timeout(const struct node *node, const struct errand *errand)
{
    time_ns whole = node->own->timeout + node->driver->own->latency;
    time_ns quick =
        time_later(canopen_pdo_life(node->driver->settings, 0), 4 * node->channel.last_trip);
    bool ignored = node_is_listening(node) && node->channel.last_reply > errand->begun_at;
    return errand->write || (errand->tries == ERRAND_TRIES && !ignored)
               ? whole
               : time_earlier(quick, whole);
}

static time_ns open_errand(struct node *node, struct errand *errand)
{
    struct channel *channel = &node->channel;
    errand->begun_at = errand->tries++ == 0 ? node_now(node) : errand->begun_at;
    errand->asked_at = node_now(node);
    channel->unanswered_since = time_earlier(channel->unanswered_since, node_now(node));
    bytes_put_little(channel->bytes, errand->size, errand->value);
    channel->sdo =
        (struct sdo_transfer){.address = errand->address,
                              .write = errand->write,
                              .data = channel->bytes,
                              .length = errand->write ? errand->size : sizeof channel->bytes,
                              .type_size = errand->size};
    if (errand->write) {
        watch_note_write(node, errand->address, false);
    }
    return errand_timeout(node, errand);
}

static void note_trip(struct node *node, time_ns trip)
{
    node->channel.last_trip = trip;
    if (trip > node_patience(node) && !node->slowness_told) {
        struct error message;
        describe_slowness(node, &message);
        NODE_EVENT(node, EVENT_WARNING, "%s", message.text);
        node->slowness_told = true;
    }
}

static void close_errand(struct node *node, struct errand *place)
{
    struct channel *channel = &node->channel;
    const struct sdo_transfer *sdo = &channel->sdo;
    bool answered = sdo->outcome == SDO_DONE || (sdo->outcome == SDO_REFUSED && !sdo->in_doubt);
    bool harmless = !place->write || sdo->outcome == SDO_NOT_SENT;
    if (answered) {
        note_trip(node, channel->last_reply - place->asked_at);
    } else if (harmless && place->tries < ERRAND_TRIES) {
        node->counters.retries++;
        return;
    } else if (harmless && channel->last_reply <= place->begun_at) {
        node_lose(node);
        return;
    }
    struct errand errand = *place;
    place->then = NULL;
    errand.outcome = sdo->outcome;
    errand.abort_code = sdo->abort_code;
    errand.in_doubt = sdo->in_doubt;
    if (!errand.write && errand.outcome == SDO_DONE) {
        errand.value = bytes_get_little(channel->bytes, sdo->length);
        errand.is_wider = sdo->length > errand.size || sdo->surplus != SDO_NO_SURPLUS;
        errand.misfits[0] = sdo->length != errand.size || sdo_was_cut(sdo, false);
        errand.misfits[1] = sdo->length != errand.size || sdo_was_cut(sdo, true);
        errand.size = sdo->length;
    }
    errand.then(node, &errand);
}

/* Its replies go to both of us, and only one that names our object and ends the transfer is ours.
 */
static void distrust_contested(struct channel *channel)
{
    struct sdo_transfer *sdo = &channel->sdo;
    bool sure = sdo->outcome == SDO_NOT_SENT ||
                (sdo->outcome == SDO_DONE && !sdo->write && sdo->length <= sizeof channel->bytes);
    if (channel->contested && !sure) {
        sdo->outcome = SDO_BROKEN;
        sdo->in_doubt = sdo->write;
    }
}

static void finish_if_ended(struct node *node)
{
    struct channel *channel = &node->channel;
    enum lane lane = channel->busy;
    if (lane == LANE_NONE || channel->sdo.outcome == SDO_PENDING) {
        return;
    }
    channel->busy = LANE_NONE;
    distrust_contested(channel);
    enum sdo_outcome outcome = channel->sdo.outcome;
    node->counters.timeouts += outcome == SDO_TIMED_OUT || outcome == SDO_NOT_SENT;
    node->counters.bad_frames += outcome == SDO_BROKEN;
    if (outcome == SDO_DONE || outcome == SDO_REFUSED) {
        channel->unanswered_since = TIME_NEVER;
        channel->has_had_answer |= !channel->sdo.write;
    }
    if (outcome == SDO_TIMED_OUT && channel->sdo.write) {
        channel->loose_end_until = node_now(node) + LOOSE_END_LASTS;
    }
    if (lane == LANE_ENGINE) {
        transfer_close(node);
    } else if (!channel->abandoned) {
        close_errand(node, &channel->errands[lane]);
    }
    node->driver->dirty = true;
}

void channel_hear(struct node *node, const struct canopen_frame *frame)
{
    struct channel *channel = &node->channel;
    if (canopen_carries(frame, CANOPEN_ID_SDO_REQUEST + (uint32_t)node->station->address)) {
        census_note_request(node);
        channel->contested = true;
        channel->paused_until = node_now(node) + FOREIGN_PAUSE;
        return;
    }
    bool owed = channel->client.owed;
    channel->last_reply = node_now(node);
    channel->paused_until = 0;
    census_hear(node, frame);
    transfer_hear(node, frame);
    sdo_receive(&channel->client, frame, node_now(node));
    if (owed && !channel->client.owed && channel->unanswered_since != TIME_NEVER) {
        channel->unanswered_since = node_now(node);
    }
    finish_if_ended(node);
}

static bool is_waiting(const struct channel *channel, enum lane lane)
{
    return lane == LANE_ENGINE ? channel->transfer != NULL : channel->errands[lane].then != NULL;
}

static enum lane next_lane(const struct channel *channel)
{
    enum lane lane = channel->last;
    for (size_t i = 0; !is_waiting(channel, LANE_OUTPUTS) && i < LANE_ENGINE; i++) {
        lane = lane == LANE_ENGINE ? LANE_CARE : lane + 1;
        if (is_waiting(channel, lane)) {
            return lane;
        }
    }
    return is_waiting(channel, LANE_OUTPUTS) ? LANE_OUTPUTS : LANE_NONE;
}

static time_ns grace_for(const struct node *node, time_ns timeout)
{
    const struct channel *channel = &node->channel;
    if (channel->sdo.write && node_now(node) < channel->loose_end_until) {
        return timeout;
    }
    time_ns on_wire = SDO_EXCHANGE_BITS * TIME_SECOND / node->driver->settings->baud;
    return time_earlier(timeout, (channel->sdo.write ? WRITE_GRACE : READ_GRACE) + on_wire +
                                     channel->last_trip);
}

static void open_next(struct node *node)
{
    struct channel *channel = &node->channel;
    enum lane lane = next_lane(channel);
    if (lane == LANE_NONE || node_now(node) < channel->paused_until) {
        return;
    }
    channel->last = lane != LANE_OUTPUTS ? lane : channel->last;
    time_ns timeout =
        lane == LANE_ENGINE ? transfer_open(node) : open_errand(node, &channel->errands[lane]);
    if (timeout > 0) {
        channel->busy = lane;
        channel->abandoned = channel->contested = false;
        channel->client.timeout = timeout;
        channel->client.grace = grace_for(node, timeout);
        sdo_begin(&channel->client, &channel->sdo);
    }
}

static void send_frames(struct node *node)
{
    struct canopen_frame frame;
    while (sdo_process(&node->channel.client, node_now(node), &frame)) {
        census_note_request(node);
        driver_send(node->driver, frame);
    }
}

void channel_process(struct node *node)
{
    struct channel *channel = &node->channel;
    /* A short write is waited for, so that its caller learns what became of it. */
    if (node->driver->goal.ending && channel->busy == LANE_ENGINE &&
        (!channel->sdo.write || channel->sdo.length > sizeof channel->bytes)) {
        sdo_cancel(&channel->client);
    }
    send_frames(node);
    finish_if_ended(node);
    if (channel->busy == LANE_NONE) {
        open_next(node);
        send_frames(node);
    }
}

time_ns channel_deadline(const struct node *node)
{
    const struct channel *channel = &node->channel;
    return channel->busy != LANE_NONE        ? sdo_deadline(&channel->client)
           : next_lane(channel) != LANE_NONE ? channel->paused_until
                                             : TIME_NEVER;
}

void channel_cancel(struct node *node)
{
    struct channel *channel = &node->channel;
    sdo_cancel(&channel->client);
    channel->abandoned = true;
    finish_if_ended(node);
    if (channel->checks_write) {
        transfer_close(node);
    }
    while (channel->transfer != NULL) {
        transfer_fail(node, TRANSFER_BROKEN, "not sent, since the port is missing");
    }
}
