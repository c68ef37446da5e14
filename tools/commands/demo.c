#include "tools/cli/print.h"
#include "tools/cli/program_files.h"
#include "tools/run/run.h"

static enum exit_status demo(const struct arguments *arguments)
{
    static const char *const orders[] = {"force.tare@2s", "shaft.zero_torque@3s", NULL};
    const struct source *source = source_built_in(
        program_files, option_text(arguments, "canopen") != NULL ? "demo_canopen.ini" : "demo.ini");
    if (option_text(arguments, "bench") != NULL) {
        fwrite(source->bytes, 1, source->length, stdout);
        return EXIT_DONE;
    }
    struct error error;
    struct bench *bench = bench_parse(*source, NULL, &error);
    return bench != NULL
               ? run_bench(bench, arguments, (struct run_defaults){5 * TIME_SECOND, orders})
               : print_failure(&error, EXIT_FAILED);
}

const struct command demo_command = {
    .name = "demo",
    .usage = "[OPTIONS]",
    .summary = "run a simulated MP55DP and T12; no hardware is needed",
    .details =
        "Without a limit, --set, --http or --mqtt it runs for five seconds, tares the force and\n"
        "zeroes the torque.",
    .options =
        (const struct option_spec[]){
            RUN_OPTIONS,
            {"canopen", NULL, "run them and a TWK encoder on CANopen, not on PROFIBUS", false},
            {"bench", NULL, "print the demo's bench file instead", false},
            {0}},
    .run = demo,
};
