#include "dp/master.h"

/* With no slave in data exchange, the wire no longer paces the cycle. */
#define IDLE_CYCLE (5 * TIME_MS)

enum {
    ANNOUNCEMENTS = 3, /* nobody acknowledges Global_Control, so a change is said more than once */
    PROBE_SHARE = 20,  /* absent slaves get one part in this many of the bus's time */
    PROBE_UNIT = 2,
    TYPICAL_ACYCLIC_UNIT = 32,
};

/* What a phase did when it was asked for a request. */
enum step {
    STEP_REQUEST,
    STEP_ON,
    STEP_WAIT
};

void dp_master_report(struct dp_master *master, struct dp_slave *slave, unsigned news, time_ns now)
{
    if (news & DP_NEWS_ODD_REPLY) {
        fdl_link_settle(&master->link, now);
    }
    /* A slave heeds Global_Control only once it has our parameters. */
    if (news & DP_NEWS_ENTERED) {
        master->announcements_left = ANNOUNCEMENTS;
    }
    if (news != 0) {
        master->observer.slave_news(master->observer.context, (size_t)(slave - master->slaves),
                                    news, now);
    }
}

static bool any_slave_reached(const struct dp_master *master, enum dp_slave_state state)
{
    for (size_t i = 0; i < master->slave_count; i++) {
        if (master->slaves[i].state >= state) {
            return true;
        }
    }
    return false;
}

static void enter_phase(struct dp_master *master, enum dp_phase phase)
{
    master->phase = phase;
    master->turn = 0;
    master->second_telegram = false;
}

static void enter_mode(struct dp_master *master, enum dp_mode mode, time_ns now)
{
    master->mode = mode;
    master->cleared = false;
    master->announce_now = mode != DP_STOP;
    master->announcements_left = ANNOUNCEMENTS;
    master->observer.mode_changed(master->observer.context, now);
}

static enum step global_control(struct dp_master *master, unsigned command, uint8_t groups,
                                struct fdl_request *request)
{
    master->command[0] = (uint8_t)(command | (master->mode == DP_OPERATE ? 0U : DP_GLOBAL_CLEAR));
    master->command[1] = groups;
    *request = dp_request(FDL_BROADCAST, DP_SAP_GLOBAL_CONTROL, master->command, 2);
    return STEP_REQUEST;
}

static enum step group_command(struct dp_master *master, unsigned command, struct dp_groups groups,
                               enum dp_phase then, struct fdl_request *request)
{
    enter_phase(master, then);
    return groups.used ? global_control(master, command, groups.mask, request) : STEP_ON;
}

static enum step poll_slave(struct dp_master *master, struct dp_slave *slave, time_ns now,
                            struct fdl_request *request)
{
    master->polled = slave;
    slave->last_poll = now;
    *request = dp_slave_request(slave, master->mode);
    return STEP_REQUEST;
}

/* Starts stay on their grid. One that is late by a whole period is skipped, not made up for. */
static void schedule_next_cycle(struct dp_master *master, time_ns now)
{
    time_ns cycle = master->config.cycle;
    if (cycle == 0) {
        master->next_start = now + (any_slave_reached(master, DP_SLAVE_EXCHANGE) ? 0 : IDLE_CYCLE);
    } else if (now >= master->next_start) {
        time_ns skipped = (now - master->next_start) / cycle;
        master->skipped_cycles += (uint64_t)skipped;
        master->next_start += (skipped + 1) * cycle;
    }
}

static void begin_cycle(struct dp_master *master, time_ns now)
{
    if (master->mode == DP_STOP || master->new_grid) {
        master->next_start = now;
        master->new_grid = false;
    }
    if (master->mode == DP_STOP) {
        enter_mode(master, DP_CLEAR, now);
    } else if (master->mode == DP_CLEAR && master->wanted_mode == DP_OPERATE) {
        enter_mode(master, DP_OPERATE, now);
    }
    master->announce_now |= master->announcements_left > 0 ||
                            now - master->announced >= master->config.announce_interval;
    master->cleared = master->mode == DP_CLEAR;
    master->cycle_start = now;
    master->round++;
    schedule_next_cycle(master, now);
    enter_phase(master, DP_PHASE_FREEZE);
    master->cycle_cut = false;
    master->observer.cycle_begins(master->observer.context, now);
}

