#include "tools/bench_option.h"

#include "tools/print.h"

bool option_bench_overrides(const struct arguments *arguments, struct bench_options *options,
                            struct error *error)
{
    const char *baud = option_text(arguments, "baud");
    *options = (struct bench_options){.port = option_text(arguments, "port")};
    return baud == NULL || bench_parse_baud(baud, &options->baud, error) ||
           FAIL_WITHIN(error, NOWHERE, "--baud");
}

struct bench *option_bench(const struct arguments *arguments, struct error *error)
{
    struct bench_options options;
    struct bench *bench = option_bench_overrides(arguments, &options, error)
                              ? bench_load(arguments->operands[0], &options, error)
                              : NULL;
    if (bench != NULL) {
        print_warnings(&bench->warnings);
    }
    return bench;
}
