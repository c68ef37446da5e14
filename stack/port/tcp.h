/* The port on an Ethernet serial converter that passes raw bytes over TCP. */
#ifndef STACK_PORT_TCP_H
#define STACK_PORT_TCP_H

#include "stack/port/port.h"

#define TCP_PREFIX "tcp:"

struct tcp_address {
    char host[256];
    char service[8];
};

/* "HOST:PORT" or "[IPV6]:PORT". Nothing is looked up. */
bool tcp_parse_address(const char *text, struct tcp_address *address, struct error *error);

struct port *tcp_open(const struct port_options *options, struct error *error);

#endif
