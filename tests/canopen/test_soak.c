/*
 * All four kinds of node under every fault, with commands, outputs, transfers and changes of mode.
 * Each raw value says when it was taken and of which object, or that it must not be shown.
 * PBDP_SOAK_FRAMES sets the length.
 */
#include <inttypes.h>
#include <math.h>

#include "tests/canopen/benches.h"
#include "tests/support/can_rig.h"
#include "tests/support/random.h"

#define STATIONS                                                                                   \
    T12("inputs = torque_lp1, speed_lp1, torque_status\nenable = zero\nobject.torque_decimals = "  \
        "3\n"                                                                                      \
        "object.pdo_divisor = 8\n")                                                                \
    MP55("inputs = gross, net, max\nenable = tare\nobject.decimals = 2\n")                         \
    TWK("inputs = position, speed\nobject.direction = counter-clockwise\n")                        \
    PLAIN("input.count = uint32 object=2001.0\n" SETPOINT)

/* As the manual promises. */
#define OLDEST (850 * TIME_MS)
#define RUN_TIME (120 * TIME_SECOND)

enum {
    TAGS = 16,
    POISON = TAGS - 1,
    TIME_STEPS = 60000,
    SPEED_STEPS = 2000,
    SETPOINTS = 30000
};

static const struct {
    size_t station;
    const char *name;
    uint32_t key;
    double digits; /* in one unit */
} probes[] = {{0, "torque_lp1", 0x200001, 1000},
              {0, "speed_lp1", 0x200101, 10},
              {1, "gross", 0x200001, 100},
              {1, "net", 0x200101, 100},
              {1, "max", 0x200201, 100},
              {2, "position", 0x600400, 1},
              {2, "speed", 0x603000, 4096 * 100 / 60000.0},
              {3, "count", 0x200100, 1}};

struct tally {
    uint64_t frames, faults, values, gaps, fired, unconfirmed, unsent, reads, writes, doubtful;
    time_ns oldest;
};

struct command {
    const char *name;
    uint16_t index;
    uint8_t sub;
    enum edge_outcome outcome;
    bool open;
    uint64_t writes_at_least, writes_at_most;
};

struct soak {
    struct can_rig *rig;
    uint64_t seed;
    uint64_t random;
    struct tally *tally;
    struct sample *sample;
    uint64_t cursor;
    struct command commands[2];
    struct transfer transfer;
    bool transfer_open;
    uint64_t writes_at_least, writes_at_most;
    uint32_t written;
    uint32_t setpoint;
    time_ns last_in_range;
    time_ns status_shown; /* when the MP55 last sent an overflow in its PDO */
};

/* An overflow that begins and ends between two readings of the status cannot be known. */
static bool has_overflowed_for_long(struct soak *soak, const struct sim_node *node, time_ns now)
{
    bool overflows = node->instrument.channels[0].values[ROLE_OVERFLOW][0] != 0;
    soak->last_in_range = overflows ? soak->last_in_range : now;
    return overflows && soak->status_shown > soak->last_in_range;
}

static bool is_unfit(struct soak *soak, size_t station, time_ns now)
{
    struct sim_node *node = &soak->rig->wire->nodes[station];
    return (station == 0 && sim_node_get(node, 0x2333, 0) != 3) ||
           (station == 1 &&
            (sim_node_get(node, 0x2120, 1) != 2 || has_overflowed_for_long(soak, node, now))) ||
           (station == 2 && (!(sim_node_get(node, 0x6000, 0) & 1) || node->alarm_until != 0));
}

static bool is_code(size_t station, uint32_t raw)
{
    return station == 0 ? raw >> 4 == 0x8000000 : station == 1 && abs((int32_t)raw) == 1000000;
}

static uint32_t steps_of(size_t probe)
{
    return probes[probe].key == 0x603000 ? SPEED_STEPS : TIME_STEPS;
}

