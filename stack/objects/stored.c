#include "stack/objects/stored.h"

#include <string.h>

#include "base/name.h"
#include "stack/fieldbus.h"
#include "stack/json/file.h"
#include "stack/json/syntax.h"
#include "stack/objects/edits.h"

/* A failure is about the key that was looked at last. */
struct reader {
    struct dump *dump;
    json_t *object;
    const char *key;
    struct error *error;
};

/* NULL also for a null. */
static json_t *look_at(struct reader *reader, const char *key)
{
    json_t *value = json_object_get(reader->object, key);
    reader->key = key;
    return json_is_null(value) ? NULL : value;
}

static bool check_keys(struct reader *reader, const char *const *keys)
{
    reader->key = json_unknown_file_key(reader->object, keys, reader->error);
    return reader->key == NULL;
}

static bool require(struct reader *reader, const char *key)
{
    return look_at(reader, key) != NULL || FAIL(reader->error, "\"%s\" is missing", key);
}

/* This and the next leave the result as it is if the key is not there. */
static bool read_text(struct reader *reader, const char *key, const char **text)
{
    const json_t *value = look_at(reader, key);
    if (value != NULL && !json_is_string(value)) {
        return FAIL(reader->error, "\"%s\" must be a text in double quotes", key);
    }
    return value == NULL ||
           (*text = arena_text(&reader->dump->arena, json_string_value(value))) != NULL ||
           FAIL_MEMORY(reader->error);
}

/* Scripts and spreadsheets turn 1 into 1.0 or "1". */
static bool read_integer(struct reader *reader, const char *key, int64_t maximum, int64_t *number)
{
    const json_t *value = look_at(reader, key);
    struct number_text digits = number_text(json_number_value(value), -1);
    const char *text = json_is_number(value) ? digits.text : json_string_value(value);
    double real = 0;
    if (value == NULL || (text != NULL && parse_integer(text, 0, maximum, number, reader->error))) {
        return true;
    }
    if (text != NULL && parse_real(text, &real, NULL, reader->error) &&
        parse_integer(number_text(real, -1).text, 0, maximum, number, reader->error)) {
        return true;
    }
    return FAIL(reader->error, "\"%s\" must be a whole number from 0 to %d", key, (int)maximum);
}

static bool read_value(struct reader *reader, struct dump_entry *entry)
{
    const char *failure = NULL;
    if (!read_text(reader, "error", &failure)) {
        return false;
    }
    const json_t *absent = look_at(reader, "absent");
    if (absent != NULL && !json_is_boolean(absent)) {
        return FAIL(reader->error, "\"absent\" must be true or false");
    }
    const json_t *value = look_at(reader, "value");
    entry->absent = value == NULL && json_is_true(absent);
    failure = entry->absent ? DUMP_ABSENT_TEXT : failure;
    struct number_text digits;
    const char *text = json_as_typed(value, &digits);
    if (value == NULL && failure != NULL) {
        entry->error = failure;
        return true;
    }
    if (text == NULL) {
        return FAIL(
            reader->error,
            "its \"value\" must be a number or a text; to leave it out, remove the whole entry");
    }
    entry->is_number = json_is_number(value);
    entry->value = arena_text(&reader->dump->arena, text);
    return entry->value != NULL || FAIL_MEMORY(reader->error);
}

static bool read_raw(struct reader *reader, struct dump_entry *entry)
{
    const json_t *raw = look_at(reader, "raw");
    entry->has_raw = raw != NULL;
    if (raw != NULL && !json_is_string(raw)) {
        return FAIL(reader->error, "\"raw\" must be hex in double quotes");
    }
    return raw == NULL ||
           parse_hex(json_string_value(raw), entry->raw.bytes, sizeof entry->raw.bytes,
                     &entry->raw.length, reader->error) ||
           FAIL_WITHIN(reader->error, NOWHERE, "raw");
}

static bool read_access(struct reader *reader, struct dump_entry *entry)
{
    static const char *const accesses[] = {OBJECT_ACCESS_NAMES, NULL};
    const char *name = NULL;
    if (!read_text(reader, "access", &name)) {
        return false;
    }
    int access =
        name != NULL ? name_choose(name, accesses, "access", reader->error) : OBJECT_SETTING;
    entry->has_access = name != NULL;
    entry->access = (enum object_access)access;
    return access >= 0;
}

static bool read_entry(struct reader *reader)
{
    static const char *const keys[] = {"name",  "slot", "index", "canopen", "access", "raw",
                                       "value", "unit", "error", "absent",  "bits",   NULL};
    struct dump_entry entry = {.unit = ""};
    int64_t slot = 0;
    int64_t index = 0;
    if (!check_keys(reader, keys) || !require(reader, "name") ||
        !read_text(reader, "name", &entry.name)) {
        return false;
    }
    if (dump_find(reader->dump, entry.name) != NULL) {
        return FAIL(reader->error, "it is in the file twice; remove one");
    }
    entry.has_slot = reader->dump->protocol == PROTOCOL_PROFIBUS ||
                     look_at(reader, "slot") != NULL || look_at(reader, "index") != NULL;
    bool good = (!entry.has_slot ||
                 (require(reader, "slot") && read_integer(reader, "slot", UINT8_MAX, &slot) &&
                  require(reader, "index") && read_integer(reader, "index", UINT8_MAX, &index))) &&
                read_text(reader, "canopen", &entry.canopen) && read_access(reader, &entry) &&
                read_raw(reader, &entry) && read_value(reader, &entry) &&
                read_text(reader, "unit", &entry.unit);
    entry.slot = (uint8_t)slot;
    entry.index = (uint8_t)index;
    return good && (dump_add(reader->dump, &entry) || FAIL_MEMORY(reader->error));
}

