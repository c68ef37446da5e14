/* The table of functions. */
#include <stdlib.h>
#include <string.h>

#include "stack/profibus/driver/parts.h"
#include "stack/profibus/driver/words.h"

static const struct profibus_driver *read_only(const struct driver *driver)
{
    return (const struct profibus_driver *)driver;
}

static void start(struct driver *driver, bool paced, time_ns now)
{
    struct profibus_driver *self = profibus_driver(driver);
    struct dp_master_config config = profibus_bus(self->settings)->master;
    config.link.paced = paced;
    config.cycle = self->settings->cycle;
    dp_master_init(&self->master, &config, self->slaves, self->settings->station_count,
                   driver_observer(self), now);
    self->scheduler = (struct dpv1_scheduler){.master = &self->master, .slaves = self->channels};
    self->master.acyclic = driver_acyclic_user(self);
}

static void receive(struct driver *driver, const uint8_t *bytes, const bool *damaged, size_t length,
                    time_ns now)
{
    struct profibus_driver *self = profibus_driver(driver);
    fdl_link_receive(&self->master.link, bytes, damaged, length, now);
    driver_end_transfers(self, now);
}

static bool has_stopped(const struct profibus_driver *self)
{
    bool stopped = self->ending && self->master.mode == DP_STOP;
    for (size_t i = 0; stopped && i < self->settings->station_count; i++) {
        stopped = self->channels[i].class2.state == DPV1_CLASS2_CLOSED;
    }
    return stopped;
}

static struct outgoing process(struct driver *driver, time_ns now)
{
    struct profibus_driver *self = profibus_driver(driver);
    struct fdl_link *link = &self->master.link;
    size_t size = fdl_link_process(link, now);
    driver_end_transfers(self, now);
    driver_watch_line(self, now);
    driver->skipped_cycles = self->master.skipped_cycles;
    driver->stray_bytes = link->counters.noise_bytes;
    if (has_stopped(self)) {
        link->ring.leaving = true;
        if (!fdl_ring_has_token(&link->ring)) {
            driver_end(self, NULL, now);
        }
    }
    return (struct outgoing){link->frame, size};
}

static time_ns deadline(const struct driver *driver)
{
    const struct profibus_driver *self = read_only(driver);
    return time_earlier(self->master.link.deadline, driver_token_overdue(self));
}

static time_ns sent(struct driver *driver, time_ns planned, time_ns now)
{
    struct fdl_link *link = &profibus_driver(driver)->master.link;
    time_ns before = link->deadline;
    fdl_link_sent(link, now);
    return planned == before ? link->deadline : planned;
}

static void offline(struct driver *driver, time_ns now)
{
    struct profibus_driver *self = profibus_driver(driver);
    fdl_link_restart(&self->master.link, now);
    driver_do_without_bus(self, now);
    if (has_stopped(self)) {
        driver_end(self, NULL, now);
    }
}

static void resume(struct driver *driver, time_ns now)
{
    dp_master_resume(&profibus_driver(driver)->master, now);
}

static void change_pace(struct profibus_driver *self, bool starting)
{
    self->master.first_contact = starting;
    self->first_cycle = TIME_NEVER;
    /* A long cycle would only drag the start-up out. */
    dp_master_set_cycle(&self->master, starting ? 0 : self->settings->cycle);
    for (size_t i = 0; !starting && !self->base.cut_off && i < self->settings->station_count; i++) {
        if (self->slaves[i].fault == DP_FAULT_ABSENT) {
            driver_report_fault(self, i);
        }
    }
}

static void steer(struct driver *driver, struct driver_goal goal)
{
    static const enum dp_mode modes[] = {
        [PBDP_STOP] = DP_STOP, [PBDP_CLEAR] = DP_CLEAR, [PBDP_OPERATE] = DP_OPERATE};
    struct profibus_driver *self = profibus_driver(driver);
    dp_master_set_mode(&self->master, modes[goal.mode]);
    if (goal.ending) {
        driver_close_connections(self);
    } else if (goal.starting != self->master.first_contact) {
        change_pace(self, goal.starting);
    }
}

static void put_outputs(struct driver *driver, size_t station, const uint8_t *outputs,
                        uint64_t version)
{
    struct dp_slave *slave = &profibus_driver(driver)->slaves[station];
    memcpy(slave->outputs, outputs, slave->config.outputs);
    slave->outputs_version = version;
}

static void inspect(const struct driver *driver, size_t station, struct station_details *details)
{
    const struct profibus_driver *self = read_only(driver);
    const struct dp_slave *slave = &self->slaves[station];
    const struct fdl_remote *remote = &self->master.link.remotes[slave->config.address];
    details->counters =
        (struct station_counters){slave->exchanges, remote->retries, remote->timeouts,
                                  remote->bad_frames + slave->odd_reply_count, slave->restarts};
    details->last_request = slave->last_poll;
    details->ident = dp_slave_ident(slave);
    details->faulty = slave->fault != DP_FAULT_NONE;
    describe_fault(&self->settings->stations[station], slave, &details->problem);
    error_set(&details->diagnosis, NOWHERE, "%s", self->stations[station].findings.text);
}

static void free_driver(struct driver *driver)
{
    struct profibus_driver *self = profibus_driver(driver);
    free(self->slaves);
    free(self->channels);
    free(self->stations);
    free(self);
}

static void init_station(struct profibus_driver *self, size_t index)
{
    static const struct gsd silent;
    const struct station *station = &self->settings->stations[index];
    const struct profibus_station *own = profibus_station(station);
    const struct gsd *gsd = own->gsd != NULL ? own->gsd : &silent;
    struct dp_slave *slave = &self->slaves[index];
    dp_slave_init(slave, &own->dp);
    slave->config.has_class1 = station->has_object_channel;
    slave->config.ident_must_match = own->ident_origin == IDENT_OF_PLACEHOLDER;
    dpv1_class1_init(&self->channels[index].class1, slave, gsd->dpv1.class1_max_data,
                     gsd->dpv1.class1_timeout_ms);
    dpv1_class2_init(&self->channels[index].class2, own->dp.address, gsd->dpv1.class2_timeout_ms);
    self->stations[index].state = engine_station_state(self->base.bus, index);
    self->stations[index].findings =
        (struct findings){.station = station, .slave = slave, .events = self->events};
}

struct driver *profibus_create_driver(struct engine_bus *bus, const struct bench_bus *settings)
{
    static const struct driver_functions functions = {
        start,   receive,    process, deadline,    sent,
        offline, resume,     steer,   put_outputs, driver_begin_transfer,
        inspect, free_driver};
    struct profibus_driver *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return NULL;
    }
    self->base = (struct driver){
        .functions = &functions, .bus = bus, .clear_outputs = driver_clear_outputs(settings)};
    self->settings = settings;
    self->events = engine_events(bus);
    self->slaves = calloc(settings->station_count + 1, sizeof *self->slaves);
    self->channels = calloc(settings->station_count + 1, sizeof *self->channels);
    self->stations = calloc(settings->station_count + 1, sizeof *self->stations);
    if (self->slaves == NULL || self->channels == NULL || self->stations == NULL) {
        free_driver(&self->base);
        return NULL;
    }
    for (size_t i = 0; i < settings->station_count; i++) {
        init_station(self, i);
    }
    return &self->base;
}
