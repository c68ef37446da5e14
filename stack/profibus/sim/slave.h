/*
 * A strict DP slave for a station of a bench. It checks the frame count bit, the ident number,
 * parameters, configuration, lengths and its watchdog, and refuses as a real one does. Like a real
 * one, it is a chip that answers by itself, with firmware behind it.
 */
#ifndef STACK_PROFIBUS_SIM_SLAVE_H
#define STACK_PROFIBUS_SIM_SLAVE_H

#include "stack/profibus/bench/settings.h"
#include "stack/profibus/sim/acyclic.h"
#include "stack/sim/log.h"

enum sim_state {
    SIM_WAIT_PRM,
    SIM_WAIT_CFG,
    SIM_DATA_EXCHANGE
};

struct sim_slave {
    const struct station *station;
    struct sim_log log;
    uint8_t address;
    uint16_t ident;
    bool absent;
    bool address_locked;
    time_ns off_until;
    time_ns search_time;         /* that the chip needs to find the rate */
    enum fdl_reply_code refusal; /* in place of serving a request, unless it is FDL_OK */
    time_ns not_ready_until;     /* it reports Stat_Diag until then */
    uint64_t exchanges;
    time_ns last_exchange;
    uint64_t violations; /* of the protocol, by the master */
    struct instrument instrument;
    struct sim_acyclic acyclic;

    enum sim_state state;
    uint8_t master;
    uint32_t faults; /* of enum dp_diag_flag */
    uint8_t prm[DP_MAX_PRM];
    struct dp_prm accepted;
    time_ns watchdog_expires;
    bool clear;
    bool synced;
    bool frozen;
    uint8_t outputs[DP_MAX_DATA]; /* as last received; Sync may still hold them back */
    uint8_t inputs[DP_MAX_DATA];
    uint32_t reported_diag_bits;
    bool diag_is_new;
    bool class1_closed;
    bool has_ext_prm;
    unsigned queued_alarms;
    uint64_t alarms_raised;

    struct {
        time_ns period;     /* 0 sees every telegram */
        time_ns next_fetch; /* TIME_NEVER while it has the newest outputs */
        uint8_t outputs[DP_MAX_DATA];
    } firmware;

    struct {
        bool valid;
        uint8_t source;
        uint8_t control;
        int dsap;
        uint8_t reply[FDL_MAX_FRAME];
        size_t size;
    } last;
};

/* The slave must not move afterwards. False when memory runs out. */
bool sim_slave_init(struct sim_slave *slave, const struct station *station, struct sim_log log,
                    time_ns now);
void sim_slave_free(struct sim_slave *slave);

/* Whether class 1 is open, and Set_Prm has enabled that type. */
bool sim_slave_has_alarm(const struct sim_slave *slave, uint8_t type);
/* False without that, or while the last one is open. */
bool sim_slave_raise_alarm(struct sim_slave *slave, uint8_t type, uint8_t slot);
/* Equal process alarms with sequence number 0, each raised as the one before is acknowledged. */
void sim_slave_queue_alarms(struct sim_slave *slave, unsigned count);

/* Whether its chip has yet to find the rate, on a wire that has had requests since that time. */
bool sim_slave_is_searching(struct sim_slave *slave, time_ns requests_since, time_ns now);

/* Forgets all that it was told and has measured, as after being switched off and on. */
void sim_slave_power_cycle(struct sim_slave *slave, time_ns now);

/* Takes a request to it or to all. Returns the size of its reply, for which it needs a frame's
 * room. */
size_t sim_slave_hear(struct sim_slave *slave, const struct fdl_frame *request, time_ns now,
                      uint8_t *reply);

void sim_slave_check_watchdog(struct sim_slave *slave, time_ns now);

void sim_slave_note(const struct sim_slave *slave, const char *text);

#endif
