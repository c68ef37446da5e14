#include "tools/mqtt/settings.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>

#include "base/file.h"
#include "base/number.h"
#include "tools/mqtt/library.h"

#define FORM "write mqtt://HOST:PORT/PREFIX, or mqtts:// for TLS"
#define HOST_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_"

enum {
    PLAIN_PORT = 1883,
    TLS_PORT = 8883,
    DEFAULT_QUEUE = 10000,
    LONGEST_QUEUE = 1000000,
    MAX_CA_FILE = 4 << 20
};

/* `name` has room for MQTT_MAX_NAME bytes. */
static bool keep_name(char *name, const char *text, size_t length, const char *what,
                      struct error *error)
{
    if (length == 0) {
        return FAIL(error, "the %s is empty", what);
    }
    if (length > MQTT_MAX_NAME) {
        return FAIL(error, "the %s is longer than the limit of %d bytes", what, MQTT_MAX_NAME);
    }
    if (libmosquitto.validate_utf8(text, (int)length) != MOSQ_ERR_SUCCESS) {
        return FAIL(error, "the %s is not UTF-8, or has a control character", what);
    }
    memcpy(name, text, length);
    name[length] = '\0';
    return true;
}

/* A password may itself hold a slash or an @, so anything that could be one is refused. */
static bool read_user(const char **rest, struct mqtt_settings *settings, struct error *error)
{
    const char *start = *rest;
    const char *at = strrchr(start, '@');
    size_t length = at != NULL ? (size_t)(at - start) : 0;
    if (memchr(start, ':', length) != NULL || memchr(start, '/', length) != NULL ||
        strchr(start, '?') != NULL) {
        return FAIL(error, "the URL must not hold a password, which every user of this computer "
                           "could read; use --mqtt-password-file or PBDP_MQTT_PASSWORD. Nor may "
                           "its prefix have an @ or a ?");
    }
    *rest = at != NULL ? at + 1 : start;
    return at == NULL || keep_name(settings->user, start, length, "user name", error);
}

static bool read_host(const char **rest, struct mqtt_settings *settings, struct error *error)
{
    bool bracketed = **rest == '[';
    const char *host = *rest + bracketed;
    size_t length = strspn(host, bracketed ? HOST_LETTERS ":%" : HOST_LETTERS);
    if (length == 0 || (bracketed && host[length] != ']') ||
        strchr(":/", host[length + bracketed]) == NULL) {
        return FAIL(error,
                    "the host must be a name or an address, as in broker.lab or [::1]; " FORM);
    }
    *rest = host + length + bracketed;
    settings->port = settings->tls ? TLS_PORT : PLAIN_PORT;
    if (**rest == ':') {
        size_t digits = strspn(++*rest, "0123456789");
        settings->port = 0;
        for (size_t i = 0; i < digits && settings->port <= UINT16_MAX; i++) {
            settings->port = settings->port * 10 + ((*rest)[i] - '0');
        }
        *rest += digits;
        if (settings->port < 1 || settings->port > UINT16_MAX || strchr("/", **rest) == NULL) {
            return FAIL(error, "the port must be a number from 1 to 65535; " FORM);
        }
    }
    snprintf(settings->authority, sizeof settings->authority, "%s%.*s%s:%d", bracketed ? "[" : "",
             (int)length, host, bracketed ? "]" : "", settings->port);
    return keep_name(settings->host, host, length, "host", error);
}

static bool read_prefix(const char *rest, struct mqtt_settings *settings, struct error *error)
{
    const char *prefix = rest + (*rest == '/');
    size_t length = strlen(prefix);
    while (length > 0 && prefix[length - 1] == '/') {
        length--;
    }
    if (length == 0) {
        return FAIL(error, "the URL needs a prefix for this bench's topics, as in "
                           "mqtt://broker.lab/lab/bench1");
    }
    if (strpbrk(prefix, "+#") != NULL) {
        return FAIL(error, "the prefix must not have + or #, which are wildcards for subscribers");
    }
    if (prefix[0] == '$') {
        return FAIL(error, "the prefix must not begin with $; such topics are the broker's own");
    }
    return keep_name(settings->prefix, prefix, length, "prefix", error);
}

