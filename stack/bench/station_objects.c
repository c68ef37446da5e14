#include "base/bytes.h"
#include "stack/bench/reader.h"
#include "stack/fieldbus.h"

#define MIN_SCALE_CHECK (500 * TIME_MS)
#define MAX_SCALE_CHECK (3600 * TIME_SECOND)

static bool uses_channel(const struct station *station, int channel)
{
    bool used = false;
    for (size_t i = 0; i < station->signal_count; i++) {
        used |= station->signals[i].conversion.channel == channel;
    }
    for (size_t i = 0; i < station->setup_step_count; i++) {
        used |= station->setup_steps[i].object->conversion.channel == channel;
    }
    return used;
}

/* Scales are read after the settings that change them, and before those that depend on them. */
static int order_of(const struct setup_step *step)
{
    return step->value == NULL ? 0 : step->object->order;
}

static void add_step(struct station *station, struct setup_step step)
{
    size_t at = station->setup_step_count++;
    for (; at > 0 && order_of(&station->setup_steps[at - 1]) > order_of(&step); at--) {
        station->setup_steps[at] = station->setup_steps[at - 1];
    }
    station->setup_steps[at] = step;
}

static bool check_stated_scale(struct bench_reader *reader, const struct setting *line,
                               struct setup_step step, const struct station *station)
{
    const struct object *object = step.object;
    struct scale scales[MAX_CHANNELS];
    struct record record;
    profile_forget_scales(station->profile, NULL, scales);
    if (object->rescales &&
        object_encode_value(object, scales, step.value, &record, reader->error)) {
        profile_learn_scale(station->profile, object, &record, scales);
    }
    for (size_t i = 0; i < station->profile->channel_count; i++) {
        if (scales_conflict(station->scales[i], scales[i])) {
            return FAIL_AT(reader->error, line->place,
                           "%s contradicts this station's `decimals` or `unit`; remove that line",
                           line->key);
        }
    }
    return true;
}

static bool read_value(struct bench_reader *reader, const struct setting *line, const char *name,
                       struct station *station)
{
    const struct object *object = profile_find_object(station->profile, name, reader->error);
    if (object == NULL) {
        return FAIL_WITHIN(reader->error, line->place, "%s", "");
    }
    if (object->access == OBJECT_ACTION) {
        return FAIL_AT(reader->error, line->place,
                       "%s is an action, not a setting; use `pbdp write` for it", object->name);
    }
    if (object->access == OBJECT_LINK) {
        return FAIL_AT(reader->error, line->place,
                       "%s sets up the device's link to the bus, such as a node id or a COB-ID, so "
                       "a run never writes it; use `pbdp write` for it",
                       object->name);
    }
    struct given_value *value = arena_alloc(&reader->bench->arena, 1, sizeof *value);
    if (value == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    if (!object_parse(object, line->value, value, reader->error)) {
        return FAIL_SETTING(reader->error, line);
    }
    if (!station->has_object_channel) {
        return FAIL_AT(reader->error, line->place, "%s needs %s, which is off for %s", line->key,
                       station->bus->fieldbus->object_channel, station->name);
    }
    struct setup_step step = {object, value, line->place};
    add_step(station, step);
    station->setup_writes++;
    return check_stated_scale(reader, line, step, station);
}

static bool read_scale_check(struct bench_reader *reader, const struct section *section,
                             struct station *station)
{
    if (station->setup_step_count == station->setup_writes) {
        return refuse_keys(reader, section, (const char *const[]){"check_scale", NULL},
                           "is for a device that tells its decimal places or unit by DPV1, as a "
                           "T12 does; remove it here");
    }
    return section_duration(section, "check_scale", MIN_SCALE_CHECK, MAX_SCALE_CHECK,
                            &station->scale_check, reader->error);
}

bool read_station_objects(struct bench_reader *reader, const struct section *section,
                          struct station *station)
{
    const struct profile *profile = station->profile;
    if (profile == NULL) {
        return read_scale_check(reader, section, station);
    }
    station->setup_steps =
        arena_alloc(&reader->bench->arena, section->count + 3 * profile->channel_count,
                    sizeof *station->setup_steps);
    if (station->setup_steps == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (size_t i = 0; i < section->count; i++) {
        const char *name = setting_after(&section->settings[i], "object.");
        if (name != NULL && !read_value(reader, &section->settings[i], name, station)) {
            return false;
        }
    }
    for (size_t i = 0; i < profile->channel_count && station->has_object_channel; i++) {
        const struct profile_channel *channel = &profile->channels[i];
        const struct object *parts[] = {channel->decimals, channel->unit, channel->twin};
        for (size_t j = 0; j < COUNT_OF(parts) && uses_channel(station, (int)i); j++) {
            if (parts[j] != NULL) {
                add_step(station, (struct setup_step){.object = parts[j]});
            }
        }
    }
    return read_scale_check(reader, section, station);
}

const struct signal *station_unscaled_signal(const struct station *station,
                                             const struct scale *scales)
{
    for (size_t i = 0; i < station->signal_count; i++) {
        const struct conversion *conversion = &station->signals[i].conversion;
        if (conversion->channel != NO_CHANNEL && conversion->field.type != FIELD_FLOAT &&
            scales[conversion->channel].decimals == DECIMALS_UNKNOWN) {
            return &station->signals[i];
        }
    }
    return NULL;
}

bool station_selection(const struct station *station, const uint8_t *outputs, uint32_t *selection)
{
    bool found = false;
    *selection = 0;
    for (size_t i = 0; i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        if (signal->rescales && signal->unavailable == NULL) {
            *selection = *selection << signal->conversion.field.bit_count |
                         field_get(signal->conversion.field, outputs);
            found = true;
        }
    }
    return found;
}
