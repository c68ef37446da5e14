/* The part of access.h that reads and writes objects by their meaning. */
#include "base/bytes.h"
#include "base/name.h"
#include "stack/bus/bus.h"
#include "stack/engine/station.h"
#include "stack/objects/access.h"
#include "stack/objects/edits.h"

static pbdp_status read_scale(struct access *access, const struct object *object,
                              struct scale *scales, struct error *error)
{
    const struct station *station = access_station(access);
    profile_forget_scales(station->profile, station->scales, scales);
    if (object->conversion.channel == NO_CHANNEL) {
        return PBDP_OK;
    }
    const struct profile_channel *channel = &station->profile->channels[object->conversion.channel];
    const struct object *parts[] = {channel->decimals, channel->unit};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        struct record record;
        pbdp_status status =
            parts[i] != NULL ? access_read_record(access, parts[i], &record, error) : PBDP_OK;
        if (status != PBDP_OK) {
            error_prepend(error, NOWHERE, "its scale needs %s", parts[i]->name);
            return status;
        }
        if (parts[i] != NULL) {
            profile_learn_scale(station->profile, parts[i], &record, scales);
        }
    }
    return PBDP_OK;
}

/* Zeros leave an unsigned number as it is. A setting is written back, so its length must be right.
 */
static bool may_be_short(const struct object *object)
{
    enum field_type type = object->conversion.field.type;
    return (type == FIELD_UINT16 || type == FIELD_UINT32) && object->purpose != PURPOSE_TYPE &&
           object->access != OBJECT_SETTING && object->access != OBJECT_COPY;
}

bool access_decode(const struct object *object, const struct scale *scales,
                   const struct record *record, struct object_value *value, struct error *error)
{
    if (!object->conversion.field.little_endian || object->is_text) {
        return object_decode(object, scales, record, value, error);
    }
    struct record whole = *record;
    while (may_be_short(object) && whole.length > 0 &&
           whole.length < field_width(object->conversion.field.type)) {
        whole.bytes[whole.length++] = 0;
    }
    /* An action's choices are what to write. Reading 1010 gives a count, or what it can do. */
    struct object as_read = *object;
    if (object->access == OBJECT_ACTION && object_choice(object, &whole) == NULL) {
        as_read.choice_count = 0;
    }
    return object_decode(&as_read, scales, &whole, value, error);
}

pbdp_status access_read(struct access *access, const struct object *object, struct record *record,
                        struct object_value *value, struct error *error)
{
    if (object->write_only) {
        error_set(error, NOWHERE, "it is write-only");
        return PBDP_BAD_CALL;
    }
    struct scale scales[MAX_CHANNELS];
    pbdp_status status = access_identify(access, error);
    if (status == PBDP_OK) {
        status = read_scale(access, object, scales, error);
    }
    if (status == PBDP_OK) {
        status = access_read_record(access, object, record, error);
    }
    return status != PBDP_OK || access_decode(object, scales, record, value, error)
               ? status
               : PBDP_DEVICE_FAILED;
}

static void tell_of_rounding(struct access *access, const struct object *object,
                             const struct record *wanted, const struct record *kept)
{
    struct field field = object->conversion.field;
    struct error text;
    error_set(&text, NOWHERE, "%s: the device has rounded %s up from %s to %s",
              access_station(access)->name, object->name,
              number_text(field_number(field, field_get(field, wanted->bytes)), -1).text,
              number_text(field_number(field, field_get(field, kept->bytes)), -1).text);
    bus_add_event(access->bus, EVENT_WARNING, text.text, "");
}

static pbdp_status read_back(struct access *access, const struct object *object,
                             struct record *record, struct error *error)
{
    struct record present;
    pbdp_status status = access_read_record(access, object, &present, error);
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "it was written, but could not be read back");
    } else if (!object_has_taken(object, record, &present)) {
        error_set(error, NOWHERE, "the device took %s, but reads back %s",
                  hex_spaced(record->bytes, record->length).text,
                  hex_spaced(present.bytes, present.length).text);
        status = PBDP_DEVICE_FAILED;
    } else if (!object_same(object, record, &present)) {
        tell_of_rounding(access, object, record, &present);
        *record = present;
    }
    return status;
}

