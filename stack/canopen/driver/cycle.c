/* When SYNC is sent and samples are made: in each cycle, or without one as the values come. */
#include "stack/canopen/driver/parts.h"

#define STARTING_CYCLE (10 * TIME_MS)
/* For the answers to a long cycle's SYNC and polls. */
#define ANSWER_TIME (100 * TIME_MS)
/* Without a cycle: how long a value waits for others to share its sample, and the longest pause. */
#define MOST_LINGER (20 * TIME_MS)
#define LEAST_IDLE (100 * TIME_MS)

static void begin_cycle(struct canopen_driver *driver, time_ns start)
{
    /* Frames that came together must still get different times. */
    start = driver->cycle_start = time_later(start, driver->cycle_start + TIME_US);
    driver->cycle_open = true;
    if (driver->goal.mode == PBDP_OPERATE) {
        driver->mode = PBDP_OPERATE;
        engine_mode_entered(driver->base.bus, PBDP_OPERATE, start);
    }
    engine_cycle_begins(driver->base.bus, start);
}

static void end_cycle(struct canopen_driver *driver)
{
    driver->cycle_open = false;
    FOR_EACH_NODE (node, driver) {
        inputs_publish(node);
        node->state->settling =
            node->state->exchanging && (node->phase != NODE_RUNNING || outputs_are_under_way(node));
        node->inputs.unlogged = node->inputs.due = 0;
    }
    engine_cycle_done(driver->base.bus, driver->now);
}

static bool is_cycling(const struct canopen_driver *driver)
{
    return driver->mode != PBDP_STOP && driver->goal.mode != PBDP_STOP;
}

/* Of the fastest values that are coming; TIME_NEVER without any. */
static time_ns fastest_period(const struct canopen_driver *driver)
{
    time_ns fastest = TIME_NEVER;
    FOR_EACH_NODE (node, driver) {
        for (size_t i = 0; node->phase == NODE_RUNNING && i < NODE_PDOS; i++) {
            fastest =
                node->tpdos[i].period > 0 ? time_earlier(fastest, node->tpdos[i].period) : fastest;
        }
    }
    return fastest;
}

/* With nothing new, a sample now and then keeps the engine going, and shows what is missing. */
static void plan_idle_cycle(struct canopen_driver *driver)
{
    time_ns fastest = fastest_period(driver);
    time_ns idle =
        fastest == TIME_NEVER ? LEAST_IDLE : canopen_pdo_life(driver->settings, fastest) + TIME_MS;
    driver->next_cycle = driver->now + (driver->goal.starting ? STARTING_CYCLE : idle);
}

void cycle_make_room(struct node *node, uint32_t inputs)
{
    struct canopen_driver *driver = node->driver;
    if (driver->cycle_open && (node->inputs.unlogged & inputs) && is_cycling(driver)) {
        end_cycle(driver);
        plan_idle_cycle(driver);
    }
}

void cycle_note_values(struct node *node, uint32_t inputs, time_ns stamp)
{
    struct canopen_driver *driver = node->driver;
    if (driver->settings->cycle > 0 || node->phase != NODE_RUNNING || inputs == 0 ||
        !is_cycling(driver)) {
        return;
    }
    node->inputs.unlogged |= inputs;
    if (!driver->cycle_open) {
        driver->cycle_ends = driver->now + MOST_LINGER;
        begin_cycle(driver, stamp);
    }
}

static time_ns present_cycle(const struct canopen_driver *driver)
{
    time_ns cycle = driver->settings->cycle;
    time_ns fitting = (time_ns)((double)cycle * driver->own->load);
    return driver->goal.starting
               ? time_earlier(cycle,
                              time_later(STARTING_CYCLE, driver->own->sends_sync ? 2 * fitting : 0))
               : cycle;
}

static void begin_timed_cycle(struct canopen_driver *driver)
{
    time_ns cycle = present_cycle(driver);
    time_ns skipped = (driver->now - driver->next_cycle) / cycle;
    driver->base.skipped_cycles += driver->goal.starting ? 0 : (uint64_t)skipped;
    driver->next_cycle += (skipped + 1) * cycle;
    driver->cycle_ends =
        time_earlier(driver->next_cycle, driver->now + ANSWER_TIME + driver->own->latency);
    begin_cycle(driver, driver->now);
    bool sync = false;
    FOR_EACH_NODE (node, driver) {
        outputs_process(node);
        for (const struct link_pdo *link = node->tpdos;
             node_is_listening(node) && link < node->tpdos + NODE_PDOS; link++) {
            bool answers = link->pdo.type == PDO_EVERY_SYNC && link->period > 0;
            node->inputs.due |= answers ? link->carries & inputs_promised(node) : 0;
        }
        sync |= node_is_operational(node) && driver->own->sends_sync;
        polls_process(node, true);
    }
    if (sync) {
        driver_send(driver, canopen_sync());
    }
}

static bool is_complete(const struct canopen_driver *driver)
{
    bool complete = driver->settings->cycle > 0;
    FOR_EACH_NODE (node, driver) {
        complete &= node->inputs.due == 0 && !node->outputs.in_round;
    }
    return complete || driver->now >= driver->cycle_ends;
}

void cycle_process(struct canopen_driver *driver)
{
    bool timed = driver->settings->cycle > 0;
    if (!is_cycling(driver)) {
        driver->next_cycle = driver->now;
        return;
    }
    if (driver->cycle_open && is_complete(driver)) {
        end_cycle(driver);
        if (!timed) {
            plan_idle_cycle(driver);
        }
    }
    if (driver->starting_pace != driver->goal.starting) {
        driver->starting_pace = driver->goal.starting;
        driver->next_cycle = timed || driver->goal.starting ? driver->now : driver->next_cycle;
    }
    if (driver->cycle_open || driver->now < driver->next_cycle || !is_cycling(driver)) {
        return;
    }
    if (timed) {
        begin_timed_cycle(driver);
    } else {
        driver->cycle_ends = driver->now;
        begin_cycle(driver, driver->now);
    }
}

time_ns cycle_deadline(const struct canopen_driver *driver)
{
    return !is_cycling(driver)   ? TIME_NEVER
           : !driver->cycle_open ? driver->next_cycle
           : is_complete(driver) ? 0
                                 : driver->cycle_ends;
}
