/* The probes: objects that are read in turn, to see that a node is there and is as we left it. */
#include "stack/canopen/driver/parts.h"

/* No manual says how long a device takes to apply a setting, or to load a parameter set. */
#define SETTLING_TIME (1500 * TIME_MS)
#define LOADING_TIME (10 * TIME_SECOND)

enum {
    SLOW_PASSES_TO_TELL = 3,
    HASTE_AFTER_LOAD = 4,
    /* So that the probes leave a slow node most of its time for the polls. */
    TRIPS_BETWEEN_PROBES = 4
};

static struct fact *find(struct watch *watch, struct sdo_address address)
{
    for (size_t i = 0; i < watch->count; i++) {
        if (sdo_same_address(watch->facts[i].address, address)) {
            return &watch->facts[i];
        }
    }
    return NULL;
}

const struct fact *watch_find(struct node *node, struct sdo_address address)
{
    return find(&node->watch, address);
}

void watch_add(struct node *node, enum fact_kind kind, const char *name, struct sdo_address address,
               size_t size)
{
    struct watch *watch = &node->watch;
    if (watch->count < NODE_MAX_FACTS && find(watch, address) == NULL) {
        watch->facts[watch->count++] =
            (struct fact){.kind = kind, .name = name, .address = address, .size = size};
    }
}

static void add_object(struct node *node, enum fact_kind kind, const struct object *object)
{
    if (object != NULL && !object->is_text && !object->write_only) {
        watch_add(node, kind, object->name, sdo_address_of(object->address),
                  field_width(object->conversion.field.type));
    }
}

/* Zeroing changes a zero point, and an output its object, so such are not watched. */
static bool changes_in_a_run(const struct node *node, const struct object *object)
{
    return object->conversion.channel != NO_CHANNEL ||
           layout_bound_to(node, true, sdo_address_of(object->address)) != 0;
}

void watch_init(struct node *node)
{
    const struct canopen_station *own = node->own;
    add_object(node, FACT_ALARM, own->traits->alarm);
    add_object(node, FACT_RESTART, own->traits->restart_flag);
    for (size_t i = 0; i < own->setting_count; i++) {
        add_object(node, FACT_OF_LAYOUT, own->settings[i].object);
    }
    for (size_t i = 0; i < own->input_count; i++) {
        const struct node_ratio *ratio = own->inputs[i].ratio;
        if (ratio != NULL) {
            add_object(node, FACT_OF_LAYOUT, ratio->per);
            add_object(node, FACT_OF_LAYOUT, ratio->when);
            add_object(node, FACT_OF_LAYOUT, ratio->otherwise);
        }
    }
    for (size_t i = 0; i < node->station->setup_step_count; i++) {
        const struct object *object = node->station->setup_steps[i].object;
        add_object(node, FACT_OF_ENGINE, changes_in_a_run(node, object) ? NULL : object);
    }
    if (node->watch.count == 0) {
        watch_add(node, FACT_NONE, "", node->channel.client.landmarks[0].addresses[0], 4);
    }
    node->watch.lasting = node->watch.count;
}

void watch_forget(struct node *node)
{
    struct watch *watch = &node->watch;
    watch->count = watch->lasting;
    for (size_t i = 0; i < watch->count; i++) {
        watch->facts[i].ignored = false;
        watch->facts[i].known &= !node->afresh && watch->facts[i].kind != FACT_OF_LAYOUT;
    }
}

void watch_note_write(struct node *node, struct sdo_address address, bool changes_others)
{
    struct fact *fact = find(&node->watch, address);
    if (fact != NULL) {
        fact->known = false;
    }
    if (changes_others) {
        node->watch.settled_at = time_later(node->watch.settled_at, node_now(node) + SETTLING_TIME);
    }
}

void watch_note_load(struct node *node)
{
    struct watch *watch = &node->watch;
    for (size_t i = 0; i < watch->count; i++) {
        watch->facts[i].known &= watch->facts[i].kind == FACT_RESTART;
    }
    watch->settled_at = watch->loaded_at = node_now(node) + LOADING_TIME;
}

/* False if that has taken the node out of its phase. */
static bool compare(struct node *node, struct fact *fact, bool absent, uint32_t value)
{
    bool settling = node_now(node) < node->watch.settled_at && fact->kind != FACT_RESTART;
    /* A silence speaks for a restart, unless the device is loading a set. */
    for (size_t i = 0; node_now(node) >= node->watch.loaded_at && i < NODE_PDOS; i++) {
        settling &= node->tpdos[i].silences == 0;
    }
    bool changed = fact->known && (absent != fact->absent || value != fact->value);
    struct error message;
    fact->known = true;
    fact->absent = absent;
    fact->value = value;
    if (!changed || fact->kind >= FACT_ALARM) {
        return true;
    }
    if (fact->kind == FACT_RESTART) {
        error_set(&message, NOWHERE, "has restarted");
    } else {
        error_set(&message, NOWHERE, "%s (%s) has changed, %s%s", fact->name,
                  sdo_address_text(fact->address).text,
                  settling ? "after a write of ours or by a restart"
                           : "by a restart or by someone else",
                  node->phase == NODE_RUNNING ? "; its last values before this message may be wrong"
                                              : "");
    }
    /* Most likely our own doing, so a parameter set is not loaded again. */
    if (settling) {
        if (node->phase == NODE_RUNNING) {
            NODE_EVENT(node, EVENT_WARNING, "%s", message.text);
        }
        node->afresh = true;
        outputs_forget(node, false);
        node_prepare_again(node);
        return false;
    }
    node_restart(node, message.text);
    return false;
}

