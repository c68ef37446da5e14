/* A station's keys that only some profiles give a meaning: stated values, and `sim.` lines. */
#include "base/name.h"
#include "stack/bench/names.h"
#include "stack/bench/reader.h"
#include "stack/fieldbus.h"

#define DEFAULT_LOAD 100 /* Nm */

bool bench_check_station_keys(struct bench_reader *reader, const struct section *section,
                              const char *const *common)
{
    const struct setting *device = section_find(section, "device");
    struct bench *bench = reader->bench;
    if (bench_check_keys(reader, section, common, KEYS_OF_STATION)) {
        return true;
    }
    if (device == NULL) {
        return false;
    }
    reader->error->text[0] = '\0';
    const struct profile *profile = profile_load(
        device->value, bench->file, bench->bus.fieldbus->protocol, &bench->arena, reader->error);
    if (profile == NULL) {
        return FAIL_SETTING(reader->error, device);
    }
    struct key_list keys = keys_joined(common, (const char *const[]){NULL});
    for (size_t i = 0; i < profile->stated_count; i++) {
        keys = keys_joined(keys.keys, profile->stated[i].keys);
    }
    return bench_check_keys(reader, section, keys.keys, KEYS_OF_STATION);
}

const struct signal *station_signal_with_role(const struct station *station, enum role_kind role)
{
    for (size_t i = 0; i < station->signal_count; i++) {
        if (station->signals[i].role.kind == role) {
            return &station->signals[i];
        }
    }
    return NULL;
}

static void warn_of_unstated(struct bench_reader *reader, const struct section *section,
                             const struct profile *profile)
{
    for (const struct stated_value *value = profile->stated;
         value < profile->stated + profile->stated_count; value++) {
        if (value->warns && !reader->options->without_run &&
            section_find_any(section, value->keys) == NULL) {
            BENCH_WARN(reader, section->place, "%s has no `%s`, so it is taken as %s%s%s; state %s",
                       section->name, value->keys[0], number_text(value->number, -1).text,
                       value->unit[0] != '\0' ? " " : "", value->unit, value->title);
        }
    }
}

/* It would otherwise go out when the station comes up, or just when it should stop. */
static bool check_interlocks(struct bench_reader *reader, const struct section *section,
                             const struct station *station)
{
    for (const struct setting *line = section->settings; line < section->settings + section->count;
         line++) {
        const char *initial = setting_after(line, "initial.");
        const char *name = initial != NULL ? initial : setting_after(line, "safe.");
        struct error unused;
        struct given_value given;
        const struct signal *signal =
            name != NULL ? station_find_signal(station, name, &unused) : NULL;
        if (signal != NULL && signal->interlock != NULL &&
            signal_parse(signal, line->value, &given, &unused) && given.number != 0) {
            return FAIL_AT(reader->error, line->place,
                           "%s: this bit is only ever set by a request while the bench runs; "
                           "remove the line",
                           line->key);
        }
    }
    return true;
}

static bool read_quantity(struct bench_reader *reader, const struct setting *line, const char *unit,
                          double *value)
{
    const char *given = "";
    return line == NULL ||
           (parse_real(line->value, value, &given, reader->error) &&
            (*given == '\0' || unit_equal(given, unit) ||
             FAIL(reader->error, "give it in %s", unit))) ||
           FAIL_SETTING(reader->error, line);
}

static bool read_simulated_drive(struct bench_reader *reader, const struct section *section,
                                 struct station *station)
{
    static const char *const keys[] = {"sim.ramp", "sim.shaft", "sim.load", NULL};
    const struct signal *speed = station_signal_with_role(station, ROLE_DRIVE_SPEED);
    if (speed == NULL) {
        return refuse_keys(reader, section, keys, "is for a drive, such as `device = profidrive`");
    }
    const struct setting *ramp = section_find(section, "sim.ramp");
    const struct setting *load = section_find(section, "sim.load");
    struct simulated_drive *drive = &station->simulated;
    struct error per_second;
    error_set(&per_second, NOWHERE, "%s/s", speed->conversion.unit);
    drive->shaft_line = section_find(section, "sim.shaft");
    drive->load = DEFAULT_LOAD;
    if (!read_quantity(reader, ramp, per_second.text, &drive->ramp) ||
        !read_quantity(reader, load, "Nm", &drive->load)) {
        return false;
    }
    if (ramp != NULL && drive->ramp <= 0) {
        return FAIL_AT(reader->error, ramp->place, "sim.ramp: it must be above 0");
    }
    if (drive->shaft_line == NULL) {
        bench_warn_unused(reader, load, "without `sim.shaft`");
        return true;
    }
    return unit_equal(speed->conversion.unit, "rpm") ||
           FAIL_AT(reader->error, drive->shaft_line->place,
                   "sim.shaft needs the drive's speeds in rpm; state its `reference` in rpm");
}

bool read_station_extras(struct bench_reader *reader, const struct section *section,
                         struct station *station)
{
    if (station->profile != NULL) {
        warn_of_unstated(reader, section, station->profile);
    }
    return check_interlocks(reader, section, station) &&
           read_simulated_drive(reader, section, station);
}

static bool has_shaft(const struct station *station)
{
    bool found = false;
    for (size_t i = 0; station->profile != NULL && i < station->profile->channel_count; i++) {
        found |= station->profile->channels[i].wave.shaft != SHAFT_NONE;
    }
    return found;
}

bool couple_shafts(struct bench_reader *reader)
{
    struct bench *bench = reader->bench;
    for (struct station *drive = bench->stations; drive < bench->stations + bench->station_count;
         drive++) {
        const struct setting *line = drive->simulated.shaft_line;
        size_t index = 0;
        if (line == NULL) {
            continue;
        }
        if (!bench_find_station(bench, line->value, &index, reader->error)) {
            return FAIL_WITHIN(reader->error, line->place, "%s needs a station on this bus",
                               line->key);
        }
        struct station *shaft = &bench->stations[index];
        if (!has_shaft(shaft)) {
            return FAIL_AT(reader->error, line->place, "%s: %s has no shaft, as a t12 has",
                           line->key, shaft->name);
        }
        if (shaft->turned_by != NULL) {
            return FAIL_AT(reader->error, line->place, "%s: %s already turns %s", line->key,
                           shaft->turned_by->name, shaft->name);
        }
        shaft->turned_by = drive;
    }
    return true;
}
