#include "stack/engine/engine.h"

#include <stdlib.h>
#include <string.h>

#include "stack/engine/words.h"

/* How long stations that are up wait in Clear for one that says it is not ready. */
#define START_UP_PATIENCE (3 * FDL_SECOND)
#define NOISE_REPORT_INTERVAL (60 * FDL_SECOND)

enum {
    START_UP_CYCLES = 8
};

/* The first 32 bits of the first device block, as a profile's `diag` numbers them. */
static uint32_t device_diag_bits(const struct dp_slave *slave)
{
    struct dp_diag diag = {0};
    struct dp_diag_block block;
    dp_slave_diag(slave, &diag);
    while (dp_diag_next_block(&diag, &block)) {
        if (block.kind == DP_BLOCK_DEVICE) {
            uint32_t bits = 0;
            for (size_t bit = 0; bit < 32; bit++) {
                bits |= (uint32_t)dp_diag_block_bit(&block, bit) << bit;
            }
            return bits;
        }
    }
    return 0;
}

static void on_blocks(struct engine *engine, size_t index)
{
    const struct station *station = &engine->bench->stations[index];
    const struct dp_slave *slave = &engine->slaves[index];
    struct engine_station *state = &engine->stations[index];
    char text[EVENT_TEXT];
    describe_diagnosis(station, slave, text, sizeof text);
    state->diag_bits = device_diag_bits(slave);
    if (text[0] != '\0') {
        events_add(&engine->events, EVENT_DIAGNOSIS, EVENT_WARNING, station, "diagnosis: %s", text);
    } else if (state->has_findings && slave->diag_length > 0) {
        events_add(&engine->events, EVENT_DIAGNOSIS, EVENT_INFO, station, "diagnosis: all clear");
    }
    state->has_findings = text[0] != '\0';
}

static void on_fault(struct engine *engine, size_t index)
{
    const struct dp_slave *slave = &engine->slaves[index];
    struct error message;
    describe_fault(&engine->bench->stations[index], slave, &message);
    bool passing = slave->fault == DP_FAULT_RESTARTED || slave->fault == DP_FAULT_NOT_READY;
    events_add(&engine->events, EVENT_STATION, passing ? EVENT_WARNING : EVENT_ERROR,
               &engine->bench->stations[index], "%s", message.text);
}

static void on_slave_news(void *context, size_t index, unsigned news, fdl_time now)
{
    (void)now;
    struct engine *engine = context;
    struct engine_station *state = &engine->stations[index];
    engine->changes++;
    if (news & DP_NEWS_IDENT) {
        events_add(&engine->events, EVENT_STATION, EVENT_INFO, &engine->bench->stations[index],
                   "took ident number 0x%04X from the device; `ident = 0x%04X` would pin it",
                   dp_slave_ident(&engine->slaves[index]), dp_slave_ident(&engine->slaves[index]));
    }
    if ((news & DP_NEWS_FAULT) && engine->failure.text[0] == '\0') {
        on_fault(engine, index);
    }
    if (news & DP_NEWS_BLOCKS) {
        on_blocks(engine, index);
    }
    if (news & DP_NEWS_LEFT) {
        state->announced = false;
    }
    /* Commands given before the start wait for the station's first exchange in Operate. */
    if ((news & DP_NEWS_LEFT) && state->operated) {
        edges_abort(&state->edges, "the station left data exchange");
    }
    if (news & DP_NEWS_CONFIRMED) {
        state->operated = true;
        edges_advance(&state->edges);
    }
}

static void on_mode_changed(void *context, const struct dp_slave *lost, fdl_time now)
{
    (void)now;
    struct engine *engine = context;
    static const char *const texts[] = {
        [DP_STOP] = "Stop: the slaves are released",
        [DP_CLEAR] = "Clear: inputs are read, outputs are held safe",
        [DP_OPERATE] = "Operate: outputs are live",
    };
    engine->changes++;
    if (lost != NULL) {
        events_add(&engine->events, EVENT_BUS, EVENT_ERROR,
                   &engine->bench->stations[lost - engine->slaves],
                   "missing for %s, so auto-clear holds all outputs safe until you ask for Operate",
                   duration_text(engine->master.config.auto_clear).text);
    } else if (engine->bench->station_count > 0) {
        events_add(&engine->events, EVENT_BUS, EVENT_INFO, NULL, "%s", texts[engine->master.mode]);
    }
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        if (engine->master.mode != DP_OPERATE && engine->stations[i].operated) {
            edges_abort(&engine->stations[i].edges, "the bus left Operate");
        }
    }
}