static bool read_entries(struct reader *reader, json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_t *entry = json_array_get(list, i);
        const char *name = json_string_value(json_object_get(entry, "name"));
        reader->object = json_is_object(entry) ? entry : list;
        if (!json_is_object(entry)) {
            return FAIL(reader->error, "item %zu of \"objects\" must be an entry in { }", i + 1);
        }
        if (!read_entry(reader)) {
            return FAIL_WITHIN(reader->error, NOWHERE, "object %zu (%.80s)", i + 1,
                               name != NULL ? name : "no name");
        }
    }
    return true;
}

static bool read_protocol(struct reader *reader)
{
    static const char *const protocols[] = {PROTOCOL_NAMES, NULL};
    const char *name = protocol_name(PROTOCOL_PROFIBUS);
    int protocol = read_text(reader, "protocol", &name)
                       ? name_choose(name, protocols, "protocol", reader->error)
                       : -1;
    reader->dump->protocol = protocol >= 0 ? (enum protocol)protocol : PROTOCOL_PROFIBUS;
    return protocol >= 0;
}

static bool read_device(struct reader *reader)
{
    static const char *const keys[] = {"profile", "ident",    "firmware", "serial",
                                       "address", "protocol", NULL};
    struct dump *dump = reader->dump;
    json_t *device = look_at(reader, "device");
    if (device != NULL && !json_is_object(device)) {
        return FAIL(reader->error, "\"device\" must be an object, as in {\"profile\": \"t12\"}");
    }
    int64_t ident = -1;
    int64_t address = 0;
    reader->object = device;
    bool good =
        check_keys(reader, keys) && read_text(reader, "profile", &dump->profile_name) &&
        read_integer(reader, "ident", UINT16_MAX, &ident) &&
        read_text(reader, "firmware", &dump->firmware) &&
        read_text(reader, "serial", &dump->serial) && read_protocol(reader) &&
        read_integer(reader, "address", fieldbuses[dump->protocol]->highest_address, &address);
    dump->has_ident = ident >= 0;
    dump->ident = (uint16_t)ident;
    dump->address = (int)address;
    return good;
}

static bool read_document(struct reader *reader)
{
    static const char *const keys[] = {"version", "time", "device", "objects", NULL};
    if (look_at(reader, "parameters") != NULL &&
        json_object_get(reader->object, "objects") == NULL) {
        return FAIL(
            reader->error,
            "this is a dump of drive parameters, which can be neither compared nor restored, since "
            "it doesn't say which are settings, or in what order they must be written. Compare two "
            "such files as text, and write values with `pbdp write --parameter`");
    }
    json_t *objects = look_at(reader, "objects");
    bool has_version = look_at(reader, "version") != NULL;
    int64_t version = 0;
    if (!has_version && objects == NULL) {
        return FAIL(reader->error, "this is no dump, since it lacks \"version\" and \"objects\"");
    }
    if (!read_integer(reader, "version", INT32_MAX, &version) || (has_version && version == 0)) {
        return FAIL(reader->error, "\"version\" must be %d", DUMP_VERSION);
    }
    if (version > DUMP_VERSION) {
        return FAIL(reader->error, "this dump has version %d and needs a newer pbdp", (int)version);
    }
    if (!check_keys(reader, keys) || !require(reader, "version") || !require(reader, "objects")) {
        return false;
    }
    if (!json_is_array(objects)) {
        return FAIL(reader->error, "\"objects\" must be a list in [ ], even of one entry");
    }
    return read_text(reader, "time", &reader->dump->time) && read_device(reader) &&
           read_entries(reader, objects);
}

/* Closes the file. `good` is whether it could be opened. */
static bool read_file(struct json_file file, bool good, struct dump *dump, struct error *error)
{
    *dump = (struct dump){0};
    struct reader reader = {.dump = dump, .object = file.document, .error = error};
    if (!good && strstr(error->text, JSON_OF_ANOTHER_KIND) != NULL) {
        error_append(error, ". Save dumps with --format json");
    } else if (good && !read_document(&reader)) {
        struct error cause = *error;
        good = FAIL_AT(error, json_file_place(&file, reader.object, reader.key), "%s", cause.text);
    }
    json_file_close(&file);
    return good;
}

bool dump_file_read(const char *path, struct dump *dump, struct error *error)
{
    struct json_file file;
    bool good = json_file_open(&file, path, error);
    return read_file(file, good, dump, error);
}

bool dump_file_parse(struct source source, struct dump *dump, struct error *error)
{
    struct json_file file;
    bool good = json_file_parse(&file, source, error);
    return read_file(file, good, dump, error);
}

bool dump_match_profile(struct dump *saved, const struct profile *profile, const char *path,
                        struct error *error)
{
    if (saved->profile_name != NULL && !name_equal(saved->profile_name, profile->name)) {
        return FAIL(error, "%s is a dump of a %s, but this device is a %s", path,
                    saved->profile_name, profile->name);
    }
    dump_attach_profile(saved, profile);
    return true;
}
