#include "tests/support/rig.h"

struct rig *rig_new(const char *master, const char *slaves)
{
    struct rig *rig = test_calloc(1, sizeof *rig);
    rig->now = TIME_SECOND;
    rig->bench = parse_or_fail(master, NULL);
    rig->slave_bench = parse_or_fail(slaves != NULL ? slaves : master, NULL);
    rig->engine = engine_create(rig->bench);
    rig->driver = profibus_driver(rig->engine->bus.driver);
    rig->wire = sim_wire_create(rig->slave_bench, (struct sim_log){0}, rig->now);
    rig->wire->baud = rig->bench->bus.baud;
    rig->wire->exact = true;
    return rig;
}

void rig_start(struct rig *rig, struct engine_plan plan)
{
    engine_start(rig->engine, plan, true, rig->now);
}

struct rig *rig_operating(const char *master, const char *slaves)
{
    struct rig *rig = rig_new(master, slaves);
    rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
    rig_cycles(rig, 1);
    return rig;
}

void rig_free(struct rig *rig)
{
    for (size_t i = 0; i < rig->wire->slave_count; i++) {
        assert_int_equal(rig->wire->slaves[i].violations, 0);
        assert_int_equal(rig->wire->slaves[i].acyclic.violations, 0);
    }
    sim_wire_free(rig->wire);
    engine_free(rig->engine);
    bench_free(rig->bench);
    bench_free(rig->slave_bench);
    test_free(rig);
}

static void record(struct rig *rig, const uint8_t *bytes, size_t size)
{
    if (rig->log_count < RIG_LOG) {
        struct sent *sent = &rig->log[rig->log_count];
        sent->time = rig->now;
        memcpy(sent->bytes, bytes, size);
        assert_int_equal(fdl_frame_decode(sent->bytes, size, &sent->frame, &sent->size),
                         FDL_COMPLETE);
        rig->log_count += sent->frame.kind != FDL_TOKEN;
    }
}

void rig_step(struct rig *rig, time_ns limit)
{
    struct sim_chunk chunk;
    while (sim_wire_deliver(rig->wire, rig->now, &chunk)) {
        engine_receive(&rig->engine->bus, chunk.bytes, chunk.damaged, chunk.length, rig->now);
    }
    time_ns halted_until = rig->wire->adapters->halted_until;
    if (rig->now < halted_until) {
        rig->now = time_later(rig->now + 1, time_earlier(halted_until, limit));
        return;
    }
    struct outgoing outgoing = engine_process(&rig->engine->bus, rig->now);
    if (outgoing.length > 0) {
        record(rig, outgoing.bytes, outgoing.length);
        sim_wire_send(rig->wire, 0, outgoing.bytes, outgoing.length, rig->now);
    }
    time_ns next =
        rig->engine->phase == ENGINE_ENDED ? TIME_NEVER : engine_deadline(&rig->engine->bus);
    next = time_earlier(next, sim_wire_deadline(rig->wire));
    rig->now = time_later(rig->now + 1, time_earlier(next, limit));
}

void rig_run(struct rig *rig, time_ns duration)
{
    for (time_ns end = rig->now + duration; rig->now < end;) {
        rig_step(rig, end);
    }
}

void rig_cycles(struct rig *rig, uint64_t count)
{
    for (uint64_t i = 0; i < count; i++) {
        time_ns limit = rig->now + 600 * TIME_SECOND;
        for (uint64_t seen = rig->engine->samples.count; rig->engine->samples.count == seen;) {
            assert_true(rig->now < limit);
            rig_step(rig, limit);
        }
    }
}

void rig_inject(struct rig *rig, const char *fault)
{
    struct error error;
    if (!sim_faults_add(&rig->wire->faults, rig->slave_bench, fault, &error)) {
        fail_msg("%s", error.text);
    }
}

void rig_stop(struct rig *rig)
{
    engine_stop(rig->engine);
    for (time_ns limit = rig->now + 600 * TIME_SECOND; rig->engine->phase != ENGINE_ENDED;) {
        assert_true(rig->now < limit);
        rig_step(rig, time_earlier(limit, rig->now + TIME_MS));
    }
    rig_run(rig, 100 * TIME_MS);
}

static const struct object *rescaling_object(const struct rig *rig, size_t station,
                                             const struct dpv1_job *job)
{
    const struct station *own = &rig->bench->stations[station];
    const struct object *object = job->function != DPV1_READ && own->setup_step_count > 0
                                      ? profile_object_at(own->profile, job->slot, job->index)
                                      : NULL;
    return object != NULL && object->rescales ? object : NULL;
}

void rig_submit(struct rig *rig, size_t station, bool class2, struct dpv1_job *job)
{
    if (rescaling_object(rig, station, job) != NULL) {
        setup_hold(&rig->engine->stations[station].setup);
    }
    if (class2) {
        dpv1_class2_submit(&rig->driver->channels[station].class2, job);
    } else {
        dpv1_class1_submit(&rig->driver->channels[station].class1, job);
    }
}

void rig_job_ended(struct rig *rig, size_t station, const struct dpv1_job *job)
{
    const struct object *object = rescaling_object(rig, station, job);
    if (object != NULL) {
        setup_release(&rig->engine->stations[station].setup, object, rig->now);
    }
}

enum dpv1_outcome rig_transfer(struct rig *rig, size_t station, bool class2, struct dpv1_job *job)
{
    rig_submit(rig, station, class2, job);
    for (time_ns limit = rig->now + 60 * TIME_SECOND; job->outcome == DPV1_PENDING;) {
        assert_true(rig->now < limit);
        rig_step(rig, limit);
    }
    rig_job_ended(rig, station, job);
    return job->outcome;
}

struct dpv1_job read_job(uint8_t slot, uint8_t index)
{
    return (struct dpv1_job){
        .function = DPV1_READ, .slot = slot, .index = index, .length = DPV1_MAX_DATA};
}

struct dpv1_job write_job(uint8_t slot, uint8_t index, const char *data_hex)
{
    struct bytes data = hex(data_hex);
    struct dpv1_job job = {
        .function = DPV1_WRITE, .slot = slot, .index = index, .length = data.length};
    memcpy(job.data, data.data, data.length);
    return job;
}

void rig_forget(struct rig *rig)
{
    rig->log_count = 0;
    rig_events(rig);
}

static bool is_to(const struct sent *sent, uint8_t address, int dsap)
{
    return sent->frame.destination == address && sent->frame.dsap == dsap;
}

size_t rig_count(const struct rig *rig, uint8_t address, int dsap)
{
    size_t count = 0;
    for (size_t i = 0; i < rig->log_count; i++) {
        count += is_to(&rig->log[i], address, dsap);
    }
    return count;
}

const struct sent *rig_find(const struct rig *rig, uint8_t address, int dsap, size_t nth)
{
    for (size_t i = 0; i < rig->log_count; i++) {
        if (is_to(&rig->log[i], address, dsap) && nth-- == 0) {
            return &rig->log[i];
        }
    }
    fail_msg("too few frames to station %u, SAP %d", address, dsap);
    return rig->log;
}
