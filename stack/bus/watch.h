/* What any thread may learn of a bus. Each call takes the lock itself, and gives a copy. */
#ifndef STACK_BUS_WATCH_H
#define STACK_BUS_WATCH_H

#include "stack/bus/bus.h"
#include "stack/engine/report.h"
#include "stack/engine/samples.h"

struct bus_status {
    bool started;
    bool starting; /* a start-up is under way, and has yet to give its first sample */
    bool has_cycled;
    bool displaced;         /* another master has the bus */
    bool held;              /* Operate is sending the safe values */
    bool kept_from_operate; /* by a trip's signal */
    pbdp_mode mode;
    uint64_t samples;
    uint64_t events;
    uint64_t skipped_cycles;
    uint64_t stray_bytes;
    time_ns origin;       /* of the samples' times */
    time_ns now;          /* when the bus last ran */
    struct error failure; /* why it has ended before its time, or empty */
};

struct bus_status bus_status(struct pbdp_bus *bus);

/* Its time is on the samples' scale. */
void bus_report_trip(struct pbdp_bus *bus, struct trip_report *report);

/* From one cycle's start to the next: 0 gives the minimum, 1 the maximum. False before two. */
bool bus_cycle_time(struct pbdp_bus *bus, double quantile, time_ns *time);

struct station_report {
    struct station_details details;
    const char *state;
    bool exchanging;
    time_ns last_heard;
    bool command_failed; /* at some time: a control bit, an object of the bench file, or a safe
                            value */
    bool scale_failed;   /* in the latest sample */
};

void bus_report_station(struct pbdp_bus *bus, size_t station, struct station_report *report);

/* What Operate sends to it. Needs room for IMAGE_MAX_BYTES. */
void bus_stored_outputs(struct pbdp_bus *bus, size_t station, uint8_t *outputs);

const struct sample_layout *bus_layout(const struct pbdp_bus *bus);
/* Room for so many samples, which the caller frees; or NULL. */
struct sample *bus_new_samples(const struct pbdp_bus *bus, size_t count);
/* As engine_snapshot, samples_read and events_read. */
void bus_snapshot(struct pbdp_bus *bus, struct sample *sample);
size_t bus_read_samples(struct pbdp_bus *bus, uint64_t *cursor, void *copies, size_t most,
                        uint64_t *missed);
bool bus_next_event(struct pbdp_bus *bus, uint64_t *cursor, struct event *event, uint64_t *missed);

#endif