static void record_sample(struct engine *engine, fdl_time cycle_start)
{
    if (engine->samples.count == 0) {
        engine->origin = cycle_start;
    }
    struct sample *sample = samples_add(&engine->samples);
    sample->cycle = engine->samples.count;
    sample->time = cycle_start - engine->origin;
    sample->mode = engine->master.mode;
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        const struct dp_slave *slave = &engine->slaves[i];
        bool has_outputs =
            slave->inputs_valid && (slave->sent_in_operate || !slave->config.fail_safe);
        struct image image = {slave->inputs_valid ? slave->inputs : NULL,
                              has_outputs ? slave->sent : NULL, engine->stations[i].diag_bits,
                              engine->stations[i].scales};
        sample_put(&engine->samples, sample, i, image);
        sample->stations[i].time = slave->inputs_time - engine->origin;
        sample->stations[i].state = slave_state_name(slave, engine->master.mode);
    }
    if (engine->samples.count == engine->plan.cycles) {
        engine->phase = ENGINE_FINISHING;
    }
}

static bool is_settled(const struct dp_slave *slave)
{
    if (slave->fault == DP_FAULT_ABSENT) {
        return slave->quick_probes == 0;
    }
    return slave->inputs_valid || slave->fault >= DP_FAULT_LOCKED;
}

static bool start_up_is_over(const struct engine *engine, fdl_time now)
{
    bool settled = true;
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        settled &= is_settled(&engine->slaves[i]);
    }
    return settled || (now - engine->first_cycle >= START_UP_PATIENCE &&
                       engine->master.round > START_UP_CYCLES);
}

static void begin_running(struct engine *engine)
{
    const struct dp_slave *missing = dp_master_missing(&engine->master);
    if (engine->plan.mode == DP_OPERATE && engine->master.config.auto_clear > 0 &&
        missing != NULL) {
        events_add(&engine->events, EVENT_BUS, EVENT_WARNING,
                   &engine->bench->stations[missing - engine->slaves],
                   "with auto-clear on, the bus stays in Clear until this station is up");
    }
    engine->phase = ENGINE_RUNNING;
    dp_master_set_cycle(&engine->master, engine->bench->master.cycle);
    dp_master_set_mode(&engine->master, engine->plan.mode);
}

static void on_cycle_done(void *context, fdl_time now)
{
    struct engine *engine = context;
    engine->changes++;
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        if (engine->slaves[i].inputs_valid && !engine->stations[i].announced) {
            engine->stations[i].announced = true;
            events_add(&engine->events, EVENT_STATION, EVENT_INFO, &engine->bench->stations[i],
                       "in data exchange");
        }
    }
    if (engine->phase == ENGINE_RUNNING) {
        record_sample(engine, engine->master.cycle_start);
    } else if (engine->phase == ENGINE_STARTING) {
        engine->first_cycle = fdl_earlier(engine->first_cycle, now);
        if (start_up_is_over(engine, now)) {
            begin_running(engine);
        }
    }
}

struct engine *engine_create(const struct bench *bench)
{
    struct engine *engine = calloc(1, sizeof *engine);
    if (engine == NULL) {
        return NULL;
    }
    engine->bench = bench;
    engine->slaves = calloc(bench->station_count + 1, sizeof *engine->slaves);
    engine->stations = calloc(bench->station_count + 1, sizeof *engine->stations);
    if (engine->slaves == NULL || engine->stations == NULL ||
        !samples_init(&engine->samples, bench)) {
        engine_free(engine);
        return NULL;
    }
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        struct engine_station *state = &engine->stations[i];
        dp_slave_init(&engine->slaves[i], &station->dp);
        memcpy(engine->slaves[i].outputs, station->initial_outputs, station->dp.outputs);
        memcpy(state->scales, station->scales, sizeof state->scales);
        state->edges = (struct edges){
            .station = station, .slave = &engine->slaves[i], .events = &engine->events};
        edges_rearm(&state->edges);
    }
    return engine;
}

