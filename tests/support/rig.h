/* A master and simulated slaves on one wire, on a virtual clock. */
#ifndef TESTS_SUPPORT_RIG_H
#define TESTS_SUPPORT_RIG_H

#include "stack/engine/engine.h"
#include "stack/profibus/driver/driver.h"
#include "stack/profibus/sim/wire.h"
#include "tests/support/rig_view.h"

enum {
    RIG_LOG = 4096
};

struct sent {
    time_ns time;
    uint8_t bytes[FDL_MAX_FRAME];
    size_t size;
    struct fdl_frame frame;
};

struct rig {
    struct bench *bench;
    struct bench *slave_bench;
    struct engine *engine;
    struct profibus_driver *driver;
    struct sim_wire *wire;
    time_ns now;
    bool answers_status; /* a script leaves FDL status requests to the rig */

    struct sent log[RIG_LOG]; /* the master's first frames since rig_forget, but for tokens */
    size_t log_count;
    struct rig_events events;
};

/* The slaves are those of `slaves`, or of the master's own bench if that is NULL. */
struct rig *rig_new(const char *master, const char *slaves);
void rig_start(struct rig *rig, struct engine_plan plan);
/* Both, and then runs up to the first cycle in Operate. */
struct rig *rig_operating(const char *master, const char *slaves);
/* Checks that the slaves saw no breach of the protocol. */
void rig_free(struct rig *rig);

/* Handles what is due, and moves the clock to the next deadline or the limit. */
void rig_step(struct rig *rig, time_ns limit);
void rig_run(struct rig *rig, time_ns duration);
void rig_cycles(struct rig *rig, uint64_t count);
void rig_stop(struct rig *rig);
/* As `pbdp sim --fault`. */
void rig_inject(struct rig *rig, const char *fault);

/* A DPV1 job straight to the driver's channel. Say so once it is no longer pending. */
void rig_submit(struct rig *rig, size_t station, bool class2, struct dpv1_job *job);
void rig_job_ended(struct rig *rig, size_t station, const struct dpv1_job *job);
/* Runs until the job has ended, and returns its outcome. */
enum dpv1_outcome rig_transfer(struct rig *rig, size_t station, bool class2, struct dpv1_job *job);
struct dpv1_job read_job(uint8_t slot, uint8_t index);
struct dpv1_job write_job(uint8_t slot, uint8_t index, const char *data_hex);

void rig_forget(struct rig *rig);
size_t rig_count(const struct rig *rig, uint8_t address, int dsap);
const struct sent *rig_find(const struct rig *rig, uint8_t address, int dsap, size_t nth);

#endif
