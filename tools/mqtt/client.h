/* Setting libmosquitto up, and its failures in words that say what to do. */
#ifndef TOOLS_MQTT_CLIENT_H
#define TOOLS_MQTT_CLIENT_H

#include <mosquitto.h>

#include "tools/mqtt/link.h"

struct topic_name {
    char text[MQTT_MAX_NAME + 16];
};

struct topic_name client_topic(const struct link *link, const char *leaf);

/* The login, TLS and the will. Returns libmosquitto's result. */
int client_configure(struct mosquitto *client, struct link *link, int version);

struct client_failure {
    int result;      /* libmosquitto's */
    int cause;       /* errno */
    const char *log; /* the errors that it has logged */
    bool was_online;
};

void client_explain(const struct mqtt_settings *settings, struct client_failure failure,
                    struct error *words);

/* These take the code of a CONNACK, in either version of MQTT. */
bool client_version_refused(int code);
void client_explain_refusal(const struct mqtt_settings *settings, int code, struct error *words);

#endif
