#include "stack/sim/records.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FREE_GROUP = 1,
    FREE_RECORDS = 4,
    FREE_LENGTH = 4,
    TEXT_LENGTH = 20,
    COPIES = SIM_FACTORY_SET + 2 /* the working one, and each set */
};

static const struct profile *profile_of(const struct sim_records *records)
{
    const struct profile *profile = records->instrument->station->profile;
    return profile != NULL && profile->object_count > 0 && !profile->objects_only ? profile : NULL;
}

static struct record *stored_set(const struct sim_records *records, size_t set)
{
    return records->working + (set + 1) * records->count;
}

/* Texts are stored at a fixed length, padded with NUL. */
static void store(const struct object *object, const struct record *record, struct record *place)
{
    *place = (struct record){.length = object->is_text ? TEXT_LENGTH : record->length};
    memcpy(place->bytes, record->bytes,
           record->length < place->length ? record->length : place->length);
}

/* The device is set up as the bench file says that it is. */
static const char *factory_value(const struct instrument *instrument, const struct object *object,
                                 struct number_text *number)
{
    const struct profile *profile = instrument->station->profile;
    for (size_t i = 0; i < profile->channel_count; i++) {
        const struct profile_channel *channel = &profile->channels[i];
        if (object == channel->decimals || object == channel->twin) {
            *number = number_text(instrument->scales[i].decimals, 0);
            return number->text;
        }
        if (object == channel->unit && instrument->scales[i].unit != NULL) {
            return instrument->scales[i].unit;
        }
    }
    return object->simulated != NULL ? object->simulated : "";
}

static void set_factory_value(const struct instrument *instrument, const struct object *object,
                              struct record *place)
{
    struct number_text number;
    struct record record;
    struct error error;
    if (!object_encode(object, instrument->scales, factory_value(instrument, object, &number),
                       &record, &error)) {
        record = (struct record){.length = field_width(object->conversion.field.type)};
        field_put(object->conversion.field, record.bytes,
                  object->choice_count > 0 ? (uint32_t)object->choices[0].value : 0);
    }
    store(object, &record, place);
}

bool sim_records_init(struct sim_records *records, struct instrument *instrument)
{
    *records = (struct sim_records){.instrument = instrument};
    const struct profile *profile = profile_of(records);
    records->count = profile != NULL ? profile->object_count : FREE_RECORDS;
    records->working = calloc(COPIES * records->count, sizeof *records->working);
    for (size_t i = 0; records->working != NULL && i < COPIES * records->count; i++) {
        records->working[i].length = FREE_LENGTH;
        if (profile != NULL) {
            set_factory_value(instrument, &profile->objects[i % records->count],
                              &records->working[i]);
        }
    }
    return records->working != NULL;
}

void sim_records_free(struct sim_records *records)
{
    free(records->working);
}

double sim_records_effect(const struct sim_records *records, const struct object *object,
                          const struct record *record)
{
    const struct choice *choice = object_choice(object, record);
    if (choice != NULL) {
        return isnan(choice->effect) ? (double)choice->value : choice->effect;
    }
    return conversion_reading(&object->conversion, records->instrument->scales,
                              field_get(object->conversion.field, record->bytes))
        .value;
}

static void apply_settings(struct sim_records *records)
{
    const struct profile *profile = profile_of(records);
    struct instrument *instrument = records->instrument;
    for (size_t i = 0; i < records->count; i++) {
        profile_learn_scale(profile, &profile->objects[i], &records->working[i],
                            instrument->scales);
    }
    for (size_t i = 0; i < profile->channel_count; i++) {
        const struct object *unit = profile->channels[i].unit;
        const struct choice *choice =
            unit != NULL ? object_choice(unit, &records->working[unit - profile->objects]) : NULL;
        instrument->channels[i].unit_factor =
            choice != NULL && isnormal(choice->effect) ? choice->effect : 1;
    }
    for (size_t i = 0; i < records->count; i++) {
        const struct object *object = &profile->objects[i];
        if (object->access == OBJECT_SETTING && !instrument_keeps(object->role)) {
            instrument_set(instrument, object->role,
                           sim_records_effect(records, object, &records->working[i]));
        }
    }
}

void sim_records_load(struct sim_records *records, size_t set)
{
    records->loaded_set = records->instrument->set = set == SIM_FACTORY_SET ? 0 : set;
    memcpy(records->working, stored_set(records, set), records->count * sizeof *records->working);
    if (profile_of(records) != NULL) {
        apply_settings(records);
    }
}

void sim_records_save(struct sim_records *records, size_t set)
{
    memcpy(stored_set(records, set), records->working, records->count * sizeof *records->working);
}

struct record *sim_records_at(const struct sim_records *records, const struct object *object)
{
    return &records->working[object - profile_of(records)->objects];
}

