#include "stack/sim/server.h"

#include <signal.h>

#include "stack/port/clock.h"
#include "stack/port/pty_server.h"

bool sim_server_link(struct sim_server *server, const char *path, struct error *error)
{
    size_t link = server->link_count;
    if (link == SIM_MAX_MASTERS) {
        return FAIL(error, "--link: more than the limit of %d", SIM_MAX_MASTERS);
    }
    if ((server->ports[link] = pty_server_open(path, error)) == NULL) {
        return false;
    }
    server->adapters[link] = server->functions->attach(server, link);
    server->link_count++;
    return true;
}

/* A host stands still as after Ctrl-Z. Returns when the next one is to go on. */
static time_ns halt_hosts(struct sim_server *server, time_ns now)
{
    time_ns next = TIME_NEVER;
    for (size_t i = 0; i < server->link_count; i++) {
        time_ns until = server->adapters[i]->halted_until;
        pid_t *halted = &server->halted[i];
        if (now < until && *halted == 0 && (*halted = pty_server_client(server->ports[i])) > 0) {
            kill(*halted, SIGSTOP);
        } else if (now >= until && *halted > 0) {
            kill(*halted, SIGCONT);
            *halted = 0;
        }
        next = now < until ? time_earlier(next, until) : next;
    }
    return next;
}

void sim_server_close(struct sim_server *server)
{
    halt_hosts(server, TIME_NEVER);
    for (size_t i = 0; i < server->link_count; i++) {
        server->ports[i]->functions->close(server->ports[i]);
    }
    server->functions->free(server);
}

bool sim_serve(struct sim_server *server, time_ns deadline, struct error *error)
{
    struct port *const *ports = server->ports;
    size_t count = server->link_count;
    struct pollfd fds[SIM_MAX_MASTERS];
    deadline = time_earlier(deadline, halt_hosts(server, clock_now()));
    for (size_t i = 0; i < count; i++) {
        fds[i] = (struct pollfd){.fd = pty_server_fd(ports[i]), .events = POLLIN};
    }
    clock_poll(fds, count, time_earlier(deadline, server->functions->deadline(server)));
    for (size_t i = 0; i < count; i++) {
        struct port_input input;
        input.length = 0;
        if (fds[i].revents != 0 && !ports[i]->functions->receive(ports[i], 0, -1, &input, error)) {
            return false;
        }
        if (input.length > 0) {
            server->functions->hear(server, i, input.bytes, input.length);
        }
    }
    return server->functions->pass_on(server, error);
}
