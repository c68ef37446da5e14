/* An output's limits, rate and safe value. */
#include <math.h>
#include <string.h>

#include "base/name.h"
#include "stack/bench/names.h"
#include "stack/bench/reader.h"
#include "stack/fieldbus.h"

static struct signal *find_output(struct bench_reader *reader, struct station *station,
                                  const char *name)
{
    const struct signal *signal = station_find_signal(station, name, reader->error);
    if (signal != NULL && (!signal->output || signal->kind == SIGNAL_EDGE)) {
        error_set(reader->error, NOWHERE, "%s is %s", signal->name,
                  signal->output ? "a command and holds no value"
                                 : "an input; a [trip NAME] section watches one");
        return NULL;
    }
    return signal != NULL ? &station->signals[signal - station->signals] : NULL;
}

bool check_level_unit(const struct station *station, const struct signal *signal,
                      const struct given_value *level, struct error *error)
{
    int channel = signal->conversion.channel;
    bool told_later = channel != NO_CHANNEL && station->has_object_channel &&
                      station->profile->channels[channel].unit != NULL &&
                      (station->scales[channel].unit == NULL || station->own_scale_counts);
    return told_later || conversion_check_unit(&signal->conversion, station->scales, level, error);
}

static bool read_number(struct bench_reader *reader, const struct station *station,
                        const struct signal *signal, const char *text, struct given_value *given)
{
    if (signal->kind == SIGNAL_BYTES) {
        return FAIL(reader->error, "%s is plain bytes; name a number in them with output.NAME",
                    signal->name);
    }
    return signal_parse(signal, text, given, reader->error) &&
           check_level_unit(station, signal, given, reader->error);
}

