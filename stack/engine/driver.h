/*
 * The seam between the engine and a fieldbus. A driver brings one bus's stations up, moves their
 * process images and carries transfers. It has no port, clock or thread, and doesn't allocate once
 * it is made. Stations are counted within their bus.
 */
#ifndef STACK_ENGINE_DRIVER_H
#define STACK_ENGINE_DRIVER_H

#include <pbdp/pbdp.h>

#include "stack/engine/events.h"
#include "stack/engine/report.h"
#include "stack/engine/transfer.h"

enum station_condition {
    STATION_STARTING,
    STATION_EXCHANGE,
    STATION_ABSENT,
    STATION_NOT_READY,
    STATION_LOCKED,
    STATION_REFUSED,
};

/* What a driver knows of a station. It brings this up to date before each call of the engine. */
struct station_state {
    enum station_condition condition;
    bool exchanging;  /* it has been brought up, and is not known to have dropped out */
    bool given_up;    /* for now: a start-up need not wait for it */
    bool settling;    /* it is taking other settings, which the first sample waits for */
    uint32_t session; /* changes whenever it may have lost its settings */
    uint32_t
        set_up_session; /* the engine's: the latest in which it has written the file's objects */
    uint32_t diag_bits;

    uint8_t inputs[IMAGE_MAX_BYTES];
    uint32_t valid_parts;                /* a bit for each frame in which inputs come */
    time_ns part_times[IMAGE_MAX_PARTS]; /* they were not taken before this */

    uint8_t sent[IMAGE_MAX_BYTES]; /* the last outputs, zeros in Clear */
    bool has_sent;                 /* false where Clear sends none */
    bool sent_is_confirmed;        /* by itself; otherwise by the inputs that came in reply */
    bool sent_in_operate;
    uint64_t sent_version; /* these two move only in Operate */
    uint64_t confirmed_version;
    uint64_t failed_version; /* the latest that had a value which the device did not take */
    uint64_t failed_outputs;

    /* The engine's: */
    bool held; /* the outputs are the safe ones, which nothing older may follow */
    uint8_t safe_outputs[IMAGE_MAX_BYTES]; /* for a station that is in doubt, but may listen */
};

struct driver_goal {
    pbdp_mode mode; /* Operate is reached through Clear, and so is Stop */
    bool starting;  /* the stations are being brought up, at whatever pace is best for that */
    bool ending;    /* for good: close what is open, and call engine_bus_ended */
};

struct outgoing {
    const uint8_t *bytes;
    size_t length;
};

struct engine_bus;

/* The first member of each driver's own struct. */
struct driver {
    const struct driver_functions *functions;
    struct engine_bus *bus;
    const char
        *clear_outputs; /* what becomes of them in Clear, as in "outputs are sent as zeros" */
    bool poked;         /* the engine has given it something new since it last ran */
    bool cut_off;       /* from the bus, for the time being */
    bool displaced;     /* by another master, for good */
    uint64_t skipped_cycles;
    uint64_t stray_bytes;
};

struct driver_functions {
    /* `paced`: bytes take their time on this port's wire. */
    void (*start)(struct driver *driver, bool paced, time_ns now);
    void (*receive)(struct driver *driver, const uint8_t *bytes, const bool *damaged, size_t length,
                    time_ns now);
    /* After each receive, and at the deadline. What it gives is to be sent at once. */
    struct outgoing (*process)(struct driver *driver, time_ns now);
    time_ns (*deadline)(const struct driver *driver);
    /* Says when that was handed over, and corrects the deadline. The only call without the lock. */
    time_ns (*sent)(struct driver *driver, time_ns deadline, time_ns now);
    /* In place of `process` while there is no port, and once when it is back. */
    void (*offline)(struct driver *driver, time_ns now);
    /* The host has not run for long: send nothing from before, and end the cycle under way. */
    void (*resume)(struct driver *driver, time_ns now);

    void (*steer)(struct driver *driver, struct driver_goal goal);
    void (*put_outputs)(struct driver *driver, size_t station, const uint8_t *outputs,
                        uint64_t version);
    /* A station has one at a time. It is ended later, by engine_end_transfer. */
    void (*begin_transfer)(struct driver *driver, size_t station, struct transfer *transfer);
    void (*inspect)(const struct driver *driver, size_t station, struct station_details *details);
    void (*free)(struct driver *driver);
};

/* What a driver calls. */

struct station_state *engine_station_state(struct engine_bus *bus, size_t station);
struct events *engine_events(struct engine_bus *bus);

void engine_station_changed(struct engine_bus *bus, size_t station, bool left_exchange);
void engine_mode_entered(struct engine_bus *bus, pbdp_mode mode, time_ns now);

/* Outputs that the engine changes in this call go out in this cycle. */
void engine_cycle_begins(struct engine_bus *bus, time_ns now);
/* Within a cycle, for a station with trips. A driver may leave this to the cycle's end. */
void engine_inputs_came(struct engine_bus *bus, size_t station, time_ns now);
/* The valid inputs make a sample. The engine withdraws parts older than the bus's `max_age`. */
void engine_cycle_done(struct engine_bus *bus, time_ns now);
/* In place of cycles, now and then, while the driver is cut off. */
void engine_cycle_missed(struct engine_bus *bus, time_ns now);

/* The command whose bit is high was refused, or else got no answer. It is not repeated. */
void engine_command_failed(struct engine_bus *bus, size_t station, bool refused,
                           const char *reason);

/* Its outcome has been filled in. The station's next transfer may begin within this call. */
void engine_end_transfer(struct engine_bus *bus, size_t station, time_ns now);
/* For anything else that another thread may be waiting for. */
void engine_note_change(struct engine_bus *bus);
/* `failure` is NULL if it was asked to end. All transfers have ended before. */
void engine_bus_ended(struct engine_bus *bus, const struct error *failure);

#endif
