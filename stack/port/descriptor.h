/* Sending and receiving for every kind of port that is a non-blocking file descriptor. */
#ifndef STACK_PORT_DESCRIPTOR_H
#define STACK_PORT_DESCRIPTOR_H

#include "stack/port/port.h"

/* The first member of such a port's own struct. */
struct descriptor_port {
    struct port port;
    int fd;
    bool socket;
    const char *lost; /* what a hang-up means for this kind */
    char name[256];
};

/* As in port_functions. Nothing that descriptor_receive gives is marked as damaged. */
bool descriptor_send(struct port *port, const uint8_t *bytes, size_t length, struct error *error);
bool descriptor_receive(struct port *port, time_ns deadline, int wake_fd, struct port_input *input,
                        struct error *error);

/* Writes what fits now, which may be nothing. */
bool descriptor_offer(const struct descriptor_port *self, const uint8_t *bytes, size_t length,
                      size_t *taken, struct error *error);

/* For a backlog's `measure`, on a tty or a socket. */
size_t descriptor_queued(struct port *port);

#endif
