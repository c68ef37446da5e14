/* What can go wrong on a simulated wire, by chance or at a set time. The chances are seeded. */
#ifndef STACK_SIM_FAULTS_H
#define STACK_SIM_FAULTS_H

#include "stack/bench/bench.h"

enum sim_fault {
    SIM_FAULT_DEAF, /* the request doesn't arrive */
    SIM_FAULT_LOST, /* the reply doesn't */
    SIM_FAULT_DAMAGED,
    SIM_FAULT_SPLIT,
    SIM_FAULT_LATE,
    SIM_FAULT_DUPLICATE,
    SIM_FAULT_NOISE,
    SIM_FAULT_RR,
    SIM_FAULT_RS,
    SIM_FAULT_LENGTH,
    SIM_FAULT_POWER,
    SIM_FAULT_MIXED, /* any of the above */
    SIM_FAULT_ALARM,
    SIM_FAULT_ALARMS, /* several in a row, alike to the byte */
    SIM_FAULT_DRIVE,
    SIM_FAULT_OFF, /* from here on, each has a duration */
    SIM_FAULT_NOT_READY,
    SIM_FAULT_LOCAL,  /* a drive is under local control */
    SIM_FAULT_SEARCH, /* these two describe the slave from then on */
    SIM_FAULT_FIRMWARE,
    SIM_FAULT_STALL, /* from here on, they strike the master's side */
    SIM_FAULT_DELAY,
    SIM_FAULT_JAM,
    SIM_FAULT_STANDSTILL,
    SIM_FAULT_OVERRUN, /* from here on, they are CAN's, and a duration may be left out */
    SIM_FAULT_QUEUE,
    SIM_FAULT_PASSIVE,
    SIM_FAULT_BUS_OFF,
    SIM_FAULT_OVERFLOW, /* of a station's values */
    SIM_FAULT_NONE,
};

/* For sets of faults. */
#define SIM_KIND(name) (UINT32_C(1) << SIM_FAULT_##name)

enum {
    SIM_MAX_RULES = 64,
    SIM_ANY_STATION = -1
};

struct sim_rule {
    enum sim_fault fault;
    int station;
    double chance; /* for each request; 0 is once for each station */
    time_ns from;
    time_ns duration; /* with a chance, the longest */
    bool spent;       /* for all stations */
    bool struck[BENCH_MAX_STATIONS];
};

struct sim_faults {
    struct sim_rule rules[SIM_MAX_RULES];
    size_t count;
    uint64_t random;
    time_ns origin; /* of the rules' times */
    uint64_t injected;
};

/* Reads [STATION:]KIND[=PERCENT%, =DURATION or =DURATION/PERCENT%][@TIME]. */
bool sim_faults_add(struct sim_faults *faults, const struct bench *bench, const char *text,
                    struct error *error);

struct sim_strike {
    enum sim_fault fault;
    time_ns duration;
    bool by_chance;
};

/* The fault for a request to that station. */
struct sim_strike sim_faults_draw(struct sim_faults *faults, size_t station, time_ns now);

/* The same among those kinds, and with `mixed` left as it is. */
struct sim_strike sim_faults_draw_among(struct sim_faults *faults, uint32_t kinds, size_t station,
                                        time_ns now);

/* When one of those kinds that has no chance is next due, or TIME_NEVER. */
time_ns sim_faults_deadline(const struct sim_faults *faults, uint32_t kinds);
/* Takes such a one that is due. The station is one of so many. */
struct sim_strike sim_faults_take_due(struct sim_faults *faults, uint32_t kinds,
                                      size_t station_count, size_t *station, time_ns now);

uint32_t sim_faults_random(struct sim_faults *faults, uint32_t limit);

#endif
