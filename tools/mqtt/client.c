#include "tools/mqtt/client.h"

#include <errno.h>
#include <mqtt_protocol.h>
#include <stdlib.h>
#include <string.h>

#include "tools/mqtt/library.h"

struct topic_name client_topic(const struct link *link, const char *leaf)
{
    struct topic_name name;
    snprintf(name.text, sizeof name.text, "%s/%s", link->settings.prefix, leaf);
    return name;
}

/* The host name is checked too, unless mosquitto_tls_insecure_set is called. */
static int configure_tls(struct mosquitto *client, const struct mqtt_settings *settings)
{
    int result = settings->ca_file != NULL
                     ? libmosquitto.tls_set(client, settings->ca_file, NULL, NULL, NULL, NULL)
                     : libmosquitto.int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1);
    return result == MOSQ_ERR_SUCCESS ? libmosquitto.tls_opts_set(client, 1, NULL, NULL)
                                      : MOSQ_ERR_TLS;
}

int client_configure(struct mosquitto *client, struct link *link, int version)
{
    const struct mqtt_settings *settings = &link->settings;
    libmosquitto.int_option(client, MOSQ_OPT_PROTOCOL_VERSION, version);
    libmosquitto.int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    char *will = link_status(link, PRESENCE_WILL);
    int result = will != NULL ? libmosquitto.will_set(client, client_topic(link, "status").text,
                                                      (int)strlen(will), will, 1, true)
                              : MOSQ_ERR_NOMEM;
    free(will);
    if (result == MOSQ_ERR_SUCCESS && settings->user[0] != '\0') {
        result = libmosquitto.username_pw_set(
            client, settings->user,
            settings->password.origin != NULL ? settings->password.text : NULL);
    }
    return result == MOSQ_ERR_SUCCESS && settings->tls ? configure_tls(client, settings) : result;
}

static bool explain_tls(const struct mqtt_settings *settings, struct client_failure failure,
                        struct error *words)
{
    if (strstr(failure.log, "host name verification failed") != NULL) {
        error_set(words, NOWHERE,
                  "its certificate is not for the host name %s; put the name that the certificate "
                  "has in the URL",
                  settings->host);
    } else if (strstr(failure.log, "certificate verify failed") != NULL) {
        error_set(words, NOWHERE,
                  "its certificate has expired, or is not signed by a CA %s%s; check this "
                  "computer's date, and give the broker's CA with --mqtt-ca",
                  settings->ca_file != NULL ? "in " : "that this system trusts",
                  settings->ca_file != NULL ? settings->ca_file : "");
    } else if (strstr(failure.log, "certificate required") != NULL) {
        error_set(words, NOWHERE,
                  "it asks for a client certificate, which pbdp cannot give; use a port that takes "
                  "a password");
    } else if (settings->ca_file != NULL &&
               (strstr(failure.log, "Unable to load CA") != NULL ||
                (failure.result == MOSQ_ERR_TLS && failure.log[0] == '\0'))) {
        error_set(words, NOWHERE, "%s cannot be read as certificates in PEM form; check --mqtt-ca",
                  settings->ca_file);
    } else {
        return false;
    }
    return true;
}

void client_explain(const struct mqtt_settings *settings, struct client_failure failure,
                    struct error *words)
{
    bool of_system = failure.result == MOSQ_ERR_ERRNO;
    if (failure.was_online) {
        error_set(words, NOWHERE,
                  "the connection is lost; if that goes on, see the broker's log, and check that "
                  "no other client has the id %s",
                  settings->client_id);
    } else if (settings->tls && explain_tls(settings, failure, words)) {
        return;
    } else if (failure.result == MOSQ_ERR_EAI) {
        error_set(words, NOWHERE, "its name is not found; check the URL and the network");
    } else if (of_system && failure.cause != ECONNRESET && failure.cause != EPROTO &&
               failure.cause != EPIPE) {
        error_set(words, NOWHERE,
                  "cannot connect: %s; check that it runs, and the URL's host and port",
                  strerror(failure.cause == EINTR ? ETIMEDOUT : failure.cause));
    } else if (failure.result == MOSQ_ERR_NOMEM) {
        error_set(words, NOWHERE, "out of memory");
    } else {
        error_set(words, NOWHERE, "%s",
                  settings->tls ? "the TLS handshake failed; use mqtt:// if that port has no TLS"
                                : "it hung up, or doesn't speak MQTT; check the port, and use "
                                  "mqtts:// if it has TLS");
    }
}

bool client_version_refused(int code)
{
    return code == CONNACK_REFUSED_PROTOCOL_VERSION || code == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION;
}

static void explain_login(const struct mqtt_settings *settings, struct error *words)
{
    /* What follows a colon may be a password, in the form that curl takes. */
    int shown = (int)strcspn(settings->user, ":");
    if (settings->user[0] == '\0') {
        error_set(words, NOWHERE,
                  "it refuses a client without a login; give --mqtt-user, and "
                  "--mqtt-password-file or PBDP_MQTT_PASSWORD");
    } else if (settings->password.origin == NULL) {
        error_set(words, NOWHERE,
                  "it refuses the user %.*s without a password; give --mqtt-password-file or "
                  "PBDP_MQTT_PASSWORD",
                  shown, settings->user);
    } else {
        error_set(words, NOWHERE,
                  "it refuses the user %.*s; check that name, and the password in %s%s", shown,
                  settings->user, settings->password.origin,
                  settings->password_file != NULL ? ", which is read again for each attempt" : "");
    }
}

void client_explain_refusal(const struct mqtt_settings *settings, int code, struct error *words)
{
    switch (code) {
    case CONNACK_REFUSED_BAD_USERNAME_PASSWORD:
    case CONNACK_REFUSED_NOT_AUTHORIZED:
    case MQTT_RC_BAD_USERNAME_OR_PASSWORD:
    case MQTT_RC_NOT_AUTHORIZED:
        explain_login(settings, words);
        break;
    case CONNACK_REFUSED_IDENTIFIER_REJECTED:
    case MQTT_RC_CLIENTID_NOT_VALID:
        error_set(words, NOWHERE, "it refuses the client id %s; give another with --mqtt-client-id",
                  settings->client_id);
        break;
    default:
        error_set(words, NOWHERE,
                  "it refuses the connection (%s); see its log. It must allow QoS 1 and retained "
                  "messages",
                  code < MQTT_RC_UNSPECIFIED ? libmosquitto.connack_string(code)
                                             : libmosquitto.reason_string(code));
    }
}
