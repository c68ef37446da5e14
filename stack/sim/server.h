/* Connects pseudo-terminals to a simulated wire of any fieldbus, in real time. */
#ifndef STACK_SIM_SERVER_H
#define STACK_SIM_SERVER_H

#include <sys/types.h>

#include "stack/port/port.h"
#include "stack/sim/adapter.h"
#include "stack/sim/log.h"

struct sim_options {
    struct sim_log log;
    bool fixed_baud; /* the stations hear only the bench's rate */
    bool echo;       /* on PROFIBUS: masters hear themselves */
    bool silent;     /* on CANopen: the adapters acknowledge nothing */
};

/* The first member of each fieldbus's own struct. */
struct sim_server {
    const struct sim_server_functions *functions;
    struct sim_faults *faults;
    size_t link_count;
    struct port *ports[SIM_MAX_MASTERS];
    const struct sim_adapter *adapters[SIM_MAX_MASTERS];
    pid_t halted[SIM_MAX_MASTERS];
};

struct sim_server_functions {
    /* Makes that link the wire's last master. */
    struct sim_adapter *(*attach)(struct sim_server *server, size_t link);
    time_ns (*deadline)(struct sim_server *server);
    void (*hear)(struct sim_server *server, size_t link, const uint8_t *bytes, size_t length);
    /* Lets the wire run, and sends to the ports what is due. */
    bool (*pass_on)(struct sim_server *server, struct error *error);
    void (*free)(struct sim_server *server);
};

/* Makes a pseudo-terminal with a link at that path, for one more master. */
bool sim_server_link(struct sim_server *server, const char *path, struct error *error);

/* Serves the ports until something has happened, or the deadline passes. */
bool sim_serve(struct sim_server *server, time_ns deadline, struct error *error);

/* Lets every halted host go on, closes the ports, and frees the server. */
void sim_server_close(struct sim_server *server);

#endif
