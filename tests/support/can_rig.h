/*
 * A CANopen master and simulated nodes on one wire, on a virtual clock. rig_read, rig_value,
 * rig_set, rig_counters and rig_events take this rig too.
 */
#ifndef TESTS_SUPPORT_CAN_RIG_H
#define TESTS_SUPPORT_CAN_RIG_H

#include "stack/canopen/sim/wire.h"
#include "tests/support/rig_view.h"

enum {
    CAN_RIG_LOG = 16384
};

struct can_rig {
    struct bench *bench;
    struct bench *node_bench;
    struct engine *engine;
    struct can_wire *wire; /* the master is its first; the second stands for any other */
    time_ns now;
    bool started;
    struct can_inbox inbox;
    struct rig_events events;

    struct can_passage log[CAN_RIG_LOG]; /* the first frames since can_rig_forget */
    size_t log_count;
    /* If set, it sees every frame, however full the log is. */
    void (*tap)(void *context, const struct can_passage *passage);
    /* Likewise each frame that the master hands to its adapter. */
    void (*master_tap)(void *context, const struct canopen_frame *frame);
    void *tap_context;
    char text[1 << 16];
};

/*
 * The nodes are those of `nodes`, or of the master's own bench if that is NULL. They hear only
 * their bench's rate, if it states one. Set their switches before the rig first runs.
 */
struct can_rig *can_rig_new(const char *master, const char *nodes);
/* Without this the master stays silent, and a test may talk to the nodes itself. */
void can_rig_start(struct can_rig *rig, struct engine_plan plan);
/* Starts in Operate, and runs up to the first sample. */
void can_rig_operate(struct can_rig *rig);
/* can_rig_new and can_rig_operate. */
struct can_rig *can_rig_operating(const char *master, const char *nodes);
/* Checks that the nodes saw no breach of the protocol, unless a fault was injected. */
void can_rig_free(struct can_rig *rig);

/* Handles what is due, and moves the clock to when the master next has to act, or the limit. */
void can_rig_step(struct can_rig *rig, time_ns limit);
void can_rig_run(struct can_rig *rig, time_ns duration);
void can_rig_cycles(struct can_rig *rig, uint64_t count);
void can_rig_stop(struct can_rig *rig);
/* As `pbdp sim --fault`. Its time counts from the making of the rig. */
void can_rig_inject(struct can_rig *rig, const char *fault);
/* Submits it to the engine, and runs until it has ended. */
void can_rig_transfer(struct can_rig *rig, size_t station, struct transfer *transfer);

/* By its station's name. */
struct sim_node *can_rig_node(struct can_rig *rig, const char *name);
/* Fails the test if there is none. */
struct sim_entry *can_rig_entry(struct can_rig *rig, const char *name, uint16_t index, uint8_t sub);

/* As text, a frame is "601: 40 00 10 00 00 00 00 00", "080:" or "701: remote 1". */

/* Sends it as another master. */
void can_rig_say(struct can_rig *rig, const char *frame);
/* The same, and gives the lines of what the nodes send within that time. The log has just those. */
const char *can_rig_ask(struct can_rig *rig, const char *frame, time_ns wait);
/* The logged frames that begin so, such as "601: 2B" or "". */
size_t can_rig_count(const struct can_rig *rig, const char *start);
const struct can_passage *can_rig_find(const struct can_rig *rig, const char *start, size_t nth);
/* A line each, as far as there is room. */
const char *can_rig_frames(struct can_rig *rig, const char *start);
/* Empties the log, and skips the events so far. */
void can_rig_forget(struct can_rig *rig);

#endif
