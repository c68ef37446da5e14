#include "tools/cli/bench_option.h"

#include "stack/profibus/bench/settings.h"
#include "tools/cli/print.h"

bool option_line_overrides(const struct arguments *arguments, struct bench_options *options,
                           struct error *error)
{
    *options = (struct bench_options){.port = option_text(arguments, "port"),
                                      .ring = option_text(arguments, "ring") != NULL,
                                      .rs485 = option_text(arguments, "rs485") != NULL};
    if (!option_duration(arguments, "latency", &options->latency, error)) {
        return false;
    }
    if (option_text(arguments, "latency") != NULL &&
        (options->latency == 0 || options->latency > BENCH_MAX_LATENCY)) {
        return FAIL(error, "--latency must be above 0, and %s at most",
                    duration_text(BENCH_MAX_LATENCY).text);
    }
    return true;
}

bool option_bench_overrides(const struct arguments *arguments, struct bench_options *options,
                            struct error *error)
{
    const char *baud = option_text(arguments, "baud");
    if (!option_line_overrides(arguments, options, error)) {
        return false;
    }
    return baud == NULL || bench_parse_baud(baud, &options->baud, error) ||
           FAIL_WITHIN(error, NOWHERE, "--baud");
}

struct bench *option_bench(const struct arguments *arguments, struct error *error)
{
    struct bench_options options;
    if (!option_line_overrides(arguments, &options, error)) {
        return NULL;
    }
    options.baud_text = option_text(arguments, "baud");
    struct bench *bench = bench_load(arguments->operands[0], &options, error);
    if (bench != NULL) {
        print_warnings(&bench->warnings);
    }
    return bench;
}
