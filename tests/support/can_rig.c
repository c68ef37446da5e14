#include "tests/support/can_rig.h"

#include "stack/bench/names.h"
#include "stack/canopen/bench/settings.h"

#define LONGEST_WAIT (120 * TIME_SECOND)

enum {
    OTHER_MASTER = 1
};

static void record(void *context, const struct can_passage *passage)
{
    struct can_rig *rig = context;
    if (rig->log_count < CAN_RIG_LOG) {
        rig->log[rig->log_count++] = *passage;
    }
    if (rig->tap != NULL) {
        rig->tap(rig->tap_context, passage);
    }
}

struct can_rig *can_rig_new(const char *master, const char *nodes)
{
    static const struct bench_options as_for_sim = {.without_port = true, .without_run = true};
    struct can_rig *rig = test_calloc(1, sizeof *rig);
    rig->now = TIME_SECOND;
    rig->bench = parse_or_fail(master, NULL);
    rig->node_bench = parse_or_fail(nodes != NULL ? nodes : master, &as_for_sim);
    rig->engine = engine_create(rig->bench);
    rig->wire = can_wire_create(rig->node_bench, (struct sim_log){0}, rig->now);
    rig->wire->fixed_baud = canopen_bus(&rig->node_bench->bus)->baud_is_stated;
    rig->wire->latency = canopen_bus(&rig->bench->bus)->latency;
    rig->wire->reply_timeout = canopen_bus(&rig->bench->bus)->timeout;
    rig->wire->tap = record;
    rig->wire->tap_context = rig;
    can_wire_open(rig->wire, 0, rig->bench->bus.baud);
    return rig;
}

void can_rig_start(struct can_rig *rig, struct engine_plan plan)
{
    rig->started = true;
    engine_start(rig->engine, plan, true, rig->now);
}

void can_rig_operate(struct can_rig *rig)
{
    can_rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
    can_rig_cycles(rig, 1);
}

struct can_rig *can_rig_operating(const char *master, const char *nodes)
{
    struct can_rig *rig = can_rig_new(master, nodes);
    can_rig_operate(rig);
    return rig;
}

void can_rig_free(struct can_rig *rig)
{
    for (size_t i = 0; rig->wire->faults.injected == 0 && i < rig->wire->node_count; i++) {
        const struct sim_node *node = &rig->wire->nodes[i];
        if (node->breaches > 0) {
            fail_msg("%s: %s", node->station->name, node->last_breach);
        }
    }
    can_wire_free(rig->wire);
    engine_free(rig->engine);
    bench_free(rig->bench);
    bench_free(rig->node_bench);
    test_free(rig);
}

static bool engine_runs(const struct can_rig *rig)
{
    return rig->started && rig->engine->phase != ENGINE_ENDED;
}

/* As a bus's thread does it. Returns when it wants to run next. */
static time_ns run_host(struct can_rig *rig)
{
    struct engine_bus *bus = &rig->engine->bus;
    struct port_input input;
    time_ns next = can_wire_receive(rig->wire, 0, &rig->inbox, &input, rig->now);
    if (engine_runs(rig) && input.length > 0) {
        engine_receive(bus, input.bytes, input.damaged, input.length, rig->now);
    }
    if (engine_runs(rig)) {
        struct outgoing outgoing = engine_process(bus, rig->now);
        for (size_t at = 0; rig->master_tap != NULL && at < outgoing.length;
             at += sizeof(struct can_item)) {
            struct can_item item;
            memcpy(&item, outgoing.bytes + at, sizeof item);
            rig->master_tap(rig->tap_context, &item.frame);
        }
        can_wire_send(rig->wire, 0, outgoing.bytes, outgoing.length, rig->now);
    }
    return engine_runs(rig) ? time_earlier(next, engine_deadline(bus)) : next;
}

void can_rig_step(struct can_rig *rig, time_ns limit)
{
    const struct sim_adapter *adapter = &rig->wire->masters[0].adapter;
    struct sim_arrival unread;
    can_wire_run(rig->wire, rig->now);
    limit = time_earlier(limit,
                         rig->now < adapter->halted_until ? adapter->halted_until : run_host(rig));
    do {
        while (
            sim_controller_hand_over(&rig->wire->masters[OTHER_MASTER], TIME_NEVER - 1, &unread)) {
        }
        rig->now = time_later(rig->now + 1, time_earlier(limit, can_wire_deadline(rig->wire)));
        can_wire_run(rig->wire, rig->now);
    } while (rig->now < limit && sim_adapter_deadline(adapter) > rig->now);
}

void can_rig_run(struct can_rig *rig, time_ns duration)
{
    for (time_ns end = rig->now + duration; rig->now < end;) {
        can_rig_step(rig, end);
    }
}

static void step_towards(struct can_rig *rig, time_ns limit, const char *goal)
{
    if (rig->now >= limit || !engine_runs(rig)) {
        fail_msg("%s never came. %s\n%s", goal, rig->engine->failure.text, rig_events(rig));
    }
    can_rig_step(rig, limit);
}

