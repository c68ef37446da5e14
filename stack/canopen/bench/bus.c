/* The keys of [bus] that are CANopen's own, and the checks across its nodes. */
#include <string.h>

#include "stack/canopen/bench/reader.h"
#include "stack/canopen/port/rates.h"

#define DEFAULT_LATENCY (30 * TIME_MS)
#define DEFAULT_TIMEOUT TIME_SECOND
#define DEFAULT_WATCHDOG TIME_SECOND
#define MIN_WATCHDOG (40 * TIME_MS)
#define MAX_WATCHDOG (60 * TIME_SECOND)
#define MIN_CYCLE (100 * TIME_US)

enum {
    ASSUMED_BAUD = 1000000
};

const char *const canopen_bus_keys[] = {"address", "latency", "timeout", "watchdog", NULL};

static bool read_baud(struct bench_reader *reader)
{
    struct bench_bus *bus = &reader->bench->bus;
    const struct setting *line = section_find(reader->bus, "baud");
    const char *option = reader->options->baud_text;
    bus->baud = ASSUMED_BAUD;
    canopen_bus(bus)->baud_is_stated = line != NULL || option != NULL;
    if (line != NULL && !can_parse_rate(line->value, &bus->baud, reader->error)) {
        return FAIL_SETTING(reader->error, line);
    }
    return option == NULL || can_parse_rate(option, &bus->baud, reader->error) ||
           FAIL_WITHIN(reader->error, NOWHERE, "--baud");
}

bool canopen_read_bus(struct bench_reader *reader)
{
    const struct section *section = reader->bus;
    const struct bench_options *options = reader->options;
    struct bench_bus *bus = &reader->bench->bus;
    struct error *error = reader->error;
    struct canopen_bus *own = bus->own = arena_alloc(&reader->bench->arena, 1, sizeof *own);
    if (own == NULL) {
        return FAIL_MEMORY(error);
    }
    if (options->ring || options->rs485) {
        return FAIL(error, "--%s is for PROFIBUS, and this bus is CANopen; leave it out",
                    options->ring ? "ring" : "rs485");
    }
    if (bus->cycle > 0 && bus->cycle < MIN_CYCLE) {
        return FAIL_AT(error, section_find(section, "cycle")->place,
                       "cycle: the shortest on CANopen is %s; leave it out to log every value",
                       duration_text(MIN_CYCLE).text);
    }
    int64_t address = 0;
    *own = (struct canopen_bus){.latency = DEFAULT_LATENCY, .timeout = DEFAULT_TIMEOUT};
    if (!read_baud(reader) ||
        !section_integer(section, "address", 0, CANOPEN_MAX_NODE, &address, error) ||
        !section_duration(section, "latency", 0, BENCH_MAX_LATENCY, &own->latency, error) ||
        !section_duration(section, "timeout", NODE_MIN_TIMEOUT, NODE_MAX_TIMEOUT, &own->timeout,
                          error)) {
        return false;
    }
    own->own_id = (uint8_t)address;
    own->latency = options->latency > 0 ? options->latency : own->latency;
    own->timeout = options->timeout > 0 ? options->timeout : own->timeout;
    return true;
}

static bool read_watchdog(struct bench_reader *reader, const struct section *section,
                          time_ns *watchdog)
{
    bool on = true;
    if (parse_yes_no(section_text(section, "watchdog", ""), &on, reader->error)) {
        *watchdog = on ? time_later(*watchdog, DEFAULT_WATCHDOG) : 0;
        return true;
    }
    return section_duration(section, "watchdog", MIN_WATCHDOG, MAX_WATCHDOG, watchdog,
                            reader->error);
}

static bool settle_watchdog(struct bench_reader *reader, const struct section *section,
                            struct station *station)
{
    struct bench_bus *bus = &reader->bench->bus;
    time_ns watchdog = time_later(DEFAULT_WATCHDOG, 4 * canopen_bus(bus)->latency);
    if (!read_watchdog(reader, reader->bus, &watchdog) ||
        !read_watchdog(reader, section, &watchdog)) {
        return false;
    }
    bus->shortest_watchdog =
        time_earlier(bus->shortest_watchdog, watchdog > 0 ? watchdog : DEFAULT_WATCHDOG);
    if (!node_holds_outputs(station)) {
        bench_warn_unused(reader, section_find(section, "watchdog"),
                          "on a node without outputs that hold a value");
        return true;
    }
    bool able = canopen_station(station)->supervision != NODE_POLLING;
    station->watchdog_ms = able ? (uint32_t)(watchdog / TIME_MS) : 0;
    if (station->watchdog_ms == 0 && !reader->options->without_run) {
        BENCH_WARN(
            reader, section->place, "%s, %s keeps its outputs if this program or the cable fails",
            able ? "without a watchdog" : "with neither life guarding nor a heartbeat to watch",
            station->name);
    }
    return true;
}

