/*
 * A bench in operation, on any fieldbus, with no port, clock or thread of its own: the start
 * through Clear, the modes, signals, samples, events and transfers, and the orderly end. A bus's
 * thread drives it in real time, and the tests on a virtual clock.
 */
#ifndef STACK_ENGINE_ENGINE_H
#define STACK_ENGINE_ENGINE_H

#include "stack/engine/edges.h"
#include "stack/engine/histogram.h"
#include "stack/engine/hold.h"
#include "stack/engine/plan.h"
#include "stack/engine/samples.h"
#include "stack/engine/sequences.h"
#include "stack/engine/setup.h"
#include "stack/engine/timetable.h"
#include "stack/engine/trips.h"

enum engine_phase {
    ENGINE_STARTING,
    ENGINE_RUNNING,
    ENGINE_FINISHING, /* the plan is fulfilled, but edges are still under way */
    ENGINE_STOPPING,
    ENGINE_ENDED,
};

struct engine_station {
    struct station_link link;
    /* For the samples. With several buses, a copy from the end of its own bus's last cycle. */
    const struct station_state *shown;
    struct station_state last_cycle;
    /* On a further bus: how it stood when the row's cycle began. */
    struct station_state at_row_start;
    struct scale scales_at_row_start[MAX_CHANNELS];
    uint8_t held_outputs[IMAGE_MAX_BYTES];
    bool hold_confirmed;
    bool safe_values_missed; /* at some time */
    struct edges edges;
    struct sequences sequences;
    struct scale scales[MAX_CHANNELS];
    struct scale output_scales[MAX_CHANNELS]; /* in which the stored outputs are meant */
    struct setup setup;
    uint64_t sampled_version; /* of the outputs in the latest sample */
    bool scale_failed; /* in the latest sample, a scale that the device should tell was overdue */
    bool announced;    /* as being in data exchange */
    bool operated;     /* it has confirmed outputs in Operate at some time */
};

/* What each bus has for itself. Its thread and its driver call the engine with this. */
struct engine_bus {
    struct engine *engine;
    const struct bench_bus *settings;
    struct driver *driver;
    struct engine_station *stations;
    pbdp_mode mode;
    bool ended;
    time_ns cycle_start;
    bool cycle_cut;   /* by a stand-still */
    time_ns last_ran; /* TIME_NEVER while there is no port */
    time_ns due;      /* when it wanted to run next */
};

struct engine {
    const struct bench *bench;
    struct engine_plan plan;
    enum engine_phase phase;
    pbdp_mode mode; /* the highest of the buses' */
    pbdp_mode wanted_mode;
    time_ns mode_since;
    union {
        struct engine_bus bus; /* the first */
        struct engine_bus buses[BENCH_MAX_BUSES];
    };
    size_t bus_count;
    time_ns standstill_told_at;
    time_ns last_sample_time;
    struct engine_station *stations;
    bool bringing_up;  /* from a start-up until its first sample */
    time_ns row_start; /* of the cycle for which the further buses' stations were copied */
    struct hold hold;
    struct trips trips;
    struct timetable timetable;
    struct samples samples;
    struct events events;
    struct histogram cycle_times; /* from one start to the next */
    uint64_t cycles_begun;
    time_ns last_cycle_start; /* 0 after a pause */
    struct error failure;     /* why it ended before its time, or empty */
    uint64_t changes;         /* counts whatever someone may be waiting for */
    time_ns first_cycle;      /* of the start-up */
    time_ns origin;           /* the start of the first sample's cycle */
    struct {
        time_ns timeout; /* 0 is off */
        time_ns fed;
        bool expired;
    } caller_watchdog;
};

/* NULL when memory runs out. The bench must outlast it. */
struct engine *engine_create(const struct bench *bench);
void engine_free(struct engine *engine);

/* `paced` has a bit for each bus on whose wire bytes take their time. */
void engine_start(struct engine *engine, struct engine_plan plan, unsigned paced, time_ns now);
/* Sends the safe values, goes to Clear, releases the stations, and ends. */
void engine_stop(struct engine *engine);
/* From now on, safe values are sent only until they are confirmed. */
void engine_hurry(struct engine *engine);

/* For a bus's thread; as the driver's functions of these names. */
void engine_receive(struct engine_bus *bus, const uint8_t *bytes, const bool *damaged,
                    size_t length, time_ns now);
struct outgoing engine_process(struct engine_bus *bus, time_ns now);
time_ns engine_deadline(const struct engine_bus *bus);
void engine_offline(struct engine_bus *bus, time_ns now);

/* The bus whose cycles make the samples: the first that is not cut off, or else the first. */
const struct engine_bus *engine_leader(const struct engine *engine);

static inline bool engine_is_cut_off(const struct engine *engine)
{
    return engine_leader(engine)->driver->cut_off;
}

/* Whether the outputs that were set are going out. */
static inline bool engine_is_live(const struct engine *engine)
{
    return engine->mode == PBDP_OPERATE && engine->wanted_mode == PBDP_OPERATE &&
           !engine->hold.active;
}

/* From Stop, the stations are brought up as at the start. */
bool engine_set_mode(struct engine *engine, pbdp_mode mode, struct error *error);

/* Also from Clear, for a device that has missed them. It ends in Clear. */
bool engine_send_safe_values(struct engine *engine, struct error *error);

/* False with the reason why a request for Operate would be refused now. */
bool engine_may_operate(const struct engine *engine, struct error *error);

/* Once a caller is told that Operate failed, outputs must not go live later by themselves. */
void engine_withdraw_operate(struct engine *engine);

/* Whether outputs are reaching that station now. */
bool engine_is_operating(const struct engine *engine, size_t station);

/* A station that is out of data exchange, or NULL. */
const struct station_link *engine_missing(const struct engine *engine);

/*
 * Sets an output, or fires an edge unless the value is 0. An edge is refused unless the station
 * is operating, or the bus is still starting. `outcome` is for an edge, as in edges_add.
 */
bool engine_set(struct engine *engine, struct signal_ref ref, const struct signal_value *value,
                enum edge_outcome *outcome, struct error *error);

struct output_change {
    struct signal_ref ref;
    struct signal_value value;
};

/*
 * Stores all of these, or none. Each bus sends its part from its next cycle's start. None may be an
 * edge, and no two may share a bit. In Operate, each station must be in data exchange.
 */
bool engine_set_together(struct engine *engine, const struct output_change *changes, size_t count,
                         struct error *error);

/*
 * A scale that the transfer may change is unknown from now until it has been read again.
 * Refuses one that would change what a live output means.
 */
bool engine_submit(struct engine *engine, size_t station, struct transfer *transfer);

/* Takes back a pending transfer, unless the driver has it already. */
bool engine_withdraw(struct engine *engine, size_t station, struct transfer *transfer, time_ns now);

/* The latest sample, without what has ceased to be valid since. */
void engine_snapshot(const struct engine *engine, struct sample *sample, time_ns now);

void engine_inspect(const struct engine *engine, size_t station, struct station_details *details);

#endif
