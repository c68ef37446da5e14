/* Which buses a bench file has, which stations are on each, and which of them are to be read. */
#include <string.h>

#include "base/name.h"
#include "stack/bench/reader.h"
#include "stack/fieldbus.h"

const char *bus_section_name(const struct section *bus)
{
    return bus != NULL && bus->name[0] != '\0' ? bus->name : "main";
}

/* The one without a name comes first. A file without any has one all the same. */
static bool list_buses(struct bench_reader *reader, const struct sections *sections,
                       struct bus_list *list)
{
    const struct section *plain = sections_find(sections, "bus", "");
    *list = (struct bus_list){.sections = {plain}, .count = plain != NULL};
    for (const struct section *section = sections->items;
         sections->count > 0 && section < sections->items + sections->count; section++) {
        if (!name_equal(section->kind, "bus") || section == plain) {
            continue;
        }
        if (list->count == BENCH_MAX_BUSES) {
            return FAIL_AT(reader->error, section->place, "more than the limit of %d buses",
                           BENCH_MAX_BUSES);
        }
        if (!check_plain_name(section->name, section->place, reader->error)) {
            return false;
        }
        if (plain != NULL && name_equal(section->name, bus_section_name(plain))) {
            return FAIL_AT(reader->error, section->place, "%s is the name of [bus]; choose another",
                           section->name);
        }
        list->sections[list->count++] = section;
    }
    list->count += list->count == 0;
    return true;
}

/* -1 comes with a message. */
static int find_bus(const struct bus_list *list, const char *name, struct error *error)
{
    const char *names[BENCH_MAX_BUSES + 1] = {NULL};
    for (size_t i = list->count; i-- > 0;) {
        names[i] = bus_section_name(list->sections[i]);
        if (name_equal(name, names[i])) {
            return (int)i;
        }
    }
    return name_choose(name, names, "bus", error);
}

static int bus_of_station(const struct bus_list *list, const struct section *station,
                          struct error *error)
{
    const struct setting *line = section_find(station, "bus");
    if (line == NULL && list->count > 1 && list->sections[0]->name[0] != '\0') {
        error_set(error, station->place, "say which bus %s is on, as in `bus = %s`", station->name,
                  list->sections[0]->name);
        return -1;
    }
    int bus = line != NULL ? find_bus(list, line->value, error) : 0;
    if (bus < 0) {
        error_prepend(error, line->place, "%s", "");
    }
    return bus;
}

static bool sort_stations(struct bench_reader *reader, const struct sections *sections,
                          struct bus_list *list)
{
    size_t stations = 0;
    for (size_t i = 0; i < list->count; i++) {
        list->stations[i].items =
            arena_alloc(&reader->bench->arena, sections->count + 1, sizeof *sections->items);
        if (list->stations[i].items == NULL) {
            return FAIL_MEMORY(reader->error);
        }
    }
    for (size_t i = 0; i < sections->count; i++) {
        const struct section *section = &sections->items[i];
        if (!name_equal(section->kind, "station")) {
            continue;
        }
        int bus = bus_of_station(list, section, reader->error);
        if (bus < 0) {
            return false;
        }
        if (++stations > BENCH_MAX_STATIONS && list->count > 1) {
            return FAIL_AT(reader->error, section->place,
                           "more than the limit of %d stations in a bench", BENCH_MAX_STATIONS);
        }
        list->stations[bus].items[list->stations[bus].count++] = *section;
    }
    for (size_t i = 0; list->count > 1 && i < list->count; i++) {
        if (list->stations[i].count == 0) {
            return FAIL_AT(reader->error, list->sections[i]->place,
                           "no station is on this bus; remove it, or give one `bus = %s`",
                           bus_section_name(list->sections[i]));
        }
    }
    return true;
}

