#include "tools/dump/dump_file.h"

#include <string.h>

#include "gsd/text/name.h"
#include "tools/json_file.h"
#include "tools/print.h"

enum {
    MAX_ENTRIES = 8192
};

struct dump_entry dump_entry_of(const struct object *object, const struct record *record,
                                const struct object_value *value)
{
    return (struct dump_entry){.name = object->name,
                               .object = object,
                               .slot = object->slot,
                               .index = object->index,
                               .access = object->access,
                               .has_raw = true,
                               .raw = *record,
                               .value = value->text,
                               .is_number = value->is_number,
                               .unit = value->unit};
}

static json_t *value_json(const struct dump_entry *entry)
{
    if (entry->error != NULL) {
        return json_null();
    }
    return entry->is_number ? json_number_text(entry->value) : json_printable(entry->value);
}

json_t *dump_entry_json(const struct dump_entry *entry)
{
    const struct object *object = entry->object;
    return json_pack("{s:s, s:i, s:i, s:s*, s:s*, s:o, s:o, s:s*, s:s*}", "name", entry->name,
                     "slot", entry->slot, "index", entry->index, "canopen",
                     object != NULL && object->canopen[0] != '\0' ? object->canopen : NULL,
                     "access", object != NULL ? object_access_name(entry->access) : NULL, "raw",
                     entry->has_raw ? json_hex(entry->raw.bytes, entry->raw.length) : json_null(),
                     "value", value_json(entry), "unit",
                     entry->unit[0] != '\0' ? entry->unit : NULL, "error", entry->error);
}

json_t *dump_json(const struct dump *dump)
{
    json_t *objects = json_array();
    for (size_t i = 0; i < dump->count; i++) {
        json_array_append_new(objects, dump_entry_json(&dump->entries[i]));
    }
    return json_pack("{s:i, s:s?, s:{s:s?, s:o, s:s?, s:s?, s:i}, s:o}", "version", DUMP_VERSION,
                     "time", dump->time, "device", "profile", dump->profile_name, "ident",
                     dump->has_ident ? json_integer(dump->ident) : json_null(), "firmware",
                     dump->firmware, "serial", dump->serial, "address", dump->address, "objects",
                     objects);
}

static const char *copy_text(struct dump *dump, const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text != NULL ? arena_text(&dump->arena, text) : NULL;
}

static bool read_value(struct dump *dump, const json_t *json, struct dump_entry *entry,
                       struct error *error)
{
    const json_t *value = json_object_get(json, "value");
    entry->is_number = json_is_number(value);
    entry->value = entry->is_number
                       ? arena_text(&dump->arena, number_text(json_number_value(value), -1).text)
                   : json_is_boolean(value) ? (json_is_true(value) ? "on" : "off")
                                            : copy_text(dump, json, "value");
    if (entry->value != NULL) {
        return true;
    }
    entry->error = copy_text(dump, json, "error");
    return (entry->error != NULL && (value == NULL || json_is_null(value))) ||
           FAIL(
               error,
               "its \"value\" must be a number or a text; to leave it out, remove the whole entry");
}

static bool read_entry(struct dump *dump, json_t *json, struct error *error)
{
    static const char *const accesses[] = {OBJECT_ACCESS_NAMES, NULL};
    const char *name = NULL;
    json_int_t slot = 0;
    json_int_t index = 0;
    json_error_t cause;
    if (json_unpack_ex(json, &cause, 0, "{s:s, s:I, s:I}", "name", &name, "slot", &slot, "index",
                       &index) != 0) {
        return FAIL(error, "%s", cause.text);
    }
    if (slot < 0 || slot > UINT8_MAX || index < 0 || index > UINT8_MAX) {
        return FAIL(error, "a slot and an index are 0 to 255");
    }
    if (dump_find(dump, name) != NULL) {
        return FAIL(error, "it is in the file twice");
    }
    name = arena_text(&dump->arena, name);
    struct dump_entry *entry = name != NULL ? dump_add(dump) : NULL;
    if (entry == NULL) {
        return FAIL_MEMORY(error);
    }
    const char *raw = json_string_value(json_object_get(json, "raw"));
    const char *access = json_string_value(json_object_get(json, "access"));
    const char *unit = copy_text(dump, json, "unit");
    int access_index =
        access != NULL ? name_choose(access, accesses, "access", error) : OBJECT_SETTING;
    *entry = (struct dump_entry){.name = name,
                                 .slot = (uint8_t)slot,
                                 .index = (uint8_t)index,
                                 .access = (enum object_access)access_index,
                                 .has_raw = raw != NULL,
                                 .unit = unit != NULL ? unit : ""};
    if (raw != NULL &&
        !parse_hex(raw, entry->raw.bytes, sizeof entry->raw.bytes, &entry->raw.length, error)) {
        return FAIL_WITHIN(error, NOWHERE, "raw");
    }
    return access_index >= 0 && read_value(dump, json, entry, error);
}

static bool read_document(const json_t *document, struct dump *dump, struct error *error)
{
    const json_t *objects = json_object_get(document, "objects");
    const json_t *device = json_object_get(document, "device");
    const json_t *ident = json_object_get(device, "ident");
    json_int_t version = json_integer_value(json_object_get(document, "version"));
    if (version > DUMP_VERSION) {
        return FAIL(error, "this dump has version %lld and needs a newer pbdp", version);
    }
    if (version < 1 || !json_is_array(objects)) {
        return FAIL(error, "this is no dump, since it lacks \"version\" or \"objects\"");
    }
    if (json_array_size(objects) > MAX_ENTRIES) {
        return FAIL(error, "more than the limit of %d objects", MAX_ENTRIES);
    }
    dump->has_ident = ident != NULL && !json_is_null(ident);
    dump->ident = (uint16_t)json_integer_value(ident);
    if (dump->has_ident && (!json_is_integer(ident) || json_integer_value(ident) != dump->ident)) {
        return FAIL(error, "\"ident\" must be a number from 0 to 65535, or null");
    }
    dump->time = copy_text(dump, document, "time");
    dump->profile_name = copy_text(dump, device, "profile");
    dump->firmware = copy_text(dump, device, "firmware");
    dump->serial = copy_text(dump, device, "serial");
    for (size_t i = 0; i < json_array_size(objects); i++) {
        json_t *entry = json_array_get(objects, i);
        const char *name = json_string_value(json_object_get(entry, "name"));
        if (!read_entry(dump, entry, error)) {
            return FAIL_WITHIN(error, NOWHERE, "object %zu (%s)", i + 1,
                               name != NULL ? name : "no name");
        }
    }
    return true;
}

bool dump_file_read(const char *path, struct dump *dump, struct error *error)
{
    *dump = (struct dump){0};
    json_t *document = json_file_read(path, error);
    if (document == NULL) {
        error_append(error, "%s",
                     strstr(error->text, "JSON") != NULL ? ". Save dumps with --format json" : "");
        return false;
    }
    bool good = read_document(document, dump, error) || FAIL_WITHIN(error, NOWHERE, "%s", path);
    json_decref(document);
    return good;
}

void dump_attach_profile(struct dump *dump, const struct profile *profile)
{
    struct error error;
    dump->profile = profile;
    for (size_t i = 0; profile != NULL && i < dump->count; i++) {
        struct dump_entry *entry = &dump->entries[i];
        entry->object = profile_find_object(profile, entry->name, &error);
        entry->access = entry->object != NULL ? entry->object->access : entry->access;
    }
}
