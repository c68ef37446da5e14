#include "stack/canopen/sim/port.h"

#include <stdlib.h>

#include "stack/canopen/sim/wire.h"
#include "stack/port/clock.h"

struct can_sim_port {
    struct port port;
    struct can_wire *wire;
    struct can_inbox inbox;
    time_ns next_look;
};

static bool send_items(struct port *port, const uint8_t *bytes, size_t length, struct error *error)
{
    (void)error;
    can_wire_send(((struct can_sim_port *)port)->wire, 0, bytes, length, clock_now());
    return true;
}

static bool receive_items(struct port *port, time_ns deadline, int wake_fd,
                          struct port_input *input, struct error *error)
{
    (void)error;
    struct can_sim_port *self = (struct can_sim_port *)port;
    struct pollfd wake = {.fd = wake_fd, .events = POLLIN};
    deadline = time_earlier(deadline, time_earlier(self->next_look, can_wire_deadline(self->wire)));
    bool woken = clock_poll(&wake, 1, deadline) > 0;
    self->next_look = can_wire_receive(self->wire, 0, &self->inbox, input, clock_now());
    input->woken = woken;
    return true;
}

static void close_port(struct port *port)
{
    can_wire_free(((struct can_sim_port *)port)->wire);
    free(port);
}

struct port *can_sim_port_open(const struct bench *bench, struct error *error)
{
    static const struct port_functions functions = {send_items, receive_items, close_port};
    struct can_sim_port *self = calloc(1, sizeof *self);
    if (self == NULL ||
        (self->wire = can_wire_create(bench, (struct sim_log){0}, clock_now())) == NULL) {
        free(self);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    self->port = (struct port){.functions = &functions, .paced = true};
    return &self->port;
}
