/* The [trip NAME] sections. */
#include <string.h>

#include "base/name.h"
#include "stack/bench/names.h"
#include "stack/bench/reader.h"

#define MAX_DELAY (3600 * TIME_SECOND)

static bool read_level(struct bench_reader *reader, const struct setting *setting,
                       struct trip *trip, const struct given_value **place)
{
    if (setting == NULL) {
        return true;
    }
    struct given_value *level = arena_alloc(&reader->bench->arena, 1, sizeof *level);
    if (level == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    if (!signal_parse_value(trip->ref.signal, setting->value, level, reader->error) ||
        !check_level_unit(&reader->bench->stations[trip->ref.station], trip->ref.signal, level,
                          reader->error)) {
        return FAIL_SETTING(reader->error, setting);
    }
    bool has_unit = level->unit != NULL && level->unit[0] != '\0';
    if (has_unit && trip->unit != NULL && !unit_equal(trip->unit, level->unit)) {
        return FAIL_AT(reader->error, setting->place, "%s: give both levels in %s", setting->key,
                       trip->unit);
    }
    trip->unit = has_unit ? level->unit : trip->unit;
    *place = level;
    return true;
}

/* A level that the signal's type cannot pass protects nothing. */
static void warn_if_out_of_reach(struct bench_reader *reader, const struct section *section,
                                 const struct trip *trip)
{
    const struct conversion *conversion = &trip->ref.signal->conversion;
    const struct scale *scales = reader->bench->stations[trip->ref.station].scales;
    double ends[2];
    bool passed[2] = {trip->above == NULL, trip->below == NULL};
    field_range(conversion->field, &ends[0], &ends[1]);
    for (size_t i = 0; i < 2; i++) {
        uint32_t raw = 0;
        field_raw(conversion->field, ends[i], &raw);
        struct reading end = conversion_reading(conversion, scales, raw);
        passed[0] = passed[0] || end.problem != NULL || reading_is_above(end, trip->above->number);
        passed[1] = passed[1] || end.problem != NULL || reading_is_below(end, trip->below->number);
    }
    for (size_t i = 0; i < 2; i++) {
        bench_warn_unused(reader, passed[i] ? NULL : section_find(section, i ? "below" : "above"),
                          "since the signal's type has no value beyond that level");
    }
}

static bool read_condition(struct bench_reader *reader, const struct section *section,
                           struct trip *trip)
{
    static const struct given_value bit_is_set = {.text = "on", .number = 1};
    const struct signal *signal = trip->ref.signal;
    if (!read_level(reader, section_find(section, "above"), trip, &trip->above) ||
        !read_level(reader, section_find(section, "below"), trip, &trip->below) ||
        !read_level(reader, section_find(section, "when"), trip, &trip->when)) {
        return false;
    }
    if (trip->above != NULL && trip->below != NULL && trip->below->number > trip->above->number) {
        return FAIL_AT(reader->error, section->place,
                       "every value is above %s or below %s; swap the two", trip->above->text,
                       trip->below->text);
    }
    uint32_t raw = 0;
    if (trip->when != NULL && signal->conversion.channel == NO_CHANNEL &&
        !conversion_raw(&signal->conversion, NULL, trip->when->number, &raw, reader->error)) {
        return FAIL_SETTING(reader->error, section_find(section, "when"));
    }
    warn_if_out_of_reach(reader, section, trip);
    if (trip->above != NULL || trip->below != NULL || trip->when != NULL) {
        return true;
    }
    trip->when = &bit_is_set;
    if (signal->kind == SIGNAL_WORD && signal->flag_count > 0) {
        return FAIL_AT(reader->error, section->place,
                       "%s is a word; name one of its bits, such as %s", trip->signal_name,
                       signal[1].name);
    }
    return signal->conversion.field.bit_count == 1 ||
           FAIL_AT(reader->error, section->place,
                   "the trip %s needs a level: `above = VALUE`, `below = VALUE` or both",
                   trip->name);
}

static bool find_input(struct bench_reader *reader, const struct setting *line, struct trip *trip)
{
    struct bench *bench = reader->bench;
    if (!bench_find_signal(bench, line->value, &trip->ref, reader->error)) {
        return false;
    }
    trip->signal_name = arena_printf(
        &bench->arena, "%s.%s", bench->stations[trip->ref.station].name, trip->ref.signal->name);
    if (trip->ref.signal->output) {
        return FAIL(reader->error, "%s is an output; `min.NAME` and `max.NAME` confine one",
                    line->value);
    }
    if (trip->ref.signal->kind == SIGNAL_BYTES) {
        return FAIL(reader->error, "%s is plain bytes; name a number or a bit with input.NAME",
                    line->value);
    }
    return trip->signal_name != NULL || FAIL_MEMORY(reader->error);
}

/* Whether the file has the signal's station, on a bus that the options leave out. */
static bool is_left_out(struct bench_reader *reader, const struct sections *sections,
                        const char *signal)
{
    const char *name = arena_span(&reader->bench->arena, signal, strcspn(signal, "."));
    size_t station = 0;
    return name != NULL && sections_find(sections, "station", name) != NULL &&
           !bench_find_station(reader->bench, name, &station, reader->error);
}

static bool read_trip(struct bench_reader *reader, const struct sections *sections,
                      const struct section *section)
{
    static const char *const keys[] = {"signal", "above", "below", "when", "for", NULL};
    struct bench *bench = reader->bench;
    struct error *error = reader->error;
    if (section->name[0] == '\0') {
        return FAIL_AT(error, section->place, "a trip needs a name, as in [trip overload]");
    }
    if (bench->trip_count == BENCH_MAX_TRIPS) {
        return FAIL_AT(error, section->place, "more than the limit of %d trips", BENCH_MAX_TRIPS);
    }
    if (!check_plain_name(section->name, section->place, error) ||
        !section_check_keys(section, keys, error) || !section_require(section, "signal", error)) {
        return false;
    }
    const struct setting *line = section_find(section, "signal");
    if (is_left_out(reader, sections, line->value)) {
        return !reader->options->several_buses || reader->options->without_run ||
               FAIL_AT(error, line->place,
                       "--bus leaves out the station of the trip %s; run all buses, or remove the "
                       "trip",
                       section->name);
    }
    struct trip *trip = &bench->trips[bench->trip_count++];
    trip->name = section->name;
    if (!find_input(reader, line, trip)) {
        return FAIL_SETTING(error, line);
    }
    bench->stations[trip->ref.station].has_trips = true;
    return read_condition(reader, section, trip) &&
           section_duration(section, "for", 0, MAX_DELAY, &trip->delay, error);
}

bool read_trips(struct bench_reader *reader, const struct sections *sections)
{
    struct bench *bench = reader->bench;
    bench->trips = arena_alloc(&bench->arena, sections->count + 1, sizeof *bench->trips);
    if (bench->trips == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (size_t i = 0; i < sections->count; i++) {
        if (name_equal(sections->items[i].kind, "trip") &&
            !read_trip(reader, sections, &sections->items[i])) {
            return false;
        }
    }
    return true;
}