/* The run would undo such a line, or the line would undo the run. */
static bool check_stated_objects(struct bench_reader *reader, struct station *station)
{
    struct canopen_station *own = canopen_station(station);
    uint32_t raw = 0;
    for (size_t i = 0; i < own->setting_count; i++) {
        const struct node_setting *setting = &own->settings[i];
        const struct setup_step *step =
            node_stated(station, sdo_address_of(setting->object->address), &raw);
        if (step != NULL && raw != setting->value) {
            return FAIL_AT(reader->error, step->place,
                           "object.%s contradicts `%s`, from which a run sets it; remove the line",
                           setting->object->name, setting->reason);
        }
    }
    for (size_t i = 0; i < NODE_PDOS; i++) {
        const struct setup_step *step =
            node_stated(station, (struct sdo_address){(uint16_t)(0x1800 + i), 2}, &raw);
        if (step != NULL && raw != 1 && own->tpdos[i].follows_sync && station->bus->cycle > 0) {
            return FAIL_AT(reader->error, step->place,
                           "object.%s contradicts `cycle`, which needs 1; remove the line",
                           step->object->name);
        }
    }
    own->states_heartbeat = node_stated(station, (struct sdo_address){0x1017, 0}, &raw) != NULL;
    own->heartbeat_ms =
        (uint16_t)(own->states_heartbeat ? raw : node_supervision_period(station) / TIME_MS);
    return true;
}

static const struct node_pdo *nth_pdo(const struct station *station, size_t number, uint32_t *id)
{
    const struct canopen_station *own = canopen_station(station);
    bool to_node = number >= NODE_PDOS;
    const struct node_pdo *pdo = to_node ? &own->rpdos[number - NODE_PDOS] : &own->tpdos[number];
    *id =
        pdo->stated_id != 0 ? pdo->stated_id : node_usual_id(station, to_node, number % NODE_PDOS);
    return pdo;
}

static bool check_id_is_free(struct bench_reader *reader, const struct node_pdo *pdo)
{
    const struct bench_bus *bus = &reader->bench->bus;
    for (const struct station *other = bus->stations; other < bus->stations + bus->station_count;
         other++) {
        for (size_t i = 0; i < 2 * (size_t)NODE_PDOS; i++) {
            uint32_t id = 0;
            if (nth_pdo(other, i, &id) != pdo && id == pdo->stated_id) {
                return FAIL_AT(reader->error, pdo->id_place,
                               "COB-ID 0x%03X is also that of %s %zu of station %s (line %u); each "
                               "PDO needs its own",
                               id, i < NODE_PDOS ? "TPDO" : "RPDO", i % NODE_PDOS + 1, other->name,
                               other->place.line);
            }
        }
    }
    return true;
}

static bool check_ids(struct bench_reader *reader, const struct station *station)
{
    for (size_t i = 0; i < 2 * (size_t)NODE_PDOS; i++) {
        uint32_t id = 0;
        const struct node_pdo *pdo = nth_pdo(station, i, &id);
        if (pdo->stated_id != 0 && !check_id_is_free(reader, pdo)) {
            return false;
        }
    }
    return true;
}

static void choose_own_id(const struct bench_bus *bus)
{
    bool taken[CANOPEN_MAX_NODE + 1] = {false};
    for (size_t i = 0; i < bus->station_count; i++) {
        taken[bus->stations[i].address] = true;
    }
    for (uint8_t id = CANOPEN_MAX_NODE; canopen_bus(bus)->own_id == 0 && id > 0; id--) {
        canopen_bus(bus)->own_id = taken[id] ? 0 : id;
    }
}

/* A profile's command is an object of its own. A named one is a bit that goes up and down. */
static void settle_pulse(struct bench_reader *reader, const struct section *section,
                         struct station *station)
{
    struct canopen_station *own = canopen_station(station);
    bool has_pulse = false;
    for (size_t i = 0; !station_is_device(station) && i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        for (size_t j = 0; signal->kind == SIGNAL_EDGE && j < own->output_count; j++) {
            own->outputs[j].edge_bits |=
                field_shared_bits(own->outputs[j].field, signal->conversion.field);
            has_pulse = true;
        }
    }
    if (!has_pulse) {
        bench_warn_unused(reader, section_find(section, "pulse"),
                          "on CANopen, where a command is one write");
        station->pulse = 0;
    }
}

bool canopen_finish_bus(struct bench_reader *reader, const struct sections *sections)
{
    struct bench_bus *bus = &reader->bench->bus;
    bus->shortest_watchdog = TIME_NEVER;
    choose_own_id(bus);
    for (struct station *station = bus->stations; station < bus->stations + bus->station_count;
         station++) {
        const struct section *section = sections_find(sections, "station", station->name);
        settle_pulse(reader, section, station);
        if (!settle_watchdog(reader, section, station) ||
            !plan_download(reader, section, station) || !check_stated_objects(reader, station) ||
            !check_ids(reader, station)) {
            return false;
        }
    }
    if (!canopen_bus(bus)->baud_is_stated && bus->port != NULL && strcmp(bus->port, "sim") != 0 &&
        reader->bus != NULL && !reader->options->without_run) {
        BENCH_WARN(reader, reader->bus->place,
                   "[bus] has no `baud`, so the load is planned for 1M; state the bus's rate");
    }
    if (!plan_load(reader)) {
        return false;
    }
    bus->shortest_watchdog = time_later(bus->shortest_watchdog, 2 * bus->cycle);
    return true;
}
