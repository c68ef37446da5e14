/* Which broker to publish to, and as whom. */
#ifndef TOOLS_MQTT_SETTINGS_H
#define TOOLS_MQTT_SETTINGS_H

#include "tools/cli/secret.h"

/* clang-format off */
#define MQTT_OPTIONS                                                                               \
    {"mqtt", "URL", "publish to mqtt://HOST:PORT/PREFIX, or to mqtts:// with TLS", false},         \
    {"mqtt-user", "NAME", "the user name for that broker", false},                                 \
    {"mqtt-password-file", "FILE", "its password; else $PBDP_MQTT_PASSWORD", false},               \
    {"mqtt-ca", "FILE", "trust these certificates, not the system's", false},                      \
    {"mqtt-client-id", "ID", "in place of a random client id", false},                             \
    {"mqtt-queue", "N", "samples that may wait for the broker; 10000 if left out", false}
/* clang-format on */

enum {
    MQTT_MAX_NAME = 255
};

struct mqtt_settings {
    bool wanted;
    bool tls;
    char host[MQTT_MAX_NAME + 1];
    int port;
    char authority[MQTT_MAX_NAME + 16]; /* HOST:PORT, for messages */
    char prefix[MQTT_MAX_NAME + 1];
    char user[MQTT_MAX_NAME + 1]; /* or empty */
    char client_id[MQTT_MAX_NAME + 1];
    struct secret password;
    const char *password_file; /* NULL unless it came from one */
    const char *ca_file;       /* NULL for the system's */
    size_t queue;
};

/* No message repeats a part of the URL, where a password may have been put. */
bool mqtt_read_settings(const struct arguments *arguments, struct mqtt_settings *settings,
                        struct error *error);

#endif
