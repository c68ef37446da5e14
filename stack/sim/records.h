/*
 * What a simulated device stores: its profile's objects, wired to its instrument, or without
 * a profile four free records in group 1.
 */
#ifndef STACK_SIM_RECORDS_H
#define STACK_SIM_RECORDS_H

#include "stack/sim/instrument.h"

#define SIM_STORAGE_TIME (60 * TIME_MS)

enum {
    SIM_FACTORY_SET = INSTRUMENT_SETS /* it can only be loaded */
};

struct sim_records {
    struct instrument *instrument;
    size_t count;
    struct record *working; /* followed by each parameter set's, which survive a power cycle */
    size_t loaded_set;
    time_ns busy_until;
    time_ns restart_at;
    uint64_t writes;
    uint64_t calls;
};

bool sim_records_init(struct sim_records *records, struct instrument *instrument);
void sim_records_free(struct sim_records *records);

/* The instrument has been started anew, or the control word may have chosen another set. */
void sim_records_power_up(struct sim_records *records);
void sim_records_follow_set(struct sim_records *records, time_ns now);

enum object_refusal sim_records_read(struct sim_records *records, struct object_address address,
                                     struct record *record, time_ns now);
enum object_refusal sim_records_write(struct sim_records *records, struct object_address address,
                                      const struct record *record, time_ns now);

/* The steps of those two, for a device that has its own way to its objects. Sets count from 0. */
enum object_refusal sim_records_judge(const struct sim_records *records,
                                      const struct object *object, const struct record *record);
/* The number that it acts as. */
double sim_records_effect(const struct sim_records *records, const struct object *object,
                          const struct record *record);
struct record *sim_records_at(const struct sim_records *records, const struct object *object);
void sim_records_change(struct sim_records *records, const struct object *object,
                        const struct record *record);
/* Also in every set but the factory's. */
void sim_records_keep(struct sim_records *records, const struct object *object, uint32_t raw);
void sim_records_load(struct sim_records *records, size_t set);
void sim_records_save(struct sim_records *records, size_t set);

#endif
