/* Finding things in a profile that has been read. */
#include "base/name.h"
#include "devices/profile.h"

int profile_find_channel(const struct profile *profile, const char *name, struct error *error)
{
    const char *names[MAX_CHANNELS + 1] = {0};
    for (size_t i = 0; i < profile->channel_count; i++) {
        names[i] = profile->channels[i].name;
    }
    return name_choose(name, names, "channel", error);
}

const char *profile_qualifier(const struct profile *profile)
{
    return profile->protocol == PROTOCOL_CANOPEN ? " on CANopen" : "";
}

int profile_find_datum(const struct profile *profile, const char *name, bool output,
                       struct error *error)
{
    struct nearest nearest = {.wanted = name};
    for (size_t i = 0; i < profile->datum_count; i++) {
        if (profile->data[i].output == output && name_equal(profile->data[i].name, name)) {
            return (int)i;
        }
        if (profile->data[i].output == output) {
            nearest_offer(&nearest, profile->data[i].name);
        }
    }
    error_set(error, NOWHERE, "%s has no %s \"%s\"%s", profile->name, output ? "output" : "input",
              name, profile_qualifier(profile));
    nearest_hint(&nearest, error);
    return -1;
}

bool profile_check_has_objects(const struct profile *profile, struct error *error)
{
    return profile->object_count > 0 ||
           FAIL(error, "%s has no objects to read or write over %s%s%s", profile->title,
                protocol_title(profile->protocol), profile->no_objects[0] != '\0' ? ": " : "",
                profile->no_objects);
}

const struct object *profile_find_object(const struct profile *profile, const char *name,
                                         struct error *error)
{
    struct object_address address;
    size_t position = name_index_find(&profile->object_names, name);
    if (position != NAME_NOT_FOUND) {
        return &profile->objects[position];
    }
    if (profile->protocol == PROTOCOL_CANOPEN && object_parse_address(name, &address, error) &&
        profile_object_at(profile, address.group, address.entry) != NULL) {
        return profile_object_at(profile, address.group, address.entry);
    }
    if (profile->eds != NULL) {
        const struct eds_entry *entry = eds_find_name(profile->eds, name, error);
        return entry != NULL ? &profile->objects[entry - profile->eds->entries] : NULL;
    }
    if (profile_check_has_objects(profile, error)) {
        struct nearest nearest = {.wanted = name};
        for (size_t i = 0; i < profile->object_count; i++) {
            nearest_offer(&nearest, profile->objects[i].name);
        }
        error_set(error, NOWHERE, "%s has no object \"%s\"",
                  profile->objects_only ? "the station" : profile->name, name);
        nearest_hint(&nearest, error);
    }
    return NULL;
}

const struct object *profile_object_at(const struct profile *profile, uint16_t group, uint8_t entry)
{
    for (size_t i = 0; i < profile->object_count; i++) {
        if (object_address_equal(profile->objects[i].address,
                                 (struct object_address){group, entry}) &&
            !object_is_part(&profile->objects[i])) {
            return &profile->objects[i];
        }
    }
    return NULL;
}

const struct object *profile_object_for(const struct profile *profile, enum object_purpose purpose)
{
    for (size_t i = 0; i < profile->object_count; i++) {
        if (profile->objects[i].purpose == purpose) {
            return &profile->objects[i];
        }
    }
    return NULL;
}

static int decimals_in(const struct object *object, const struct record *record)
{
    struct object_value value;
    struct error error;
    bool good = object_decode(object, NULL, record, &value, &error) && value.number >= 0 &&
                value.number <= MAX_DECIMALS && value.number >= object->minimum &&
                value.number <= object->maximum;
    return good ? (int)value.number : DECIMALS_UNKNOWN;
}

void profile_learn_scale(const struct profile *profile, const struct object *object,
                         const struct record *record, struct scale *scales)
{
    for (size_t i = 0; i < profile->channel_count; i++) {
        if (object == profile->channels[i].decimals) {
            scales[i].decimals = decimals_in(object, record);
        }
        if (object == profile->channels[i].unit) {
            const struct choice *choice = object_choice(object, record);
            scales[i].unit = choice == NULL                     ? NULL
                             : name_equal(choice->text, "none") ? ""
                                                                : choice->text;
        }
    }
}

void profile_forget_scales(const struct profile *profile, const struct scale *stated,
                           struct scale *scales)
{
    for (size_t i = 0; i < MAX_CHANNELS; i++) {
        const struct profile_channel *channel = &profile->channels[i];
        scales[i].decimals =
            stated != NULL && channel->decimals == NULL ? stated[i].decimals : DECIMALS_UNKNOWN;
        scales[i].unit = stated != NULL && channel->unit == NULL ? stated[i].unit : NULL;
    }
}

bool profile_check_twin(const struct profile_channel *channel, const struct record *record,
                        struct scale scale, struct error *warning)
{
    int decimals = decimals_in(channel->twin, record);
    return channel->decimals == NULL || decimals == scale.decimals ||
           scale.decimals == DECIMALS_UNKNOWN ||
           FAIL(warning,
                "%s is %d, but %s is %d; values are scaled by the first, so check them against a "
                "known %s",
                channel->decimals->name, scale.decimals, channel->twin->name, decimals,
                channel->name);
}
