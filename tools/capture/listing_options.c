#include "tools/capture/listing_options.h"

#include <string.h>

bool option_listing_format(const struct arguments *arguments, enum listing_format *format,
                           struct error *error)
{
    static const char *const formats[] = {"table", "jsonl", "none", NULL};
    int chosen = LISTING_TABLE;
    bool done = option_choice(arguments, "format", formats, &chosen, error);
    *format = (enum listing_format)chosen;
    return done;
}

bool option_listing_bench(const struct arguments *arguments, struct bench **bench,
                          struct error *error)
{
    const char *path = option_text(arguments, "bench");
    struct bench_options options = {.only_bus = option_text(arguments, "bus")};
    if (path == NULL) {
        return options.only_bus == NULL || FAIL(error, "--bus goes with --bench");
    }
    *bench = bench_load(path, &options, error);
    return *bench != NULL;
}

bool option_listing_filter(const struct arguments *arguments,
                           bool (*choose_service)(const char *name, uint32_t *set,
                                                  struct error *error),
                           struct listing_filter *filter, struct error *error)
{
    for (size_t i = 0; i < arguments->option_count; i++) {
        const char *name = arguments->options[i].name;
        const char *value = arguments->options[i].value;
        bool by_address = strcmp(name, "address") == 0;
        int64_t address = 0;
        if ((strcmp(name, "service") == 0 && !choose_service(value, &filter->services, error)) ||
            (by_address &&
             !parse_integer(value, 0, (int64_t)sizeof filter->addresses - 1, &address, error))) {
            return FAIL_WITHIN(error, NOWHERE, "--%s", name);
        }
        filter->by_address |= by_address;
        filter->addresses[address] |= by_address;
    }
    return true;
}
