/*
 * The cycle: modes and Global_Control, a turn for each slave, probes for the absent ones, and
 * room for acyclic telegrams. The master is the user of a link, which the caller drives.
 */
#ifndef DP_MASTER_H
#define DP_MASTER_H

#include "dp/slave.h"

struct dp_groups {
    bool used;
    uint8_t mask; /* 0 is every slave */
};

struct dp_master_config {
    struct fdl_link_config link;
    time_ns cycle;             /* 0 runs as fast as the wire allows */
    time_ns announce_interval; /* between repeats of Global_Control */
    struct dp_groups freeze;   /* their inputs are sampled together at each cycle's start */
    struct dp_groups sync;     /* their outputs take effect together at each cycle's end */
};

struct dp_observer {
    void *context;
    void (*slave_news)(void *context, size_t index, unsigned news, time_ns now);
    void (*mode_changed)(void *context, time_ns now);
    /* Outputs that are changed now go out in this cycle. */
    void (*cycle_begins)(void *context, time_ns now);
    /* Every slave has had its turn, and valid inputs are this cycle's. */
    void (*cycle_done)(void *context, time_ns now);
    /* Outputs that are changed now go out with the next request. May be NULL. */
    void (*inputs_came)(void *context, size_t index, time_ns now);
};

enum dp_phase {
    DP_PHASE_WAIT,
    DP_PHASE_FREEZE,
    DP_PHASE_SLAVES,
    DP_PHASE_SYNC,
    DP_PHASE_UNFREEZE,
    DP_PHASE_ACYCLIC,
    DP_PHASE_PROBE,
    DP_PHASE_RELEASE,
};

struct dp_master {
    struct dp_master_config config;
    struct dp_observer observer;
    /* Asked again and again in each round until it has nothing; `next` may be NULL. */
    struct fdl_user acyclic;
    struct fdl_link link;
    struct dp_slave *slaves;
    size_t slave_count;

    enum dp_mode mode;
    enum dp_mode wanted_mode;
    uint64_t round; /* counts cycles, and in Stop the rounds of acyclic telegrams */
    time_ns cycle_start;
    bool first_contact; /* for the caller to set: absent slaves are probed in every cycle */
    uint64_t skipped_cycles;

    enum dp_phase phase;
    size_t turn; /* of the phase: a slave's index, or a count of telegrams */
    bool second_telegram;
    struct dp_slave *polled; /* NULL while an acyclic telegram is under way */
    time_ns next_start;
    bool new_grid;
    bool cycle_cut;
    uint64_t yielded_round;
    bool cleared; /* a whole cycle has run in Clear */
    bool announce_now;
    unsigned announcements_left;
    time_ns announced;
    uint8_t command[2];
    size_t probe_cursor;
    time_ns probe_after;
};

/* Starts in Stop. The slaves are the caller's, and initialised. The master must not move. */
void dp_master_init(struct dp_master *master, const struct dp_master_config *config,
                    struct dp_slave *slaves, size_t slave_count, struct dp_observer observer,
                    time_ns now);

/* Operate is reached through Clear. So is Stop, which releases the slaves. */
void dp_master_set_mode(struct dp_master *master, enum dp_mode mode);

/* The next cycle starts at once, and the following ones keep time from there. */
void dp_master_set_cycle(struct dp_master *master, time_ns cycle);

/* The port is gone, or the bus is no longer ours: all slaves count as lost. */
void dp_master_lose_bus(struct dp_master *master, time_ns now);

/*
 * The caller has not run for long. Nothing from before is sent again, and the cycle under way ends
 * without the slaves that it has not reached, whose inputs would be newer than it.
 */
void dp_master_resume(struct dp_master *master, time_ns now);

/* Passes on the news of a change that the caller made to a slave. */
void dp_master_report(struct dp_master *master, struct dp_slave *slave, unsigned news, time_ns now);

#endif
