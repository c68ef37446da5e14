#include "stack/sim/faults.h"

#include <stdio.h>
#include <string.h>

#include "base/name.h"
#include "stack/bench/names.h"
#include "stack/fieldbus.h"

#define ONLY_PROFIBUS                                                                              \
    (SIM_KIND(DAMAGED) | SIM_KIND(SPLIT) | SIM_KIND(NOISE) | SIM_KIND(RR) | SIM_KIND(RS) |         \
     SIM_KIND(ALARMS) | SIM_KIND(SEARCH) | SIM_KIND(DRIVE) | SIM_KIND(LOCAL))
#define BRIEF_SPELL (20 * TIME_MS)

enum {
    CHANCE_STEPS = 100000000,
    HALVINGS = 12,
    DURATION_STEPS = 1000
};

/* SplitMix64. */
uint32_t sim_faults_random(struct sim_faults *faults, uint32_t limit)
{
    uint64_t mixed = faults->random += 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBU;
    return (uint32_t)((mixed ^ mixed >> 31) % limit);
}

static char *cut_at(char *text, char mark)
{
    char *rest = strchr(text, mark);
    if (rest != NULL) {
        *rest++ = '\0';
    }
    return rest;
}

static bool read_chance(struct sim_rule *rule, const char *text, struct error *error)
{
    const char *unit = "";
    if (!parse_real(text, &rule->chance, &unit, error)) {
        return false;
    }
    rule->chance /= 100;
    return (name_equal(unit, "%") && rule->chance > 0 && rule->chance <= 1) ||
           FAIL(error, "a chance is above 0%% and at most 100%%, as in lost=5%%");
}

static bool read_amount(struct sim_rule *rule, const char *kind, char *amount, struct error *error)
{
    if (rule->fault < SIM_FAULT_OFF) {
        return amount == NULL || read_chance(rule, amount, error);
    }
    if (rule->fault >= SIM_FAULT_OVERRUN &&
        (amount == NULL || (strchr(amount, '%') != NULL && strchr(amount, '/') == NULL))) {
        rule->duration = rule->fault <= SIM_FAULT_QUEUE ? BRIEF_SPELL : TIME_SECOND;
        return amount == NULL || read_chance(rule, amount, error);
    }
    if (amount == NULL) {
        return FAIL(error, "%s needs its duration, as in %s=2s", kind, kind);
    }
    const char *chance = cut_at(amount, '/');
    if (chance != NULL && (rule->fault == SIM_FAULT_SEARCH || rule->fault == SIM_FAULT_FIRMWARE)) {
        return FAIL(error, "%s describes the slave for good, so it takes no chance", kind);
    }
    return parse_duration(amount, &rule->duration, error) &&
           (chance == NULL || read_chance(rule, chance, error));
}

static bool applies(int fault, enum protocol protocol)
{
    return protocol == PROTOCOL_CANOPEN ? (ONLY_PROFIBUS >> fault & 1) == 0
                                        : fault < SIM_FAULT_OVERRUN;
}

static bool has_drive(const struct bench *bench, const size_t *only)
{
    bool found = false;
    for (size_t i = 0; i < bench->station_count; i++) {
        found |= (only == NULL || *only == i) &&
                 station_signal_with_role(&bench->stations[i], ROLE_DRIVE_SPEED) != NULL;
    }
    return found;
}

bool sim_faults_add(struct sim_faults *faults, const struct bench *bench, const char *text,
                    struct error *error)
{
    static const char *const kinds[] = {
        "deaf",    "lost",     "damaged", "split",   "late",      "duplicate",
        "noise",   "rr",       "rs",      "length",  "power",     "mixed",
        "alarm",   "alarms",   "fault",   "off",     "not_ready", "local",
        "search",  "firmware", "stall",   "delay",   "jam",       "standstill",
        "overrun", "queue",    "passive", "bus_off", "overflow",  NULL};
    if (faults->count == SIM_MAX_RULES) {
        return FAIL(error, "more than the limit of %d faults", SIM_MAX_RULES);
    }
    char copy[256];
    snprintf(copy, sizeof copy, "%s", text);
    const char *time = cut_at(copy, '@');
    char *amount = cut_at(copy, '=');
    const char *after_station = cut_at(copy, ':');
    const char *kind = after_station != NULL ? after_station : copy;
    size_t station = 0;
    int fault = name_choose(kind, kinds, "fault", error);
    if (fault < 0 || (after_station != NULL && !bench_find_station(bench, copy, &station, error))) {
        return false;
    }
    if (!applies(fault, bench->bus.fieldbus->protocol)) {
        return FAIL(error,
                    "%s doesn't happen on %s; `pbdp sim --help` lists the faults of each fieldbus",
                    kinds[fault], protocol_title(bench->bus.fieldbus->protocol));
    }
    if ((fault == SIM_FAULT_DRIVE || fault == SIM_FAULT_LOCAL) &&
        !has_drive(bench, after_station != NULL ? &station : NULL)) {
        return FAIL(error, "%s is for a drive, such as `device = profidrive`", kinds[fault]);
    }
    struct sim_rule *rule = &faults->rules[faults->count];
    *rule = (struct sim_rule){.fault = (enum sim_fault)fault,
                              .station = after_station != NULL ? (int)station : SIM_ANY_STATION};
    if (!read_amount(rule, kind, amount, error) ||
        (time != NULL && !parse_duration(time, &rule->from, error))) {
        return false;
    }
    faults->count++;
    return true;
}

