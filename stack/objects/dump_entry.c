/* The part of dump.h that is about one entry. */
#include <string.h>

#include "base/bytes.h"
#include "base/name.h"
#include "stack/objects/dump.h"

static const struct profile_datum *find_word(const struct profile *profile, const char *name)
{
    for (size_t i = 0; profile->protocol == PROTOCOL_CANOPEN && i < profile->datum_count; i++) {
        const struct profile_datum *datum = &profile->data[i];
        if (!datum->output && datum->bit_count > 0 && name_equal(datum->name, name)) {
            return datum;
        }
    }
    return NULL;
}

struct dump_entry dump_entry_for(const struct profile *profile, const struct object *object)
{
    return (struct dump_entry){.name = object->name,
                               .object = object,
                               .has_slot = object->has_slot,
                               .slot = object->slot,
                               .index = object->index,
                               .access = object->access,
                               .unit = "",
                               .word = find_word(profile, object->name)};
}

bool dump_entry_is_excused(const struct dump_entry *entry)
{
    return entry->absent || (entry->error != NULL && strcmp(entry->error, DUMP_LONG_TEXT) == 0);
}

void dump_turn_round(const struct object *object, struct record *record)
{
    if (!object->is_text && record->length == field_width(object->conversion.field.type)) {
        bytes_put_little(record->bytes, record->length, bytes_get(record->bytes, record->length));
    }
}

/* Then the entry's name is misspelt. */
static bool has_object_in_its_place(const struct dump *dump, const struct dump_entry *entry)
{
    for (size_t i = 0; dump->profile != NULL && i < dump->profile->object_count; i++) {
        const struct object *object = &dump->profile->objects[i];
        if (entry->has_slot
                ? object->has_slot && object->slot == entry->slot && object->index == entry->index
                : name_equal(object->canopen, entry->canopen)) {
            return true;
        }
    }
    return false;
}

bool dump_entry_is_foreign(const struct dump *dump, const struct dump_entry *entry,
                           enum protocol protocol)
{
    const struct object *object = entry->object;
    bool profibus = protocol == PROTOCOL_PROFIBUS;
    if (dump->protocol == protocol) {
        return false;
    }
    if (object != NULL) {
        return profibus ? !object->has_slot : object->canopen[0] == '\0';
    }
    return entry->has_slot != profibus && (entry->canopen != NULL) == profibus &&
           !has_object_in_its_place(dump, entry);
}

/* An edit may have made a text of the number, with or without its unit. */
static bool read_number(const struct dump_entry *entry, const char *unit, double *number)
{
    const char *given = "";
    return parse_real(entry->value, number, &given, &(struct error){""}) &&
           (given[0] == '\0' || unit_equal(given, unit));
}

static bool read_bytes(const struct dump_entry *entry, struct record *record)
{
    return parse_hex(entry->value, record->bytes, sizeof record->bytes, &record->length,
                     &(struct error){""});
}

bool dump_same_value(const struct dump_entry *left, const struct dump_entry *right)
{
    const struct object *object = left->object != NULL ? left->object : right->object;
    struct error error;
    struct record records[2];
    double numbers[2];
    if (left->unit[0] != '\0' && right->unit[0] != '\0' && !unit_equal(left->unit, right->unit)) {
        return false;
    }
    if (object != NULL && (object->choice_count > 0 || object_is_wide(object)) &&
        object_encode(object, NULL, left->value, &records[0], &error) &&
        object_encode(object, NULL, right->value, &records[1], &error)) {
        return object_same(object, &records[0], &records[1]);
    }
    if (dump_entry_is_walked(left) && read_bytes(left, &records[0]) &&
        read_bytes(right, &records[1])) {
        return bytes_equal(records[0].bytes, records[0].length, records[1].bytes,
                           records[1].length);
    }
    const char *unit = left->unit[0] != '\0' ? left->unit : right->unit;
    bool numeric = object != NULL ? !object->is_text && object->choice_count == 0
                                  : left->is_number || right->is_number;
    if (numeric && read_number(left, unit, &numbers[0]) && read_number(right, unit, &numbers[1])) {
        return numbers[0] == numbers[1];
    }
    return strcmp(left->value, right->value) == 0;
}

struct error dump_entry_bits(const struct dump_entry *entry)
{
    struct error text = {""};
    if (entry->word == NULL || !entry->is_number || entry->raw.length > sizeof(uint32_t)) {
        return text;
    }
    uint64_t word = bytes_get_little(entry->raw.bytes, entry->raw.length);
    for (size_t i = 0; i < entry->word->bit_count; i++) {
        const struct profile_bit *bit = &entry->word->bits[i];
        uint64_t part = word >> bit->field.first_bit & ((1ULL << bit->field.bit_count) - 1);
        if (part != 0 || bit->bias != 0) {
            error_append(&text, "%s%s", text.text[0] != '\0' ? ", " : "", bit->title);
        }
        if ((part != 0 || bit->bias != 0) && bit->field.bit_count > 1) {
            double value = (double)part + bit->bias;
            const struct choice *named = choice_for(bit->shown.names, bit->shown.name_count, value);
            error_append(&text, " %s", named != NULL ? named->text : number_text(value, -1).text);
        }
    }
    error_append(&text, "%s", word == 0 && text.text[0] == '\0' ? "no bit set" : "");
    return text;
}

const char *dump_entry_unit(const struct dump_entry *entry)
{
    double number = 0;
    return entry->value == NULL || parse_real(entry->value, &number, NULL, &(struct error){""})
               ? entry->unit
               : "";
}

struct error dump_entry_text(const struct dump_entry *entry)
{
    struct error text = {""};
    if (entry->error != NULL) {
        error_append(&text, "(%s)", entry->error);
    } else if (strlen(entry->value) > 2 * (size_t)OBJECT_MAX_DATA) {
        error_append(&text, "%.60s... (--format json has all of it)", entry->value);
    } else if (entry->object != NULL && entry->object->is_text && !object_is_wide(entry->object)) {
        error_append(&text, "\"%s\"", entry->value);
    } else {
        const char *unit = dump_entry_unit(entry);
        error_append(&text, "%s%s%s", entry->value, unit[0] != '\0' ? " " : "", unit);
    }
    struct error bits = dump_entry_bits(entry);
    if (bits.text[0] != '\0') {
        error_append(&text, " (%s)", bits.text);
    }
    return text;
}
