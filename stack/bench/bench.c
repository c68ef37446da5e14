#include "stack/bench/bench.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/encoding.h"
#include "base/name.h"
#include "stack/bench/reader.h"
#include "stack/fieldbus.h"

/* A tty's path is seen from the bench file, also behind `slcan:`. */
static const char *place_port(struct bench *bench, const char *port)
{
    static const char serial[] = "slcan:";
    size_t skip = strncasecmp(port, serial, strlen(serial)) == 0 ? strlen(serial) : 0;
    if (port[skip] == '\0' || strchr(port + skip, ':') != NULL) {
        return port;
    }
    const char *path = path_beside(&bench->arena, bench->file, port + skip);
    return path != NULL ? arena_printf(&bench->arena, "%.*s%s", (int)skip, port, path) : NULL;
}

static bool read_port(struct bench_reader *reader)
{
    struct bench_bus *bus = &reader->bench->bus;
    const struct setting *line = section_find(reader->bus, "port");
    const char *option = reader->options->port;
    const char *port = option != NULL ? option : line != NULL ? line->value : "";
    if (option != NULL) {
        bus->port = arena_text(&reader->bench->arena, option);
    } else if (name_equal(port, "sim")) {
        bus->port = port = "sim";
    } else if (port[0] != '\0') {
        bus->port = place_port(reader->bench, port);
    }
    const struct fieldbus *owner = fieldbus_of_port(port);
    if (port[0] == '\0' || strcmp(port, "sim") == 0 || owner == bus->fieldbus ||
        reader->options->without_port) {
        return true;
    }
    struct place place = option == NULL && line != NULL ? line->place : NOWHERE;
    if (owner != fieldbuses[0]) {
        return FAIL_AT(reader->error, place,
                       "%s is a port of %s, which needs `protocol = %s` in [bus]", port,
                       protocol_title(owner->protocol), protocol_name(owner->protocol));
    }
    return FAIL_AT(reader->error, place,
                   "%s is no CAN port; write slcan:%s for a serial CAN adapter, or can:NAME for a "
                   "SocketCAN interface",
                   port, port);
}

static bool read_bus(struct bench_reader *reader)
{
    static const char *const keys[] = {"version",  "port",        "baud",     "cycle", "auto_clear",
                                       "priority", "lock_memory", "protocol", NULL};
    static const char *const protocols[] = {PROTOCOL_NAMES, NULL};
    const struct section *section = reader->bus;
    struct bench *bench = reader->bench;
    struct error *error = reader->error;
    int64_t version = BENCH_VERSION;
    int64_t priority = 0;
    if (!section_integer(section, "version", 1, INT32_MAX, &version, error)) {
        return false;
    }
    if (version > BENCH_VERSION) {
        return FAIL_AT(error, section->place,
                       "this bench file needs a newer pbdp; ours reads version %d", BENCH_VERSION);
    }
    int protocol = PROTOCOL_PROFIBUS;
    if (!section_choice(section, "protocol", protocols, &protocol, error)) {
        return false;
    }
    bench->bus = (struct bench_bus){.fieldbus = fieldbuses[protocol], .stations = bench->stations};
    bool good =
        read_port(reader) && bench_check_keys(reader, section, keys, KEYS_OF_BUS) &&
        section_duration(section, "cycle", 0, 300 * TIME_SECOND, &bench->bus.cycle, error) &&
        section_integer(section, "priority", 0, 99, &priority, error) &&
        section_yes_no(section, "lock_memory", &bench->lock_memory, error);
    bench->priority = (int)priority;
    return good && bench->bus.fieldbus->read_bus(reader);
}

static bool read_auto_clear(struct bench_reader *reader)
{
    const struct setting *setting = section_find(reader->bus, "auto_clear");
    struct bench *bench = reader->bench;
    bool on = false;
    if (setting == NULL || parse_yes_no(setting->value, &on, reader->error)) {
        bench->auto_clear = on ? bench->bus.shortest_watchdog : 0;
        return true;
    }
    return section_duration(reader->bus, "auto_clear", TIME_MS, BENCH_MAX_WATCHDOG,
                            &bench->auto_clear, reader->error);
}