/* Each halving is as likely as the next, since short ones fall between a master's time-outs. */
static time_ns draw_duration(struct sim_faults *faults, time_ns longest)
{
    time_ns half = longest >> (1 + sim_faults_random(faults, HALVINGS));
    return half + half / DURATION_STEPS * sim_faults_random(faults, DURATION_STEPS + 1);
}

/* One that strikes the master's side does so once, not once for each station. */
static bool *struck_flag(struct sim_rule *rule, size_t station)
{
    return &rule->struck[rule->fault >= SIM_FAULT_STALL && rule->fault != SIM_FAULT_OVERFLOW
                             ? 0
                             : station];
}

static bool concerns(const struct sim_rule *rule, size_t station)
{
    return rule->station == SIM_ANY_STATION || rule->station == (int)station;
}

static struct sim_strike strike_by(struct sim_faults *faults, struct sim_rule *rule, size_t station)
{
    *struck_flag(rule, station) = true;
    faults->injected++;
    struct sim_strike strike = {rule->fault, rule->duration, rule->chance > 0};
    if (strike.by_chance && strike.duration > 0) {
        strike.duration = draw_duration(faults, strike.duration);
    }
    return strike;
}

struct sim_strike sim_faults_draw_among(struct sim_faults *faults, uint32_t kinds, size_t station,
                                        time_ns now)
{
    for (struct sim_rule *rule = faults->rules; rule < faults->rules + faults->count; rule++) {
        if ((kinds >> rule->fault & 1) == 0 || !concerns(rule, station) ||
            now < faults->origin + rule->from) {
            continue;
        }
        if (rule->chance > 0 ? sim_faults_random(faults, CHANCE_STEPS) < rule->chance * CHANCE_STEPS
                             : !*struck_flag(rule, station)) {
            return strike_by(faults, rule, station);
        }
    }
    return (struct sim_strike){.fault = SIM_FAULT_NONE};
}

struct sim_strike sim_faults_draw(struct sim_faults *faults, size_t station, time_ns now)
{
    struct sim_strike strike = sim_faults_draw_among(faults, UINT32_MAX, station, now);
    if (strike.fault == SIM_FAULT_MIXED) {
        strike.fault = (enum sim_fault)sim_faults_random(faults, SIM_FAULT_MIXED);
    }
    return strike;
}

static time_ns due_time(const struct sim_faults *faults, const struct sim_rule *rule,
                        uint32_t kinds)
{
    return (kinds >> rule->fault & 1) != 0 && rule->chance == 0 && !rule->spent
               ? faults->origin + rule->from
               : TIME_NEVER;
}

time_ns sim_faults_deadline(const struct sim_faults *faults, uint32_t kinds)
{
    time_ns next = TIME_NEVER;
    for (size_t i = 0; i < faults->count; i++) {
        next = time_earlier(next, due_time(faults, &faults->rules[i], kinds));
    }
    return next;
}

struct sim_strike sim_faults_take_due(struct sim_faults *faults, uint32_t kinds,
                                      size_t station_count, size_t *station, time_ns now)
{
    for (struct sim_rule *rule = faults->rules; rule < faults->rules + faults->count; rule++) {
        if (due_time(faults, rule, kinds) > now) {
            continue;
        }
        for (*station = 0; *station < station_count; ++*station) {
            if (concerns(rule, *station) && !*struck_flag(rule, *station)) {
                return strike_by(faults, rule, *station);
            }
        }
        rule->spent = true;
    }
    return (struct sim_strike){.fault = SIM_FAULT_NONE};
}
