#include "stack/objects/edits.h"

#include "base/name.h"

static void warn_of_overruled(struct dump *dump, const struct dump_entry *entry, const char *key,
                              const char *counts)
{
    warn_at(&dump->warnings, &dump->arena, NOWHERE,
            "%s: its \"%s\" doesn't count, since the profile %s gives %s", entry->name, key,
            dump->profile->name, counts[0] != '\0' ? counts : "none");
}

static void attach_object(struct dump *dump, struct dump_entry *entry, const struct object *object)
{
    const struct conversion *conversion = &object->conversion;
    if (entry->has_access && entry->access != object->access) {
        warn_of_overruled(dump, entry, "access", object_access_name(object->access));
    }
    if (entry->canopen != NULL && !name_equal(entry->canopen, object->canopen)) {
        warn_of_overruled(dump, entry, "canopen", object->canopen);
    }
    if (entry->unit[0] != '\0' && conversion->channel == NO_CHANNEL &&
        (conversion->unit[0] == '\0' || object->choice_count > 0)) {
        warn_of_overruled(dump, entry, "unit", "");
    }
    entry->converted = dump->protocol != dump->profile->protocol;
    if (entry->converted) {
        dump_turn_round(object, &entry->raw);
    }
    entry->object = object;
    entry->access = object->access;
}

void dump_attach_profile(struct dump *dump, const struct profile *profile)
{
    dump->profile = profile;
    for (size_t i = 0; profile != NULL && i < profile->object_count; i++) {
        const struct dump_entry *found = dump_find(dump, profile->objects[i].name);
        if (found != NULL) {
            attach_object(dump, &dump->entries[found - dump->entries], &profile->objects[i]);
        }
    }
}

static bool reads_as(const struct dump_entry *entry, const struct scale *scales)
{
    struct object_value value;
    struct error error;
    return entry->has_raw && access_decode(entry->object, scales, &entry->raw, &value, &error) &&
           dump_same_value(entry, &(struct dump_entry){.value = value.text,
                                                       .is_number = value.is_number,
                                                       .unit = value.unit});
}

bool dump_entry_is_unedited(const struct dump_entry *entry, const struct scale *dumped_scales)
{
    int channel = entry->object->conversion.channel;
    if (channel == NO_CHANNEL || dumped_scales[channel].decimals != DECIMALS_UNKNOWN) {
        return reads_as(entry, dumped_scales);
    }
    struct scale scales[MAX_CHANNELS] = {{0}};
    for (; scales[channel].decimals <= MAX_DECIMALS; scales[channel].decimals++) {
        if (reads_as(entry, scales)) {
            return true;
        }
    }
    return false;
}

static bool disagrees(const struct dump_entry *entry, const struct scale *dumped_scales)
{
    if (!entry->has_raw || entry->value == NULL) {
        return false;
    }
    if (entry->object != NULL) {
        return !dump_entry_is_unedited(entry, dumped_scales);
    }
    struct hex_text raw = hex_compact(entry->raw.bytes, entry->raw.length);
    return dump_entry_is_walked(entry) &&
           !dump_same_value(entry, &(struct dump_entry){.value = raw.text, .unit = ""});
}

const struct object *dump_original(const struct profile *profile, const struct object *copy)
{
    struct error name;
    const struct object *original =
        object_is_part(copy) ? profile_object_at(profile, copy->address.group, copy->address.entry)
                             : NULL;
    for (size_t i = 0; original == NULL && i < profile->format_count; i++) {
        const char *suffix = profile->formats[i].suffix;
        if (suffix != NULL && suffix[0] != '\0') {
            error_set(&name, NOWHERE, "%s%s", copy->name, suffix);
            original = profile_find_object(profile, name.text, &(struct error){""});
        }
    }
    return original;
}

const char *dump_original_name(const struct profile *profile, const struct object *copy)
{
    const struct object *original = dump_original(profile, copy);
    return original != NULL ? original->name : "the setting that it is a copy of";
}

void dump_warn_of_edits(struct dump *dump)
{
    struct scale dumped_scales[MAX_CHANNELS] = {{0}};
    if (dump->profile != NULL) {
        dump_scales(dump, NULL, dumped_scales);
    }
    for (size_t i = 0; i < dump->count; i++) {
        const struct object *object = dump->entries[i].object;
        if (!disagrees(&dump->entries[i], dumped_scales)) {
            continue;
        }
        if (dump->profile != NULL && object != NULL && object->access == OBJECT_COPY) {
            warn_at(&dump->warnings, &dump->arena, NOWHERE,
                    "%s was edited, but is only a copy; edit %s instead", object->name,
                    dump_original_name(dump->profile, object));
        } else {
            warn_at(&dump->warnings, &dump->arena, NOWHERE,
                    "%s was edited; its \"value\" counts, not its \"raw\"", dump->entries[i].name);
        }
    }
}
