#include "stack/sim/server.h"

#include "stack/port/clock.h"
#include "stack/port/pty_server.h"

static bool pass_on(struct sim_wire *wire, struct port *const *ports, size_t port_count,
                    struct error *error)
{
    struct sim_chunk chunk;
    while (sim_wire_deliver(wire, clock_now(), &chunk)) {
        for (size_t i = 0; i < port_count; i++) {
            if ((chunk.sender != (int)i || wire->echo) &&
                !ports[i]->functions->send(ports[i], chunk.bytes, chunk.length, error)) {
                return false;
            }
        }
    }
    return true;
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

bool sim_serve(struct sim_wire *wire, struct port *const *ports, size_t port_count,
               fdl_time deadline, struct error *error)
{
    struct pollfd fds[SIM_MAX_PORTS];
    for (size_t i = 0; i < port_count; i++) {
        fds[i] = (struct pollfd){.fd = pty_server_fd(ports[i]), .events = POLLIN};
    }
    if (clock_poll(fds, port_count, fdl_earlier(deadline, sim_wire_deadline(wire))) == 0 &&
        sim_wire_deadline(wire) == FDL_NEVER) {
        for (size_t i = 0; i < wire->slave_count; i++) {
            sim_slave_check_watchdog(&wire->slaves[i], clock_now());
        }
    }
    for (size_t i = 0; i < port_count; i++) {
        struct port_input input;
        input.length = 0;
        if (fds[i].revents != 0 && !ports[i]->functions->receive(ports[i], 0, -1, &input, error)) {
            return false;
        }
        if (input.length > 0 && follow_rate(wire, ports[i])) {
            sim_wire_send(wire, (int)i, input.bytes, input.length, clock_now());
        }
    }
    return pass_on(wire, ports, port_count, error);
}
