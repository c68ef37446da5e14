/*
 * Each connection has a new client, which is never given more than the broker's window: so
 * libmosquitto's own queue, which has no limit, stays short and resends nothing behind our back.
 * Its callbacks run within mosquitto_loop, on this thread.
 */
#include "tools/mqtt/session.h"

#include <errno.h>
#include <mqtt_protocol.h>
#include <stdlib.h>
#include <string.h>

#include "stack/port/clock.h"
#include "tools/log/text.h"
#include "tools/mqtt/client.h"
#include "tools/mqtt/library.h"

/* Shorter than the keep-alive, whose end libmosquitto reports like any other failure. */
#define ANSWER_PATIENCE (8 * TIME_SECOND)
#define STATUS_INTERVAL (5 * TIME_SECOND)
#define DELAY_WORTH_TELLING TIME_SECOND

enum {
    KEEP_ALIVE_S = 10,
    WINDOW = 128
};

enum session_state {
    SESSION_GREETING,
    SESSION_ONLINE,
    SESSION_LEAVING, /* the last status is on its way */
    SESSION_OVER
};

struct session {
    struct link *link;
    struct mosquitto *client;
    int version;
    enum session_state state;
    struct session_end end;
    time_ns online_since;
    time_ns waiting_since; /* for the broker's next answer */
    struct flight {
        int id;
        struct message *message; /* NULL for a status */
    } flights[WINDOW];
    size_t flight_count;
    uint16_t window;
    time_ns status_due;
    uint64_t status_version;
    bool refusal_told;
    struct error log;
    struct text payload;
};

static void on_log(struct mosquitto *client, void *context, int level, const char *text)
{
    (void)client;
    struct session *session = context;
    if (level == MOSQ_LOG_ERR) {
        error_append(&session->log, "%s ", text);
    }
}

static void on_connect(struct mosquitto *client, void *context, int code, int flags,
                       const mosquitto_property *properties)
{
    (void)client, (void)flags;
    struct session *session = context;
    struct link *link = session->link;
    if (code != 0) {
        client_explain_refusal(&link->settings, code, &session->end.trouble);
        session->end.may_be_older = client_version_refused(code);
        session->state = SESSION_OVER;
        return;
    }
    libmosquitto.property_read_int16(properties, MQTT_PROP_RECEIVE_MAXIMUM, &session->window,
                                     false);
    session->window = session->window > 0 && session->window < WINDOW ? session->window : WINDOW;
    session->state = SESSION_ONLINE;
    session->end.was_online = true;
    session->online_since = clock_now();
    link_tell(link, EVENT_INFO, "connected%s; publishing to %s/samples, events and status",
              session->version == MQTT_PROTOCOL_V5 ? "" : " with MQTT 3.1.1",
              link->settings.prefix);
    link->connections++;
}

static void settle(struct session *session, struct message *message, const char *refusal)
{
    struct link *link = session->link;
    if (message != NULL) {
        outbox_settle(&link->outbox, message, refusal == NULL);
    }
    if (refusal != NULL && !session->refusal_told) {
        session->refusal_told = true;
        link_tell(link, EVENT_WARNING,
                  "it refuses messages (%s); have it let this user write to %s/#, and check its "
                  "limits",
                  refusal, link->settings.prefix);
    }
}

static void on_publish(struct mosquitto *client, void *context, int id, int code,
                       const mosquitto_property *properties)
{
    (void)client, (void)properties;
    struct session *session = context;
    for (size_t i = 0; i < session->flight_count; i++) {
        struct flight *flight = &session->flights[i];
        if (flight->id == id) {
            settle(session, flight->message,
                   code >= MQTT_RC_UNSPECIFIED ? libmosquitto.reason_string(code) : NULL);
            memmove(flight, flight + 1, (--session->flight_count - i) * sizeof *flight);
            session->waiting_since = clock_now();
            return;
        }
    }
}

static void fail(struct session *session, int result)
{
    struct client_failure failure = {result, errno, session->log.text, session->end.was_online};
    if (session->state != SESSION_OVER) {
        client_explain(&session->link->settings, failure, &session->end.trouble);
        session->end.may_be_older = !failure.was_online && failure.log[0] == '\0' &&
                                    (result == MOSQ_ERR_PROTOCOL || result == MOSQ_ERR_CONN_LOST ||
                                     result == MOSQ_ERR_MALFORMED_PACKET);
        session->state = SESSION_OVER;
    }
}

static void publish(struct session *session, const char *leaf, const char *json, size_t length,
                    struct message *message)
{
    struct flight flight = {.message = message};
    int result = json == NULL ? MOSQ_ERR_NOMEM
                              : libmosquitto.publish(session->client, &flight.id,
                                                     client_topic(session->link, leaf).text,
                                                     (int)length, json, 1, message == NULL);
    if (result == MOSQ_ERR_OVERSIZE_PACKET || result == MOSQ_ERR_QOS_NOT_SUPPORTED) {
        settle(session, message, libmosquitto.strerror(result));
        return;
    }
    session->waiting_since = session->flight_count == 0 ? clock_now() : session->waiting_since;
    session->flights[session->flight_count++] = flight;
    if (result != MOSQ_ERR_SUCCESS) {
        fail(session, result);
    }
}

