#include "stack/profibus/sim/server.h"

#include <stdlib.h>

#include "stack/port/clock.h"
#include "stack/port/pty_server.h"
#include "stack/profibus/sim/wire.h"

struct dp_server {
    struct sim_server base;
    struct sim_wire *wire;
};

static struct sim_wire *wire_of(struct sim_server *server)
{
    return ((struct dp_server *)server)->wire;
}

static struct sim_adapter *attach(struct sim_server *server, size_t link)
{
    wire_of(server)->master_count = link + 1;
    return &wire_of(server)->adapters[link];
}

static time_ns deadline(struct sim_server *server)
{
    return sim_wire_deadline(wire_of(server));
}

/* Most slaves find the master's rate by themselves. False if these hear nothing at it. */
static bool follow_rate(struct sim_wire *wire, const struct port *port)
{
    uint32_t baud = pty_server_baud(port);
    if (fdl_rate_index(baud) < 0 || baud == wire->baud) {
        return true;
    }
    wire->baud = wire->fixed_baud ? wire->baud : baud;
    return !wire->fixed_baud;
}

static void hear(struct sim_server *server, size_t link, const uint8_t *bytes, size_t length)
{
    if (follow_rate(wire_of(server), server->ports[link])) {
        sim_wire_send(wire_of(server), (int)link, bytes, length, clock_now());
    }
}

static bool pass_on(struct sim_server *server, struct error *error)
{
    struct sim_wire *wire = wire_of(server);
    struct sim_chunk chunk;
    for (size_t i = 0; sim_wire_deadline(wire) == TIME_NEVER && i < wire->slave_count; i++) {
        sim_slave_check_watchdog(&wire->slaves[i], clock_now());
    }
    while (sim_wire_deliver(wire, clock_now(), &chunk)) {
        struct port *port = server->ports[chunk.master];
        if (!port->functions->send(port, chunk.bytes, chunk.length, error)) {
            return false;
        }
    }
    return true;
}

static void free_server(struct sim_server *server)
{
    sim_wire_free(wire_of(server));
    free(server);
}

struct sim_server *profibus_sim_server(const struct bench *bench, struct sim_options options)
{
    static const struct sim_server_functions functions = {attach, deadline, hear, pass_on,
                                                          free_server};
    struct dp_server *self = calloc(1, sizeof *self);
    if (self == NULL || (self->wire = sim_wire_create(bench, options.log, clock_now())) == NULL) {
        free(self);
        return NULL;
    }
    self->base = (struct sim_server){.functions = &functions, .faults = &self->wire->faults};
    self->wire->fixed_baud = options.fixed_baud;
    self->wire->echo = options.echo;
    return &self->base;
}
