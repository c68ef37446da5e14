#include "stack/canopen/inspection.h"

#include <stdio.h>
#include <string.h>

#include "stack/canopen/bench/settings.h"

static bool take_timeout(struct station *station, time_ns timeout, struct error *error)
{
    if (timeout == 0) {
        return true;
    }
    canopen_station(station)->timeout = timeout;
    return (timeout >= NODE_MIN_TIMEOUT && timeout <= NODE_MAX_TIMEOUT) ||
           FAIL(error, "--timeout must be %s to %s", duration_text(NODE_MIN_TIMEOUT).text,
                duration_text(NODE_MAX_TIMEOUT).text);
}

bool canopen_reduce_bench(struct bench *bench, size_t station, const struct bench_options *options,
                          struct error *error)
{
    bench_keep_station(bench, station);
    return take_timeout(bench->stations, options->timeout, error);
}

struct bench *canopen_bench_for_address(const struct bench_options *options, uint8_t master,
                                        uint8_t address, struct error *error)
{
    (void)master;
    char text[128];
    snprintf(text, sizeof text, "[bus]\nprotocol = canopen\n[station node]\naddress = %u\n",
             address);
    struct bench *bench = bench_parse(
        (struct source){"the command line", (const uint8_t *)text, strlen(text)}, options, error);
    if (bench != NULL && !take_timeout(bench->stations, options->timeout, error)) {
        bench_free(bench);
        return NULL;
    }
    return bench;
}