static uint32_t stamp_input(void *context, const struct sim_node *node,
                            const struct sim_entry *entry, uint32_t usual, time_ns now)
{
    struct soak *soak = context;
    size_t station = (size_t)(node - soak->rig->wire->nodes);
    for (size_t i = 0; i < COUNT_OF(probes); i++) {
        if (probes[i].station == station && probes[i].key == entry->key &&
            !is_code(station, usual)) {
            bool unfit = is_unfit(soak, station, now);
            return (uint32_t)(now / TIME_MS % steps_of(i)) * TAGS + (unfit ? POISON : (uint32_t)i);
        }
    }
    return usual;
}

static void check_value(struct soak *soak, size_t probe)
{
    const struct station *station = &soak->rig->bench->stations[probes[probe].station];
    const struct signal *signal =
        &station->signals[name_index_find(&station->signal_names, probes[probe].name)];
    struct reading reading = signal_read(signal, sample_image(&soak->rig->engine->samples.layout,
                                                              soak->sample, probes[probe].station));
    if (reading.problem != NULL) {
        soak->tally->gaps++;
        return;
    }
    double digits = reading.value * probes[probe].digits;
    int64_t raw = llround(digits);
    time_ns age = (soak->rig->now / TIME_MS - raw / TAGS) % steps_of(probe) * TIME_MS;
    /* A row is finished after a stand-still, but bears the time at which it began. */
    age -= soak->rig->now - soak->rig->engine->origin - soak->sample->time;
    if (fabs(digits - (double)raw) > 0.01 || raw % TAGS != (int64_t)probe || age > OLDEST) {
        fail_msg("seed %" PRIu64 ": %s at %.3f s: tag %d, %" PRId64 " ms old", soak->seed,
                 signal->name, (double)soak->rig->now / TIME_SECOND, (int)(raw % TAGS),
                 age / TIME_MS);
    }
    soak->tally->values++;
    soak->tally->oldest = time_later(soak->tally->oldest, age);
}

static void follow_command(struct soak *soak, size_t station)
{
    struct command *command = &soak->commands[station];
    if (command->open && command->outcome != EDGE_PENDING) {
        command->open = false;
        command->writes_at_least += command->outcome == EDGE_FIRED;
        command->writes_at_most +=
            command->outcome == EDGE_FIRED || command->outcome == EDGE_UNCONFIRMED;
        soak->tally->fired += command->outcome == EDGE_FIRED;
        soak->tally->unconfirmed += command->outcome == EDGE_UNCONFIRMED;
        soak->tally->unsent +=
            command->outcome == EDGE_NOT_SENT || command->outcome == EDGE_REFUSED;
    }
    assert_in_range(
        sim_node_entry(&soak->rig->wire->nodes[station], command->index, command->sub)->writes,
        command->writes_at_least, command->writes_at_most + command->open);
}

static void fire(struct soak *soak, size_t station)
{
    struct command *command = &soak->commands[station];
    const struct station *own = &soak->rig->bench->stations[station];
    struct signal_ref ref = {station,
                             &own->signals[name_index_find(&own->signal_names, command->name)]};
    command->open =
        command->open || engine_set(soak->rig->engine, ref, &(struct signal_value){.raw = 1},
                                    &command->outcome, &(struct error){""});
}

/* On the MP55, whose replies say least. 7777 is an object that it lacks. */
static void follow_transfer(struct soak *soak)
{
    const struct transfer *transfer = &soak->transfer;
    if (soak->transfer_open && transfer->outcome != TRANSFER_PENDING) {
        bool done = transfer->outcome == TRANSFER_DONE;
        bool write = transfer->kind == TRANSFER_WRITE;
        soak->transfer_open = false;
        soak->writes_at_least += write && done;
        soak->writes_at_most += write && (done || transfer->in_doubt);
        soak->tally->writes += write && done;
        soak->tally->doubtful += transfer->in_doubt;
        soak->tally->reads += !write && done;
        assert_false(done && transfer->address.group == 0x7777);
        assert_false(transfer->refusal == REFUSAL_NO_GROUP && transfer->address.group != 0x7777);
        if (done && transfer->address.group == 0x2082) {
            assert_memory_equal(transfer->data.bytes, "SIM000000055", 12);
        }
    }
    assert_in_range(can_rig_entry(soak->rig, "force", 0x21A0, 1)->writes, soak->writes_at_least,
                    soak->writes_at_most + soak->transfer_open);
}

