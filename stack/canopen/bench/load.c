/* The load that a bench puts on its bus, and the pace that each node gets within it. */
#include <math.h>

#include "stack/canopen/bench/reader.h"
#include "stack/canopen/port/item.h"

#define WARNING_LOAD 0.70
#define PROBE_LOAD 0.05
#define MIN_PROBE_INTERVAL (20 * TIME_MS)
/* Without a cycle, for a node that has no pace of its own; and the slowest own pace that is kept.
 */
#define USUAL_PERIOD (10 * TIME_MS)
#define SLOW_PERIOD (100 * TIME_MS)
#define MAX_PERIOD (10 * TIME_SECOND)
#define MIN_PDO_LIFE (250 * TIME_MS)

static double per_second(double bits, time_ns period)
{
    return period > 0 ? bits * TIME_SECOND / (double)period : 0;
}

static const struct object *pace_object(const struct canopen_station *own)
{
    return own->traits->divisor != NULL ? own->traits->divisor : own->traits->period;
}

const struct node_setting *node_pace(const struct station *station)
{
    const struct canopen_station *own = canopen_station(station);
    for (size_t i = 0; i < own->setting_count; i++) {
        if (own->settings[i].object == pace_object(own)) {
            return &own->settings[i];
        }
    }
    return NULL;
}

time_ns node_pdo_period(const struct station *station, size_t number, uint32_t pace)
{
    const struct canopen_station *own = canopen_station(station);
    const struct object *period = own->traits->period;
    if (own->tpdos[number].rate > 0) {
        return (time_ns)(fmax(pace, 1) * TIME_SECOND / own->tpdos[number].rate);
    }
    if (period == NULL || number != 0) {
        return 0;
    }
    double count = field_number(period->conversion.field, pace);
    return count > 0 ? (time_ns)fmin(count * period->conversion.factor * TIME_MS, 1e15) : 0;
}

time_ns canopen_pdo_life(const struct bench_bus *bus, time_ns period)
{
    return time_later(MIN_PDO_LIFE, 3 * period) + canopen_bus(bus)->latency;
}

static bool is_selected(const struct canopen_station *own, const struct node_input *input)
{
    for (const struct node_pdo *pdo = own->tpdos; pdo < own->tpdos + NODE_PDOS; pdo++) {
        for (size_t i = 0; i < pdo->layout.count; i++) {
            if (sdo_same_address(pdo->layout.entries[i].address, input->sources[0])) {
                return true;
            }
        }
    }
    return false;
}

static bool has_kind(const struct canopen_station *own, enum pdo_kind kind)
{
    bool found = false;
    for (size_t i = 0; i < NODE_PDOS; i++) {
        found |= own->tpdos[i].kind == kind;
    }
    return found;
}

static bool follows_sync(const struct station *station)
{
    const struct canopen_station *own = canopen_station(station);
    bool follows = has_kind(own, PDO_FREE);
    for (size_t i = 0; i < NODE_PDOS; i++) {
        follows |= own->tpdos[i].follows_sync;
    }
    return follows && own->input_count > 0 && station->bus->cycle > 0;
}

static double packed_bits(size_t bytes)
{
    size_t frames = (bytes + CANOPEN_MAX_DATA - 1) / CANOPEN_MAX_DATA;
    return (double)frames * can_frame_bits(0) + 10.0 * (double)bytes;
}

/* Of the inputs that no selected PDO carries, each object once. */
static size_t count_other_inputs(const struct canopen_station *own, size_t *bytes)
{
    size_t count = 0;
    *bytes = 0;
    for (const struct node_input *input = own->inputs; input < own->inputs + own->input_count;
         input++) {
        const struct node_input *first = own->inputs;
        while (!sdo_same_address(first->sources[0], input->sources[0])) {
            first++;
        }
        if (first == input && !is_selected(own, input)) {
            count++;
            *bytes += field_width(input->type);
        }
    }
    return count;
}

/* Without a cycle, polls get whatever is left, so they are no part of the plan. */
static double polling_bits(const struct station *station)
{
    const struct canopen_station *own = canopen_station(station);
    size_t bytes = 0;
    size_t count = count_other_inputs(own, &bytes);
    if (count == 0 || has_kind(own, PDO_FREE) || has_kind(own, PDO_FIXED)) {
        return 0;
    }
    uint32_t vouchers = 0;
    for (size_t i = 0; i < own->input_count; i++) {
        vouchers |= is_selected(own, &own->inputs[i]) ? 0 : own->inputs[i].vouchers;
    }
    for (size_t i = 0; i < own->input_count; i++) {
        count += (vouchers >> i & 1) && is_selected(own, &own->inputs[i]);
    }
    return per_second((double)count * SDO_EXCHANGE_BITS, station->bus->cycle);
}

