#include "tests/support/pair_rig.h"

static struct outgoing process(struct pair_rig *rig, struct engine_bus *bus)
{
    struct outgoing outgoing = engine_process(bus, rig->now);
    if (rig->tap != NULL && outgoing.length > 0) {
        rig->tap((size_t)(bus - rig->engine->buses), outgoing);
    }
    return outgoing;
}

static time_ns run_profibus(struct pair_rig *rig)
{
    struct engine_bus *bus = &rig->engine->buses[0];
    struct sim_chunk chunk;
    while (sim_wire_deliver(rig->profibus, rig->now, &chunk)) {
        engine_receive(bus, chunk.bytes, chunk.damaged, chunk.length, rig->now);
    }
    struct outgoing outgoing = process(rig, bus);
    sim_wire_send(rig->profibus, 0, outgoing.bytes, outgoing.length, rig->now);
    return time_earlier(bus->ended ? TIME_NEVER : engine_deadline(bus),
                        sim_wire_deadline(rig->profibus));
}

static time_ns run_can(struct pair_rig *rig)
{
    struct engine_bus *bus = &rig->engine->buses[1];
    struct port_input input;
    time_ns next = can_wire_receive(rig->can, 0, &rig->inbox, &input, rig->now);
    engine_receive(bus, input.bytes, input.damaged, input.length, rig->now);
    struct outgoing outgoing = process(rig, bus);
    can_wire_send(rig->can, 0, outgoing.bytes, outgoing.length, rig->now);
    next = time_earlier(next, can_wire_deadline(rig->can));
    return time_earlier(next, bus->ended ? TIME_NEVER : engine_deadline(bus));
}

void pair_run(struct pair_rig *rig, time_ns duration)
{
    rig->next_try = rig->now;
    for (time_ns end = rig->now + duration; rig->now < end;) {
        time_ns next = end;
        for (size_t i = 0; i < 2; i++) {
            if (rig->unplugged[i] && rig->now >= rig->next_try && !rig->engine->buses[i].ended) {
                engine_offline(&rig->engine->buses[i], rig->now);
            } else if (!rig->unplugged[i]) {
                next = time_earlier(next, i == 0 ? run_profibus(rig) : run_can(rig));
            }
        }
        rig->next_try = rig->now >= rig->next_try ? rig->now + 250 * TIME_MS : rig->next_try;
        rig->now = time_later(rig->now + 1, time_earlier(next, rig->next_try));
    }
}

void pair_start(struct pair_rig *rig, const char *bench)
{
    memset(rig, 0, sizeof *rig);
    rig->now = TIME_SECOND;
    rig->bench = parse_or_fail(bench, &(struct bench_options){.several_buses = true});
    rig->engine = engine_create(rig->bench);
    rig->profibus = sim_wire_create(rig->bench->bus.alone, (struct sim_log){0}, rig->now);
    rig->can = can_wire_create(bench_bus_at(rig->bench, 1)->alone, (struct sim_log){0}, rig->now);
    engine_start(rig->engine, (struct engine_plan){.mode = PBDP_OPERATE}, 1, rig->now);
}

void pair_operate(struct pair_rig *rig, const char *bench)
{
    pair_start(rig, bench);
    pair_run(rig, 2 * TIME_SECOND);
}

void pair_finish(struct pair_rig *rig)
{
    engine_stop(rig->engine);
    pair_run(rig, 5 * TIME_SECOND);
    assert_int_equal(rig->engine->phase, ENGINE_ENDED);
    sim_wire_free(rig->profibus);
    can_wire_free(rig->can);
    engine_free(rig->engine);
    bench_free(rig->bench);
}