static bool check_address_is_free(struct bench_reader *reader, const struct section *section,
                                  const struct station *station)
{
    for (const struct station *other = station->bus->stations; other < station; other++) {
        if (other->address == station->address) {
            return FAIL_AT(reader->error, section_find(section, "address")->place,
                           "address %u is already used by station %s (line %u); each needs its own",
                           station->address, other->name, other->place.line);
        }
    }
    return true;
}

static bool read_station(struct bench_reader *reader, const struct section *section)
{
    static const char *const keys[] = {
        "address",   "device", "format", "inputs", "outputs", "enable",   "decimals", "unit",
        "decimals.", "unit.",  "pulse",  "input.", "output.", "initial.", "object.",  NULL};
    struct bench *bench = reader->bench;
    const struct fieldbus *fieldbus = bench->bus.fieldbus;
    if (section->name[0] == '\0') {
        return FAIL_AT(reader->error, section->place,
                       "a station needs a name, as in [station force]");
    }
    struct station *station = &bench->stations[bench->station_count];
    *station = (struct station){.name = section->name, .place = section->place, .bus = &bench->bus};
    if (!check_plain_name(section->name, section->place, reader->error) ||
        !bench_check_keys(reader, section, keys, KEYS_OF_STATION) ||
        !fieldbus->read_address(reader, section, station) ||
        !check_address_is_free(reader, section, station) ||
        !fieldbus->read_station(reader, section, station)) {
        return false;
    }
    station->pulse = station->profile != NULL ? station->profile->pulse : DEFAULT_PULSE;
    if (!section_duration(section, "pulse", 0, MAX_PULSE, &station->pulse, reader->error) ||
        !read_station_signals(reader, section, station) ||
        !read_station_objects(reader, section, station)) {
        return false;
    }
    warn_of_unused_station_keys(reader, section, station);
    bench->bus.station_count = ++bench->station_count;
    return true;
}

static bool read_bench(struct bench_reader *reader, struct source source)
{
    static const char *const kinds[] = {"bus", "station", NULL};
    struct bench *bench = reader->bench;
    struct sections sections;
    if (!sections_read(source, &bench->arena, &sections, &bench->warnings, reader->error)) {
        return false;
    }
    for (size_t i = 0; i < sections.count; i++) {
        const struct section *section = &sections.items[i];
        int kind = name_choose(section->kind, kinds, "section", reader->error);
        if (kind < 0) {
            return FAIL_WITHIN(reader->error, section->place, "%s", "");
        }
        if (kind == 0 && section->name[0] != '\0') {
            return FAIL_AT(reader->error, section->place, "[bus] takes no name");
        }
    }
    reader->bus = sections_find(&sections, "bus", "");
    bench->file = arena_text(&bench->arena, source.name);
    bench->stations = arena_alloc(&bench->arena, sections.count, sizeof *bench->stations);
    if (bench->file == NULL || bench->stations == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    if (!read_bus(reader)) {
        return false;
    }
    for (size_t i = 0; i < sections.count; i++) {
        if (&sections.items[i] != reader->bus && !read_station(reader, &sections.items[i])) {
            return false;
        }
    }
    if (bench->station_count == 0) {
        return FAIL(reader->error, "%s: has no [station NAME] section", bench->file);
    }
    return bench->bus.fieldbus->finish_bus(reader, &sections) && read_auto_clear(reader);
}

struct bench *bench_parse(struct source source, const struct bench_options *options,
                          struct error *error)
{
    static const struct bench_options none;
    struct bench_reader reader = {calloc(1, sizeof *reader.bench),
                                  options != NULL ? options : &none, NULL, error, source};
    if (reader.bench == NULL) {
        error_set(error, NOWHERE, "out of memory");
    } else if (!read_bench(&reader, source)) {
        encoding_recall_hints(&reader.bench->warnings, error);
        bench_free(reader.bench);
        return NULL;
    }
    return reader.bench;
}

struct bench *bench_load(const char *path, const struct bench_options *options, struct error *error)
{
    struct arena arena = {0};
    struct source source;
    struct bench *bench = source_read(&source, path, SECTIONS_MAX_FILE_SIZE, &arena, error)
                              ? bench_parse(source, options, error)
                              : NULL;
    arena_free(&arena);
    return bench;
}

void bench_free(struct bench *bench)
{
    if (bench != NULL) {
        arena_free(&bench->arena);
        free(bench);
    }
}
