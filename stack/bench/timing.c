#include "gsd/text/name.h"
#include "stack/bench/reader.h"

#define MIN_DEFAULT_WATCHDOG (500 * FDL_MS)
#define MAX_WATCHDOG (650 * FDL_SECOND)
/* What a well set-up USB adapter adds to each exchange. */
#define TYPICAL_USB_DELAY (2 * FDL_MS)

enum {
    SAPS = 2,
    GLOBAL_CONTROL_UNIT = 4,
    ACYCLIC_UNIT = 32,
    WATCHDOGS_PER_ANNOUNCEMENT = 3
};

struct cycle_times {
    fdl_time shortest; /* with the quickest slaves */
    fdl_time longest;  /* with the slowest, and no fault */
    fdl_time worst;    /* over USB, when one station fails and another is probed */
};

static size_t larger(size_t left, size_t right)
{
    return left > right ? left : right;
}

static void fit_slot_time(struct bench *bench)
{
    struct fdl_timing *timing = &bench->master.link.timing;
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        struct dp_prm prm = {0};
        dp_prm_decode(station->dp.prm, station->dp.prm_length, &prm);
        fdl_timing_allow_tsdr(timing, prm.min_tsdr);
        if (station->gsd != NULL) {
            fdl_timing_allow_tsdr(timing,
                                  station->gsd->max_tsdr_bits[fdl_rate_index(timing->baud)]);
        }
    }
}

static struct cycle_times estimate_cycle(const struct bench *bench)
{
    const struct fdl_timing *timing = &bench->master.link.timing;
    struct fdl_timing quick = *timing;
    quick.max_tsdr_bits = FDL_MIN_TSDR_BITS;
    struct cycle_times times = {.longest = fdl_exchange_time(timing, GLOBAL_CONTROL_UNIT, 0)};
    fdl_time extra = 0;
    fdl_time min_interval = 0;
    size_t longest_request = SAPS;
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct dp_slave_config *dp = &bench->stations[i].dp;
        size_t setup = SAPS + larger(dp->prm_length, dp->cfg_length);
        times.shortest += fdl_exchange_time(&quick, dp->outputs, dp->inputs);
        times.longest += fdl_later(fdl_exchange_time(timing, dp->outputs, dp->inputs),
                                   fdl_exchange_time(timing, setup, 0));
        extra += fdl_earlier(timing->latency, TYPICAL_USB_DELAY);
        if (bench->stations[i].dpv1_enabled) {
            extra += fdl_exchange_time(timing, SAPS, ACYCLIC_UNIT) +
                     fdl_earlier(timing->latency, TYPICAL_USB_DELAY);
        }
        min_interval = fdl_later(min_interval, dp->min_interval);
        longest_request = larger(longest_request, larger(dp->outputs, setup));
    }
    fdl_time paced = fdl_later(bench->master.cycle, min_interval);
    times.shortest = fdl_later(times.shortest, min_interval);
    times.worst = fdl_later(times.longest + extra, paced) + fdl_loss_time(timing, longest_request) +
                  fdl_reply_timeout(timing);
    /* In a ring, also the others' turns, and a lost token with the search that follows it. */
    const struct fdl_link_config *link = &bench->master.link;
    if (link->ring.used) {
        times.worst +=
            link->ring.target_rotation +
            (6 + 2 * link->address + link->ring.highest_address) * fdl_reply_timeout(timing);
    }
    times.longest = fdl_later(times.longest, paced);
    return times;
}

static bool check_watchdog(struct bench_reader *reader, const struct setting *setting,
                           const struct station *station, struct cycle_times times)
{
    fdl_time watchdog = station->watchdog_ms * FDL_MS;
    struct number_text advice = duration_text((times.worst / (10 * FDL_MS) + 1) * 10 * FDL_MS);
    if (watchdog <= times.longest) {
        return FAIL_AT(reader->error, setting->place,
                       "the watchdog of %s, %s, would expire within one cycle, which can take %s; "
                       "set it to %s or more",
                       station->name, duration_text(watchdog).text,
                       duration_text(times.longest).text, advice.text);
    }
    if (watchdog <= times.worst) {
        warn_at(&reader->bench->warnings, &reader->bench->arena, setting->place,
                "the watchdog of %s, %s, may expire while a lost telegram is waited for; set it to "
                "%s or more, or lower `latency`",
                station->name, duration_text(watchdog).text, advice.text);
    }
    return true;
}

