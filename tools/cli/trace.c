#include "tools/cli/trace.h"

#include "stack/port/clock.h"
#include "tools/capture/recording.h"
#include "tools/cli/print.h"

static struct recording recording;
static bool failed;

bool trace_open(const struct arguments *arguments, struct error *error)
{
    return recording_open(&recording, arguments, "trace", error);
}

struct bus_tap trace_tap(uint32_t baud)
{
    if (recording.path == NULL || failed) {
        return (struct bus_tap){0};
    }
    struct error error;
    if (recording.recorder != NULL) {
        recorder_put_silence(recording.recorder, clock_now());
    } else if (!recording_start(&recording, baud, clock_now(), &error)) {
        failed = true;
        print_failure(&error, EXIT_FAILED);
        return (struct bus_tap){0};
    }
    return (struct bus_tap){recording.recorder, recorder_put};
}

void trace_attach(struct pbdp_bus *bus)
{
    bus_set_tap(bus, 0, trace_tap(bus_bench(bus)->bus.baud));
}

bool trace_close(void)
{
    return recording_close(&recording) && !failed;
}
