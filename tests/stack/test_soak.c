/*
 * 32 slaves under seeded faults, with commands and DPV1 jobs, checked against what the slaves
 * really did. PBDP_SOAK_EXCHANGES and PBDP_SOAK_SEED choose a longer or another run of the last
 * test.
 */
#include <inttypes.h>

#include "stack/bench/names.h"
#include "stack/profibus/sim/services.h"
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
    size_t slaves;
    uint64_t random;
    uint64_t valid, jobs, failed_jobs, returns, slowest_return, alarms, clears;
    uint64_t edges[EDGE_FAILED + 1];
    time_ns longest_halt; /* in this cycle */
} soak;

static const char *bench_text(const char *bus)
{
    static const char *const kinds[KINDS] = {
        "device = mp55\nenable = tare\ndecimals = 3", "device = t12\ninputs = torque_lp1",
        "cfg = 33\nuser_prm = 00 00 00\nalarms = process", "cfg = 23"};
    static char text[8192];
    snprintf(text, sizeof text, "[bus]\nbaud = 1.5M\nlatency = 1ms\n%s\n", bus);
    for (size_t i = 0; i < soak.slaves; i++) {
        snprintf(text + strlen(text), 200, "[station s%zu]\naddress = %zu\n%s\n", i, i + 1,
                 kinds[i % KINDS]);
    }
    return text;
}

static void check_values(size_t index, const struct sample *sample)
{
    struct watch *watch = &soak.watches[index];
    const struct sim_slave *slave = &soak.rig->wire->slaves[index];
    const struct station *station = &soak.rig->bench->stations[index];
    struct image image = sample_image(&soak.rig->engine->samples.layout, sample, index);
    if (image.inputs != NULL) {
        soak.valid++;
        assert_true(slave->exchanges > watch->exchanges);
        assert_true(soak.rig->engine->origin + sample->stations[index].time <=
                    slave->last_exchange);
        assert_true(bytes_equal(image.inputs, profibus_station(station)->dp.inputs, slave->inputs,
                                profibus_station(station)->dp.inputs));
    }
    if (image.inputs != NULL && index % KINDS == RECORDS && !slave->clear) {
        assert_memory_equal(image.inputs, image.outputs, 4);
    }
    if (image.outputs != NULL && slave->state == SIM_DATA_EXCHANGE) {
        assert_true(bytes_equal(image.outputs, profibus_station(station)->dp.outputs,
                                slave->outputs, profibus_station(station)->dp.outputs));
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
    enum dp_slave_state state = soak.rig->driver->slaves[index].state;
    uint32_t session = soak.rig->driver->slaves[index].session;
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
    rig_job_ended(soak.rig, index, &watch->job);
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
        rig_submit(soak.rig, index, index / KINDS % 2 == 1, &watch->job);
    }
}

static void after_cycle(struct sample *sample)
{
    struct engine *engine = soak.rig->engine;
    engine_snapshot(engine, sample, soak.rig->now);
    for (size_t i = 0; i < soak.slaves; i++) {
        check_values(i, sample);
        check_return(i, sample);
        /* Until a station has answered again, telegrams may be on their way to it. */
        bool answered = sample->stations[i].inputs_valid;
        if (answered && i % KINDS == AMPLIFIER) {
            keep_commanding(i);
        } else if (answered && i % KINDS <= RECORDS) {
            keep_working(i);
        }
        if (i % KINDS >= RECORDS) {
            bytes_put(soak.rig->driver->slaves[i].outputs, 4, (uint32_t)sample->cycle);
        }
    }
}

static uint64_t number_from(const char *variable, uint64_t fallback)
{
    const char *text = getenv(variable);
    return text != NULL ? strtoull(text, NULL, 10) : fallback;
}

