#include "tests/support/rig_view.h"

#include <math.h>

#include "base/bytes.h"
#include "stack/bench/names.h"

static struct bench *parse(const char *text, const struct bench_options *options,
                           struct error *error)
{
    struct source source = {scratch_path("bench.ini"), (const uint8_t *)text, strlen(text)};
    return bench_parse(source, options, error);
}

struct bench *parse_or_fail(const char *text, const struct bench_options *options)
{
    struct error error;
    struct bench *bench = parse(text, options, &error);
    if (bench == NULL) {
        fail_msg("%s", error.text);
        abort();
    }
    return bench;
}

struct bench *must_parse(const char *text)
{
    static struct bench *kept[8];
    static size_t count;
    struct bench **place = &kept[count++ % COUNT_OF(kept)];
    bench_free(*place);
    *place = NULL;
    return *place = parse_or_fail(text, NULL);
}

const char *must_refuse_bench(const char *text)
{
    static struct error error;
    if (parse(text, NULL, &error) != NULL) {
        fail_msg("accepted:\n%s", text);
    }
    return error.text;
}

static struct signal_ref find(struct rig_view rig, const char *name)
{
    struct signal_ref ref;
    struct error error;
    if (!bench_find_signal(rig.engine->bench, name, &ref, &error)) {
        fail_msg("%s", error.text);
    }
    return ref;
}

struct reading view_read(struct rig_view rig, const char *name)
{
    struct signal_ref ref = find(rig, name);
    struct sample *sample = calloc(1, rig.engine->samples.layout.size);
    engine_snapshot(rig.engine, sample, rig.now);
    struct reading reading =
        signal_read(ref.signal, sample_image(&rig.engine->samples.layout, sample, ref.station));
    free(sample);
    return reading;
}

double view_value(struct rig_view rig, const char *name)
{
    struct reading reading = view_read(rig, name);
    if (reading.problem != NULL) {
        fail_msg("%s: %s\n%s", name, reading.problem, view_events(rig));
    }
    return reading.value;
}

void view_set(struct rig_view rig, const char *name, const char *value)
{
    struct signal_ref ref = find(rig, name);
    struct signal_value raw;
    struct error error;
    struct given_value given;
    if (!signal_parse(ref.signal, value, &given, &error) ||
        !signal_encode(ref.signal, rig.engine->stations[ref.station].scales, &given, &raw,
                       &error) ||
        !engine_set(rig.engine, ref, &raw, NULL, &error)) {
        fail_msg("%s: %s", name, error.text);
    }
}

struct station_counters view_counters(struct rig_view rig, size_t station)
{
    struct station_details details;
    engine_inspect(rig.engine, station, &details);
    return details.counters;
}

const char *view_events(struct rig_view rig)
{
    struct event event;
    uint64_t missed = 0;
    size_t used = 0;
    rig.events->text[0] = '\0';
    while (used + EVENT_TEXT + 2 < sizeof rig.events->text &&
           events_read(&rig.engine->events, &rig.events->cursor, &event, &missed)) {
        used += (size_t)snprintf(rig.events->text + used, sizeof rig.events->text - used, "%s\n",
                                 event.text);
    }
    return rig.events->text;
}

void check_near(double value, double expected, double tolerance, const char *file, int line)
{
    if (!(fabs(value - expected) <= tolerance)) {
        print_error("%.12g is not within %g of %.12g\n", value, tolerance, expected);
        _fail(file, line);
    }
}
