#include "stack/bench/bench.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/encoding.h"
#include "base/name.h"
#include "stack/bench/reader.h"
#include "stack/fieldbus.h"

#define DEFAULT_SAFE_TIME (2 * TIME_SECOND)
#define MAX_SAFE_TIME (3600 * TIME_SECOND)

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

static bool read_whole_bench(struct bench_reader *reader, const struct section *head)
{
    struct bench *bench = reader->bench;
    struct error *error = reader->error;
    int64_t version = BENCH_VERSION;
    int64_t priority = 0;
    if (!section_integer(head, "version", 1, INT32_MAX, &version, error)) {
        return false;
    }
    if (version > BENCH_VERSION) {
        return FAIL_AT(error, head->place,
                       "this bench file needs a newer pbdp; ours reads version %d", BENCH_VERSION);
    }
    bool good = section_integer(head, "priority", 0, 99, &priority, error) &&
                section_yes_no(head, "lock_memory", &bench->lock_memory, error);
    bench->priority = (int)priority;
    return good;
}

static bool read_bus(struct bench_reader *reader, const struct section *head)
{
    static const char *const keys[] = {"version",    "port",     "baud",        "cycle",
                                       "auto_clear", "priority", "lock_memory", "protocol",
                                       "safe_time",  NULL};
    static const char *const of_the_bench[] = {"version",     "auto_clear", "priority",
                                               "lock_memory", "safe_time",  NULL};
    static const char *const protocols[] = {PROTOCOL_NAMES, NULL};
    const struct section *section = reader->bus;
    struct bench *bench = reader->bench;
    struct error *error = reader->error;
    int protocol = PROTOCOL_PROFIBUS;
    if (!section_choice(section, "protocol", protocols, &protocol, error) ||
        (section != head && !refuse_keys(reader, section, of_the_bench,
                                         "holds for the whole bench; move it to the first bus"))) {
        return false;
    }
    bench->bus = (struct bench_bus){.name = bus_section_name(section),
                                    .alone = bench,
                                    .fieldbus = fieldbuses[protocol],
                                    .stations = bench->stations};
    return read_port(reader) && bench_check_keys(reader, section, keys, KEYS_OF_BUS) &&
           section_duration(section, "cycle", 0, 300 * TIME_SECOND, &bench->bus.cycle, error) &&
           bench->bus.fieldbus->read_bus(reader);
}

static bool read_safe_time(struct bench_reader *reader, const struct section *head)
{
    struct bench *bench = reader->bench;
    for (size_t i = 0; i < bench->station_count; i++) {
        bench->has_safe_values |= bench->stations[i].safe_value_count > 0;
    }
    bench->safe_time = DEFAULT_SAFE_TIME;
    bench_warn_unused(reader,
                      bench->has_safe_values || reader->options->only_bus != NULL ||
                              reader->options->only_station != NULL
                          ? NULL
                          : section_find(head, "safe_time"),
                      "without a `safe.NAME` in some station");
    return section_duration(head, "safe_time", 0, MAX_SAFE_TIME, &bench->safe_time, reader->error);
}

static bool read_auto_clear(struct bench_reader *reader, const struct section *head)
{
    const struct setting *setting = section_find(head, "auto_clear");
    struct bench *bench = reader->bench;
    bool on = bench->has_safe_values || bench->trip_count > 0;
    if (setting != NULL && !parse_yes_no(setting->value, &on, reader->error)) {
        return section_duration(head, "auto_clear", TIME_MS, BENCH_MAX_WATCHDOG, &bench->auto_clear,
                                reader->error);
    }
    bench->auto_clear = on ? TIME_NEVER : 0;
    for (size_t i = 0; i < bench_bus_count(bench); i++) {
        bench->auto_clear =
            time_earlier(bench->auto_clear, bench_bus_at(bench, i)->shortest_watchdog);
    }
    return true;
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
        "address", "device",    "format", "inputs", "outputs", "enable",  "decimals",
        "unit",    "decimals.", "unit.",  "pulse",  "input.",  "output.", "initial.",
        "object.", "bus",       "min.",   "max.",   "rate.",   "safe.",   NULL};
    struct bench *bench = reader->bench;
    const struct fieldbus *fieldbus = bench->bus.fieldbus;
    if (section->name[0] == '\0') {
        return FAIL_AT(reader->error, section->place,
                       "a station needs a name, as in [station force]");
    }
    struct station *station = &bench->stations[bench->station_count];
    *station = (struct station){.name = section->name, .place = section->place, .bus = &bench->bus};
    if (!check_plain_name(section->name, section->place, reader->error) ||
        !refuse_keys(reader, section, (const char *const[]){"safe_time", "auto_clear", NULL},
                     "holds for the whole bench; move it to [bus]") ||
        !bench_check_station_keys(reader, section, keys) ||
        !fieldbus->read_address(reader, section, station) ||
        !check_address_is_free(reader, section, station) ||
        !fieldbus->read_station(reader, section, station)) {
        return false;
    }
    section = station->completed != NULL ? station->completed : section;
    station->pulse = station_is_device(station) ? station->profile->pulse : DEFAULT_PULSE;
    if (!section_duration(section, "pulse", 0, MAX_PULSE, &station->pulse, reader->error) ||
        !take_profile_initials(reader, station) ||
        !read_station_signals(reader, section, station) ||
        !read_station_extras(reader, section, station) ||
        !read_station_objects(reader, section, station) ||
        !read_output_rules(reader, section, station)) {
        return false;
    }
    warn_of_unused_station_keys(reader, section, station);
    bench->bus.station_count = ++bench->station_count;
    return true;
}

