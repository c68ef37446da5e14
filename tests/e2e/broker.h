/* Debian's mosquitto on 127.0.0.1, and its own client as the subscriber. */
#ifndef TESTS_E2E_BROKER_H
#define TESTS_E2E_BROKER_H

#include <arpa/inet.h>
#include <signal.h>
#include <unistd.h>

#include "base/arena.h"
#include "tests/support/program.h"

#define MOSQUITTO "/usr/sbin/mosquitto"
#define tool_spawn(...) process_start((const char *[]){__VA_ARGS__, NULL}, -1)
#define tool(...) assert_int_equal(process_finish(tool_spawn(__VA_ARGS__)).status, 0)
#define text_of(...) arena_printf(&broker_texts, __VA_ARGS__)

static struct arena broker_texts;

struct broker {
    struct process process;
    const char *port;       /* for pbdp, with the settings of the test */
    const char *plain_port; /* for the subscriber */
    const char *settings_file;
};

/* The socket is bound, but doesn't listen. */
static inline int bind_loopback(const char **port)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t length = sizeof address;
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    assert_int_equal(setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)), 0);
    assert_int_equal(bind(fd, (struct sockaddr *)&address, length), 0);
    assert_int_equal(getsockname(fd, (struct sockaddr *)&address, &length), 0);
    *port = text_of("%u", ntohs(address.sin_port));
    return fd;
}

static inline void broker_start(struct broker *broker)
{
    broker->process = tool_spawn(MOSQUITTO, "-c", broker->settings_file);
    await_text(broker->process.err_path, " running");
}

/* Both ports stay bound, so that no other suite gets them while the broker is down. */
static inline struct broker broker_prepare(const char *settings)
{
    struct broker broker = {0};
    if (access(MOSQUITTO, X_OK) != 0) {
        skip();
    }
    bind_loopback(&broker.port);
    bind_loopback(&broker.plain_port);
    broker.settings_file = scratch_file(
        text_of("%s.conf", broker.port),
        text_of("user root\nper_listener_settings true\nmax_queued_messages 100000\nlog_type all\n"
                "set_tcp_nodelay true\nlistener %s 127.0.0.1\nallow_anonymous true\n"
                "listener %s 127.0.0.1\n%s",
                broker.plain_port, broker.port, settings));
    return broker;
}

static inline struct broker broker_new(const char *settings)
{
    struct broker broker = broker_prepare(settings);
    broker_start(&broker);
    return broker;
}

/* Its output is a line of JSON for each message. */
static inline struct process subscribe(const struct broker *broker, const char *topic)
{
    static unsigned count;
    const char *id = text_of("reader%u.", ++count);
    struct process reader = tool_spawn("mosquitto_sub", "-h", "127.0.0.1", "-p", broker->plain_port,
                                       "-i", id, "-q", "1", "-t", topic);
    await_text(broker->process.err_path, text_of("SUBACK to %s", id));
    return reader;
}

static inline json_t *retained_status(const struct broker *broker, const char *prefix)
{
    struct outcome outcome =
        process_finish(tool_spawn("mosquitto_sub", "-h", "127.0.0.1", "-p", broker->plain_port,
                                  "-C", "1", "-W", "30", "-t", text_of("%s/status", prefix)));
    return parse_json(outcome.out);
}

static inline json_int_t integer_at(const json_t *json, const char *key)
{
    assert_true(json_is_integer(json_object_get(json, key)));
    return json_integer_value(json_object_get(json, key));
}

#endif