static void begin_transfer(struct soak *soak)
{
    static const struct object_address addresses[] = {{0x21A0, 1}, {0x2082, 0}, {0x7777, 0}};
    uint32_t kind = random_below(&soak->random, COUNT_OF(addresses));
    soak->transfer = (struct transfer){.kind = kind == 0 ? TRANSFER_WRITE : TRANSFER_READ,
                                       .address = addresses[kind],
                                       .data.length = kind == 0 ? 4 : OBJECT_MAX_DATA};
    bytes_put_little(soak->transfer.data.bytes, 4, ++soak->written);
    soak->transfer_open = engine_submit(soak->rig->engine, 1, &soak->transfer);
}

static void act(struct soak *soak)
{
    struct engine *engine = soak->rig->engine;
    uint32_t choice = random_below(&soak->random, 1000);
    char text[16];
    if (choice < 100) {
        fire(soak, choice % 2);
    } else if (choice < 150) {
        snprintf(text, sizeof text, "%u", ++soak->setpoint % SETPOINTS);
        rig_set(soak->rig, "other.setpoint", text);
    } else if (choice < 162) {
        engine_set_mode(engine,
                        choice == 150  ? PBDP_STOP
                        : choice < 153 ? PBDP_CLEAR
                                       : PBDP_OPERATE,
                        &(struct error){""});
    } else if (choice < 500 && !soak->transfer_open) {
        begin_transfer(soak);
    }
}

static void watch_wire(void *context, const struct can_passage *passage)
{
    struct soak *soak = context;
    if (passage->frame.id == 0x183 && (passage->frame.data[4] & 1)) {
        soak->status_shown = passage->taken;
    }
}

/* Judged here and not on the wire, since an adapter holds a frame for as long as its faults last.
 */
static void watch_master(void *context, const struct canopen_frame *frame)
{
    const struct soak *soak = context;
    const uint8_t *data = frame->data;
    bool by_sdo = frame->id == 0x605 && data[0] == 0x2B && bytes_get_little(data + 1, 2) == 0x2002;
    uint32_t value =
        by_sdo || frame->id == 0x205 ? bytes_get_little(data + (by_sdo ? 4 : 0), 2) : 0;
    assert_true(value <= soak->setpoint);
    if (value != 0 && soak->rig->engine->wanted_mode != PBDP_OPERATE) {
        fail_msg("seed %" PRIu64 ": a live output at %.3f s", soak->seed,
                 (double)soak->rig->now / TIME_SECOND);
    }
}

static void run_for(struct soak *soak, time_ns duration, bool acting)
{
    struct can_rig *rig = soak->rig;
    uint64_t missed = 0;
    for (time_ns end = rig->now + duration, next = rig->now; rig->now < end;) {
        if (rig->now >= next) {
            next = rig->now + 10 * TIME_MS;
            if (acting && rig->now >= rig->wire->masters[0].adapter.halted_until) {
                act(soak);
            }
        }
        time_ns ran_at = rig->now;
        can_rig_step(rig, next);
        time_ns reached = rig->now;
        rig->now = ran_at;
        while (samples_read(&rig->engine->samples, &soak->cursor, soak->sample, 1, &missed) == 1) {
            for (size_t i = 0; i < COUNT_OF(probes); i++) {
                check_value(soak, i);
            }
        }
        rig->now = reached;
        follow_command(soak, 0);
        follow_command(soak, 1);
        follow_transfer(soak);
    }
}

