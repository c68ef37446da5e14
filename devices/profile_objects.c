/* Reads a profile's [objects], and what its [channels] say about them. */
#include <math.h>

#include "base/attributes.h"
#include "base/bytes.h"
#include "base/name.h"
#include "devices/profile_reader.h"

enum {
    MAX_OBJECTS = 1024
};

/* What a value means depends on the unit and the decimal places, so those are written first. */
enum {
    ORDER_OF_UNIT = -3,
    ORDER_OF_TWIN,
    ORDER_OF_DECIMALS,
    USUAL_ORDER = 5
};

static bool read_numbers(const struct section *attributes, struct object *object,
                         struct error *error)
{
    int64_t slot = 0;
    int64_t index = 0;
    int64_t length = OBJECT_MAX_DATA;
    int64_t order = USUAL_ORDER;
    if (!section_integer(attributes, "slot", 0, UINT8_MAX - 1, &slot, error) ||
        !section_integer(attributes, "index", 0, UINT8_MAX, &index, error) ||
        !section_integer(attributes, "length", 1, OBJECT_MAX_DATA, &length, error) ||
        !section_integer(attributes, "order", 1, 9, &order, error) ||
        !section_real(attributes, "min", &object->minimum, error) ||
        !section_real(attributes, "max", &object->maximum, error)) {
        return false;
    }
    object->slot = (uint8_t)slot;
    object->index = (uint8_t)index;
    object->max_length = (size_t)length;
    object->order = (int)order;
    return true;
}

/* `here` is false for an object that only the other fieldbus reaches. */
static bool read_address(const struct profile *profile, const struct section *attributes,
                         struct object *object, bool *here, struct error *error)
{
    object->canopen = section_text(attributes, "canopen", "");
    object->has_slot = object->canopen[0] == '\0' || section_find(attributes, "slot") != NULL ||
                       section_find(attributes, "index") != NULL;
    if (profile->protocol == PROTOCOL_PROFIBUS) {
        *here = object->has_slot;
        object->address = (struct object_address){object->slot, object->index};
        return !*here || (section_require(attributes, "slot", error) &&
                          section_require(attributes, "index", error));
    }
    *here = object->canopen[0] != '\0';
    object->conversion.field.little_endian = true;
    if (!*here) {
        return section_find(attributes, "slot") != NULL ||
               section_require(attributes, "canopen", error);
    }
    return object_parse_address(object->canopen, &object->address, error) ||
           FAIL_WITHIN(error, attributes->place, "canopen");
}

static bool check_place(const struct profile *profile, const struct object *object,
                        struct place place, struct error *error)
{
    const struct object *twin =
        profile_object_at(profile, object->address.group, object->address.entry);
    if (object_is_part(object)) {
        return (twin != NULL && twin->conversion.field.type == object->conversion.field.type &&
                !twin->is_text && !object->is_text) ||
               FAIL_AT(error, place,
                       "%s is some bits of an object; list that before it, with the same type and "
                       "address",
                       object->name);
    }
    return twin == NULL ||
           FAIL_AT(error, place, "%s has the %s of %s", object->name,
                   profile->protocol == PROTOCOL_PROFIBUS ? "slot and index" : "CANopen address",
                   twin->name);
}

static bool read_habits(const struct profile *profile, const struct section *attributes,
                        struct object *object, struct error *error)
{
    const struct setting *needs = section_find(attributes, "needs");
    if (needs != NULL &&
        (object->needs = profile_find_object(profile, needs->value, error)) == NULL) {
        error_append(error, ". List it before this line");
        return FAIL_SETTING(error, needs);
    }
    struct field *field = &object->conversion.field;
    return section_yes_no(attributes, "write_only", &object->write_only, error) &&
           section_yes_no(attributes, "rounds_up", &object->rounds_up, error) &&
           field_read_bits(attributes, 8 * (unsigned)field_width(field->type), field, error);
}

static void warn_of_unused_attributes(struct profile *profile, const struct section *attributes,
                                      const struct object *object, struct arena *arena)
{
    static const char *const of_numbers[] = {"min",  "max",     "scale", "add",
                                             "unit", "channel", "codes"};
    static const char *const of_free_numbers[] = {"min", "max", "unit"};
    for (size_t i = 0; object->is_text && i < COUNT_OF(of_numbers); i++) {
        profile_warn_unused(profile, attributes, of_numbers[i], "on a text", arena);
    }
    bool chosen = object->choice_count > 0 && object->purpose != PURPOSE_TYPE;
    for (size_t i = 0; chosen && i < COUNT_OF(of_free_numbers); i++) {
        profile_warn_unused(profile, attributes, of_free_numbers[i], "with `choices`", arena);
    }
    if (!object->is_text) {
        profile_warn_unused(profile, attributes, "length", "on a number", arena);
    }
    if (object->access != OBJECT_SETTING) {
        profile_warn_unused(profile, attributes, "order", "without access=setting", arena);
    }
    if (object->purpose != PURPOSE_NONE && profile_object_for(profile, object->purpose) != NULL &&
        object->purpose != PURPOSE_TYPE && object->purpose != PURPOSE_LOAD &&
        object->purpose != PURPOSE_RESTART) {
        profile_warn_unused(profile, attributes, "is", "since an earlier object has that purpose",
                            arena);
    }
    if (object->minimum > object->maximum) {
        warn_at(&profile->warnings, arena, attributes->place,
                "min is above max, so %s takes no value", object->name);
    }
}