static bool read_watchdog(struct bench_reader *reader, const struct section *section,
                          struct station *station, struct cycle_times times)
{
    section = section_find(section, "watchdog") != NULL ? section : reader->bus;
    const struct setting *setting = section_find(section, "watchdog");
    fdl_time watchdog = fdl_earlier(reader->bench->max_age, MAX_WATCHDOG);
    bool on = true;
    bool is_time = setting != NULL && (name_equal(setting->value, "1") ||
                                       !parse_yes_no(setting->value, &on, reader->error));
    if (!on && !is_time) {
        warn_at(&reader->bench->warnings, &reader->bench->arena, setting->place,
                "without a watchdog, %s keeps its outputs if this program or the cable fails",
                station->name);
        return true;
    }
    if (is_time && !section_duration(section, "watchdog", 2 * FDL_MS, MAX_WATCHDOG, &watchdog,
                                     reader->error)) {
        return false;
    }
    struct dp_prm prm = {0};
    dp_prm_decode(station->dp.prm, station->dp.prm_length, &prm);
    if (!dp_prm_set_watchdog(&prm, (uint32_t)((watchdog + FDL_MS - 1) / FDL_MS),
                             station->dpv1_slave)) {
        return FAIL_AT(reader->error, setting != NULL ? setting->place : station->place,
                       "with its time base of 1 ms, the watchdog of %s is 65 s at most",
                       station->name);
    }
    dp_prm_encode(&prm, station->dp.prm);
    station->watchdog_ms = dp_prm_watchdog_ms(&prm, station->dpv1_slave);
    return !is_time || check_watchdog(reader, setting, station, times);
}

/* For a Set_Prm that must equal another master's to the byte. */
static bool read_watchdog_factors(struct bench_reader *reader, const struct section *section,
                                  struct station *station)
{
    const struct setting *setting = section_find(section, "watchdog_factors");
    if (setting == NULL) {
        return true;
    }
    const char **numbers = text_split(&reader->bench->arena, setting->value, ", \t");
    if (numbers == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    if (numbers[0] == NULL || numbers[1] == NULL || numbers[2] != NULL) {
        return FAIL_AT(reader->error, setting->place,
                       "watchdog_factors takes two numbers, as in 13, 15");
    }
    struct dp_prm prm = {0};
    dp_prm_decode(station->dp.prm, station->dp.prm_length, &prm);
    for (size_t i = 0; i < COUNT_OF(prm.watchdog_factors); i++) {
        int64_t factor = 0;
        if (!parse_integer(numbers[i], 0, UINT8_MAX, &factor, reader->error)) {
            return FAIL_SETTING(reader->error, setting);
        }
        prm.watchdog_factors[i] = (uint8_t)factor;
    }
    uint32_t watchdog_ms = dp_prm_watchdog_ms(&prm, station->dpv1_slave);
    if (watchdog_ms != station->watchdog_ms) {
        return FAIL_AT(reader->error, setting->place,
                       "these factors make %s, but the watchdog of %s is %s; remove them, or "
                       "change `watchdog`",
                       duration_text(watchdog_ms * FDL_MS).text, station->name,
                       duration_text(station->watchdog_ms * FDL_MS).text);
    }
    dp_prm_encode(&prm, station->dp.prm);
    return true;
}

static bool read_auto_clear(struct bench_reader *reader, fdl_time watchdog)
{
    const struct setting *setting = section_find(reader->bus, "auto_clear");
    fdl_time *auto_clear = &reader->bench->master.auto_clear;
    bool on = false;
    if (setting == NULL || parse_yes_no(setting->value, &on, reader->error)) {
        *auto_clear = on ? watchdog : 0;
        return true;
    }
    return section_duration(reader->bus, "auto_clear", FDL_MS, MAX_WATCHDOG, auto_clear,
                            reader->error);
}

bool settle_timing(struct bench_reader *reader, const struct sections *sections)
{
    struct bench *bench = reader->bench;
    fit_slot_time(bench);
    struct cycle_times times = estimate_cycle(bench);
    if (bench->master.cycle > 0 && bench->master.cycle < times.shortest) {
        warn_at(&bench->warnings, &bench->arena, section_find(reader->bus, "cycle")->place,
                "a cycle takes at least %s at this rate, so %s cannot be kept; raise the rate or "
                "the cycle time",
                duration_text(times.shortest).text, duration_text(bench->master.cycle).text);
    }
    bench->max_age = fdl_later(MIN_DEFAULT_WATCHDOG, 2 * times.worst);
    fdl_time shortest = FDL_NEVER;
    for (size_t i = 0; i < bench->station_count; i++) {
        struct station *station = &bench->stations[i];
        const struct section *section = sections_find(sections, "station", station->name);
        if (!read_watchdog(reader, section, station, times) ||
            !read_watchdog_factors(reader, section, station)) {
            return false;
        }
        shortest = fdl_earlier(shortest, station->watchdog_ms > 0 ? station->watchdog_ms * FDL_MS
                                                                  : MIN_DEFAULT_WATCHDOG);
    }
    bench->shortest_watchdog = shortest;
    bench->master.announce_interval = WATCHDOGS_PER_ANNOUNCEMENT * shortest;
    return read_auto_clear(reader, shortest);
}
