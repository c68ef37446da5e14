#include "stack/objects/dump.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/bytes.h"
#include "base/name.h"
#include "stack/objects/model.h"

/* After so many in a row the device is gone, and each further try would only cost a time-out. */
enum {
    MAX_BROKEN_READS = 3
};

struct taker {
    struct access *access;
    struct dump *dump;
    struct error *error;
    unsigned broken_reads;
    bool reached;
};

bool dump_add(struct dump *dump, const struct dump_entry *entry)
{
    struct dump_entry *entries =
        arena_grow(&dump->arena, dump->entries, dump->count, sizeof *entries);
    if (entries == NULL || !name_index_add(&dump->names, entry->name, dump->count, &dump->arena)) {
        return false;
    }
    dump->entries = entries;
    entries[dump->count++] = *entry;
    return true;
}

const struct dump_entry *dump_find(const struct dump *dump, const char *name)
{
    size_t position = name_index_find(&dump->names, name);
    return position != NAME_NOT_FOUND ? &dump->entries[position] : NULL;
}

static struct number_text record_name(uint8_t slot, uint8_t index)
{
    struct number_text name;
    snprintf(name.text, sizeof name.text, "slot%u_index%u", slot, index);
    return name;
}

bool dump_entry_is_walked(const struct dump_entry *entry)
{
    return entry->object == NULL && entry->name != NULL && !entry->has_access &&
           name_equal(entry->name, record_name(entry->slot, entry->index).text);
}

void dump_free(struct dump *dump)
{
    arena_free(&dump->arena);
}

void dump_scales(const struct dump *dump, const struct scale *stated, struct scale *scales)
{
    profile_forget_scales(dump->profile, stated, scales);
    for (const struct dump_entry *entry = dump->entries;
         dump->count > 0 && entry < dump->entries + dump->count; entry++) {
        if (entry->has_raw && entry->object != NULL) {
            profile_learn_scale(dump->profile, entry->object, &entry->raw, scales);
        }
    }
}

static void mark_failed(struct dump *dump, struct dump_entry *entry, const char *cause)
{
    const char *copy = arena_text(&dump->arena, cause);
    entry->error = copy != NULL ? copy : "out of memory";
    dump->failed++;
}

static bool says_absent(enum object_refusal refusal)
{
    return refusal == REFUSAL_NO_GROUP || refusal == REFUSAL_NO_ENTRY;
}

static pbdp_status read_entry(struct taker *taker, const struct object *object,
                              struct dump_entry *entry)
{
    if (taker->broken_reads == MAX_BROKEN_READS) {
        entry->unreached = true;
        mark_failed(taker->dump, entry, "not read, since the device or the bus had failed");
        return PBDP_OK;
    }
    pbdp_status status = access_read_record(taker->access, object, &entry->raw, taker->error);
    entry->has_raw = status == PBDP_OK;
    bool is_long = taker->access->last.too_long && object->is_text &&
                   station_eds(access_station(taker->access)) != NULL;
    if (is_long) {
        const char *text = NULL;
        status = access_read_long(taker->access, object, DUMP_MAX_VALUE, &taker->dump->arena, &text,
                                  taker->error);
        entry->value = status == PBDP_OK ? text : NULL;
    }
    bool broken = transfer_broke_channel(&taker->access->last);
    entry->unreached = broken;
    bool canopen = taker->dump->protocol == PROTOCOL_CANOPEN;
    /* A node that falls silent at each long text is still there. */
    taker->broken_reads = broken ? taker->broken_reads + !(canopen && object->is_text) : 0;
    taker->reached |= !broken || taker->access->last.outcome == TRANSFER_TIMED_OUT;
    /* The error history refuses the places that are not in use. */
    bool unused = object->address.group == 0x1003 && object->address.entry > 0 &&
                  taker->access->last.outcome == TRANSFER_REFUSED;
    entry->absent = canopen && (unused || says_absent(taker->access->last.refusal));
    if (entry->absent) {
        entry->error = DUMP_ABSENT_TEXT;
    } else if (is_long && taker->access->last.too_long) {
        entry->error = DUMP_LONG_TEXT;
    } else if (status != PBDP_OK) {
        mark_failed(taker->dump, entry, taker->error->text);
    }
    if (broken && taker->reached && taker->broken_reads < MAX_BROKEN_READS) {
        access_await_station(taker->access);
    }
    return taker->reached ? PBDP_OK : status;
}

static bool decode_entry(struct dump *dump, const struct scale *scales, struct dump_entry *entry)
{
    const struct object *object = entry->object;
    struct object_value value;
    struct error error;
    if (!access_decode(object, scales, &entry->raw, &value, &error)) {
        mark_failed(dump, entry, error.text);
        return true;
    }
    if (value.problem != NULL && strcmp(value.problem, SCALE_UNKNOWN_TEXT) == 0) {
        mark_failed(dump, entry, "its decimal places could not be read");
        return true;
    }
    entry->value = arena_text(&dump->arena, value.text);
    entry->is_number = value.is_number;
    entry->unit = value.unit;
    dump->firmware = object->purpose == PURPOSE_FIRMWARE ? entry->value : dump->firmware;
    dump->serial = object->purpose == PURPOSE_SERIAL ? entry->value : dump->serial;
    if (object->access != OBJECT_ACTION &&
        ((object->choice_count > 0 && value.problem != NULL) ||
         (object->purpose == PURPOSE_TYPE && !object_check_type(object, &entry->raw, &error)))) {
        warn_at(&dump->warnings, &dump->arena, NOWHERE,
                "%s is %s, which the profile %s doesn't expect; is this another model?",
                object->name, value.text, dump->profile->name);
    }
    for (size_t i = 0; i < dump->profile->channel_count; i++) {
        if (object == dump->profile->channels[i].twin &&
            !profile_check_twin(&dump->profile->channels[i], &entry->raw, scales[i], &error)) {
            warn_at(&dump->warnings, &dump->arena, NOWHERE, "%s", error.text);
        }
    }
    return entry->value != NULL;
}