static void run_cycle(void)
{
    struct rig *rig = soak.rig;
    time_ns limit = rig->now + 600 * TIME_SECOND;
    time_ns last_halt = rig->wire->adapters->halted_until;
    soak.longest_halt = 0;
    for (uint64_t seen = rig->engine->samples.count; rig->engine->samples.count == seen;) {
        assert_true(rig->now < limit && rig->engine->phase == ENGINE_RUNNING);
        time_ns before = rig->now;
        rig_step(rig, limit);
        if (rig->wire->adapters->halted_until != last_halt) {
            last_halt = rig->wire->adapters->halted_until;
            soak.longest_halt = time_later(soak.longest_halt, last_halt - before);
        }
    }
    struct event event;
    uint64_t missed = 0;
    while (events_read(&rig->engine->events, &rig->events.cursor, &event, &missed)) {
        soak.alarms += event.kind == EVENT_ALARM;
    }
    assert_int_equal(missed, 0);
}

static void check_auto_clear(void)
{
    struct engine *engine = soak.rig->engine;
    struct error error;
    if (engine->bench->auto_clear == 0) {
        return;
    }
    if (soak.longest_halt >= engine->bench->auto_clear) {
        assert_int_equal(engine->mode, PBDP_CLEAR);
        soak.clears++;
    }
    engine_set_mode(engine, PBDP_OPERATE, &error);
}

static bool all_is_well(const struct sample *sample)
{
    for (size_t i = 0; i < soak.slaves; i++) {
        const struct sim_slave *slave = &soak.rig->wire->slaves[i];
        const struct station *station = &soak.rig->bench->stations[i];
        if (!sample->stations[i].inputs_valid || slave->acyclic.alarm[0] != 0 ||
            sim_slave_has_class1(slave) != station->has_object_channel ||
            station_unscaled_signal(station, soak.rig->engine->stations[i].scales) != NULL) {
            return false;
        }
    }
    return true;
}

/* Once the faults are over, nothing stays lost. */
static void await_recovery(struct sample *sample)
{
    soak.rig->wire->faults.count = 0;
    time_ns limit = soak.rig->now + 30 * TIME_SECOND;
    do {
        assert_true(soak.rig->now < limit);
        run_cycle();
        engine_snapshot(soak.rig->engine, sample, soak.rig->now);
        for (size_t i = 0; i < soak.slaves; i++) {
            if (soak.watches[i].working && soak.watches[i].job.outcome != DPV1_PENDING) {
                check_job(i);
                soak.watches[i].working = false;
            }
        }
    } while (!all_is_well(sample));
}

struct trial {
    size_t slaves; /* all, if 0 */
    const char *bus;
    const char *faults[16];
    bool echo;
    bool changing_echo;
    uint64_t exchanges;
    uint64_t seed;
};

