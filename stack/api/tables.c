/* What a bench's signals and objects are. */
#include <math.h>
#include <pbdp/bench.h>

#include "stack/api/names.h"
#include "stack/api/status.h"
#include "stack/bus/parts.h"
#include "stack/fieldbus.h"

static pbdp_signal_kind kind_of(const struct signal *signal)
{
    switch (signal->kind) {
    case SIGNAL_BYTES:
        return PBDP_SIGNAL_BYTES;
    case SIGNAL_WORD:
        return PBDP_SIGNAL_WORD;
    case SIGNAL_EDGE:
        return PBDP_SIGNAL_EDGE;
    default:
        return signal->conversion.field.bit_count == 1 ? PBDP_SIGNAL_BIT : PBDP_SIGNAL_NUMBER;
    }
}

pbdp_status pbdp_get_signal_info(pbdp_bus *bus, const char *signal, pbdp_signal_kind *kind,
                                 int *is_output, const char **title)
{
    if (bus == NULL || signal == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct signal_ref ref;
    if (!api_find_signal(bus, signal, &ref)) {
        return PBDP_BAD_CALL;
    }
    API_GIVE(kind, kind_of(ref.signal));
    API_GIVE(is_output, ref.signal->output);
    API_GIVE(title, ref.signal->title);
    return PBDP_OK;
}

pbdp_status pbdp_get_named_value(pbdp_bus *bus, const char *signal, size_t index, const char **name,
                                 double *value)
{
    API_GIVE(value, NAN);
    if (name == NULL || (*name = NULL, bus == NULL || signal == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct signal_ref ref;
    if (!api_find_signal(bus, signal, &ref)) {
        return PBDP_BAD_CALL;
    }
    if (index < ref.signal->conversion.name_count) {
        *name = ref.signal->conversion.names[index].text;
        API_GIVE(value, (double)ref.signal->conversion.names[index].value);
    }
    return PBDP_OK;
}

pbdp_status pbdp_get_value_name(pbdp_bus *bus, const char *signal, double value, const char **name)
{
    if (name == NULL || (*name = NULL, bus == NULL || signal == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct signal_ref ref;
    if (!api_find_signal(bus, signal, &ref)) {
        return PBDP_BAD_CALL;
    }
    const struct conversion *conversion = &ref.signal->conversion;
    const struct choice *named = choice_for(conversion->names, conversion->name_count, value);
    *name = named != NULL ? named->text : NULL;
    return PBDP_OK;
}

pbdp_status pbdp_get_bit_name(pbdp_bus *bus, const char *word, size_t index, const char **bit)
{
    if (bit == NULL || (*bit = NULL, bus == NULL || word == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct signal_ref ref;
    if (!api_find_signal(bus, word, &ref)) {
        return PBDP_BAD_CALL;
    }
    size_t first = (size_t)(ref.signal - bus->bench->stations[ref.station].signals) + 1;
    *bit = index < ref.signal->flag_count ? bus->full_names[ref.station][first + index] : NULL;
    return PBDP_OK;
}

pbdp_status pbdp_get_save_object(pbdp_bus *bus, const char *station, const char **object)
{
    if (object == NULL || (*object = NULL, bus == NULL || station == NULL)) {
        return API_NULL_ARGUMENT;
    }
    size_t own = 0;
    if (!api_find_station(bus, station, &own)) {
        return PBDP_BAD_CALL;
    }
    const struct profile *profile = bus->bench->stations[own].profile;
    const struct object *save = profile != NULL ? profile_object_for(profile, PURPOSE_SAVE) : NULL;
    *object = save != NULL ? bus->object_names[own][save - profile->objects] : NULL;
    return PBDP_OK;
}

pbdp_status pbdp_get_object_name(pbdp_bus *bus, const char *station, size_t index,
                                 const char **object)
{
    if (object == NULL || (*object = NULL, bus == NULL || station == NULL)) {
        return API_NULL_ARGUMENT;
    }
    size_t own = 0;
    if (!api_find_station(bus, station, &own)) {
        return PBDP_BAD_CALL;
    }
    const struct profile *profile = bus->bench->stations[own].profile;
    *object =
        profile != NULL && index < profile->object_count ? bus->object_names[own][index] : NULL;
    return PBDP_OK;
}

/* NULL is a wrong name, and leaves the message. */
static const struct object *find(pbdp_bus *bus, const char *name, struct access *access)
{
    struct error error;
    const struct object *object = api_find_object(bus, name, access, &error);
    api_result(object != NULL ? PBDP_OK : PBDP_BAD_CALL, &error);
    return object;
}

pbdp_status pbdp_get_object_info(pbdp_bus *bus, const char *object, pbdp_object_kind *kind,
                                 pbdp_object_access *access, const char **type, const char **title)
{
    static const pbdp_object_access accesses[] = {
        [OBJECT_SETTING] = PBDP_ACCESS_SETTING,   [OBJECT_CONSTANT] = PBDP_ACCESS_CONSTANT,
        [OBJECT_MEASURED] = PBDP_ACCESS_MEASURED, [OBJECT_ACTION] = PBDP_ACCESS_ACTION,
        [OBJECT_LINK] = PBDP_ACCESS_LINK,         [OBJECT_COPY] = PBDP_ACCESS_COPY};
    if (bus == NULL || object == NULL) {
        return API_NULL_ARGUMENT;
    }
    const struct object *found = find(bus, object, &(struct access){0});
    if (found == NULL) {
        return PBDP_BAD_CALL;
    }
    pbdp_object_kind coded = found->choice_count > 0 ? PBDP_OBJECT_CHOICE : PBDP_OBJECT_NUMBER;
    API_GIVE(kind, found->is_text ? PBDP_OBJECT_TEXT : coded);
    API_GIVE(access, accesses[found->access]);
    API_GIVE(type, object_type_name(found));
    API_GIVE(title, found->title);
    return PBDP_OK;
}

pbdp_status pbdp_get_object_address(pbdp_bus *bus, const char *object, unsigned *group,
                                    unsigned *entry)
{
    if (bus == NULL || object == NULL || group == NULL || entry == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct access access;
    const struct object *found = find(bus, object, &access);
    if (found == NULL) {
        return PBDP_BAD_CALL;
    }
    struct object_address address = found->address;
    *group = address.group;
    *entry = address.entry;
    return PBDP_OK;
}

pbdp_status pbdp_get_object_range(pbdp_bus *bus, const char *object, double *minimum,
                                  double *maximum)
{
    API_GIVE(minimum, NAN);
    API_GIVE(maximum, NAN);
    if (bus == NULL || object == NULL || minimum == NULL || maximum == NULL) {
        return API_NULL_ARGUMENT;
    }
    const struct object *found = find(bus, object, &(struct access){0});
    if (found == NULL) {
        return PBDP_BAD_CALL;
    }
    *minimum = found->minimum;
    *maximum = found->maximum;
    return PBDP_OK;
}

pbdp_status pbdp_get_object_choice(pbdp_bus *bus, const char *object, size_t index,
                                   const char **choice)
{
    if (choice == NULL || (*choice = NULL, bus == NULL || object == NULL)) {
        return API_NULL_ARGUMENT;
    }
    const struct object *found = find(bus, object, &(struct access){0});
    if (found == NULL) {
        return PBDP_BAD_CALL;
    }
    *choice = index < found->choice_count ? found->choices[index].text : NULL;
    return PBDP_OK;
}

pbdp_status pbdp_get_object_unit(pbdp_bus *bus, const char *object, const char **unit)
{
    if (unit == NULL || (*unit = "", bus == NULL || object == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct access access;
    const struct object *found = find(bus, object, &access);
    if (found == NULL) {
        return PBDP_BAD_CALL;
    }
    const struct station *station = access_station(&access);
    int channel = found->conversion.channel;
    if (channel == NO_CHANNEL || station->profile->channels[channel].unit == NULL) {
        *unit = conversion_reading(&found->conversion, station->scales, 0).unit;
        return PBDP_OK;
    }
    struct error error;
    struct record record;
    struct object_value value;
    pbdp_status status = access_read(&access, found, &record, &value, &error);
    if (status != PBDP_OK) {
        return api_fail(status, "%s: %s", object, error.text);
    }
    *unit = value.unit;
    return PBDP_OK;
}
