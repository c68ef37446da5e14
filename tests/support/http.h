/* A small HTTP client for a server that the test has started on 127.0.0.1. */
#ifndef TESTS_SUPPORT_HTTP_H
#define TESTS_SUPPORT_HTTP_H

#include <stdbool.h>

struct endpoint {
    unsigned port;
    char token[33];
};

/* From the text in which pbdp has printed the page's address. */
bool endpoint_parse(const char *text, struct endpoint *endpoint);

/* Sends the text as it is, and returns the socket; or -1. */
int http_send(const struct endpoint *endpoint, const char *request, int receive_buffer);
int http_open_stream(const struct endpoint *endpoint, const char *query, int receive_buffer);

#endif