static enum step phase_wait(struct dp_master *master, time_ns now, time_ns *wake)
{
    bool stopping = master->wanted_mode == DP_STOP;
    /* Other masters get the token after each cycle, not only when our hold time is up. */
    if (master->config.link.ring.used && master->mode != DP_STOP &&
        master->yielded_round != master->round && now >= master->next_start) {
        master->yielded_round = master->round;
        *wake = now;
        return STEP_WAIT;
    }
    if (stopping && master->mode == DP_STOP) {
        master->round++;
        enter_phase(master, DP_PHASE_ACYCLIC);
    } else if (stopping && master->cleared) {
        for (size_t i = 0; i < master->slave_count; i++) {
            dp_master_report(master, &master->slaves[i], dp_slave_release(&master->slaves[i]), now);
        }
        enter_phase(master, DP_PHASE_RELEASE);
    } else if (stopping || master->mode == DP_STOP || now >= master->next_start) {
        begin_cycle(master, now);
    } else {
        *wake = time_earlier(*wake, master->next_start);
        return STEP_WAIT;
    }
    return STEP_ON;
}

static bool is_absent(const struct dp_slave *slave)
{
    return slave->state == DP_SLAVE_SEARCH && slave->fault == DP_FAULT_ABSENT;
}

static bool has_turn(const struct dp_master *master, const struct dp_slave *slave, time_ns now)
{
    if (slave->state == DP_SLAVE_EXCHANGE) {
        /* The diagnosis that a reply called for is fetched at once, and costs no exchange. */
        return !master->second_telegram || slave->diag_wanted;
    }
    return !master->second_telegram && master->wanted_mode != DP_STOP && !is_absent(slave) &&
           now >= slave->resting_until;
}

static enum step phase_slaves(struct dp_master *master, time_ns now, struct fdl_request *request,
                              time_ns *wake)
{
    for (; master->turn < master->slave_count; master->turn++, master->second_telegram = false) {
        struct dp_slave *slave = &master->slaves[master->turn];
        slave->inputs_valid &= !master->cycle_cut || master->second_telegram;
        if (master->cycle_cut || !has_turn(master, slave, now)) {
            continue;
        }
        if (now < slave->last_poll + slave->config.min_interval) {
            *wake = time_earlier(*wake, slave->last_poll + slave->config.min_interval);
            return STEP_WAIT;
        }
        if (master->second_telegram) {
            master->turn++;
        } else {
            slave->inputs_valid = false;
        }
        master->second_telegram = !master->second_telegram;
        return poll_slave(master, slave, now, request);
    }
    enter_phase(master, DP_PHASE_SYNC);
    master->observer.cycle_done(master->observer.context, now);
    return STEP_ON;
}

static bool fits_in_cycle(const struct dp_master *master, time_ns now, time_ns duration)
{
    return master->config.cycle > 0 && now + duration <= master->next_start;
}

static enum step phase_acyclic(struct dp_master *master, time_ns now, struct fdl_request *request,
                               time_ns *wake)
{
    /* One telegram always goes out, or a cycle without slack would starve every job. */
    bool room = master->turn == 0 || master->config.cycle == 0 || master->mode == DP_STOP ||
                fits_in_cycle(master, now,
                              fdl_exchange_time(&master->config.link.timing, TYPICAL_ACYCLIC_UNIT,
                                                TYPICAL_ACYCLIC_UNIT));
    time_ns acyclic_wake = TIME_NEVER;
    if (room && master->acyclic.next != NULL &&
        master->acyclic.next(master->acyclic.context, now, request, &acyclic_wake)) {
        master->polled = NULL;
        master->turn++;
        return STEP_REQUEST;
    }
    bool idle = master->mode == DP_STOP && master->wanted_mode == DP_STOP && master->turn == 0;
    enter_phase(master, master->mode == DP_STOP ? DP_PHASE_WAIT : DP_PHASE_PROBE);
    if (idle) {
        *wake = time_earlier(*wake, acyclic_wake);
    }
    return idle ? STEP_WAIT : STEP_ON;
}

static bool take_probe(struct dp_master *master, struct dp_slave *slave, time_ns now)
{
    const struct fdl_timing *timing = &master->config.link.timing;
    time_ns cost =
        fdl_bytes_time(timing->baud, fdl_frame_size(PROBE_UNIT)) + fdl_reply_timeout(timing);
    bool harmless = fits_in_cycle(master, now, cost) ||
                    (master->turn == 0 && !any_slave_reached(master, DP_SLAVE_UNLOCK));
    bool urgent = master->first_contact || slave->quick_probes > 0;
    if (!harmless && (master->turn > 0 || (!urgent && now < master->probe_after))) {
        return false;
    }
    slave->quick_probes -= slave->quick_probes > 0;
    master->probe_after = now + PROBE_SHARE * cost;
    return true;
}

static enum step phase_probe(struct dp_master *master, time_ns now, struct fdl_request *request)
{
    for (size_t i = 0; i < master->slave_count && master->wanted_mode != DP_STOP; i++) {
        size_t index = (master->probe_cursor + i) % master->slave_count;
        struct dp_slave *slave = &master->slaves[index];
        if (is_absent(slave) && slave->last_poll < master->cycle_start &&
            take_probe(master, slave, now)) {
            master->probe_cursor = index + 1;
            master->turn++;
            return poll_slave(master, slave, now, request);
        }
    }
    enter_phase(master, DP_PHASE_WAIT);
    return STEP_ON;
}

