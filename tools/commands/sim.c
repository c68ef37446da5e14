#include <string.h>

#include "stack/canopen/sim/server.h"
#include "stack/fieldbus.h"
#include "stack/port/clock.h"
#include "stack/profibus/sim/server.h"
#include "tools/cli/bench_option.h"
#include "tools/cli/command.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/print.h"

#define INTERRUPT_CHECK (100 * TIME_MS)

static void print_note(void *context, const struct station *station, const char *text)
{
    (void)context;
    print_line(stderr, "%s (%u): %s", station->name, station->address, text);
}

static bool open_links(struct sim_server *server, const struct arguments *arguments,
                       struct error *error)
{
    for (size_t i = 0; i < arguments->option_count; i++) {
        if (strcmp(arguments->options[i].name, "link") == 0 &&
            !sim_server_link(server, arguments->options[i].value, error)) {
            return false;
        }
    }
    return true;
}

static bool read_faults(struct sim_faults *faults, const struct bench *bench,
                        const struct arguments *arguments, struct error *error)
{
    int64_t seed = 1;
    for (size_t i = 0; i < arguments->option_count; i++) {
        if (strcmp(arguments->options[i].name, "fault") == 0 &&
            !sim_faults_add(faults, bench, arguments->options[i].value, error)) {
            return FAIL_WITHIN(error, NOWHERE, "--fault");
        }
    }
    bool good = option_integer(arguments, "seed", 0, INT64_MAX, &seed, error);
    faults->random = (uint64_t)seed;
    return good;
}

static enum exit_status serve(struct sim_server *server, const struct bench *bench,
                              const struct arguments *arguments, time_ns duration)
{
    struct error error;
    interrupt_catch(NULL);
    if (!read_faults(server->faults, bench, arguments, &error) ||
        !open_links(server, arguments, &error)) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    print_line(stderr, "simulating %zu station%s at %s%s%s; Ctrl-C ends it", bench->station_count,
               bench->station_count == 1 ? "" : "s",
               bench->bus.fieldbus->protocol == PROTOCOL_CANOPEN ? SLCAN_PREFIX : "",
               option_text(arguments, "link"),
               server->link_count > 1 ? " and the other links" : "");
    time_ns end = duration > 0 ? clock_now() + duration : TIME_NEVER;
    while (!interrupted() && clock_now() < end) {
        if (!sim_serve(server, time_earlier(end, clock_now() + INTERRUPT_CHECK), &error)) {
            return print_failure(&error, EXIT_FAILED);
        }
    }
    return EXIT_DONE;
}

static enum exit_status play(const struct bench *bench, const struct arguments *arguments,
                             time_ns duration)
{
    enum protocol protocol = bench->bus.fieldbus->protocol;
    struct sim_options options = {.log.note = print_note,
                                  .fixed_baud = option_text(arguments, "baud") != NULL,
                                  .echo = option_text(arguments, "echo") != NULL,
                                  .silent = option_text(arguments, "silent") != NULL};
    bool is_can = protocol == PROTOCOL_CANOPEN;
    if (is_can ? options.echo : options.silent) {
        print_line(stderr, "pbdp sim: --%s is not for %s, which this bench has; leave it out",
                   is_can ? "echo" : "silent", protocol_title(protocol));
        return EXIT_WRONG_CALL;
    }
    struct sim_server *server = (is_can ? canopen_sim_server : profibus_sim_server)(bench, options);
    if (server == NULL) {
        return print_failure(&(struct error){"out of memory"}, EXIT_FAILED);
    }
    enum exit_status status = serve(server, bench, arguments, duration);
    sim_server_close(server);
    return status;
}

static enum exit_status sim(const struct arguments *arguments)
{
    struct error error;
    time_ns duration = 0;
    if (option_text(arguments, "link") == NULL) {
        print_line(stderr, "pbdp sim: --link PATH is missing; it is the port that `run` opens");
        return EXIT_WRONG_CALL;
    }
    struct bench_options options = {.baud_text = option_text(arguments, "baud"),
                                    .without_port = true,
                                    .without_run = true,
                                    .only_bus = option_text(arguments, "bus")};
    struct bench *bench = option_duration(arguments, "duration", &duration, &error)
                              ? bench_load(arguments->operands[0], &options, &error)
                              : NULL;
    if (bench == NULL) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    print_warnings(&bench->warnings);
    enum exit_status status = play(bench, arguments, duration);
    bench_free(bench);
    return status;
}

const struct command sim_command = {
    .name = "sim",
    .usage = "BENCH --link PATH [OPTIONS]",
    .summary = "play a bench's stations on a pseudo-terminal",
    .details =
        "Use it from another process with `pbdp run BENCH --port PATH`. On CANopen it is an SLCAN\n"
        "adapter, and the port is slcan:PATH.\n\n"
        "A fault is [STATION:]KIND[=AMOUNT][@TIME], as in lost=5% or force:off=2s@10s.\n"
        "With a chance, or else once: deaf, lost, late, duplicate, length, power, mixed, alarm.\n"
        "With a duration, of a station: off, not_ready, firmware (its period).\n"
        "With a duration, of the master's adapter: stall, delay, jam; of its process: standstill.\n"
        "Only on PROFIBUS: damaged, split, noise, rr, rs, alarms; search=TIME (for the rate).\n"
        "Of a drive: fault, which stands until it is acknowledged; local=TIME (local control).\n"
        "Only on CANopen, with or without a duration: overrun, queue, passive, bus_off, overflow.\n"
        "stall=2s/1% is a stall of up to 2 s on one request or CAN frame in a hundred.",
    .options =
        (const struct option_spec[]){
            {"link", "PATH", "where to link a pseudo-terminal; several share one wire", true},
            {"baud", "RATE", "answer only at this rate, not at whichever the master uses", false},
            BUS_OPTION,
            {"duration", "TIME", "end after this time", false},
            {"fault", "FAULT", "inject a fault; see below", true},
            {"seed", "N", "for the faults' chances; 1 if not given", false},
            {"echo", NULL, "hand back what the master sends, as some RS-485 adapters do", false},
            {"silent", NULL, "be an SLCAN adapter that acknowledges nothing, like a CANable",
             false},
            {0}},
    .min_operands = 1,
    .max_operands = 1,
    .run = sim,
};
