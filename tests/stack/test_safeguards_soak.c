/* Random faults, trips, sets and changes of mode, judged by what goes out on the wires. */
#include <inttypes.h>
#include <math.h>

#include "tests/stack/guarded_bench.h"

enum {
    SEEDS = 12,
    STEPS = 250
};

static struct {
    uint64_t seed;
    bool asked;         /* for Operate, and nothing has taken that back */
    time_ns revoked_at; /* what was on its way may still go out for a moment */
    uint64_t trips;
    bool valve_asked;
    double allowance[2]; /* by how much the speed may change now */
    uint64_t live_frames;
    uint64_t safe_frames;
} model;

static void revoke(void)
{
    model.revoked_at = model.asked ? rig->now : model.revoked_at;
    model.asked = false;
}

static void follow_safeguards(void)
{
    if (rig->engine->trips.latch.count != model.trips) {
        model.trips = rig->engine->trips.latch.count;
        model.valve_asked = false;
        revoke();
    }
    if (rig->engine->wanted_mode != PBDP_OPERATE && rig->engine->phase != ENGINE_STARTING) {
        revoke();
    }
}

#define REQUIRE(condition)                                                                         \
    if (!(condition)) {                                                                            \
        fail_msg("seed %" PRIu64 ", drive %zu, speed %d after %d: " #condition "\n%s", model.seed, \
                 drive, now.speed, before.speed, rig_events(rig));                                 \
    }

/* The setpoints are above 0, so that zeros and safe values can be told from them. */
static void judge(size_t drive, struct on_wire before, struct on_wire now)
{
    follow_safeguards();
    bool repeated = now.speed == before.speed && now.valve == before.valve &&
                    now.time - model.revoked_at < 200 * TIME_MS;
    if (now.speed == 0 || now.speed == SAFE_SPEED) {
        REQUIRE(now.valve == 0 && now.control == (drive == MOTOR && now.speed != 0 ? 0x7A : 0))
        model.safe_frames += now.speed != 0;
        return;
    }
    model.live_frames++;
    REQUIRE(model.asked || repeated)
    REQUIRE(now.valve == 0 || model.valve_asked || repeated)
    REQUIRE(now.speed >= 10 && now.speed <= 3000)
    /* A step is made at a cycle's start, and may leave up to 110 ms later. */
    double *allowance = &model.allowance[drive];
    *allowance = fmin(55, *allowance + 500.0 * (double)(now.time - before.time) / TIME_SECOND);
    *allowance = now.speed == 10 ? 55 : *allowance - abs(now.speed - before.speed);
    REQUIRE(now.speed == 10 || (before.speed > 0 && *allowance >= -1))
}

static uint32_t draw(uint32_t limit)
{
    return sim_faults_random(&rig->profibus->faults, limit);
}

static void set_something(void)
{
    double speed = 10 + draw(4000);
    bool taken = try_to_set(draw(2) ? "motor.speed" : "pump.speed", speed);
    assert_true(!taken || (speed <= 3000 && !rig->engine->trips.latch.latched));
    model.valve_asked |= draw(3) == 0 && try_to_set("motor.valve", 1);
}

static void disturb(void)
{
    bool *const switches[] = {&rig->unplugged[0], &rig->unplugged[1],
                              &rig->profibus->slaves[0].absent, &rig->profibus->slaves[1].absent,
                              &rig->can->nodes[0].absent};
    uint32_t kind = draw(COUNT_OF(switches) + 3);
    if (kind < COUNT_OF(switches)) {
        *switches[kind] = true;
        pair_run(rig, (1 + draw(900)) * TIME_MS);
        *switches[kind] = false;
    } else if (kind == COUNT_OF(switches)) {
        rig->now += (1 + draw(2000)) * TIME_MS;
    } else {
        load_gauge(2000, false);
        pair_run(rig, (1 + draw(60)) * TIME_MS);
    }
}

static void take_step(void)
{
    uint32_t choice = draw(20);
    load_gauge(0, false);
    if (choice < 8) {
        set_something();
    } else if (choice < 15) {
        model.asked |= ask_for(PBDP_OPERATE);
    } else if (choice < 17) {
        assert_true(ask_for(draw(3) ? PBDP_CLEAR : PBDP_STOP));
        revoke();
    } else {
        disturb();
    }
    follow_safeguards();
    pair_run(rig, (1 + draw(draw(3) ? 600 : 15)) * TIME_MS);
    follow_safeguards();
}

static void no_output_leaves_its_limits_or_its_rate_or_goes_live_unasked(void **state)
{
    (void)state;
    uint64_t trips = 0;
    const char *seeds = getenv("PBDP_SOAK_SEEDS");
    for (model.seed = 1; model.seed <= (seeds != NULL ? strtoull(seeds, NULL, 10) : SEEDS);
         model.seed++) {
        on_sent = NULL;
        start_guarded(model.seed % 2 ? GUARDED("", OVERLOAD "for = 20ms\n")
                                     : GUARDED("auto_clear = no\n", OVERLOAD),
                      0);
        model.asked = true;
        model.valve_asked = false;
        model.trips = 0;
        on_sent = judge;
        rig->profibus->faults.random = rig->can->faults.random = model.seed;
        assert_true(sim_faults_add(&rig->profibus->faults, rig->bench->bus.alone,
                                   "motor:mixed=0.5%", &why_not));
        assert_true(sim_faults_add(&rig->can->faults, bench_bus_at(rig->bench, 1)->alone,
                                   "mixed=0.2%", &why_not));
        for (int i = 0; i < STEPS; i++) {
            take_step();
        }
        trips += model.trips;
        revoke();
        pair_finish(rig);
    }
    print_message("%" PRIu64 " live frames, %" PRIu64 " safe frames, %" PRIu64 " trips\n",
                  model.live_frames, model.safe_frames, trips);
    assert_true(model.live_frames > 10000 && model.safe_frames > 10000 && trips > 50);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_output_leaves_its_limits_or_its_rate_or_goes_live_unasked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