static enum step phase_release(struct dp_master *master, time_ns now, struct fdl_request *request)
{
    while (master->turn < master->slave_count) {
        struct dp_slave *slave = &master->slaves[master->turn++];
        if (slave->state == DP_SLAVE_RELEASE) {
            return poll_slave(master, slave, now, request);
        }
    }
    enter_phase(master, DP_PHASE_WAIT);
    enter_mode(master, DP_STOP, now);
    return STEP_ON;
}

static enum step step(struct dp_master *master, time_ns now, struct fdl_request *request,
                      time_ns *wake)
{
    /* Leaving Operate doesn't wait for the cycle's end. */
    if (master->mode == DP_OPERATE && master->wanted_mode != DP_OPERATE) {
        enter_mode(master, DP_CLEAR, now);
    }
    if (master->announce_now) {
        master->announce_now = false;
        master->announcements_left -= master->announcements_left > 0;
        master->announced = now;
        return global_control(master, 0, 0, request);
    }
    const struct dp_master_config *config = &master->config;
    switch (master->phase) {
    case DP_PHASE_FREEZE:
        return group_command(master, DP_GLOBAL_FREEZE, config->freeze, DP_PHASE_SLAVES, request);
    case DP_PHASE_SLAVES:
        return phase_slaves(master, now, request, wake);
    case DP_PHASE_SYNC:
        return group_command(master, DP_GLOBAL_SYNC, config->sync, DP_PHASE_UNFREEZE, request);
    case DP_PHASE_UNFREEZE:
        /* So a slave that misses the next Freeze gives live inputs, not these again. */
        return group_command(master, DP_GLOBAL_UNFREEZE, config->freeze, DP_PHASE_ACYCLIC, request);
    case DP_PHASE_ACYCLIC:
        return phase_acyclic(master, now, request, wake);
    case DP_PHASE_PROBE:
        return phase_probe(master, now, request);
    case DP_PHASE_RELEASE:
        return phase_release(master, now, request);
    default:
        return phase_wait(master, now, wake);
    }
}

static bool next_request(void *context, time_ns now, struct fdl_request *request, time_ns *wake)
{
    enum step outcome = STEP_ON;
    while (outcome == STEP_ON) {
        outcome = step(context, now, request, wake);
    }
    return outcome == STEP_REQUEST;
}

static void request_done(void *context, time_ns now, const struct fdl_frame *reply)
{
    struct dp_master *master = context;
    struct dp_slave *slave = master->polled;
    if (slave == NULL) {
        master->acyclic.done(master->acyclic.context, now, reply);
        return;
    }
    slave->last_poll = master->link.asked_at;
    unsigned news = dp_slave_reply(slave, master->config.link.address, reply, now);
    if (master->config.freeze.used && slave->inputs_valid) {
        slave->inputs_time = master->cycle_start;
    }
    dp_master_report(master, slave, news, now);
    if (slave->inputs_valid && master->observer.inputs_came != NULL) {
        master->observer.inputs_came(master->observer.context, (size_t)(slave - master->slaves),
                                     now);
    }
}

void dp_master_init(struct dp_master *master, const struct dp_master_config *config,
                    struct dp_slave *slaves, size_t slave_count, struct dp_observer observer,
                    time_ns now)
{
    *master = (struct dp_master){
        .config = *config, .observer = observer, .slaves = slaves, .slave_count = slave_count};
    master->config.link.spare_read = (struct fdl_spare_read){true, DP_SAP_GET_CFG, DP_SAP_MASTER};
    fdl_link_init(&master->link, &master->config.link,
                  (struct fdl_user){master, next_request, request_done}, now);
}

void dp_master_set_mode(struct dp_master *master, enum dp_mode mode)
{
    master->wanted_mode = mode;
}

void dp_master_set_cycle(struct dp_master *master, time_ns cycle)
{
    master->config.cycle = cycle;
    master->next_start = 0;
    master->new_grid = true;
}

void dp_master_resume(struct dp_master *master, time_ns now)
{
    master->cycle_cut = true;
    master->cleared = false;
    /* The others have long replaced a token that we held. */
    if (master->config.link.ring.used) {
        fdl_link_restart(&master->link, now);
    } else {
        fdl_link_abandon(&master->link, now);
    }
}

void dp_master_lose_bus(struct dp_master *master, time_ns now)
{
    for (size_t i = 0; i < master->slave_count; i++) {
        dp_master_report(master, &master->slaves[i], dp_slave_lose(&master->slaves[i]), now);
    }
    enter_phase(master, DP_PHASE_WAIT);
    if (master->wanted_mode == DP_STOP && master->mode != DP_STOP) {
        enter_mode(master, DP_STOP, now);
    }
}
