/*
 * 32 slaves under seeded faults, with commands and DPV1 jobs, checked against what the slaves
 * really did. PBDP_SOAK_EXCHANGES and PBDP_SOAK_SEED choose a longer or another run.
 */
#include <inttypes.h>

#include "stack/bench/names.h"
#include "tests/support/random.h"
#include "tests/support/rig.h"

enum {
    SLAVES = 32,
    AMPLIFIER = 0,
    TRANSDUCER = 1,
    RECORDS = 2,
    KINDS = 4,
    RECOVERY_CYCLES = 10
};

struct watch {
    uint64_t exchanges; /* that the slave had served by the last sample */
    uint64_t found_in;  /* the cycle, while it is on its way back */
    uint32_t session;
    bool commanding;
    enum edge_outcome outcome;
    uint64_t actions;
    bool working;
    struct dpv1_job job;
    uint64_t writes;
};

static struct {
    struct rig *rig;
    struct watch watches[SLAVES];
    uint64_t random;
    uint64_t valid, edges[4], jobs, failed_jobs, returns, slowest_return;
} soak;

static const char *bench_text(void)
{
    static const char *const kinds[KINDS] = {
        "device = mp55\nenable = tare\ndecimals = 3", "device = t12\ninputs = torque_lp1",
        "cfg = 33\nuser_prm = 00 00 00\ndpv1 = yes", "cfg = 23"};
    static char text[8192] = "[bus]\nbaud = 1.5M\nlatency = 1ms\n";
    for (int i = 0; i < SLAVES; i++) {
        snprintf(text + strlen(text), 200, "[station s%d]\naddress = %d\n%s\n", i, i + 1,
                 kinds[i % KINDS]);
    }
    return text;
}

static void check_values(size_t index, const struct sample *sample)
{
    struct watch *watch = &soak.watches[index];
    const struct sim_slave *slave = &soak.rig->wire->slaves[index];
    const struct station *station = &soak.rig->bench->stations[index];
    struct image image = sample_image(&soak.rig->engine->samples, sample, index);
    if (image.inputs != NULL) {
        soak.valid++;
        assert_true(slave->exchanges > watch->exchanges);
        assert_true(
            bytes_equal(image.inputs, station->dp.inputs, slave->inputs, station->dp.inputs));
    }
    if (image.inputs != NULL && index % KINDS == RECORDS && !slave->clear) {
        assert_memory_equal(image.inputs, image.outputs, 4);
    }
    struct reading torque = index % KINDS == TRANSDUCER ? signal_read(station->signals, image)
                                                        : (struct reading){.problem = ""};
    if (torque.problem == NULL) {
        assert_near(torque.value, 120, 30.6);
    }
    watch->exchanges = slave->exchanges;
}

static void check_return(size_t index, const struct sample *sample)
{
    struct watch *watch = &soak.watches[index];
    enum dp_slave_state state = soak.rig->engine->slaves[index].state;
    uint32_t session = soak.rig->engine->slaves[index].session;
    if (state == DP_SLAVE_SEARCH) {
        watch->found_in = 0;
    } else if (state == DP_SLAVE_SET_PRM && session != watch->session) {
        watch->found_in = sample->cycle;
    }
    watch->session = session;
    uint64_t cycles = watch->found_in > 0 ? sample->cycle - watch->found_in : 0;
    assert_true(cycles <= RECOVERY_CYCLES);
    if (watch->found_in > 0 && sample->stations[index].inputs_valid) {
        soak.returns++;
        soak.slowest_return = cycles > soak.slowest_return ? cycles : soak.slowest_return;
        watch->found_in = 0;
    }
}

static void keep_commanding(size_t index)
{
    struct watch *watch = &soak.watches[index];
    uint64_t actions = soak.rig->wire->slaves[index].instrument.actions - watch->actions;
    if (watch->commanding && watch->outcome == EDGE_PENDING) {
        return;
    }
    if (watch->commanding) {
        assert_in_range(actions, watch->outcome == EDGE_FIRED, watch->outcome != EDGE_NOT_SENT);
        soak.edges[watch->outcome]++;
    } else {
        assert_int_equal(actions, 0);
    }
    struct error error;
    struct signal_ref tare = {
        index, station_find_signal(&soak.rig->bench->stations[index], "tare", &error)};
    watch->actions += actions;
    watch->commanding = random_below(&soak.random, 2) == 0 &&
                        engine_set(soak.rig->engine, tare, &(struct signal_value){.raw = 1},
                                   &watch->outcome, &error);
}