/* What a mapping holds is known only from the node, so the wanted inputs stand in for it. */
static double node_bits(const struct station *station, uint32_t pace, time_ns period)
{
    const struct canopen_station *own = canopen_station(station);
    size_t bytes = 0;
    count_other_inputs(own, &bytes);
    double bits = polling_bits(station);
    for (size_t i = 0; i < NODE_PDOS; i++) {
        const struct node_pdo *pdo = &own->tpdos[i];
        size_t size = pdo->kind == PDO_FIXED ? bytes : pdo_size(&pdo->layout);
        bits += per_second(packed_bits(size), node_pdo_period(station, i, pace));
    }
    if (has_kind(own, PDO_FREE) || follows_sync(station)) {
        bits += per_second(packed_bits(bytes), period);
    }
    if (own->rpdos[0].kind == PDO_FREE) {
        bits += per_second(packed_bits(station->output_length), period);
    }
    return bits;
}

static uint32_t raw_period(const struct object *object, time_ns period)
{
    double lowest = 0;
    double highest = 0;
    field_range(object->conversion.field, &lowest, &highest);
    return (uint32_t)fmin(
        fmax(floor((double)period / TIME_MS / object->conversion.factor + 1e-6), 1), highest);
}

/* Of the PDOs in use: the period of the fastest, or of the slowest. */
static time_ns extreme_period(const struct station *station, uint32_t pace, bool slowest)
{
    const struct canopen_station *own = canopen_station(station);
    time_ns extreme = 0;
    for (size_t i = 0; i < NODE_PDOS; i++) {
        bool used = own->tpdos[i].kind == PDO_FIXED || own->tpdos[i].layout.count > 0;
        time_ns period = used ? node_pdo_period(station, i, pace) : 0;
        if (period > 0 && (extreme == 0 || (period > extreme) == slowest)) {
            extreme = period;
        }
    }
    return extreme;
}

/* With a cycle, all PDOs come in each if there is room, and the fastest in any case. */
static struct node_setting choose_divisor(const struct station *station, double share)
{
    const struct object *object = canopen_station(station)->traits->divisor;
    time_ns cycle = station->bus->cycle;
    size_t last = object->value_count - 1;
    size_t at = 0;
    for (; at < last; at++) {
        uint32_t next = (uint32_t)object->values[at + 1];
        bool crowded = node_bits(station, (uint32_t)object->values[at], cycle) > share;
        if (cycle == 0 ? !crowded : extreme_period(station, next, !crowded) > cycle) {
            break;
        }
    }
    uint32_t value = (uint32_t)object->values[at];
    return (struct node_setting){object, value, value,
                                 cycle == 0 ? (uint32_t)object->values[last] : value,
                                 cycle == 0 ? "baud" : "cycle"};
}

/* The shortest, in whole milliseconds, at which it stays within its share. */
static time_ns fitting_period(const struct station *station, double share)
{
    const struct object *object = canopen_station(station)->traits->period;
    double once_a_second =
        node_bits(station, object != NULL ? raw_period(object, TIME_SECOND) : 0, TIME_SECOND);
    return time_earlier((time_ns)ceil(1000 * once_a_second / share) * TIME_MS, MAX_PERIOD);
}

static struct node_setting choose_period(const struct station *station, double share)
{
    const struct object *object = canopen_station(station)->traits->period;
    if (station->bus->cycle > 0) {
        uint32_t value = raw_period(object, time_earlier(station->bus->cycle, SLOW_PERIOD));
        return (struct node_setting){object, value, value, value, "cycle"};
    }
    time_ns fitting = fitting_period(station, share);
    return (struct node_setting){object, raw_period(object, time_later(fitting, USUAL_PERIOD)),
                                 raw_period(object, fitting),
                                 raw_period(object, time_later(fitting, SLOW_PERIOD)), "baud"};
}

/* Returns its bits in a second, at the fastest pace that it may keep. */
static double set_pace(struct station *station, double share)
{
    struct canopen_station *own = canopen_station(station);
    const struct object *object = pace_object(own);
    uint32_t stated = 0;
    own->period = station->bus->cycle > 0 ? station->bus->cycle : USUAL_PERIOD;
    if (object != NULL && node_stated(station, sdo_address_of(object->address), &stated) != NULL) {
        own->settings[own->setting_count++] =
            (struct node_setting){object, stated, stated, stated, "object."};
    } else if (object != NULL && object == own->traits->divisor) {
        own->settings[own->setting_count++] = choose_divisor(station, share);
    } else if (object != NULL && !follows_sync(station)) {
        own->settings[own->setting_count++] = choose_period(station, share);
    } else if (station->bus->cycle == 0) {
        own->period = time_later(own->period, fitting_period(station, share));
    }
    const struct node_setting *pace = node_pace(station);
    return node_bits(station, pace != NULL ? pace->lowest : 0, own->period);
}