static bool read_url(const char *url, struct mqtt_settings *settings, struct error *error)
{
    settings->tls = strncasecmp(url, "mqtts://", strlen("mqtts://")) == 0;
    if (!settings->tls && strncasecmp(url, "mqtt://", strlen("mqtt://")) != 0) {
        return FAIL(error, FORM);
    }
    const char *rest = strchr(url, '/') + 2;
    return read_user(&rest, settings, error) && read_host(&rest, settings, error) &&
           read_prefix(rest, settings, error);
}

static bool read_login(const struct arguments *arguments, struct mqtt_settings *settings,
                       struct error *error)
{
    const char *user = option_text(arguments, "mqtt-user");
    settings->password_file = option_text(arguments, "mqtt-password-file");
    if (user != NULL && settings->user[0] != '\0') {
        return FAIL(error, "--mqtt-user: the URL names a user too; leave one out");
    }
    if (user != NULL && !keep_name(settings->user, user, strlen(user), "user name", error)) {
        return FAIL_WITHIN(error, NOWHERE, "--mqtt-user");
    }
    if (settings->user[0] == '\0') {
        return settings->password_file == NULL ||
               FAIL(error, "--mqtt-password-file goes with --mqtt-user");
    }
    return secret_read(arguments, "mqtt-password-file", "PBDP_MQTT_PASSWORD", &settings->password,
                       error);
}

static bool check_ca_file(const struct mqtt_settings *settings, struct error *error)
{
    static const char mark[] = "CERTIFICATE-----";
    if (!settings->tls) {
        return FAIL(error, "it goes with mqtts://; mqtt:// has no TLS");
    }
    struct arena arena = {0};
    struct source source;
    bool good =
        source_read(&source, settings->ca_file, MAX_CA_FILE, &arena, error) &&
        ((source.length > 0 && memmem(source.bytes, source.length, mark, strlen(mark)) != NULL) ||
         FAIL(error,
              "%s has no certificate in PEM form. Save a text file as UTF-8, and convert a "
              "binary one with `openssl x509 -inform der`",
              settings->ca_file));
    arena_free(&arena);
    return good;
}

/* A broker drops a client when another comes with its id. All take 23 letters and digits. */
static bool read_client_id(const char *given, struct mqtt_settings *settings, struct error *error)
{
    uint8_t bytes[8];
    if (given != NULL) {
        return keep_name(settings->client_id, given, strlen(given), "client id", error) ||
               FAIL_WITHIN(error, NOWHERE, "--mqtt-client-id");
    }
    if (getrandom(bytes, sizeof bytes, 0) != (ssize_t)sizeof bytes) {
        return FAIL(error, "no client id can be made: %s; give --mqtt-client-id", strerror(errno));
    }
    snprintf(settings->client_id, sizeof settings->client_id, "pbdp%.16s",
             hex_compact(bytes, sizeof bytes).text);
    return true;
}

bool mqtt_read_settings(const struct arguments *arguments, struct mqtt_settings *settings,
                        struct error *error)
{
    const char *url = option_text(arguments, "mqtt");
    *settings =
        (struct mqtt_settings){.wanted = url != NULL, .ca_file = option_text(arguments, "mqtt-ca")};
    for (size_t i = 0; url == NULL && i < arguments->option_count; i++) {
        if (strncmp(arguments->options[i].name, "mqtt-", strlen("mqtt-")) == 0) {
            return FAIL(error, "--%s goes with --mqtt", arguments->options[i].name);
        }
    }
    if (url == NULL) {
        return true;
    }
    if (!libmosquitto_load(error) || !read_url(url, settings, error)) {
        return FAIL_WITHIN(error, NOWHERE, "--mqtt");
    }
    if (settings->ca_file != NULL && !check_ca_file(settings, error)) {
        return FAIL_WITHIN(error, NOWHERE, "--mqtt-ca");
    }
    int64_t queue = DEFAULT_QUEUE;
    bool good = option_integer(arguments, "mqtt-queue", 1, LONGEST_QUEUE, &queue, error) &&
                read_login(arguments, settings, error) &&
                read_client_id(option_text(arguments, "mqtt-client-id"), settings, error);
    settings->queue = (size_t)queue;
    return good;
}