pbdp_status access_write_record(struct access *access, const struct object *object,
                                struct record *record, bool *written, struct error *error)
{
    struct record present = {.length = 0};
    bool padded = object_is_part(object) || (object->is_text && !object_is_wide(object) &&
                                             !object->write_only && !object->read_acts);
    *written = false;
    pbdp_status status = padded ? access_read_record(access, object, &present, error) : PBDP_OK;
    if (status != PBDP_OK) {
        return status;
    }
    if (object_is_part(object) && present.length != record->length) {
        error_set(error, NOWHERE, "not written, since its other bits came in %zu bytes, not %zu",
                  present.length, record->length);
        return PBDP_DEVICE_FAILED;
    }
    if (padded) {
        object_pad(object, &present, false, record);
    }
    transfer_for_object(&access->last, object, record);
    status = access_transfer(access, error);
    if (object->is_text && access->last.refusal == REFUSAL_WRONG_LENGTH &&
        object_pad(object, &present, true, record)) {
        transfer_for_object(&access->last, object, record);
        status = access_transfer(access, error);
    }
    *written = status == PBDP_OK;
    return status != PBDP_OK || object->access == OBJECT_ACTION || object->write_only ||
                   object->read_acts
               ? status
               : read_back(access, object, record, error);
}

bool access_check_not_driven(const struct access *access, const struct object *object,
                             struct error *error)
{
    const struct station *station = access_station(access);
    for (size_t i = 0; !access->standalone && i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        if (signal->kind == SIGNAL_LEVEL && signal->unavailable == NULL &&
            name_equal(signal->name, object->name)) {
            return FAIL(error,
                        "the control word sets this in every cycle; set the signal %s.%s instead",
                        station->name, signal->name);
        }
    }
    return true;
}

pbdp_status access_read_switch(struct access *access, const struct object *object, bool *on,
                               struct error *error)
{
    struct scale scales[MAX_CHANNELS] = {{0}};
    struct record record;
    struct object_value value;
    pbdp_status status = access_read_record(access, object, &record, error);
    if (status == PBDP_OK && !object_decode(object, scales, &record, &value, error)) {
        status = PBDP_DEVICE_FAILED;
    }
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "it needs %s", object->name);
    }
    *on = status == PBDP_OK && field_get(object->conversion.field, record.bytes) != 0;
    return status;
}

static const struct choice *first_choice_that_is_on(const struct object *object)
{
    for (size_t i = 0; i < object->choice_count; i++) {
        if (object->choices[i].value != 0) {
            return &object->choices[i];
        }
    }
    static const struct choice one = {.value = 1, .text = "1"};
    return &one;
}

pbdp_status access_write_switch(struct access *access, const struct object *object, bool on,
                                struct error *error)
{
    struct record record = {.length = field_width(object->conversion.field.type)};
    field_put(object->conversion.field, record.bytes,
              on ? (uint32_t)first_choice_that_is_on(object)->value : 0);
    return access_write_record(access, object, &record, &(bool){false}, error);
}

static pbdp_status check_needs(struct access *access, const struct object *object,
                               struct error *error)
{
    const struct object *needed = object->needs;
    bool on = true;
    pbdp_status status = needed != NULL ? access_read_switch(access, needed, &on, error) : PBDP_OK;
    if (status == PBDP_OK && !on) {
        error_set(error, NOWHERE, "the device takes it only while %s is on; write %s=%s first",
                  needed->name, needed->name, first_choice_that_is_on(needed)->text);
        return PBDP_DEVICE_FAILED;
    }
    return status;
}

static void warn_of_discards(struct access *access, const struct object *object)
{
    const struct station *station = access_station(access);
    const struct object *original =
        object->access == OBJECT_COPY ? dump_original(station->profile, object) : NULL;
    struct object_links discards = (original != NULL ? original : object)->discards;
    struct error text;
    error_set(&text, NOWHERE, "%s: a change of %s makes the device discard", station->name,
              object->name);
    for (size_t i = 0; i < discards.count; i++) {
        error_append(&text, "%s %s", i > 0 ? "," : "", discards.items[i]->name);
    }
    if (discards.count > 0) {
        bus_add_event(access->bus, EVENT_WARNING, text.text, "; write those after it");
    }
}

pbdp_status access_write(struct access *access, const struct object *object,
                         const struct given_value *given, struct object_value *value,
                         struct error *error)
{
    if (!object_check_value(object, given, error) ||
        !access_check_not_driven(access, object, error)) {
        return PBDP_BAD_CALL;
    }
    struct scale scales[MAX_CHANNELS];
    struct record record;
    pbdp_status status = access_identify(access, error);
    if (status == PBDP_OK) {
        status = check_needs(access, object, error);
    }
    if (status == PBDP_OK) {
        status = read_scale(access, object, scales, error);
    }
    if (status != PBDP_OK) {
        return status;
    }
    if (!object_encode_value(object, scales, given, &record, error)) {
        return PBDP_BAD_CALL;
    }
    bool written = false;
    status = access_write_record(access, object, &record, &written, error);
    if (written || access->last.in_doubt) {
        warn_of_discards(access, object);
    }
    return status != PBDP_OK || object_decode(object, scales, &record, value, error)
               ? status
               : PBDP_DEVICE_FAILED;
}
