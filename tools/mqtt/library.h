/* libmosquitto, which is loaded only for --mqtt. */
#ifndef TOOLS_MQTT_LIBRARY_H
#define TOOLS_MQTT_LIBRARY_H

#include <mosquitto.h>

#include "base/error.h"

#define LIBMOSQUITTO_FUNCTIONS(EACH)                                                               \
    EACH(connack_string)                                                                           \
    EACH(connect)                                                                                  \
    EACH(connect_v5_callback_set)                                                                  \
    EACH(destroy)                                                                                  \
    EACH(disconnect)                                                                               \
    EACH(int_option)                                                                               \
    EACH(lib_cleanup)                                                                              \
    EACH(lib_init)                                                                                 \
    EACH(log_callback_set)                                                                         \
    EACH(loop)                                                                                     \
    EACH(new)                                                                                      \
    EACH(property_read_int16)                                                                      \
    EACH(publish)                                                                                  \
    EACH(publish_v5_callback_set)                                                                  \
    EACH(reason_string)                                                                            \
    EACH(strerror)                                                                                 \
    EACH(tls_opts_set)                                                                             \
    EACH(tls_set)                                                                                  \
    EACH(username_pw_set)                                                                          \
    EACH(validate_utf8)                                                                            \
    EACH(will_set)

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the name is being declared */
#define LIBMOSQUITTO_MEMBER(name) __typeof__(mosquitto_##name) *name;

/* `libmosquitto.loop` is mosquitto_loop, once it is loaded. */
extern struct libmosquitto {
    LIBMOSQUITTO_FUNCTIONS(LIBMOSQUITTO_MEMBER)
} libmosquitto;

bool libmosquitto_load(struct error *error);

#endif
