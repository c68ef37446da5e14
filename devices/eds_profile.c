#include "devices/eds_profile.h"

#include <math.h>
#include <string.h>

#include "base/name.h"

enum {
    FIRST_APPLICATION_INDEX = 0x2000,
    LAST_TYPE_CODE = 0x1B,
    STEPS_OF_PDO = 4
};

bool eds_field_type(struct eds_type type, enum field_type *field)
{
    *field = type.kind == EDS_FLOAT    ? FIELD_FLOAT
             : type.kind == EDS_SIGNED ? FIELD_INT8
                                       : FIELD_UINT8;
    if (type.kind == EDS_FLOAT) {
        return type.size == field_width(FIELD_FLOAT);
    }
    return (type.kind == EDS_BOOLEAN || type.kind == EDS_SIGNED || type.kind == EDS_UNSIGNED) &&
           field_resize(field, type.size);
}

struct eds_type eds_type_named(const char *name)
{
    for (unsigned code = 1; code <= LAST_TYPE_CODE; code++) {
        struct eds_type type = eds_type_of((uint16_t)code);
        enum field_type field = FIELD_UINT8;
        if (type.kind != EDS_UNKNOWN &&
            (name_equal(name, type.name) ||
             (type.kind != EDS_BOOLEAN && eds_field_type(type, &field) &&
              type_by_name(name) == (int)field))) {
            return type;
        }
    }
    return eds_type_of(0);
}

/* Vendors write "node id", "NodeID" and "NodeID2". */
static bool begins_with_word(const char *name, const char *word)
{
    for (; *word != '\0'; word++, name++) {
        name += *name == '_';
        if (*name != *word) {
            return false;
        }
    }
    return *name < 'a';
}

bool eds_name_has(const struct eds_entry *entry, const char *const *words)
{
    const char *name = entry->identifier;
    for (; *words != NULL; words++) {
        for (const char *at = name; *at != '\0'; at++) {
            if ((at == name || at[-1] == '_') && begins_with_word(at, *words)) {
                return true;
            }
        }
    }
    return false;
}

/* The standard says which of its own objects act, or hold the link. Of others, only names tell. */
static enum object_access access_of(const struct eds_entry *entry)
{
    static const char *const links[] = {"nodeid",
                                        "nodenumber",
                                        "nodeno",
                                        "nodenr",
                                        "nodeaddress",
                                        "nodeaddr",
                                        "canid",
                                        "canidaddress",
                                        "cannodeid",
                                        "canaddress",
                                        "busaddress",
                                        "deviceaddress",
                                        "stationaddress",
                                        "knotennummer",
                                        "knotennr",
                                        "knotenadresse",
                                        "knotenid",
                                        "baud",
                                        "baudrate",
                                        "bitrate",
                                        "canbaud",
                                        "canbaudrate",
                                        "canbitrate",
                                        "canrate",
                                        "canspeed",
                                        "busspeed",
                                        "bittiming",
                                        "uebertragungsrate",
                                        NULL};
    uint16_t index = entry->index;
    if (!eds_writable(entry)) {
        bool moves = index >= FIRST_APPLICATION_INDEX || (index >= 0x1001 && index <= 0x1003);
        return moves && entry->access != EDS_CONST ? OBJECT_MEASURED : OBJECT_CONSTANT;
    }
    if (!eds_readable(entry) || index == 0x1003 || index == 0x1010 || index == 0x1011 ||
        (index >= 0x1023 && index <= 0x1026) || (index >= 0x1F50 && index <= 0x1F5F)) {
        return OBJECT_ACTION;
    }
    return (index >= 0x1200 && index <= 0x127F) ||
                   (index >= FIRST_APPLICATION_INDEX && eds_name_has(entry, links))
               ? OBJECT_LINK
               : OBJECT_SETTING;
}

/* PDOs come last, one by one: the mapping's entries, its count, the settings, and the COB-ID. */
static int order_of(struct object_address address)
{
    if (!object_is_pdo_record(address)) {
        return 0;
    }
    bool is_mapping = (address.group & 0x200) != 0;
    int step = is_mapping ? address.entry == 0 : 2 + (address.entry == 1);
    return STEPS_OF_PDO * (address.group & ~0x200) + step;
}

