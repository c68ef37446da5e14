#include "tools/cli/bench_option.h"

#include <string.h>

#include "base/bytes.h"
#include "stack/fieldbus.h"
#include "stack/profibus/bench/settings.h"
#include "tools/cli/print.h"

#define NODE_IDENTITY "a node's identity is in --object 1018.1 to 1018.4"

static const struct {
    const char *option;
    enum protocol protocol;
    const char *remedy;
} own_options[] = {
    {"--parameter", PROTOCOL_PROFIBUS, "give index and sub-index, as in --object 1018.1"},
    {"--parameters", PROTOCOL_PROFIBUS, "give the node's file with --eds FILE"},
    {"--slot", PROTOCOL_PROFIBUS, "give index and sub-index, as in --object 1018.1"},
    {"--index", PROTOCOL_PROFIBUS, "give index and sub-index, as in --object 1018.1"},
    {"--slots", PROTOCOL_PROFIBUS, "give the node's profile, as in --device twk"},
    {"--indexes", PROTOCOL_PROFIBUS, "give the node's profile, as in --device twk"},
    {"--im0", PROTOCOL_PROFIBUS, NODE_IDENTITY},
    {"--im1", PROTOCOL_PROFIBUS, NODE_IDENTITY},
    {"--im2", PROTOCOL_PROFIBUS, NODE_IDENTITY},
    {"--im3", PROTOCOL_PROFIBUS, NODE_IDENTITY},
    {"--im4", PROTOCOL_PROFIBUS, NODE_IDENTITY},
    {"--im", PROTOCOL_PROFIBUS, NODE_IDENTITY},
    {"--transport", PROTOCOL_PROFIBUS, "leave it out, and give --object"},
    {"--master", PROTOCOL_PROFIBUS, "leave it out, since SDO needs no address of our own"},
    {"--channel", PROTOCOL_CANOPEN, "leave it out"},
    {"--object", PROTOCOL_CANOPEN, "give --slot and --index, or a CAN port: slcan:TTY or can:NAME"},
    {"--stopped", PROTOCOL_CANOPEN, "leave it out"},
    {"--block", PROTOCOL_CANOPEN, "leave it out"},
    {"--data-file", PROTOCOL_CANOPEN, "give the bytes with --data"},
    {"--timeout", PROTOCOL_CANOPEN,
     "unless it is for a drive parameter or I&M1 to 4, leave it out, or raise --latency"},
};

bool option_check_fieldbus(const struct arguments *arguments, const struct fieldbus *fieldbus,
                           struct error *error)
{
    if (arguments->command->profibus_only) {
        struct error name;
        error_set(&name, NOWHERE, "`pbdp %s`", arguments->command->name);
        return fieldbus_require(fieldbus, PROTOCOL_PROFIBUS, name.text,
                                "to look at a node, use `pbdp read` or `pbdp dump`", error);
    }
    /* The answer of a record call has a --timeout of its own. */
    static const char *const calls[] = {"parameter", "parameters", "im", "im1",
                                        "im2",       "im3",        "im4"};
    bool is_call = false;
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        is_call |= option_text(arguments, calls[i]) != NULL;
    }
    for (size_t i = 0; i < COUNT_OF(own_options); i++) {
        bool excused = is_call && strcmp(own_options[i].option, "--timeout") == 0;
        if (!excused && option_text(arguments, own_options[i].option + 2) != NULL &&
            !fieldbus_require(fieldbus, own_options[i].protocol, own_options[i].option,
                              own_options[i].remedy, error)) {
            return false;
        }
    }
    return true;
}

bool option_line_overrides(const struct arguments *arguments, struct bench_options *options,
                           struct error *error)
{
    *options = (struct bench_options){.only_bus = option_text(arguments, "bus"),
                                      .several_buses = arguments->command->takes_several_buses,
                                      .port = option_text(arguments, "port"),
                                      .ring = option_text(arguments, "ring") != NULL,
                                      .rs485 = option_text(arguments, "rs485") != NULL};
    if (arguments->command->profibus_only && options->port != NULL &&
        !option_check_fieldbus(arguments, fieldbus_of_port(options->port), error)) {
        return false;
    }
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
    if (bench != NULL && !option_check_fieldbus(arguments, bench->bus.fieldbus, error)) {
        bench_free(bench);
        return NULL;
    }
    if (bench != NULL) {
        print_warnings(&bench->warnings);
    }
    return bench;
}