static bool read_object(struct profile *profile, const struct sections *sections,
                        const struct setting *line, struct section *kept, struct arena *arena,
                        struct error *error)
{
    static const char *const keys[] = {
        "type",   "slot",       "index",     "canopen",  "access",    "title",        "min",
        "max",    "choices",    "channel",   "scale",    "add",       "unit",         "codes",
        "length", "order",      "is",        "sim",      "sim_value", "values",       "bit",
        "needs",  "write_only", "rounds_up", "discards", "at_most",   "fixed_unless", NULL};
    static const char *const accesses[] = {OBJECT_ACCESS_NAMES, NULL};
    static const char *const purposes[] = {"none", "type", "firmware", "serial",
                                           "load", "save", "restart",  NULL};
    struct object *object = &profile->objects[profile->object_count];
    *object = (struct object){.name = line->key,
                              .conversion = PLAIN_CONVERSION,
                              .minimum = -INFINITY,
                              .maximum = INFINITY};
    struct section attributes;
    int type = 0;
    int access = 0;
    int purpose = PURPOSE_NONE;
    bool here = false;
    if (!check_plain_name(line->key, line->place, error) ||
        !setting_attributes(line, keys, arena, &attributes, error) ||
        !section_require(&attributes, "type", error) || !read_numbers(&attributes, object, error) ||
        !read_address(profile, &attributes, object, &here, error)) {
        return false;
    }
    if (!here) {
        return true;
    }
    if (!section_require(&attributes, "access", error) ||
        !type_read(&attributes, TYPE_TEXT, &type, error) ||
        !section_choice(&attributes, "access", accesses, &access, error) ||
        !section_choice(&attributes, "is", purposes, &purpose, error) ||
        !profile_read_meaning(profile, &attributes, arena, &object->conversion, &object->role,
                              error)) {
        return false;
    }
    object->is_text = type == TYPE_TEXT;
    object->conversion.field.type = object->is_text ? FIELD_UINT8 : (enum field_type)type;
    object->conversion.channel = object->is_text ? NO_CHANNEL : object->conversion.channel;
    object->access = (enum object_access)access;
    object->purpose = (enum object_purpose)purpose;
    object->rescales = purpose == PURPOSE_LOAD || purpose == PURPOSE_RESTART;
    object->title = section_text(&attributes, "title", line->key);
    object->simulated = section_text(&attributes, "sim_value", NULL);
    if (!read_habits(profile, &attributes, object, error) ||
        !check_place(profile, object, line->place, error) ||
        !profile_read_values(&attributes, arena, object, error) ||
        !profile_read_choices(sections, &attributes, arena, object, error)) {
        return false;
    }
    warn_of_unused_attributes(profile, &attributes, object, arena);
    *kept = attributes;
    return name_index_add(&profile->object_names, object->name, profile->object_count++, arena) ||
           FAIL_MEMORY(error);
}

static bool link_channel(struct profile *profile, const struct section *attributes, const char *key,
                         int order, const struct object **link, struct error *error)
{
    const struct setting *name = section_find(attributes, key);
    if (name == NULL) {
        return true;
    }
    *link = profile_find_object(profile, name->value, error);
    if (*link == NULL) {
        return FAIL_SETTING(error, name);
    }
    struct object *object = &profile->objects[*link - profile->objects];
    bool for_unit = order == ORDER_OF_UNIT;
    if (object->is_text || object->conversion.channel != NO_CHANNEL ||
        (object->choice_count > 0) != for_unit) {
        return FAIL_AT(error, name->place, "%s: %s must be a plain number %s choices", key,
                       object->name, for_unit ? "with" : "without");
    }
    object->order = order;
    object->rescales = true;
    return true;
}

static bool link_channels(struct profile *profile, const struct section *section,
                          struct arena *arena, struct error *error)
{
    static const char *const keys[] = {"title", "decimals", "also_decimals", "unit", NULL};
    for (size_t i = 0; i < profile->channel_count; i++) {
        struct profile_channel *channel = &profile->channels[i];
        struct section attributes;
        if (!setting_attributes(&section->settings[i], keys, arena, &attributes, error) ||
            !link_channel(profile, &attributes, "unit", ORDER_OF_UNIT, &channel->unit, error) ||
            !link_channel(profile, &attributes, "also_decimals", ORDER_OF_TWIN, &channel->twin,
                          error) ||
            !link_channel(profile, &attributes, "decimals", ORDER_OF_DECIMALS, &channel->decimals,
                          error)) {
            return false;
        }
        if (channel->decimals == NULL) {
            profile_warn_unused(profile, &attributes, "also_decimals", "without `decimals`", arena);
        }
    }
    return true;
}

bool profile_read_objects(struct profile *profile, const struct sections *sections,
                          struct arena *arena, struct error *error)
{
    const struct section *section = sections_find(sections, "objects", "");
    size_t count = section != NULL ? section->count : 0;
    if (count > MAX_OBJECTS) {
        return FAIL_AT(error, section->place, "more than the limit of %d objects", MAX_OBJECTS);
    }
    profile->objects = arena_alloc(arena, count, sizeof *profile->objects);
    struct section *attributes = arena_alloc(arena, count, sizeof *attributes);
    if (profile->objects == NULL || attributes == NULL) {
        return FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        if (!read_object(profile, sections, &section->settings[i],
                         &attributes[profile->object_count], arena, error)) {
            return false;
        }
    }
    for (size_t i = 0; i < sections->count; i++) {
        if (name_equal(sections->items[i].kind, "choices")) {
            profile_review_choices(profile, &sections->items[i], profile->object_count == count,
                                   arena);
        }
    }
    bool good = link_channels(profile, sections_find(sections, "channels", ""), arena, error);
    for (size_t i = 0; good && i < profile->object_count; i++) {
        good = profile_link_object(profile, &attributes[i], &profile->objects[i], arena, error);
    }
    return good;
}