static bool add_object(struct profile *profile, const struct eds_entry *entry, struct arena *arena)
{
    struct object_address address = {entry->index, entry->sub};
    struct object *object = &profile->objects[profile->object_count];
    *object = (struct object){
        .name = entry->identifier,
        .title = entry->is_member ? arena_printf(arena, "%s: %s", entry->object_name, entry->name)
                                  : entry->name,
        .address = address,
        .canopen = arena_text(arena, object_address_text(address).text),
        .access = access_of(entry),
        .write_only = !eds_readable(entry),
        .read_acts = entry->refuses_read,
        .max_length = OBJECT_MAX_DATA,
        .conversion = PLAIN_CONVERSION,
        .minimum = -INFINITY, /* the file's limits may be wrong, so the node judges */
        .maximum = INFINITY,
        .order = order_of(address)};
    object->conversion.field.little_endian = true;
    object->is_text = !eds_field_type(entry->type, &object->conversion.field.type);
    if (object->is_text && entry->type.kind != EDS_TEXT) {
        object->wide = entry->type;
    }
    object->purpose = entry->index == 0x100A && entry->type.kind == EDS_TEXT ? PURPOSE_FIRMWARE
                      : entry->index == IDENTITY_INDEX && entry->sub == 4    ? PURPOSE_SERIAL
                                                                             : PURPOSE_NONE;
    return object->title != NULL && object->canopen != NULL &&
           name_index_add(&profile->object_names, object->name, profile->object_count++, arena);
}

struct profile *eds_profile(const struct eds *eds, size_t further, struct arena *arena)
{
    size_t count = eds != NULL ? eds->entry_count : 0;
    struct profile *profile = arena_alloc(arena, 1, sizeof *profile);
    struct object *objects = arena_alloc(arena, count + further + 1, sizeof *objects);
    if (profile == NULL || objects == NULL) {
        return NULL;
    }
    *profile = (struct profile){.protocol = PROTOCOL_CANOPEN,
                                .name = EDS_PROFILE_NAME,
                                .title = eds == NULL               ? ""
                                         : eds->product[0] != '\0' ? eds->product
                                                                   : eds->file,
                                .objects_only = true,
                                .eds = eds,
                                .objects = objects,
                                .no_objects = "",
                                .simulated_node = SIMULATED_TEXTBOOK_NODE};
    for (size_t i = 0; i < count; i++) {
        if (!add_object(profile, &eds->entries[i], arena)) {
            return NULL;
        }
    }
    return profile;
}

bool eds_profile_add(struct profile *profile, struct object_address address, struct eds_type type,
                     struct arena *arena)
{
    const char *name = arena_text(arena, object_address_text(address).text);
    struct eds_entry entry = {.index = address.group,
                              .sub = address.entry,
                              .type = type,
                              .name = name,
                              .identifier = name};
    return name != NULL && add_object(profile, &entry, arena);
}

static bool is_stated(struct eds_number number)
{
    return number.known && number.value != 0;
}

enum identity_match eds_match_identity(const struct eds *eds, uint8_t sub, uint32_t value,
                                       struct error *message)
{
    bool of_vendor = sub == IDENTITY_VENDOR;
    struct eds_number first = of_vendor ? eds->reported.vendor : eds->reported.product;
    struct eds_number second = of_vendor ? eds->described.vendor : eds->described.product;
    if ((!is_stated(first) && !is_stated(second)) || (first.known && first.value == value) ||
        (second.known && second.value == value)) {
        return IDENTITY_FITS;
    }
    error_set(message, NOWHERE, "its %s is 0x%08X, but %s is for 0x%08X",
              of_vendor ? "vendor id" : "product code", value, eds->file,
              is_stated(first) ? first.value : second.value);
    return of_vendor && value != 0 && first.known && second.known && first.value == second.value
               ? IDENTITY_FOREIGN
               : IDENTITY_DOUBTFUL;
}
