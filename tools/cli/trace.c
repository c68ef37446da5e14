#include "tools/cli/trace.h"

#include "stack/fieldbus.h"
#include "stack/port/clock.h"
#include "tools/capture/recording.h"
#include "tools/cli/print.h"

static struct recording recording;
static bool failed;

bool trace_open(const struct arguments *arguments, struct error *error)
{
    return recording_open(&recording, arguments, "trace", error);
}

struct bus_tap trace_tap(enum protocol protocol, uint32_t baud)
{
    if (recording.path == NULL || failed) {
        return (struct bus_tap){0};
    }
    struct error error;
    if (recording.recorder != NULL) {
        recorder_put_silence(recording.recorder, clock_now());
    } else if (!recording_start(&recording, protocol, baud, clock_now(), &error)) {
        failed = true;
        print_failure(&error, EXIT_FAILED);
        return (struct bus_tap){0};
    }
    return recorder_tap(recording.recorder, protocol);
}

void trace_attach(struct pbdp_bus *bus)
{
    const struct bench_bus *settings = &bus_bench(bus)->bus;
    if (recording.path != NULL && bench_bus_count(bus_bench(bus)) > 1) {
        print_line(stderr, "warning: --trace records only the bus %s; choose another with --bus",
                   settings->name);
    }
    bus_set_tap(bus, 0, trace_tap(settings->fieldbus->protocol, settings->baud));
}

bool trace_close(void)
{
    return recording_close(&recording) && !failed;
}
