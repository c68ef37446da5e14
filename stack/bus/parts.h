/* The inside of a bus, for stack/ alone. */
#ifndef STACK_BUS_PARTS_H
#define STACK_BUS_PARTS_H

#include <pthread.h>
#include <stdatomic.h>

#include "stack/bus/commands.h"
#include "stack/engine/engine.h"
#include "stack/port/port.h"

/* One of a bench's buses, with the thread that owns its port. */
struct bus_line {
    struct pbdp_bus *bus;
    struct engine_bus *own;
    struct port *port;
    struct bus_tap tap;
    pthread_t thread;
    bool has_thread;
    int wake_fd;
};

/* Whose turn it is at a station, for work that takes several transfers. */
struct bus_turns {
    uint64_t given;
    uint64_t ended;
    uint64_t jobs; /* only the one whose turn it is touches this */
};

struct pbdp_bus {
    struct bench *bench;
    struct engine *engine; /* touch it only between bus_lock and bus_unlock */
    struct bus_line lines[BENCH_MAX_BUSES];
    size_t line_count;
    bool started;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    unsigned waiters;
    struct output_turn *output_turns; /* in the order of coming */
    int ended_fd;
    atomic_bool stop_wanted;
    atomic_bool hurry_wanted;
    atomic_bool claimed; /* by a call of pbdp_start */
    struct bus_turns turns[BENCH_MAX_STATIONS];
    /* For the public API. */
    uint64_t event_cursor;
    const char **signal_names;
    size_t signal_count;
    const char **full_names[BENCH_MAX_STATIONS]; /* of all signals, also those not listed */
    const char **object_names[BENCH_MAX_STATIONS];
};

/* The bus waits for this lock, so hold it only to copy or to queue. */
void bus_lock(struct pbdp_bus *bus);
void bus_unlock(struct pbdp_bus *bus);
/* Has the buses' threads look at what was changed under the lock. */
void bus_wake(struct pbdp_bus *bus);
/* With the lock held: sleeps until the engine has news. False once the deadline has passed. */
bool bus_await(struct pbdp_bus *bus, time_ns deadline);

/* With the lock held: notices that the calendar clock was set, before anything is stamped. */
void bus_follow_calendar(struct pbdp_bus *bus);

/* The body of a line's thread. */
void *bus_run_line(void *context);
bool bus_open_line(struct bus_line *line, struct error *error);

/* With the lock held: PBDP_OK while the bus has been started and has not ended. */
pbdp_status bus_check_alive(const struct pbdp_bus *bus, struct error *error);

/* A caller's place in the line for some outputs. Both calls need the lock. */
struct output_turn {
    const struct output_change *changes;
    size_t count;
    struct output_turn *next;
};

void bus_await_turn(struct pbdp_bus *bus, struct output_turn *turn);
void bus_end_turn(struct pbdp_bus *bus, const struct output_turn *turn);

/* How things stood when an output was stored. Both calls need the lock. */
struct output_mark {
    size_t station;
    uint64_t version;
    uint64_t trips;
};

struct output_mark bus_mark_output(const struct pbdp_bus *bus, size_t station);
/* Until the station has confirmed it, and a sample shows it. */
pbdp_status bus_await_output(struct pbdp_bus *bus, struct output_mark mark, const char *name,
                             struct error *error);

/* With the lock held: until there are more samples than `count`. */
pbdp_status bus_await_sample(struct pbdp_bus *bus, uint64_t count, time_ns deadline,
                             struct error *error);

#endif
