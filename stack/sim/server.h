/* Connects pseudo-terminals to a simulated wire, in real time. */
#ifndef STACK_SIM_SERVER_H
#define STACK_SIM_SERVER_H

#include "stack/port/port.h"
#include "stack/sim/wire.h"

enum {
    SIM_MAX_PORTS = 8
};

/* Serves the ports of pty_server_open until something has happened, or the deadline passes. */
bool sim_serve(struct sim_wire *wire, struct port *const *ports, size_t port_count,
               fdl_time deadline, struct error *error);

#endif
