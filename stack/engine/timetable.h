/* Outputs to set and commands to fire, each in the first cycle at or after its time. */
#ifndef STACK_ENGINE_TIMETABLE_H
#define STACK_ENGINE_TIMETABLE_H

#include "stack/bench/bench.h"

struct engine;

enum timed_state {
    TIMED_WAITING,
    TIMED_STORED, /* in the outputs, which the station has yet to confirm */
    TIMED_DONE,   /* a command's outcome is its edge's */
    TIMED_FAILED, /* and reported as an event */
};

struct timed_set {
    struct signal_ref ref;
    struct given_value value; /* encoded at its time, with the scale then in force */
    time_ns at;               /* since the first cycle */
    enum timed_state state;

    uint64_t version;
    bool put_off;
    struct timed_set *before; /* for the same output, or NULL */
    struct timed_set *after;
};

/* Zero is an empty one. */
struct timetable {
    struct timed_set *sets; /* in the order of time */
    size_t count;
    size_t first_open;
};

/* Before the start. The sets are the caller's, and are sorted; equal times keep their order. */
void timetable_load(struct engine *engine, struct timed_set *sets, size_t count);

void timetable_begin_cycle(struct engine *engine, time_ns elapsed);
void timetable_end_cycle(struct engine *engine);

/* When the outputs go back to their initial values. */
void timetable_drop_stored(struct engine *engine);

/* Whether a set is still to come, or on its way to a station. */
bool timetable_is_busy(const struct engine *engine);

#endif