static void run_once(uint64_t seed, struct tally *tally)
{
    static const char *const benches[] = {CYCLIC STATIONS, BUS("") STATIONS,
                                          BUS("baud = 250k\ncycle = 50ms\n") STATIONS};
    static const char *const faults[] = {
        "deaf=0.2%",           "lost=0.2%",      "late=0.03%",     "duplicate=0.2%",
        "length=0.1%",         "power=0.003%",   "alarm=0.002%",   "off=2s/0.005%",
        "not_ready=1s/0.005%", "stall=2s/0.02%", "delay=2s/0.01%", "jam=2s/0.01%",
        "standstill=2s/0.01%", "overrun=0.02%",  "queue=0.005%",   "passive=0.005%",
        "bus_off=2s/0.005%",   "overflow=0.01%"};
    struct soak soak = {.rig = can_rig_new(benches[seed % COUNT_OF(benches)], NULL),
                        .seed = seed,
                        .random = seed,
                        .tally = tally,
                        .commands = {{"zero_torque", 0x2511, 0}, {"tare", 0x2610, 1}}};
    struct can_rig *rig = soak.rig;
    soak.sample = malloc(rig->engine->samples.layout.size);
    rig->tap = watch_wire;
    rig->master_tap = watch_master;
    rig->tap_context = &soak;
    for (size_t i = 0; i < rig->wire->node_count; i++) {
        rig->wire->nodes[i].input = stamp_input;
        rig->wire->nodes[i].input_context = &soak;
        rig->wire->nodes[i].quirks.boot_time = 300 * TIME_MS;
    }
    rig->wire->faults.random = seed;
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        can_rig_inject(rig, faults[i]);
    }
    can_rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
    run_for(&soak, RUN_TIME, true);

    /* Nothing is given up for good. */
    rig->wire->faults.count = 0;
    run_for(&soak, 5 * TIME_SECOND, false);
    assert_true(engine_set_mode(rig->engine, PBDP_OPERATE, &(struct error){""}));
    run_for(&soak, 25 * TIME_SECOND, false);
    uint64_t gaps = tally->gaps;
    run_for(&soak, TIME_SECOND, false);
    if (tally->gaps != gaps ||
        sim_node_get(can_rig_node(rig, "other"), 0x2002, 0) != soak.setpoint % SETPOINTS) {
        fail_msg("seed %" PRIu64 " has not recovered:\n%s", seed, rig_events(rig));
    }
    can_rig_stop(rig);
    assert_int_equal(sim_node_get(can_rig_node(rig, "other"), 0x2002, 0), 0);
    tally->frames += rig->wire->frames;
    tally->faults += rig->wire->faults.injected;
    free(soak.sample);
    can_rig_free(rig);
}

static void no_value_is_false_and_no_write_is_doubled(void **state)
{
    (void)state;
    const char *length = getenv("PBDP_SOAK_FRAMES");
    const char *first = getenv("PBDP_SOAK_SEED");
    uint64_t frames = length != NULL ? strtoull(length, NULL, 10) : 300000;
    struct tally tally = {0};
    for (uint64_t seed = first != NULL ? strtoull(first, NULL, 10) : 1; tally.frames < frames;
         seed++) {
        run_once(seed, &tally);
    }
    print_message(
        "%" PRIu64 " frames, %" PRIu64 " faults; %" PRIu64 " values, the oldest %" PRId64
        " ms, %" PRIu64 " withheld; commands: %" PRIu64 " done, %" PRIu64 " unconfirmed, %" PRIu64
        " not carried out; %" PRIu64 " reads, %" PRIu64 " writes, %" PRIu64 " in doubt\n",
        tally.frames, tally.faults, tally.values, tally.oldest / TIME_MS, tally.gaps, tally.fired,
        tally.unconfirmed, tally.unsent, tally.reads, tally.writes, tally.doubtful);
    assert_true(tally.values > tally.gaps);
    assert_true(tally.fired > 0 && tally.unconfirmed > 0 && tally.writes > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_value_is_false_and_no_write_is_doubled)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