/* What the engine has read is what its scales rest on. */
void watch_note_read(struct node *node, struct sdo_address address, const uint8_t *bytes,
                     size_t length)
{
    struct fact *fact = find(&node->watch, address);
    if (fact != NULL && length >= fact->size && node_is_operational(node)) {
        compare(node, fact, false, bytes_get_little(bytes, fact->size));
    }
}

/* A setting that was just brought into its range may have left it before its first probe. */
static bool check_range(struct node *node, const struct errand *errand)
{
    for (size_t i = 0; errand->outcome == SDO_DONE && i < node->own->setting_count; i++) {
        const struct node_setting *setting = &node->own->settings[i];
        if (sdo_same_address(sdo_address_of(setting->object->address), errand->address) &&
            (errand->value < setting->lowest || errand->value > setting->highest)) {
            node_prepare_again(node);
            return false;
        }
    }
    return true;
}

static bool take_probe(struct node *node, const struct errand *errand)
{
    struct fact *fact = find(&node->watch, errand->address);
    bool absent = errand_found_nothing(errand);
    if (errand->outcome == SDO_TIMED_OUT && node->phase == NODE_PREPARING &&
        fact->kind != FACT_NONE) {
        fact->ignored = absent = true;
        watch_add(node, FACT_NONE, "", node->channel.client.landmarks[0].addresses[0], 4);
    }
    if (fact->kind == FACT_ALARM) {
        return alarm_check(node, errand);
    }
    if (errand->outcome != SDO_DONE && !absent) {
        return true;
    }
    return compare(node, fact, absent, absent ? 0 : errand->value) && check_range(node, errand);
}

static void skip_ignored(struct watch *watch)
{
    while (watch->next < watch->count && watch->facts[watch->next].ignored) {
        watch->next++;
    }
}

static void probe_next(struct node *node, errand_end *then)
{
    skip_ignored(&node->watch);
    if (node->watch.next == node->watch.count) {
        node->watch.next = 0;
        skip_ignored(&node->watch);
    }
    node->watch.next = node->watch.next < node->watch.count ? node->watch.next : 0;
    const struct fact *fact = &node->watch.facts[node->watch.next++];
    errand_read(node, LANE_CARE, fact->address, fact->size, then);
}

static void tell_of_slowness(struct node *node)
{
    struct error message;
    describe_slowness(node, &message);
    node_fail(node, STATION_NOT_READY, message.text);
}

static void on_verified(struct node *node, const struct errand *errand)
{
    struct watch *watch = &node->watch;
    if (!take_probe(node, errand)) {
        return;
    }
    skip_ignored(watch);
    /* A device that is busy may be about to change what it could not tell. */
    bool busy = errand->outcome == SDO_REFUSED && refusal_of(errand->abort_code) == REFUSAL_BUSY;
    bool may_be_two = node->phase == NODE_PREPARING && node->census.phase != CENSUS_IDLE;
    if (may_be_two || (busy && find(watch, errand->address)->kind != FACT_ALARM)) {
        node_prepare_again(node);
    } else if (watch->next < watch->count) {
        probe_next(node, on_verified);
    } else if (node->channel.last_trip <= node_patience(node)) {
        watch->slow_passes = 0;
        watch->next_probe = node_now(node) + node->driver->own->probe_interval;
        node_listen(node);
    } else if (++watch->slow_passes < SLOW_PASSES_TO_TELL) {
        watch_verify(node);
    } else {
        tell_of_slowness(node);
    }
}

void watch_verify(struct node *node)
{
    node->watch.next = 0;
    probe_next(node, on_verified);
}

static void on_probed(struct node *node, const struct errand *errand)
{
    node->counters.exchanges += node->own->input_count == 0;
    take_probe(node, errand);
}

void watch_process(struct node *node)
{
    struct watch *watch = &node->watch;
    if (node_is_listening(node) && lane_is_free(node, LANE_CARE) &&
        node_now(node) >= watch->next_probe) {
        time_ns interval = node->driver->own->probe_interval /
                           (node_now(node) < watch->loaded_at ? HASTE_AFTER_LOAD : 1);
        watch->next_probe =
            node_now(node) + time_later(interval, TRIPS_BETWEEN_PROBES * node->channel.last_trip);
        probe_next(node, on_probed);
    }
}