/* A fieldbus's readers see a bench with that one bus. */
static bool read_alone(struct bench_reader *reader, const struct bus_list *list, size_t index)
{
    struct bench_options options = *reader->options;
    struct bench_reader own = *reader;
    if (index > 0) {
        options = (struct bench_options){.without_port = options.without_port,
                                         .without_run = options.without_run};
    }
    options.port = list->ports[index];
    own.options = &options;
    own.bus = list->sections[index];
    if (!read_bus(&own, list->head)) {
        return false;
    }
    const struct sections *stations = &list->stations[index];
    for (size_t i = 0; i < stations->count; i++) {
        if (!read_station(&own, &stations->items[i])) {
            return false;
        }
    }
    return (stations->count > 0 ||
            FAIL(own.error, "%s: has no [station NAME] section", own.bench->file)) &&
           couple_shafts(&own) && own.bench->bus.fieldbus->finish_bus(&own, stations);
}

static bool check_port_is_free(struct bench_reader *reader, const struct bus_list *list,
                               struct bench *alone, size_t index)
{
    const char *port = alone[index].bus.port;
    for (size_t i = 0; port != NULL && strcmp(port, "sim") != 0 && i < index; i++) {
        if (alone[i].bus.port != NULL && strcmp(port, alone[i].bus.port) == 0) {
            return FAIL_AT(reader->error, list->sections[index]->place,
                           "%s is already the port of bus %s; each needs its own", port,
                           alone[i].bus.name);
        }
    }
    return true;
}

static bool read_several(struct bench_reader *reader, const struct bus_list *list)
{
    struct bench *bench = reader->bench;
    struct station *all = bench->stations;
    struct bench *alone = arena_alloc(&bench->arena, list->count, sizeof *alone);
    if (alone == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (size_t i = 0; i < list->count; i++) {
        bench->stations += bench->station_count;
        bench->station_count = 0;
        if (!read_alone(reader, list, i)) {
            return false;
        }
        bench->bus.alone = &alone[i];
        alone[i] = (struct bench){.file = bench->file,
                                  .bus = bench->bus,
                                  .stations = bench->stations,
                                  .station_count = bench->station_count};
        for (size_t j = 0; i > 0 && j < bench->station_count; j++) {
            bench->stations[j].bus = &alone[i].bus;
        }
        if (!check_port_is_free(reader, list, alone, i)) {
            return false;
        }
    }
    bench->station_count += (size_t)(bench->stations - all);
    bench->stations = all;
    bench->bus = alone[0].bus;
    for (; bench->further_count + 1 < list->count; bench->further_count++) {
        bench->further[bench->further_count] = &alone[bench->further_count + 1].bus;
    }
    return true;
}

static bool read_bench(struct bench_reader *reader, struct source source)
{
    static const char *const kinds[] = {"bus", "station", "trip", NULL};
    struct bench *bench = reader->bench;
    struct sections sections;
    if (!sections_read(source, &bench->arena, &sections, &bench->warnings, reader->error)) {
        return false;
    }
    for (size_t i = 0; i < sections.count; i++) {
        const struct section *section = &sections.items[i];
        if (name_choose(section->kind, kinds, "section", reader->error) < 0) {
            return FAIL_WITHIN(reader->error, section->place, "%s", "");
        }
    }
    char *text = source_decode(source, reader->error);
    bench->text = text != NULL ? arena_text(&bench->arena, text) : NULL;
    free(text);
    bench->file = arena_text(&bench->arena, source.name);
    bench->stations = arena_alloc(&bench->arena, sections.count, sizeof *bench->stations);
    if (bench->file == NULL || bench->stations == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    struct bus_list list;
    return bench_list_buses(reader, &sections, &list) && read_whole_bench(reader, list.head) &&
           (list.count == 1 ? read_alone(reader, &list, 0) : read_several(reader, &list)) &&
           read_trips(reader, &sections) && read_safe_time(reader, list.head) &&
           read_auto_clear(reader, list.head);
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

void bench_keep_station(struct bench *bench, size_t station)
{
    struct station *kept = &bench->stations[station];
    bench->stations = bench->bus.stations = kept;
    bench->station_count = bench->bus.station_count = 1;
    bench->bus.cycle = bench->auto_clear = 0;
    bench->trip_count = kept->setup_step_count = kept->setup_writes = 0;
    kept->turned_by = NULL;
}

void bench_free(struct bench *bench)
{
    if (bench != NULL) {
        arena_free(&bench->arena);
        free(bench);
    }
}