static pbdp_status take_objects(struct taker *taker, dump_progress *progress)
{
    struct dump *dump = taker->dump;
    const struct station *station = access_station(taker->access);
    dump->profile = station->profile;
    dump->profile_name = station->profile->name;
    for (size_t i = 0; i < dump->profile->object_count; i++) {
        const struct object *object = &dump->profile->objects[i];
        struct dump_entry entry = dump_entry_for(dump->profile, object);
        if (!dump_holds(object)) {
            continue;
        }
        if (!dump_add(dump, &entry)) {
            return PBDP_NO_MEMORY;
        }
        pbdp_status status = read_entry(taker, object, &dump->entries[dump->count - 1]);
        if (status != PBDP_OK) {
            return status;
        }
        if (progress != NULL) {
            progress(i + 1, dump->profile->object_count);
        }
    }
    dump->cut_short = taker->broken_reads == MAX_BROKEN_READS;
    if (!model_check_profile(dump, taker->error)) {
        return PBDP_DEVICE_FAILED;
    }
    struct scale scales[MAX_CHANNELS];
    dump_scales(dump, station->scales, scales);
    for (size_t i = 0; i < dump->count; i++) {
        if (dump->entries[i].has_raw && !decode_entry(dump, scales, &dump->entries[i])) {
            return PBDP_NO_MEMORY;
        }
    }
    return PBDP_OK;
}

static pbdp_status try_record(struct taker *taker, uint8_t slot, uint8_t index,
                              enum object_refusal *refusal)
{
    struct dump *dump = taker->dump;
    struct dump_entry entry = {.has_slot = true, .slot = slot, .index = index, .unit = ""};
    pbdp_status status = read_entry(taker, &(struct object){.address = {slot, index}}, &entry);
    *refusal = taker->access->last.refusal;
    bool absent = says_absent(*refusal);
    dump->failed -= absent;
    if (absent || status != PBDP_OK) {
        return status;
    }
    entry.name = arena_text(&dump->arena, record_name(slot, index).text);
    entry.value = arena_text(&dump->arena, hex_compact(entry.raw.bytes, entry.raw.length).text);
    return entry.name != NULL && entry.value != NULL && dump_add(dump, &entry) ? PBDP_OK
                                                                               : PBDP_NO_MEMORY;
}

static size_t count_set(const bool *set, size_t below)
{
    size_t count = 0;
    for (size_t i = 0; i < below; i++) {
        count += set[i];
    }
    return count;
}

static pbdp_status walk(struct taker *taker, const struct dump_ranges *ranges,
                        dump_progress *progress)
{
    size_t per_slot = count_set(ranges->indexes, 256);
    for (size_t slot = 0; slot < 256; slot++) {
        enum object_refusal refusal = REFUSAL_NONE;
        for (size_t index = 0; ranges->slots[slot] && index < 256 && refusal != REFUSAL_NO_GROUP;
             index++) {
            if (!ranges->indexes[index]) {
                continue;
            }
            pbdp_status status = try_record(taker, (uint8_t)slot, (uint8_t)index, &refusal);
            if (status != PBDP_OK || taker->broken_reads == MAX_BROKEN_READS) {
                warn_at(&taker->dump->warnings, &taker->dump->arena, NOWHERE,
                        "the walk ended at slot %zu, index %zu", slot, index);
                return status;
            }
            if (progress != NULL) {
                progress(count_set(ranges->slots, slot) * per_slot +
                             count_set(ranges->indexes, index + 1),
                         count_set(ranges->slots, 256) * per_slot);
            }
        }
    }
    return PBDP_OK;
}

pbdp_status dump_take(struct access *access, const struct dump_ranges *ranges,
                      dump_progress *progress, struct dump *dump, struct error *error)
{
    *dump = (struct dump){.protocol = access_protocol(access),
                          .address = access_station(access)->address};
    char now[32] = "";
    struct tm utc;
    strftime(now, sizeof now, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &utc));
    dump->time = arena_text(&dump->arena, now);
    struct taker taker = {.access = access, .dump = dump, .error = error};
    pbdp_status status =
        ranges != NULL ? walk(&taker, ranges, progress) : access_identify(access, error);
    if (ranges == NULL && status == PBDP_OK) {
        status = take_objects(&taker, progress);
    }
    if (status == PBDP_NO_MEMORY) {
        error_set(error, NOWHERE, "out of memory");
    }
    dump->has_ident = access->has_ident;
    dump->ident = access->ident;
    return status;
}