static void check_job(size_t index)
{
    struct watch *watch = &soak.watches[index];
    const struct sim_records *records = &soak.rig->wire->slaves[index].acyclic.records;
    uint64_t writes = records->writes - watch->writes;
    bool done = watch->job.outcome == DPV1_DONE;
    if (watch->job.function == DPV1_WRITE) {
        assert_in_range(writes, done, done || watch->job.in_doubt);
    } else if (done) {
        assert_bytes(watch->job.data, watch->job.length,
                     index % KINDS == RECORDS ? "00000000" : "13C4");
    }
    soak.jobs++;
    soak.failed_jobs += !done;
    watch->writes = records->writes;
    engine_job_ended(soak.rig->engine, index, &watch->job, soak.rig->now);
}

static void keep_working(size_t index)
{
    struct watch *watch = &soak.watches[index];
    if (watch->working && watch->job.outcome == DPV1_PENDING) {
        return;
    }
    if (watch->working) {
        check_job(index);
    }
    uint32_t draw = random_below(&soak.random, 64);
    watch->working = draw < 16;
    watch->job =
        index % KINDS == RECORDS ? (draw % 2 == 0 ? read_job(1, 0) : write_job(1, 1, "0102"))
        : draw > 0               ? read_job(0, 2)
                   : write_job(1, 0x22, random_below(&soak.random, 2) == 0 ? "0000" : "0004");
    if (watch->working) {
        engine_submit(soak.rig->engine, index, index / KINDS % 2 == 1, &watch->job);
    }
}

static void after_cycle(struct sample *sample)
{
    struct engine *engine = soak.rig->engine;
    engine_snapshot(engine, sample, soak.rig->now);
    for (size_t i = 0; i < SLAVES; i++) {
        check_values(i, sample);
        check_return(i, sample);
        if (i % KINDS == AMPLIFIER) {
            keep_commanding(i);
        } else if (i % KINDS <= RECORDS) {
            keep_working(i);
        }
        if (i % KINDS >= RECORDS) {
            bytes_put(engine->slaves[i].outputs, 4, (uint32_t)sample->cycle);
        }
    }
}

static uint64_t number_from(const char *variable, uint64_t fallback)
{
    const char *text = getenv(variable);
    return text != NULL ? strtoull(text, NULL, 10) : fallback;
}

static void five_percent_faults_give_no_false_value_and_no_false_edge(void **state)
{
    (void)state;
    soak.random = number_from("PBDP_SOAK_SEED", 1);
    soak.rig = rig_operating(bench_text(), NULL);
    rig_cycles(soak.rig, 3);
    struct error error;
    soak.rig->wire->faults.random = soak.random;
    assert_true(sim_faults_add(&soak.rig->wire->faults, soak.rig->bench, "mixed=5%", &error));
    assert_true(sim_faults_add(&soak.rig->wire->faults, soak.rig->bench, "alarm=1%", &error));
    struct sample *sample = test_calloc(1, soak.rig->engine->samples.size);
    for (uint64_t goal = number_from("PBDP_SOAK_EXCHANGES", 100000); soak.valid < goal;) {
        rig_cycles(soak.rig, 1);
        after_cycle(sample);
        assert_true(soak.valid > sample->cycle * SLAVES / 2 || sample->cycle < 200);
    }
    printf("%" PRIu64 " exchanges, %" PRIu64 " faults and alarms; edges: %" PRIu64
           " fired, %" PRIu64 " not sent, %" PRIu64 " unconfirmed; %" PRIu64 " jobs, %" PRIu64
           " failed; %" PRIu64 " returns, the slowest in %" PRIu64 " cycles\n",
           soak.valid, soak.rig->wire->faults.injected, soak.edges[EDGE_FIRED],
           soak.edges[EDGE_NOT_SENT], soak.edges[EDGE_UNCONFIRMED], soak.jobs, soak.failed_jobs,
           soak.returns, soak.slowest_return);
    assert_true(soak.edges[EDGE_FIRED] > 0 && soak.edges[EDGE_UNCONFIRMED] > 0 && soak.returns > 0);
    assert_in_range(soak.failed_jobs, 1, soak.jobs / 2);
    test_free(sample);
    rig_free(soak.rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(five_percent_faults_give_no_false_value_and_no_false_edge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