void can_rig_cycles(struct can_rig *rig, uint64_t count)
{
    for (uint64_t i = 0; i < count; i++) {
        time_ns limit = rig->now + LONGEST_WAIT;
        for (uint64_t seen = rig->engine->samples.count; rig->engine->samples.count == seen;) {
            step_towards(rig, limit, "a sample");
        }
    }
}

void can_rig_stop(struct can_rig *rig)
{
    engine_stop(rig->engine);
    for (time_ns limit = rig->now + LONGEST_WAIT; engine_runs(rig);) {
        step_towards(rig, limit, "the end");
    }
    can_rig_run(rig, 100 * TIME_MS);
}

void can_rig_transfer(struct can_rig *rig, size_t station, struct transfer *transfer)
{
    time_ns limit = rig->now + LONGEST_WAIT;
    assert_true(engine_submit(rig->engine, station, transfer));
    while (transfer->outcome == TRANSFER_PENDING) {
        step_towards(rig, limit, "the transfer's end");
    }
}

void can_rig_inject(struct can_rig *rig, const char *fault)
{
    struct error error;
    if (!sim_faults_add(&rig->wire->faults, rig->node_bench, fault, &error)) {
        fail_msg("%s", error.text);
    }
}

struct sim_node *can_rig_node(struct can_rig *rig, const char *name)
{
    struct error error;
    size_t station = 0;
    if (!bench_find_station(rig->node_bench, name, &station, &error)) {
        fail_msg("%s", error.text);
    }
    return &rig->wire->nodes[station];
}

struct sim_entry *can_rig_entry(struct can_rig *rig, const char *name, uint16_t index, uint8_t sub)
{
    struct sim_entry *entry = sim_node_entry(can_rig_node(rig, name), index, sub);
    if (entry == NULL) {
        fail_msg("%s has no %04X.%X", name, index, sub);
        abort();
    }
    return entry;
}

void can_rig_say(struct can_rig *rig, const char *frame)
{
    char *rest = NULL;
    struct canopen_frame said = {.id = (uint32_t)strtoul(frame, &rest, 16)};
    assert_int_equal(*rest++, ':');
    said.remote = strstr(rest, "remote") != NULL;
    struct bytes data = hex(said.remote ? "" : rest);
    assert_in_range(data.length, 0, sizeof said.data);
    said.length = (uint8_t)(said.remote ? (size_t)(rest[strlen(rest) - 1] - '0') : data.length);
    memcpy(said.data, data.data, data.length);
    struct sim_controller *other = &rig->wire->masters[OTHER_MASTER];
    if (rig->wire->master_count == 1) {
        rig->wire->master_count++;
        sim_controller_open(other, rig->wire->baud);
    }
    assert_true(sim_controller_send(other, &said, rig->now));
}

static struct number_text text_of(const struct canopen_frame *frame)
{
    struct number_text line;
    int used = snprintf(line.text, sizeof line.text, "%03X:", frame->id);
    if (frame->remote) {
        snprintf(line.text + used, sizeof line.text - (size_t)used, " remote %u", frame->length);
    }
    for (size_t i = 0; !frame->remote && i < frame->length; i++) {
        used +=
            snprintf(line.text + used, sizeof line.text - (size_t)used, " %02X", frame->data[i]);
    }
    return line;
}

static bool begins(const struct can_passage *passage, const char *start)
{
    return strncmp(text_of(&passage->frame).text, start, strlen(start)) == 0;
}

size_t can_rig_count(const struct can_rig *rig, const char *start)
{
    size_t count = 0;
    for (size_t i = 0; i < rig->log_count; i++) {
        count += begins(&rig->log[i], start);
    }
    return count;
}

const struct can_passage *can_rig_find(const struct can_rig *rig, const char *start, size_t nth)
{
    for (size_t i = 0; i < rig->log_count; i++) {
        if (begins(&rig->log[i], start) && nth-- == 0) {
            return &rig->log[i];
        }
    }
    fail_msg("too few frames begin with \"%s\"", start);
    return rig->log;
}

const char *can_rig_frames(struct can_rig *rig, const char *start)
{
    size_t used = 0;
    rig->text[0] = '\0';
    for (size_t i = 0;
         i < rig->log_count && used + sizeof(struct number_text) + 2 < sizeof rig->text; i++) {
        if (begins(&rig->log[i], start)) {
            used += (size_t)snprintf(rig->text + used, sizeof rig->text - used, "%s\n",
                                     text_of(&rig->log[i].frame).text);
        }
    }
    return rig->text;
}

void can_rig_forget(struct can_rig *rig)
{
    rig->log_count = 0;
    rig_events(rig);
}

const char *can_rig_ask(struct can_rig *rig, const char *frame, time_ns wait)
{
    can_rig_run(rig, 1);
    rig->log_count = 0;
    can_rig_say(rig, frame);
    can_rig_run(rig, wait);
    size_t kept = 0;
    for (size_t i = 0; i < rig->log_count; i++) {
        rig->log[kept] = rig->log[i];
        kept += !rig->log[i].from_master;
    }
    rig->log_count = kept;
    size_t length = strlen(can_rig_frames(rig, ""));
    rig->text[length > 0 ? length - 1 : 0] = '\0';
    return rig->text;
}
