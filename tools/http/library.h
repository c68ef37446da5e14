/* libmicrohttpd, which is loaded only for --http. */
#ifndef TOOLS_HTTP_LIBRARY_H
#define TOOLS_HTTP_LIBRARY_H

#include <microhttpd.h>

#include "base/error.h"

#define LIBMICROHTTPD_FUNCTIONS(EACH)                                                              \
    EACH(add_response_header)                                                                      \
    EACH(create_response_from_buffer)                                                              \
    EACH(create_response_from_callback)                                                            \
    EACH(create_response_from_iovec)                                                               \
    EACH(destroy_response)                                                                         \
    EACH(get_connection_info)                                                                      \
    EACH(get_connection_values)                                                                    \
    EACH(lookup_connection_value)                                                                  \
    EACH(queue_response)                                                                           \
    EACH(set_connection_option)                                                                    \
    EACH(start_daemon)                                                                             \
    EACH(stop_daemon)

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the name is being declared */
#define LIBMICROHTTPD_MEMBER(name) __typeof__(MHD_##name) *name;

/* `libmicrohttpd.start_daemon` is MHD_start_daemon, once it is loaded. */
extern struct libmicrohttpd {
    LIBMICROHTTPD_FUNCTIONS(LIBMICROHTTPD_MEMBER)
} libmicrohttpd;

bool libmicrohttpd_load(struct error *error);

#endif