static bool keep_one(struct bench_reader *reader, struct bus_list *list)
{
    const struct bench_options *options = reader->options;
    int kept = options->only_bus != NULL ? find_bus(list, options->only_bus, reader->error) : -1;
    if (options->only_bus != NULL && kept < 0) {
        return FAIL_WITHIN(reader->error, NOWHERE, "--bus");
    }
    struct nearest nearest = {.wanted = options->only_station};
    for (size_t i = 0; options->only_station != NULL && i < list->count; i++) {
        for (size_t j = 0; j < list->stations[i].count; j++) {
            kept =
                name_equal(list->stations[i].items[j].name, options->only_station) ? (int)i : kept;
            nearest_offer(&nearest, list->stations[i].items[j].name);
        }
    }
    if (kept >= 0) {
        list->sections[0] = list->sections[kept];
        list->stations[0] = list->stations[kept];
        list->ports[0] = list->ports[kept];
        list->count = 1;
    }
    if (list->count == 1 || options->several_buses) {
        return true;
    }
    if (options->only_station != NULL) {
        error_set(reader->error, NOWHERE, "unknown station \"%s\"", options->only_station);
        nearest_hint(&nearest, reader->error);
        return false;
    }
    error_set(reader->error, NOWHERE, "%s has several buses, and this works on one; choose it with",
              reader->bench->file);
    for (size_t i = 0; i < list->count; i++) {
        error_append(reader->error, "%s --bus %s", i > 0 ? " or" : "",
                     bus_section_name(list->sections[i]));
    }
    return false;
}

/* The first bus of the port's fieldbus. */
static int bus_for_port(const struct bus_list *list, const char *port)
{
    for (size_t i = 0; i < list->count; i++) {
        const char *protocol =
            section_text(list->sections[i], "protocol", protocol_name(PROTOCOL_PROFIBUS));
        if (name_equal(protocol, protocol_name(fieldbus_of_port(port)->protocol))) {
            return (int)i;
        }
    }
    return 0;
}

/* A list of [BUS=]PORT. A plain `sim` is for all that the list doesn't name. */
static bool share_ports(struct bench_reader *reader, struct bus_list *list)
{
    struct arena *arena = &reader->bench->arena;
    list->ports[0] = reader->options->port;
    if (list->count == 1 || reader->options->port == NULL) {
        return true;
    }
    list->ports[0] = NULL;
    bool rest_simulated = false;
    const char **items = text_split(arena, reader->options->port, ",");
    for (; items != NULL && *items != NULL; items++) {
        const char *sign = strchr(*items, '=');
        const char *name = sign != NULL ? arena_span(arena, *items, (size_t)(sign - *items)) : NULL;
        if (strcmp(*items, "sim") == 0) {
            rest_simulated = true;
            continue;
        }
        int bus = name != NULL ? find_bus(list, name, reader->error) : bus_for_port(list, *items);
        if (bus < 0) {
            return FAIL_WITHIN(reader->error, NOWHERE, "the port \"%s\"", *items);
        }
        if (list->ports[bus] != NULL) {
            return FAIL(reader->error,
                        "\"%s\" is a second port for one bus; write BUS=PORT for each", *items);
        }
        if (sign != NULL && sign[1] == '\0') {
            return FAIL(reader->error, "\"%s\" lacks that bus's port; write BUS=PORT", *items);
        }
        list->ports[bus] = sign != NULL ? sign + 1 : *items;
    }
    for (size_t i = 0; rest_simulated && i < list->count; i++) {
        list->ports[i] = list->ports[i] != NULL ? list->ports[i] : "sim";
    }
    return items != NULL || FAIL_MEMORY(reader->error);
}

bool bench_list_buses(struct bench_reader *reader, const struct sections *sections,
                      struct bus_list *list)
{
    if (!list_buses(reader, sections, list)) {
        return false;
    }
    list->head = list->sections[0];
    /* A list may name buses that are then left out; a lone port is for the one that is kept. */
    const char *port = reader->options->port;
    bool is_list = port != NULL && strpbrk(port, "=,") != NULL;
    return sort_stations(reader, sections, list) && (!is_list || share_ports(reader, list)) &&
           keep_one(reader, list) && (is_list || share_ports(reader, list));
}