static bool is_flexible(const struct station *station)
{
    const struct canopen_station *own = canopen_station(station);
    const struct object *object = pace_object(own);
    return (station->bus->cycle == 0 || own->traits->divisor != NULL) &&
           (object == NULL ||
            node_stated(station, sdo_address_of(object->address), &(uint32_t){0}) == NULL);
}

/* SYNC, the probes, and the heartbeats or guarding in both directions. */
static double plan_overhead(const struct bench_bus *bus)
{
    struct canopen_bus *own = canopen_bus(bus);
    double probes = (double)bus->station_count * SDO_EXCHANGE_BITS;
    own->probe_interval =
        time_later(MIN_PROBE_INTERVAL, (time_ns)(probes / (PROBE_LOAD * bus->baud) * TIME_SECOND));
    double bits = per_second(probes, own->probe_interval);
    for (const struct station *station = bus->stations;
         station < bus->stations + bus->station_count; station++) {
        const struct canopen_station *node = canopen_station(station);
        own->sends_sync |= follows_sync(station);
        if (node->supervision != NODE_POLLING) {
            bits += per_second(can_frame_bits(1) * (station->watchdog_ms > 0 ? 2 : 1),
                               node->heartbeat_ms * TIME_MS);
        }
    }
    return bits + (own->sends_sync ? per_second(can_frame_bits(0), bus->cycle) : 0);
}

/* What is free below the warning; on a bus that is fuller, half of the rest. */
static double spare_bits(const struct bench_bus *bus, double used)
{
    double below_warning = WARNING_LOAD * bus->baud - used;
    return fmax(below_warning > 0.02 * bus->baud ? below_warning : (bus->baud - used) / 2, 1);
}

static void settle_ages(struct bench_bus *bus, double spare)
{
    bus->max_age = 2 * canopen_pdo_life(bus, 0);
    for (const struct station *station = bus->stations;
         station < bus->stations + bus->station_count; station++) {
        struct canopen_station *own = canopen_station(station);
        const struct node_setting *pace = node_pace(station);
        time_ns slowest = extreme_period(station, pace != NULL ? pace->highest : 0, true);
        own->polling_bits = polling_bits(station) + spare / (double)bus->station_count;
        bus->max_age =
            time_later(bus->max_age, canopen_pdo_life(bus, time_later(slowest, own->period)));
    }
}

static bool judge(struct bench_reader *reader, const struct station *heaviest, double its_bits)
{
    const struct bench_bus *bus = &reader->bench->bus;
    const struct object *object = pace_object(canopen_station(heaviest));
    double load = canopen_bus(bus)->load;
    if (load <= WARNING_LOAD || reader->options->without_run) {
        return true;
    }
    const struct setup_step *step =
        object != NULL ? node_stated(heaviest, sdo_address_of(object->address), &(uint32_t){0})
                       : NULL;
    const struct setting *cycle = section_find(reader->bus, "cycle");
    struct place place = step != NULL    ? step->place
                         : cycle != NULL ? cycle->place
                                         : heaviest->place;
    struct error message;
    error_set(&message, NOWHERE,
              "the frames take up to %.0f %% of the bus's %u kbit/s (%s alone %.0f %%), %s. Raise "
              "`baud`, choose fewer inputs, or raise `%s%s`",
              ceil(100 * load), bus->baud / 1000, heaviest->name, 100 * its_bits / bus->baud,
              load > 1 ? "so they don't fit" : "and at that load some may be late or lost",
              step != NULL ? "object." : "cycle", step != NULL ? object->name : "");
    if (load <= 1) {
        BENCH_WARN(reader, place, "%s", message.text);
    }
    return load <= 1 || FAIL_AT(reader->error, place, "%s", message.text);
}

bool plan_load(struct bench_reader *reader)
{
    struct bench_bus *bus = &reader->bench->bus;
    double used = plan_overhead(bus);
    size_t flexible = 0;
    const struct station *heaviest = bus->stations;
    double most = 0;
    /* Those whose pace is given come first, and the others share the rest. */
    for (int second = 0; second <= 1; second++) {
        for (struct station *station = bus->stations; station < bus->stations + bus->station_count;
             station++) {
            if (is_flexible(station) != second) {
                flexible += !second;
                continue;
            }
            double bits =
                set_pace(station, second ? spare_bits(bus, used) / (double)flexible-- : 0);
            heaviest = bits > most ? station : heaviest;
            most = fmax(most, bits);
            used += bits;
        }
    }
    canopen_bus(bus)->load = used / bus->baud;
    settle_ages(bus, spare_bits(bus, used));
    return judge(reader, heaviest, most);
}
