/*
 * What a profile's station gets whenever it comes up: the bench file's object values,
 * and a reading of its decimal places and units. A scale that may have changed is unknown until
 * it has been read again.
 */
#ifndef STACK_ENGINE_SETUP_H
#define STACK_ENGINE_SETUP_H

#include "stack/engine/station.h"

enum setup_state {
    SETUP_IDLE,
    SETUP_DUE,
    SETUP_READING,
    SETUP_WRITING,
    SETUP_VERIFYING
};

struct setup {
    const struct station *station;
    struct station_link *link;
    struct scale *scales; /* those in force */
    uint64_t failed_writes;

    enum setup_state state;
    size_t step;
    time_ns not_before;
    bool with_writes;
    bool outdated; /* something changed while this pass was under way */
    unsigned holds;
    unsigned busy_passes;   /* that a busy device has cut short since its start */
    unsigned broken_passes; /* in a row */
    bool broke_session;     /* the next start of the slave is the one that the last pass ended in */
    bool came_short;        /* the last pass left a scale missing */
    bool check_failed;      /* in this pass, which the bench file has asked for */
    bool trouble_told;
    bool operated;
    uint32_t session;
    uint32_t selection; /* of the control bits that load other settings */
    struct transfer transfer;
    struct record wanted;
    struct record present;
    struct scale read[MAX_CHANNELS];
    struct scale first_read[MAX_CHANNELS];
    bool has_told;      /* its scale, at some time */
    bool in_background; /* nobody waits for this pass */
    unsigned rechecks;
};

/* Once a cycle, before its sample is taken. */
void setup_advance(struct setup *setup, time_ns now);
bool setup_is_busy(const struct setup *setup);
/* Whether a signal lacks a scale that the device should tell, and not just while it is read anew.
 */
bool setup_has_failed(const struct setup *setup, time_ns now);

/* Around a write, by anyone in this process, that may change a scale. */
void setup_hold(struct setup *setup);
void setup_release(struct setup *setup, const struct object *written, time_ns now);

#endif
