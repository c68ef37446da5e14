/* A capture file that is written while the bus runs, so that a crash leaves what came before. */
#ifndef TOOLS_CAPTURE_RECORDING_H
#define TOOLS_CAPTURE_RECORDING_H

#include "devices/protocol.h"
#include "stack/bus/watch.h"
#include "stack/canopen/capture/writer.h"
#include "stack/profibus/capture/splitter.h"
#include "stack/profibus/capture/writer.h"
#include "tools/capture/outlet.h"
#include "tools/cli/command.h"

/* Zero is no recording. */
struct recording {
    const char *path;
    bool created;
    struct outlet outlet;
    enum protocol protocol;
    struct capture_writer writer;
    struct splitter splitter;
    struct can_writer can_writer;
    struct can_sink can_sink;
    struct recorder *recorder; /* NULL until it is started */
};

/* Opens the file that the option names, if it is given, but leaves its content alone. */
bool recording_open(struct recording *recording, const struct arguments *arguments,
                    const char *option, struct error *error);

/* From here on, the recording must stay where it is. */
bool recording_start(struct recording *recording, enum protocol protocol, uint32_t baud,
                     time_ns now, struct error *error);

/* For what a port of that fieldbus sends and receives. */
struct bus_tap recorder_tap(struct recorder *recorder, enum protocol protocol);

/* Leaves no new file if it was never started. Prints what was lost; false if writing failed. */
bool recording_close(struct recording *recording);

/* Fails if the file that the option names is also named by another argument. */
bool check_sole_use(const struct arguments *arguments, const char *option, struct error *error);

#endif
