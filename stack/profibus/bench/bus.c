/* The keys of [bus] that are PROFIBUS's own. */
#include <stdio.h>
#include <string.h>

#include "base/bit_rate.h"
#include "base/name.h"
#include "stack/profibus/bench/reader.h"

/* Covers an FTDI chip at its factory latency of 16 ms, on a busy laptop. */
#define DEFAULT_LATENCY (30 * TIME_MS)
#define DEFAULT_TARGET_ROTATION (250 * TIME_MS)

enum {
    DEFAULT_BAUD = 187500,
    /* Each empty address that is searched for masters costs a time-out, which USB makes long. */
    DEFAULT_HIGHEST_ADDRESS = 15,
    MAX_RETRIES = 7
};

const char *const profibus_bus_keys[] = {
    "address", "latency", "retries",         "slot_bits",       "echo", "rs485", "watchdog", "sync",
    "freeze",  "ring",    "highest_address", "target_rotation", NULL};

bool bench_parse_baud(const char *text, uint32_t *baud, struct error *error)
{
    uint32_t rate = parse_bit_rate(text);
    if (fdl_rate_index(rate) >= 0) {
        *baud = rate;
        return true;
    }
    return FAIL(error,
                "\"%s\" is no PROFIBUS rate; choose from 9600, 19200, 45450, 93750, 187500, 500k, "
                "1.5M, 3M, 6M and 12M",
                text);
}

bool read_groups(struct bench_reader *reader, const struct setting *setting, uint8_t *mask)
{
    const char **numbers = text_split(&reader->bench->arena, setting->value, ", \t");
    if (numbers == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (; *numbers != NULL; numbers++) {
        int64_t group = 0;
        if (!parse_integer(*numbers, 1, 8, &group, reader->error)) {
            return FAIL_WITHIN(reader->error, setting->place, "%s: group", setting->key);
        }
        *mask |= (uint8_t)(1U << (group - 1));
    }
    return true;
}

static bool read_group_command(struct bench_reader *reader, const char *key,
                               struct dp_groups *groups)
{
    const struct setting *setting = section_find(reader->bus, key);
    if (setting == NULL || name_equal(setting->value, "no") || name_equal(setting->value, "off")) {
        return true;
    }
    bool all = name_equal(setting->value, "all") || name_equal(setting->value, "yes");
    if (!all && !read_groups(reader, setting, &groups->mask)) {
        return false;
    }
    groups->used = all || groups->mask != 0;
    return true;
}

static bool read_ring(struct bench_reader *reader)
{
    struct fdl_link_config *link = &profibus_master(reader->bench)->link;
    int64_t highest =
        link->address > DEFAULT_HIGHEST_ADDRESS ? link->address : DEFAULT_HIGHEST_ADDRESS;
    link->ring.target_rotation = DEFAULT_TARGET_ROTATION;
    if (!section_yes_no(reader->bus, "ring", &link->ring.used, reader->error) ||
        !section_integer(reader->bus, "highest_address", link->address, FDL_MAX_ADDRESS, &highest,
                         reader->error) ||
        !section_duration(reader->bus, "target_rotation", TIME_MS, 10 * TIME_SECOND,
                          &link->ring.target_rotation, reader->error)) {
        return false;
    }
    link->ring.used |= reader->options->ring;
    link->ring.highest_address = (uint8_t)highest;
    return true;
}

bool profibus_read_bus(struct bench_reader *reader)
{
    static const char *const echoes[] = {"auto", "on", "off", "yes", "no", NULL};
    const struct section *section = reader->bus;
    struct bench_bus *bus = &reader->bench->bus;
    struct error *error = reader->error;
    struct profibus_bus *own = bus->own = arena_alloc(&reader->bench->arena, 1, sizeof *own);
    if (own == NULL) {
        return FAIL_MEMORY(error);
    }
    own->early_copy = is_early_copy(reader->source);
    bus->baud = DEFAULT_BAUD;
    const struct setting *rate = section_find(section, "baud");
    if (rate != NULL && !bench_parse_baud(rate->value, &bus->baud, error)) {
        return FAIL_SETTING(error, rate);
    }
    bus->baud = reader->options->baud != 0 ? reader->options->baud : bus->baud;
    const char *option = reader->options->baud_text;
    if (option != NULL && !bench_parse_baud(option, &bus->baud, error)) {
        return FAIL_WITHIN(error, NOWHERE, "--baud");
    }
    struct fdl_link_config *link = &own->master.link;
    struct fdl_timing *timing = &link->timing;
    *timing = fdl_rates[fdl_rate_index(bus->baud)];
    timing->latency = DEFAULT_LATENCY;
    int64_t address = 0;
    int64_t retries = timing->retries;
    int64_t slot_bits = timing->slot_bits;
    int echo = FDL_ECHO_AUTO;
    if (!section_integer(section, "address", 0, FDL_MAX_ADDRESS - 1, &address, error) ||
        !section_integer(section, "retries", 0, MAX_RETRIES, &retries, error) ||
        !section_integer(section, "slot_bits", slot_bits, UINT16_MAX, &slot_bits, error) ||
        !section_duration(section, "latency", 0, BENCH_MAX_LATENCY, &timing->latency, error) ||
        !section_choice(section, "echo", echoes, &echo, error) ||
        !section_yes_no(section, "rs485", &own->rs485, error)) {
        return false;
    }
    own->rs485 |= reader->options->rs485;
    link->address = (uint8_t)address;
    link->echo = (enum fdl_echo_mode)(echo > FDL_ECHO_OFF ? echo - 2 : echo);
    timing->retries = (unsigned)retries;
    timing->slot_bits = (uint32_t)slot_bits;
    timing->latency = reader->options->latency > 0 ? reader->options->latency : timing->latency;
    return read_ring(reader) && read_group_command(reader, "sync", &own->master.sync) &&
           read_group_command(reader, "freeze", &own->master.freeze);
}

static void warn_of_empty_groups(struct bench_reader *reader, const char *key,
                                 struct dp_groups groups)
{
    const struct bench *bench = reader->bench;
    unsigned empty = groups.mask;
    for (size_t i = 0; i < bench->station_count; i++) {
        empty &= ~(unsigned)profibus_prm(&bench->stations[i]).groups;
    }
    if (empty != 0) {
        BENCH_WARN(reader, section_find(reader->bus, key)->place,
                   "%s has no effect on group %d, since no station has that in its `groups`", key,
                   __builtin_ctz(empty) + 1);
    }
}

static void warn_of_unused_bus_keys(struct bench_reader *reader, const struct sections *sections)
{
    const struct dp_master_config *master = profibus_master(reader->bench);
    if (!master->link.ring.used) {
        bench_warn_unused(reader, section_find(reader->bus, "highest_address"),
                          "without `ring = yes`");
        bench_warn_unused(reader, section_find(reader->bus, "target_rotation"),
                          "without `ring = yes`");
    }
    bool all_have_watchdogs = true;
    for (size_t i = 0; i < sections->count; i++) {
        all_have_watchdogs &= section_find(&sections->items[i], "watchdog") != NULL;
    }
    if (all_have_watchdogs) {
        bench_warn_unused(reader, section_find(reader->bus, "watchdog"),
                          "here, since every station has its own");
    }
    warn_of_empty_groups(reader, "sync", master->sync);
    warn_of_empty_groups(reader, "freeze", master->freeze);
}

bool profibus_finish_bus(struct bench_reader *reader, const struct sections *sections)
{
    warn_of_unused_bus_keys(reader, sections);
    return settle_timing(reader, sections);
}
