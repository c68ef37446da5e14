/* A bench file, read and checked: the bus's settings, and each station's bytes and signals. */
#ifndef STACK_BENCH_BENCH_H
#define STACK_BENCH_BENCH_H

#include "devices/profile.h"
#include "stack/bench/safeguards.h"

enum {
    BENCH_VERSION = 1,
    BENCH_MAX_BUSES = 8,
    BENCH_MAX_STATIONS = 127
};

#define BENCH_MAX_LATENCY (10 * TIME_SECOND)
#define BENCH_MAX_WATCHDOG (650 * TIME_SECOND)

/* A value from the file to write at start-up, or, with a NULL value, a part of a scale to read. */
struct setup_step {
    const struct object *object;
    const struct given_value *value;
    struct place place;
};

struct span {
    size_t offset;
    size_t length;
};

/* Where a module's data lies in its station's. */
struct station_slot {
    int64_t number;
    struct span inputs;
    struct span outputs;
};

/* A station's `sim.` lines. */
struct simulated_drive {
    double ramp; /* of its speed, a second; 0 if it is not stated */
    double load; /* the torque at 1000 rpm */
    const struct setting *shaft_line;
};

struct station {
    const char *name;
    struct place place;
    const struct bench_bus *bus;
    void *own; /* its fieldbus's */
    uint8_t address;
    const char *title;               /* what the device is; empty if only its bytes are known */
    const struct profile *profile;   /* or NULL */
    const struct section *completed; /* its lines, if its fieldbus has added to them */
    size_t input_length;
    size_t output_length;
    size_t input_parts; /* the frames in which its inputs come, each with an age of its own */
    const struct station_slot *slots;
    size_t slot_count;
    bool has_object_channel; /* its objects can be reached as a part of its data exchange */
    bool values_await_setup; /* it has none until the file's objects have been written */
    bool own_scale_counts;   /* also where the file states another */
    uint32_t watchdog_ms;    /* 0 is off */
    time_ns pulse;           /* how long a control bit stands, high and then low */
    time_ns scale_check;     /* the pause between readings of its scales; 0 for none */
    struct signal *signals;
    size_t signal_count;
    struct name_index signal_names;    /* and their aliases */
    struct scale scales[MAX_CHANNELS]; /* as far as the file states them */
    uint8_t initial_outputs[IMAGE_MAX_BYTES];
    struct setup_step *setup_steps; /* in the order of doing */
    size_t setup_step_count;
    size_t setup_writes;
    struct safe_value *safe_values;
    size_t safe_value_count;
    struct ramp *ramps;
    size_t ramp_count;
    bool has_trips;
    struct simulated_drive simulated;
    const struct station *turned_by; /* in the simulator; or NULL */
};

/* Whether its signals come from a profile, and not from lines that name them. */
static inline bool station_is_device(const struct station *station)
{
    return station->profile != NULL && !station->profile->objects_only;
}

static inline const struct eds *station_eds(const struct station *station)
{
    return station->profile != NULL ? station->profile->eds : NULL;
}

struct bench_bus {
    const char *name;
    const struct bench *alone; /* a bench with this bus and its stations, and no other */
    const struct fieldbus *fieldbus;
    void *own;        /* the fieldbus's */
    const char *port; /* NULL if neither the file nor the options name one */
    uint32_t baud;
    time_ns cycle; /* 0 is as fast as possible */
    time_ns shortest_watchdog;
    time_ns max_age;          /* of a value that still counts as fresh */
    struct station *stations; /* a run of the bench's */
    size_t station_count;
};

struct bench {
    struct arena arena;
    const char *file;
    const char *text; /* the file's, as UTF-8; NULL if it is of no file */
    int priority;     /* of a bus's thread under SCHED_FIFO; 0 is the usual scheduling */
    bool lock_memory;
    time_ns auto_clear; /* 0 is off */
    time_ns safe_time;
    bool has_safe_values;
    struct trip *trips;
    size_t trip_count;
    struct bench_bus bus; /* the first, whose cycle makes the rows */
    struct bench_bus *further[BENCH_MAX_BUSES - 1];
    size_t further_count;
    struct station *stations; /* bus by bus */
    size_t station_count;
    struct warnings warnings;
};

static inline size_t bench_bus_count(const struct bench *bench)
{
    return 1 + bench->further_count;
}

static inline const struct bench_bus *bench_bus_at(const struct bench *bench, size_t index)
{
    return index == 0 ? &bench->bus : bench->further[index - 1];
}

/* What the caller sets in place of the file. Zero changes nothing. */
struct bench_options {
    /* A file with several buses is refused, unless one of these three is set. */
    bool several_buses;
    const char *only_bus;
    const char *only_station; /* its bus */

    /* With several buses, a list of [BUS=]PORT; and those below are for the first. */
    const char *port;
    uint32_t baud;         /* a PROFIBUS rate */
    const char *baud_text; /* as the user wrote it, for whichever fieldbus the bench has */
    time_ns latency;
    time_ns timeout;
    bool ring;
    bool rs485;
    bool without_port; /* the port will not be opened, so it need not suit the fieldbus */
    bool without_run;  /* no cycles will run, so they need not fit the bit rate */
};

/* NULL is a failure. */
struct bench *bench_load(const char *path, const struct bench_options *options,
                         struct error *error);
struct bench *bench_parse(struct source source, const struct bench_options *options,
                          struct error *error);
void bench_free(struct bench *bench);

/* The output bits that select a parameter set, as one number. False if the station has none. */
bool station_selection(const struct station *station, const uint8_t *outputs, uint32_t *selection);

/* An output with limits or a rate that the object holds, or NULL. */
const struct signal *station_confined_output(const struct station *station,
                                             struct object_address address);

/* Leaves only that station, with nothing that acts by itself. */
void bench_keep_station(struct bench *bench, size_t station);

/* The first, or NULL. */
const struct signal *station_signal_with_role(const struct station *station, enum role_kind role);

/* A signal that has no value with these scales, or NULL. */
const struct signal *station_unscaled_signal(const struct station *station,
                                             const struct scale *scales);

#endif
