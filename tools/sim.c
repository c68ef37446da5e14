#include "stack/port/clock.h"
#include "stack/port/pty_server.h"
#include "stack/sim/server.h"
#include "tools/bench_option.h"
#include "tools/interrupt.h"
#include "tools/print.h"

#define INTERRUPT_CHECK (100 * FDL_MS)

static void print_note(void *context, const struct station *station, const char *text)
{
    (void)context;
    print_line(stderr, "%s (%u): %s", station->name, station->dp.address, text);
}

static enum exit_status serve(struct sim_wire *wire, const char *link, fdl_time duration)
{
    struct error error;
    interrupt_catch(NULL);
    struct port *port = pty_server_open(link, &error);
    if (port == NULL) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    print_line(stderr, "simulating %zu station%s at %s; Ctrl-C ends it", wire->slave_count,
               wire->slave_count == 1 ? "" : "s", link);
    fdl_time end = duration > 0 ? clock_now() + duration : FDL_NEVER;
    bool good = true;
    while (good && !interrupted() && clock_now() < end) {
        good = sim_serve(wire, &port, 1, fdl_earlier(end, clock_now() + INTERRUPT_CHECK), &error);
    }
    port->functions->close(port);
    return good ? EXIT_DONE : print_failure(&error, EXIT_FAILED);
}

static enum exit_status sim(const struct arguments *arguments)
{
    struct error error;
    fdl_time duration = 0;
    const char *link = option_text(arguments, "link");
    if (link == NULL) {
        print_line(stderr, "pbdp sim: --link PATH is missing; it is the port that `run` opens");
        return EXIT_WRONG_CALL;
    }
    struct bench *bench = option_duration(arguments, "duration", &duration, &error)
                              ? option_bench(arguments, &error)
                              : NULL;
    if (bench == NULL) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    struct sim_wire *wire = sim_wire_create(bench, (struct sim_log){NULL, print_note}, clock_now());
    enum exit_status status = wire != NULL
                                  ? serve(wire, link, duration)
                                  : print_failure(&(struct error){"out of memory"}, EXIT_FAILED);
    sim_wire_free(wire);
    bench_free(bench);
    return status;
}

const struct command sim_command = {
    .name = "sim",
    .usage = "BENCH --link PATH [OPTIONS]",
    .summary = "play a bench's slaves on a pseudo-terminal",
    .details = "Use it from another process with `pbdp run BENCH --port PATH`.",
    .options = (const struct option_spec[]){{"link", "PATH",
                                             "where to put the link to the pseudo-terminal", false},
                                            BAUD_OPTION,
                                            {"duration", "TIME", "end after this time", false},
                                            {0}},
    .min_operands = 1,
    .max_operands = 1,
    .run = sim,
};
