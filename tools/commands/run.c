#include "tools/run/run.h"
#include "tools/cli/bench_option.h"
#include "tools/cli/print.h"

static enum exit_status run(const struct arguments *arguments)
{
    struct error error;
    struct bench *bench = option_bench(arguments, &error);
    return bench != NULL ? run_bench(bench, arguments, (struct run_defaults){0})
                         : print_failure(&error, EXIT_WRONG_CALL);
}

const struct command run_command = {
    .name = "run",
    .usage = "BENCH [OPTIONS]",
    .summary = "be the master of a bench: show, set and log its signals",
    .details = "Runs until Ctrl-C unless a limit is given, then goes to Clear and releases the\n"
               "slaves. Under the live table you can type commands, such as force.tare.",
    .options =
        (const struct option_spec[]){
            PORT_OPTION,
            BAUD_OPTION,
            BUS_OPTION,
            LINE_OPTIONS,
            RUN_OPTIONS,
            {"priority", "N", "real-time priority of the bus thread, 1 to 99", false},
            {"lock-memory", NULL, "keep the program from being paged out", false},
            {0}},
    .min_operands = 1,
    .max_operands = 1,
    .takes_several_buses = true,
    .run = run,
};