void engine_free(struct engine *engine)
{
    if (engine != NULL) {
        samples_free(&engine->samples);
        free(engine->slaves);
        free(engine->stations);
        free(engine);
    }
}

static void warn_of_unknown_scale(struct engine *engine, const struct station *station)
{
    for (size_t i = 0; i < station->signal_count; i++) {
        const struct conversion *conversion = &station->signals[i].conversion;
        if (conversion->channel != NO_CHANNEL && conversion->field.type != FIELD_FLOAT &&
            station->scales[conversion->channel].decimals == DECIMALS_UNKNOWN) {
            events_add(
                &engine->events, EVENT_STATION, EVENT_WARNING, station,
                "%s has no value until you state the decimal places that the device is set "
                "to: `decimals%s%s = N` in [station %s] (0 shows its plain digits)",
                station->signals[i].name, conversion->channel > 0 ? "." : "",
                conversion->channel > 0 ? station->profile->channels[conversion->channel].name : "",
                station->name);
            return;
        }
    }
}

void engine_start(struct engine *engine, struct engine_plan plan, bool paced, fdl_time now)
{
    const struct bench *bench = engine->bench;
    struct dp_master_config config = bench->master;
    config.link.paced = paced;
    config.cycle = 0; /* a long cycle would only drag out the start-up */
    dp_master_init(&engine->master, &config, engine->slaves, bench->station_count,
                   (struct dp_observer){engine, on_slave_news, on_mode_changed, on_cycle_done},
                   now);
    engine->plan = plan;
    engine->events.now = now;
    engine->first_cycle = FDL_NEVER;
    if (plan.mode == DP_STOP) {
        begin_running(engine);
        return;
    }
    dp_master_set_mode(&engine->master, DP_CLEAR);
    for (size_t i = 0; i < bench->station_count; i++) {
        warn_of_unknown_scale(engine, &bench->stations[i]);
    }
}

static void end(struct engine *engine)
{
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        edges_abort(&engine->stations[i].edges, "the station never got its outputs");
    }
    engine->phase = ENGINE_ENDED;
    engine->changes++;
}

void engine_stop(struct engine *engine)
{
    if (engine->phase < ENGINE_STOPPING) {
        engine->phase = ENGINE_STOPPING;
        dp_master_set_mode(&engine->master, DP_STOP);
    }
}

static fdl_time planned_end(const struct engine *engine)
{
    bool timed = engine->phase == ENGINE_RUNNING && engine->plan.duration > 0;
    return timed && engine->samples.count > 0 ? engine->origin + engine->plan.duration : FDL_NEVER;
}

static bool edges_under_way(const struct engine *engine)
{
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        if (engine->stations[i].edges.count > 0 && engine_is_operating(engine, i)) {
            return true;
        }
    }
    return false;
}

static void follow_plan(struct engine *engine, fdl_time now)
{
    engine->events.now = now;
    if (now >= planned_end(engine)) {
        engine->phase = ENGINE_FINISHING;
    }
    if (engine->phase == ENGINE_FINISHING && !edges_under_way(engine)) {
        engine_stop(engine);
    }
}

static void watch_line(struct engine *engine, fdl_time now)
{
    const struct fdl_link *link = &engine->master.link;
    if (link->state == FDL_LINK_OTHER_MASTER || link->state == FDL_LINK_NOT_QUIET) {
        describe_link_failure(link, &engine->failure);
        events_add(&engine->events, EVENT_BUS, EVENT_ERROR, NULL, "%s", engine->failure.text);
        dp_master_lose_bus(&engine->master, now);
        end(engine);
    } else if (link->counters.noise_bytes > engine->noise_reported &&
               now >= engine->next_noise_report) {
        struct error message;
        describe_noise(&link->counters, &message);
        events_add(&engine->events, EVENT_BUS, EVENT_WARNING, NULL, "%s", message.text);
        engine->noise_reported = link->counters.noise_bytes;
        engine->next_noise_report = now + NOISE_REPORT_INTERVAL;
    }
}

void engine_receive(struct engine *engine, const uint8_t *bytes, const bool *damaged, size_t length,
                    fdl_time now)
{
    engine->events.now = now;
    fdl_link_receive(&engine->master.link, bytes, damaged, length, now);
}

static bool has_stopped(const struct engine *engine)
{
    return engine->phase == ENGINE_STOPPING && engine->master.mode == DP_STOP;
}