static bool read_limit(struct bench_reader *reader, const struct station *station,
                       struct signal *signal, const char *text, const struct given_value **limit)
{
    struct given_value *given = arena_alloc(&reader->bench->arena, 1, sizeof *given);
    if (given == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    if (signal->edge_bits != 0) {
        return FAIL(reader->error,
                    "%s holds a command's bit, which no limit could hold back; name "
                    "the other bits as an output of their own",
                    signal->name);
    }
    if (*limit != NULL) {
        return FAIL(reader->error, "%s has that limit already, under another name", signal->name);
    }
    *limit = given;
    const struct limits *limits = &signal->limits;
    return read_number(reader, station, signal, text, given) &&
           (limits->min == NULL || limits->max == NULL ||
            limits->min->number <= limits->max->number ||
            FAIL(reader->error, "the minimum %s is above the maximum %s", limits->min->text,
                 limits->max->text));
}

/* The "/s" of "500 rpm/s" is optional. */
static bool check_rate_unit(struct bench_reader *reader, const struct station *station,
                            const struct signal *signal, struct given_value *given)
{
    if (check_level_unit(station, signal, given, reader->error)) {
        return true;
    }
    const char *slash = strrchr(given->unit, '/');
    if (slash != NULL && name_equal(slash + 1, "s")) {
        given->unit = arena_span(&reader->bench->arena, given->unit, (size_t)(slash - given->unit));
        if (check_level_unit(station, signal, given, reader->error)) {
            return true;
        }
    }
    error_append(reader->error, "; a rate is the change in one second");
    return false;
}

static bool read_rate(struct bench_reader *reader, struct station *station,
                      const struct signal *signal, const char *text)
{
    struct given_value given = {.text = text};
    if (signal->kind == SIGNAL_BYTES || signal->kind == SIGNAL_WORD || signal->rescales ||
        signal->conversion.field.bit_count == 1) {
        return FAIL(reader->error, "%s is no quantity, so it cannot move in steps", signal->name);
    }
    for (size_t i = 0; i < station->ramp_count; i++) {
        if (station->ramps[i].signal == signal) {
            return FAIL(reader->error, "%s has a rate already, under another name", signal->name);
        }
    }
    if (!parse_real(text, &given.number, &given.unit, reader->error) ||
        !check_rate_unit(reader, station, signal, &given)) {
        return false;
    }
    station->ramps[station->ramp_count++] = (struct ramp){signal, given.number};
    return given.number > 0 ||
           FAIL(reader->error, "it must be above 0, and holds for rising and falling alike");
}

/* It may lie outside the limits. Bits come after whole words, so that they win. */
static bool add_safe_value(struct bench_reader *reader, struct station *station,
                           const struct signal *signal, const char *text)
{
    struct safe_value *safe = &station->safe_values[station->safe_value_count++];
    for (; safe > station->safe_values && signal->conversion.field.bit_count == 0 &&
           safe[-1].signal->conversion.field.bit_count > 0;
         safe--) {
        *safe = safe[-1];
    }
    struct signal unlimited = *signal;
    struct signal_value value = {0};
    unlimited.limits = (struct limits){0};
    safe->signal = signal;
    if (!signal_parse(signal, text, &safe->value, reader->error) ||
        !signal_encode(&unlimited, station->scales, &safe->value, &value, reader->error)) {
        return false;
    }
    safe->raw = value.raw;
    return true;
}

static bool read_rule(struct bench_reader *reader, struct station *station,
                      const struct setting *setting)
{
    enum {
        MIN,
        MAX,
        RATE,
        SAFE,
        KINDS
    };
    static const char *const prefixes[] = {"min.", "max.", "rate.", "safe."};
    size_t kind = 0;
    while (kind < KINDS && setting_after(setting, prefixes[kind]) == NULL) {
        kind++;
    }
    if (kind == KINDS) {
        return true;
    }
    struct signal *signal = find_output(reader, station, setting_after(setting, prefixes[kind]));
    if (signal == NULL) {
        return false;
    }
    return kind == SAFE   ? add_safe_value(reader, station, signal, setting->value)
           : kind == RATE ? read_rate(reader, station, signal, setting->value)
                          : read_limit(reader, station, signal, setting->value,
                                       kind == MIN ? &signal->limits.min : &signal->limits.max);
}

bool take_profile_initials(struct bench_reader *reader, struct station *station)
{
    for (size_t i = 0; i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        struct given_value given;
        struct signal_value value;
        if (signal->initial_text == NULL || signal->unavailable != NULL) {
            continue;
        }
        if (!signal_parse(signal, signal->initial_text, &given, reader->error) ||
            !signal_encode(signal, station->scales, &given, &value, reader->error)) {
            return FAIL_WITHIN(reader->error, station->place, "the profile's initial value of %s",
                               signal->name);
        }
        signal_put(signal, &value, station->initial_outputs);
    }
    return true;
}

/* Operate begins with it, so it is a value like any other. */
static bool check_initial(struct bench_reader *reader, struct station *station,
                          const struct signal *signal)
{
    const struct conversion *conversion = &signal->conversion;
    struct given_value ends[2] = {
        {.number = signal->limits.min ? signal->limits.min->number : -HUGE_VAL},
        {.number = signal->limits.max ? signal->limits.max->number : HUGE_VAL}};
    struct limits without_units = {&ends[0], &ends[1]};
    struct scale scales[MAX_CHANNELS];
    for (size_t i = 0; i < MAX_CHANNELS; i++) {
        int decimals = station->scales[i].decimals;
        scales[i] = (struct scale){decimals == DECIMALS_UNKNOWN ? 0 : decimals, NULL};
    }
    uint32_t raw = field_get(conversion->field, station->initial_outputs);
    if (limits_admit(without_units, conversion, scales, raw, reader->error)) {
        return true;
    }
    /* One that is at a limit may have been rounded across it. */
    struct error ignored;
    for (size_t i = 0; i < 2; i++) {
        uint32_t nearest = 0;
        if (conversion_raw(conversion, scales, ends[i].number, &nearest, &ignored) &&
            nearest == raw &&
            limits_raw(without_units, conversion, scales, ends[i].number, &raw, &ignored)) {
            field_put(conversion->field, station->initial_outputs, raw);
            return true;
        }
    }
    error_append(reader->error, "; give `initial.%s` a value within the limits", signal->name);
    return FAIL_WITHIN(reader->error, station->place, "the initial value of %s", signal->name);
}

const struct signal *station_confined_output(const struct station *station,
                                             struct object_address address)
{
    const struct fieldbus *fieldbus = station->bus->fieldbus;
    for (size_t i = 0; fieldbus->output_is_in != NULL && i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        bool confined = signal->limits.min != NULL || signal->limits.max != NULL;
        for (size_t j = 0; j < station->ramp_count; j++) {
            confined |= station->ramps[j].signal == signal;
        }
        if (confined && fieldbus->output_is_in(station, signal, address)) {
            return signal;
        }
    }
    return NULL;
}

static bool check_objects(struct bench_reader *reader, const struct station *station)
{
    for (size_t i = 0; i < station->setup_step_count; i++) {
        const struct setup_step *step = &station->setup_steps[i];
        const struct signal *output =
            step->value != NULL ? station_confined_output(station, step->object->address) : NULL;
        if (output != NULL) {
            return FAIL_AT(reader->error, step->place,
                           "that object is the output %s, which has limits or a rate; use "
                           "`initial.%s`",
                           output->name, output->name);
        }
    }
    return true;
}

bool read_output_rules(struct bench_reader *reader, const struct section *section,
                       struct station *station)
{
    struct arena *arena = &reader->bench->arena;
    size_t most = 1;
    for (size_t i = 0; i < station->signal_count; i++) {
        most += station->signals[i].safe_text != NULL;
    }
    for (size_t i = 0; i < section->count; i++) {
        most += setting_after(&section->settings[i], "safe.") != NULL;
    }
    station->safe_values = arena_alloc(arena, most, sizeof *station->safe_values);
    station->ramps = arena_alloc(arena, section->count + 1, sizeof *station->ramps);
    if (station->safe_values == NULL || station->ramps == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    struct signal *end = station->signals + station->signal_count;
    for (const struct signal *signal = station->signals; signal < end; signal++) {
        if (signal->safe_text != NULL && signal->unavailable == NULL &&
            !add_safe_value(reader, station, signal, signal->safe_text)) {
            return FAIL_WITHIN(reader->error, section->place, "the profile's safe value of %s",
                               signal->name);
        }
    }
    for (size_t i = 0; i < section->count; i++) {
        if (!read_rule(reader, station, &section->settings[i])) {
            return FAIL_SETTING(reader->error, &section->settings[i]);
        }
    }
    for (const struct signal *signal = station->signals; signal < end; signal++) {
        if ((signal->limits.min != NULL || signal->limits.max != NULL) &&
            !check_initial(reader, station, signal)) {
            return false;
        }
    }
    return check_objects(reader, station);
}