void sim_records_change(struct sim_records *records, const struct object *object,
                        const struct record *record)
{
    store(object, record, sim_records_at(records, object));
    apply_settings(records);
}

void sim_records_keep(struct sim_records *records, const struct object *object, uint32_t raw)
{
    for (size_t copy = 0; copy <= INSTRUMENT_SETS; copy++) {
        field_put(object->conversion.field,
                  sim_records_at(records, object)[copy * records->count].bytes, raw);
    }
}

void sim_records_power_up(struct sim_records *records)
{
    records->restart_at = TIME_NEVER;
    sim_records_load(records, 0);
}

void sim_records_follow_set(struct sim_records *records, time_ns now)
{
    if (records->instrument->set != records->loaded_set) {
        sim_records_load(records, records->instrument->set);
        records->busy_until = now + SIM_STORAGE_TIME;
    }
}

static enum object_refusal find_record(const struct sim_records *records,
                                       struct object_address address, size_t *number, time_ns now)
{
    const struct profile *profile = profile_of(records);
    if (now < records->busy_until) {
        return REFUSAL_BUSY;
    }
    bool has_group = profile == NULL && address.group <= FREE_GROUP;
    for (*number = 0; *number < records->count; ++*number) {
        struct object_address own = profile != NULL
                                        ? profile->objects[*number].address
                                        : (struct object_address){FREE_GROUP, (uint8_t)*number};
        has_group |= own.group == address.group;
        if (object_address_equal(own, address)) {
            return REFUSAL_NONE;
        }
    }
    return has_group ? REFUSAL_NO_ENTRY : REFUSAL_NO_GROUP;
}

enum object_refusal sim_records_read(struct sim_records *records, struct object_address address,
                                     struct record *record, time_ns now)
{
    size_t number = 0;
    enum object_refusal refusal = find_record(records, address, &number, now);
    if (refusal != REFUSAL_NONE) {
        return refusal;
    }
    *record = records->working[number];
    const struct object *object =
        profile_of(records) != NULL ? &profile_of(records)->objects[number] : NULL;
    if (object != NULL && !object->is_text &&
        (object->access == OBJECT_MEASURED || instrument_keeps(object->role) ||
         object->role.kind == ROLE_SHUNT)) {
        field_put(object->conversion.field, record->bytes,
                  instrument_measure(records->instrument, object, now));
    }
    return REFUSAL_NONE;
}

enum object_refusal sim_records_judge(const struct sim_records *records,
                                      const struct object *object, const struct record *record)
{
    struct object_value value;
    struct error error;
    if (object->access == OBJECT_CONSTANT || object->access == OBJECT_MEASURED) {
        return REFUSAL_READ_ONLY;
    }
    if (!object_decode(object, records->instrument->scales, record, &value, &error) ||
        (object->is_text && record->length > TEXT_LENGTH)) {
        return REFUSAL_WRONG_LENGTH;
    }
    bool listed = object->value_count == 0;
    for (size_t i = 0; i < object->value_count; i++) {
        listed |= object->values[i] == value.number;
    }
    bool good = listed && value.problem == NULL &&
                !(value.number < object->minimum || value.number > object->maximum);
    return good ? REFUSAL_NONE : REFUSAL_OUT_OF_RANGE;
}

static void carry_out(struct sim_records *records, const struct object *object, double value,
                      time_ns now)
{
    size_t set = value >= 1 && value <= INSTRUMENT_SETS ? (size_t)value - 1 : 0;
    if (object->purpose == PURPOSE_LOAD) {
        sim_records_load(records, set);
    } else if (object->purpose == PURPOSE_SAVE) {
        sim_records_save(records, set);
    } else if (object->purpose == PURPOSE_RESTART) {
        records->restart_at = now + SIM_STORAGE_TIME;
    } else {
        instrument_set(records->instrument, object->role, value);
        return;
    }
    records->busy_until = now + SIM_STORAGE_TIME;
}

enum object_refusal sim_records_write(struct sim_records *records, struct object_address address,
                                      const struct record *record, time_ns now)
{
    size_t number = 0;
    enum object_refusal refusal = find_record(records, address, &number, now);
    const struct profile *profile = profile_of(records);
    const struct object *object =
        refusal == REFUSAL_NONE && profile != NULL ? &profile->objects[number] : NULL;
    if (refusal != REFUSAL_NONE ||
        (object != NULL &&
         (refusal = sim_records_judge(records, object, record)) != REFUSAL_NONE)) {
        return refusal;
    }
    records->writes++;
    if (object == NULL) {
        records->working[number] = *record;
    } else if (object->access == OBJECT_ACTION || instrument_keeps(object->role)) {
        carry_out(records, object, sim_records_effect(records, object, record), now);
    } else {
        sim_records_change(records, object, record);
    }
    return REFUSAL_NONE;
}