static void publish_status(struct session *session, enum presence presence)
{
    session->status_version = session->link->status_version;
    session->status_due = clock_now() + STATUS_INTERVAL;
    char *json = link_status(session->link, presence);
    publish(session, "status", json, json != NULL ? strlen(json) : 0, NULL);
    free(json);
}

/* What is known only now goes before the object's closing brace. */
static void publish_message(struct session *session, struct message *message)
{
    struct text *payload = &session->payload;
    time_ns delay = clock_now() - message->time;
    payload->length = 0;
    text_add_bytes(payload, message->json, message->length - 1);
    text_add(payload, ", \"sequence\": ");
    text_add_count(payload, message->sequence);
    if (delay >= DELAY_WORTH_TELLING) {
        text_add(payload, ", \"delayed\": ");
        text_add_seconds(payload, delay);
    }
    text_add(payload, message->resent ? ", \"resent\": true}" : "}");
    publish(session, message->topic == TOPIC_SAMPLES ? "samples" : "events",
            payload->failed ? NULL : payload->bytes, payload->length, message);
}

static bool has_room(const struct session *session)
{
    return session->state == SESSION_ONLINE && session->flight_count < session->window;
}

static void while_online(struct session *session, time_ns now)
{
    struct link *link = session->link;
    time_ns ending_since = link->ending_since;
    bool late = now - SESSION_DRAIN_TIME >= ending_since;
    if (has_room(session) && !late &&
        (now >= session->status_due || session->status_version != link->status_version)) {
        publish_status(session, PRESENCE_ONLINE);
    }
    for (struct message *message;
         !late && has_room(session) && (message = outbox_take(&link->outbox)) != NULL;) {
        publish_message(session, message);
    }
    /* Only now are the last status's counts final. */
    if (has_room(session) && ending_since != TIME_NEVER && session->flight_count == 0) {
        session->state = SESSION_LEAVING;
        publish_status(session, PRESENCE_ENDED);
    }
}

/* Only a DISCONNECT withdraws the will. */
static void while_leaving(struct session *session)
{
    if (session->flight_count == 0) {
        libmosquitto.disconnect(session->client);
        session->state = SESSION_OVER;
    }
}

static void check_patience(struct session *session, time_ns now)
{
    bool waiting = session->state == SESSION_GREETING || session->flight_count > 0;
    if (session->state != SESSION_OVER &&
        ((waiting && now - session->waiting_since >= ANSWER_PATIENCE) ||
         now - SESSION_END_TIME >= session->link->ending_since)) {
        error_set(&session->end.trouble, NOWHERE,
                  "it doesn't answer in time; check its load and the network");
        session->state = SESSION_OVER;
    }
}

static void step(struct session *session)
{
    int result = libmosquitto.loop(session->client, (int)(LINK_TICK / TIME_MS), 1);
    if (result != MOSQ_ERR_SUCCESS) {
        fail(session, result);
    } else if (session->state == SESSION_GREETING) {
        /* During a TLS handshake, that call returns at once. */
        clock_poll(NULL, 0, clock_now() + 2 * TIME_MS);
    } else if (session->state == SESSION_ONLINE) {
        while_online(session, clock_now());
    } else if (session->state == SESSION_LEAVING) {
        while_leaving(session);
    }
    check_patience(session, clock_now());
}

static int dial(struct session *session)
{
    struct link *link = session->link;
    session->client = libmosquitto.new(link->settings.client_id, true, session);
    if (session->client == NULL) {
        return MOSQ_ERR_NOMEM;
    }
    libmosquitto.log_callback_set(session->client, on_log);
    libmosquitto.connect_v5_callback_set(session->client, on_connect);
    libmosquitto.publish_v5_callback_set(session->client, on_publish);
    libmosquitto.int_option(session->client, MOSQ_OPT_SEND_MAXIMUM, WINDOW);
    int result = client_configure(session->client, link, session->version);
    if (result == MOSQ_ERR_SUCCESS) {
        link->dialling_since = clock_now();
        result = libmosquitto.connect(session->client, link->settings.host, link->settings.port,
                                      KEEP_ALIVE_S);
        link->dialling_since = TIME_NEVER;
    }
    return result;
}

struct session_end session_run(struct link *link, int version)
{
    struct session session = {.link = link, .version = version};
    int result = dial(&session);
    if (result != MOSQ_ERR_SUCCESS) {
        fail(&session, result);
    }
    session.waiting_since = clock_now();
    while (session.state != SESSION_OVER) {
        step(&session);
    }
    libmosquitto.destroy(session.client);
    while (session.flight_count > 0) {
        struct message *message = session.flights[--session.flight_count].message;
        if (message != NULL) {
            outbox_put_back(&link->outbox, message);
        }
    }
    text_free(&session.payload);
    session.end.online_time = session.end.was_online ? clock_now() - session.online_since : 0;
    return session.end;
}
