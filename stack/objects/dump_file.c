#include "stack/objects/dump_file.h"

#include "stack/json/values.h"

struct dump_entry dump_entry_of(const struct profile *profile, const struct object *object,
                                const struct record *record, const struct object_value *value)
{
    struct dump_entry entry = dump_entry_for(profile, object);
    entry.has_raw = true;
    entry.raw = *record;
    entry.value = value->text;
    entry.is_number = value->is_number;
    entry.unit = value->unit;
    return entry;
}

static json_t *value_json(const struct dump_entry *entry)
{
    if (entry->error != NULL) {
        return json_null();
    }
    return entry->is_number ? json_number_text(entry->value) : json_printable(entry->value);
}

static json_t *raw_json(const struct dump_entry *entry)
{
    struct record raw = entry->raw;
    if (entry->converted) {
        dump_turn_round(entry->object, &raw);
    }
    return entry->has_raw ? json_hex(raw.bytes, raw.length) : json_null();
}

json_t *dump_entry_json(const struct dump_entry *entry)
{
    const struct object *object = entry->object;
    const char *canopen = object != NULL ? object->canopen : entry->has_slot ? "" : entry->canopen;
    struct error bits = dump_entry_bits(entry);
    return json_pack(
        "{s:s, s:o*, s:o*, s:s*, s:s*, s:o, s:o, s:s*, s:o*, s:o*, s:s*}", "name", entry->name,
        "slot", entry->has_slot ? json_integer(entry->slot) : NULL, "index",
        entry->has_slot ? json_integer(entry->index) : NULL, "canopen",
        canopen != NULL && canopen[0] != '\0' ? canopen : NULL, "access",
        object != NULL ? object_access_name(entry->access) : NULL, "raw", raw_json(entry), "value",
        value_json(entry), "unit", entry->unit[0] != '\0' ? entry->unit : NULL, "bits",
        bits.text[0] != '\0' ? json_printable(bits.text) : NULL, "absent",
        entry->absent ? json_true() : NULL, "error", entry->absent ? NULL : entry->error);
}

json_t *dump_json(const struct dump *dump)
{
    json_t *objects = json_array();
    for (size_t i = 0; i < dump->count; i++) {
        json_array_append_new(objects, dump_entry_json(&dump->entries[i]));
    }
    return json_pack(
        "{s:i, s:s?, s:{s:s?, s:s*, s:o, s:s?, s:s?, s:i}, s:o}", "version", DUMP_VERSION, "time",
        dump->time, "device", "profile", dump->profile_name, "protocol",
        dump->protocol != PROTOCOL_PROFIBUS ? protocol_name(dump->protocol) : NULL, "ident",
        dump->has_ident ? json_integer(dump->ident) : json_null(), "firmware", dump->firmware,
        "serial", dump->serial, "address", dump->address, "objects", objects);
}