/* Returns how many alarms were raised. */
static uint64_t soak_in(struct trial trial)
{
    memset(&soak, 0, sizeof soak);
    soak.random = trial.seed;
    soak.slaves = trial.slaves > 0 ? trial.slaves : SLAVES;
    struct rig *rig = soak.rig =
        rig_operating(bench_text(trial.bus != NULL ? trial.bus : ""), NULL);
    rig_cycles(rig, 3);
    rig->wire->faults.random = soak.random;
    for (const char *const *fault = trial.faults; *fault != NULL; fault++) {
        rig_inject(rig, *fault);
    }
    /* The other stations' inputs repeat their outputs, which is checked in the same cycle. */
    for (size_t i = AMPLIFIER; i < soak.slaves; i += KINDS) {
        rig->wire->slaves[i].firmware.period = (time_ns)(i + 12) * TIME_MS;
    }
    struct sample *sample = test_calloc(1, rig->engine->samples.layout.size);
    while (soak.valid < trial.exchanges) {
        rig->wire->echo = trial.echo || (trial.changing_echo && sample->cycle / 500 % 2 == 1);
        run_cycle();
        after_cycle(sample);
        check_auto_clear();
        assert_true(sample->time < 60 * TIME_SECOND + (time_ns)soak.valid * 5 * TIME_MS);
    }
    await_recovery(sample);
    uint64_t raised = 0;
    for (size_t i = 0; i < soak.slaves; i++) {
        raised += rig->wire->slaves[i].alarms_raised;
    }
    printf("%" PRIu64 " exchanges, %" PRIu64 " faults; alarms: %" PRIu64 " raised, %" PRIu64
           " reported; edges: %" PRIu64 " fired, %" PRIu64 " not sent, %" PRIu64
           " unconfirmed; %" PRIu64 " jobs, %" PRIu64 " failed; %" PRIu64
           " returns, the slowest in %" PRIu64 " cycles\n",
           soak.valid, rig->wire->faults.injected, raised, soak.alarms, soak.edges[EDGE_FIRED],
           soak.edges[EDGE_NOT_SENT], soak.edges[EDGE_UNCONFIRMED], soak.jobs, soak.failed_jobs,
           soak.returns, soak.slowest_return);
    assert_true(soak.edges[EDGE_FIRED] > 0 && soak.failed_jobs <= soak.jobs / 2);
    assert_true(soak.alarms <= raised);
    test_free(sample);
    rig_free(rig);
    return raised;
}

static void slow_firmware_sees_each_edge_and_each_alarm_is_reported(void **state)
{
    (void)state;
    uint64_t raised =
        soak_in((struct trial){.faults = {"alarms=1%", "alarm=1%"}, .exchanges = 20000});
    assert_true(raised > 0 && soak.alarms == raised);
}

static void a_stalling_adapter_gives_no_false_value_with_or_without_echo(void **state)
{
    (void)state;
    for (int echo = 0; echo <= 1; echo++) {
        soak_in((struct trial){.faults = {"stall=2s/0.1%", "delay=20ms/0.05%", "jam=2s/0.02%"},
                               .echo = echo,
                               .exchanges = 30000});
        assert_true(soak.returns > 0);
    }
}

/* With few stations, a late reply meets the next request to the same one. */
static void a_delaying_adapter_gives_no_old_value_on_a_small_bus(void **state)
{
    (void)state;
    soak_in((struct trial){.slaves = KINDS,
                           .bus = "retries = 3",
                           .faults = {"delay=50ms/1%", "stall=100ms/1%", "deaf=2%"},
                           .changing_echo = true,
                           .exchanges = 30000});
    assert_true(soak.returns > 0);
}

static void a_host_that_stands_still_comes_back_in_clear(void **state)
{
    (void)state;
    soak_in((struct trial){
        .bus = "auto_clear = 300ms", .faults = {"standstill=2s/0.1%"}, .exchanges = 30000});
    assert_true(soak.clears > 0);
}

static void all_faults_together_give_no_false_value_and_no_false_edge(void **state)
{
    (void)state;
    soak_in((struct trial){.faults = {"search=20ms", "mixed=5%", "alarm=1%", "alarms=0.2%",
                                      "stall=2s/0.03%", "delay=2s/0.01%", "jam=2s/0.01%",
                                      "standstill=2s/0.01%"},
                           .changing_echo = true,
                           .exchanges = number_from("PBDP_SOAK_EXCHANGES", 100000),
                           .seed = number_from("PBDP_SOAK_SEED", 1)});
    assert_true(soak.edges[EDGE_UNCONFIRMED] > 0 && soak.returns > 0 && soak.failed_jobs > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slow_firmware_sees_each_edge_and_each_alarm_is_reported),
        cmocka_unit_test(a_stalling_adapter_gives_no_false_value_with_or_without_echo),
        cmocka_unit_test(a_delaying_adapter_gives_no_old_value_on_a_small_bus),
        cmocka_unit_test(a_host_that_stands_still_comes_back_in_clear),
        cmocka_unit_test(all_faults_together_give_no_false_value_and_no_false_edge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