size_t engine_process(struct engine *engine, fdl_time now)
{
    if (engine->phase == ENGINE_ENDED) {
        return 0;
    }
    follow_plan(engine, now);
    size_t size = fdl_link_process(&engine->master.link, now);
    watch_line(engine, now);
    if (has_stopped(engine)) {
        end(engine);
    }
    return engine->phase == ENGINE_ENDED ? 0 : size;
}

fdl_time engine_deadline(const struct engine *engine)
{
    if (engine->phase == ENGINE_FINISHING && !edges_under_way(engine)) {
        return 0;
    }
    return fdl_earlier(engine->master.link.deadline, planned_end(engine));
}

void engine_offline(struct engine *engine, fdl_time now)
{
    follow_plan(engine, now);
    fdl_link_restart(&engine->master.link, now);
    dp_master_lose_bus(&engine->master, now);
    if (engine->phase == ENGINE_STARTING) {
        begin_running(engine);
    }
    if (engine->phase == ENGINE_RUNNING) {
        record_sample(engine, now);
    }
    if (has_stopped(engine)) {
        end(engine);
    }
    engine->changes++;
}

bool engine_set_mode(struct engine *engine, enum dp_mode mode, struct error *error)
{
    if (engine->phase > ENGINE_RUNNING) {
        return FAIL(error, "the bus has ended");
    }
    if (engine->phase == ENGINE_STARTING) {
        engine->plan.mode = mode;
        return true;
    }
    const struct dp_slave *missing = dp_master_missing(&engine->master);
    if (mode == DP_OPERATE && engine->master.mode == DP_CLEAR &&
        engine->master.config.auto_clear > 0 && missing != NULL) {
        return FAIL(error, "auto-clear keeps the bus in Clear while station %s is missing",
                    engine->bench->stations[missing - engine->slaves].name);
    }
    dp_master_set_mode(&engine->master, mode);
    return true;
}

bool engine_is_operating(const struct engine *engine, size_t station)
{
    const struct dp_master *master = &engine->master;
    bool operate = master->wanted_mode == DP_OPERATE &&
                   (master->mode == DP_OPERATE || master->config.auto_clear == 0);
    return operate && engine->phase != ENGINE_ENDED &&
           engine->slaves[station].state == DP_SLAVE_EXCHANGE;
}

bool engine_set(struct engine *engine, struct signal_ref ref, const struct signal_value *value,
                enum edge_outcome *outcome, struct error *error)
{
    struct dp_slave *slave = &engine->slaves[ref.station];
    if (engine->phase > ENGINE_RUNNING) {
        return FAIL(error, "the bus has ended");
    }
    if (ref.signal->kind != SIGNAL_EDGE) {
        signal_put(ref.signal, value, slave->outputs);
        slave->outputs_version++;
        return true;
    }
    if (value->raw == 0) {
        return true;
    }
    /* A tare that waited for a lost station would come when nobody expects it. */
    if (engine->phase != ENGINE_STARTING && !engine_is_operating(engine, ref.station)) {
        return FAIL(error, "not sent, since %s",
                    slave->state == DP_SLAVE_EXCHANGE ? "the bus is not in Operate"
                                                      : "the station is not in data exchange");
    }
    engine->stations[ref.station].operated |= engine->phase != ENGINE_STARTING;
    return edges_add(&engine->stations[ref.station].edges, ref.signal, outcome) ||
           FAIL(error, "not sent, since %d commands are waiting already", EDGE_QUEUE);
}

void engine_snapshot(const struct engine *engine, struct sample *sample)
{
    uint64_t cursor = engine->samples.count - (engine->samples.count > 0);
    uint64_t missed = 0;
    if (samples_read(&engine->samples, &cursor, sample, 1, &missed) == 0) {
        *sample = (struct sample){0};
    }
    for (size_t i = 0; i < engine->bench->station_count; i++) {
        if (sample->cycle == 0 || engine->slaves[i].state != DP_SLAVE_EXCHANGE) {
            sample_put(&engine->samples, sample, i,
                       (struct image){.scales = engine->stations[i].scales});
        }
        sample->stations[i].state = slave_state_name(&engine->slaves[i], engine->master.mode);
    }
    sample->mode = engine->master.mode;
}
