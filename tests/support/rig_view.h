/* What the rigs of both fieldbuses share: benches from text, and the engine's signals and events.
 */
#ifndef TESTS_SUPPORT_RIG_VIEW_H
#define TESTS_SUPPORT_RIG_VIEW_H

#include "stack/engine/engine.h"
#include "tests/support/check.h"

/* These fail the test if the text is refused, or is not. The latest eight benches are kept. */
struct bench *must_parse(const char *text);
const char *must_refuse_bench(const char *text);

/* The caller frees this one. */
struct bench *parse_or_fail(const char *text, const struct bench_options *options);

struct rig_events {
    uint64_t cursor;
    char text[1 << 16];
};

struct rig_view {
    struct engine *engine;
    time_ns now;
    struct rig_events *events;
};

/* These take a rig of either kind. */
#define RIG_VIEW(rig) ((struct rig_view){(rig)->engine, (rig)->now, &(rig)->events})
#define rig_read(rig, name) view_read(RIG_VIEW(rig), name)
/* Fails the test if it is not valid. */
#define rig_value(rig, name) view_value(RIG_VIEW(rig), name)
#define rig_set(rig, name, value) view_set(RIG_VIEW(rig), name, value)
#define rig_counters(rig, station)                                                                 \
    view_counters((struct rig_view){.engine = (rig)->engine}, station)
/* The events since the last call, a line each. */
#define rig_events(rig) view_events(RIG_VIEW(rig))

struct reading view_read(struct rig_view rig, const char *name);
double view_value(struct rig_view rig, const char *name);
void view_set(struct rig_view rig, const char *name, const char *value);
struct station_counters view_counters(struct rig_view rig, size_t station);
const char *view_events(struct rig_view rig);

#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, __FILE__, __LINE__)
void check_near(double value, double expected, double tolerance, const char *file, int line);

#endif
