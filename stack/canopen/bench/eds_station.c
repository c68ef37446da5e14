/* A station's EDS file, and the objects that its lines state by address and type. */
#include <string.h>

#include "devices/eds_profile.h"
#include "stack/canopen/bench/reader.h"

static bool load_file(struct bench_reader *reader, const struct section *section,
                      const struct eds **eds)
{
    struct bench *bench = reader->bench;
    const struct setting *line = section_find(section, "eds");
    if (line == NULL) {
        static const char *const of_file[] = {"encoding", "download", NULL};
        return refuse_keys(reader, section, of_file, "is for a station with `eds = FILE`");
    }
    const char *path = path_beside(&bench->arena, bench->file, line->value);
    if (path == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    *eds = eds_load(path, section_text(section, "encoding", NULL), &bench->arena, reader->error);
    if (*eds == NULL) {
        return FAIL_SETTING(reader->error, line);
    }
    bench_pass_on(bench, &(*eds)->warnings);
    return true;
}

/* `object.6001.0 = uint32 4096` gets an object of its own, and the line keeps only the value. */
static bool read_stated_type(struct bench_reader *reader, struct profile *profile,
                             struct setting *line)
{
    struct arena *arena = &reader->bench->arena;
    const char *name = setting_after(line, "object.");
    struct object_address address;
    if (name == NULL || name_index_find(&profile->object_names, name) != NAME_NOT_FOUND) {
        return true;
    }
    if (!object_parse_address(name, &address, reader->error)) {
        return profile->eds != NULL ||
               FAIL_AT(reader->error, line->place,
                       "%s is for a station with `device = PROFILE` or `eds = FILE`. Without one, "
                       "give the address and the type, as in `object.6001.0 = uint32 4096`",
                       line->key);
    }
    size_t length = strcspn(line->value, " \t");
    const char *word = arena_span(arena, line->value, length);
    const char *value = line->value + length + strspn(line->value + length, " \t");
    struct eds_type type = eds_type_named(word != NULL && *value != '\0' ? word : "");
    const struct eds_entry *entry =
        profile->eds != NULL ? eds_find(profile->eds, address.group, address.entry) : NULL;
    if (type.code == 0) {
        return entry != NULL ||
               FAIL_AT(reader->error, line->place,
                       "%s: no EDS file gives its type; state that, as in `%s = uint16 %s`",
                       line->key, line->key, line->value);
    }
    if (entry != NULL && entry->type.code != type.code) {
        BENCH_WARN(reader, line->place, "%s is written as %s, but %s:%u gives it the type %s",
                   line->key, type.name, profile->eds->file, entry->line, entry->type.name);
    }
    line->value = value;
    line->key = arena_printf(arena, "object.%s", object_address_text(address).text);
    bool is_known = entry != NULL && entry->type.code == type.code && eds_writable(entry);
    return (line->key != NULL && (is_known || eds_profile_add(profile, address, type, arena))) ||
           FAIL_MEMORY(reader->error);
}

static bool add_input(struct bench_reader *reader, struct section *lines, size_t first,
                      const struct eds_entry *entry)
{
    struct arena *arena = &reader->bench->arena;
    struct setting line = {arena_printf(arena, "input.%s", entry->identifier),
                           arena_printf(arena, "object=%04X.%X", entry->index, entry->sub),
                           section_find(lines, "eds")->place};
    if (line.key == NULL || line.value == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (size_t i = first; i < lines->count; i++) {
        if (strcmp(lines->settings[i].key, line.key) == 0) {
            return true;
        }
    }
    if (lines->count - first == NODE_MAX_INPUTS) {
        BENCH_WARN(reader, line.place, "%s is left out, since a node may have %d inputs",
                   entry->identifier, NODE_MAX_INPUTS);
    } else {
        lines->settings[lines->count++] = line;
    }
    return true;
}

static bool suits_input(const struct eds_mapped *mapped)
{
    enum field_type type = FIELD_UINT8;
    return mapped->entry != NULL && eds_readable(mapped->entry) &&
           eds_field_type(mapped->entry->type, &type) &&
           (mapped->bits == 8 * field_width(type) || mapped->bits < 8);
}

/* What the TPDOs that are on carry; or else those that are off; or else the error register. */
static bool add_usual_inputs(struct bench_reader *reader, struct section *lines,
                             const struct station *station)
{
    const struct eds *eds = station->profile->eds;
    size_t first = lines->count;
    for (int disabled = 0; disabled <= 1 && lines->count == first; disabled++) {
        for (unsigned number = 1; number <= NODE_PDOS; number++) {
            struct eds_pdo pdo;
            if (!eds_pdo(eds, EDS_TRANSMIT, number, EDS_CONFIGURED, station->address, &pdo) ||
                pdo.disabled != disabled) {
                continue;
            }
            for (size_t i = 0; i < pdo.mapped_count; i++) {
                if (suits_input(&pdo.mapped[i]) &&
                    !add_input(reader, lines, first, pdo.mapped[i].entry)) {
                    return false;
                }
            }
        }
    }
    if (lines->count == first) {
        struct place place = section_find(lines, "eds")->place;
        lines->settings[lines->count++] =
            eds_find(eds, 0x1001, 0) != NULL
                ? (struct setting){"input.error_register", "uint8 object=1001.0", place}
                : (struct setting){"input.device_type", "uint32 object=1000.0", place};
        if (!reader->options->without_run) {
            BENCH_WARN(reader, place,
                       "%s maps no input that pbdp can take, so nothing that it measures is "
                       "logged; name the inputs, as in `input.NAME = object=6004.0`",
                       eds->file);
        }
    }
    return true;
}

bool read_eds_node(struct bench_reader *reader, const struct section *section,
                   struct station *station)
{
    static const char *const of_objects[] = {"eds", "object.", NULL};
    static const char *const of_signals[] = {"input.", "output.", NULL};
    struct arena *arena = &reader->bench->arena;
    const struct eds *eds = NULL;
    if (!load_file(reader, section, &eds)) {
        return false;
    }
    if (section_find_any(section, of_objects) == NULL) {
        return true;
    }
    struct profile *profile = eds_profile(eds, section->count, arena);
    struct section *lines = arena_alloc(arena, 1, sizeof *lines);
    struct setting *settings =
        arena_alloc(arena, section->count + NODE_MAX_INPUTS, sizeof *settings);
    if (profile == NULL || lines == NULL || settings == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    *lines = *section;
    lines->settings = memcpy(settings, section->settings, section->count * sizeof *settings);
    station->profile = profile;
    station->completed = lines;
    for (size_t i = 0; i < lines->count; i++) {
        if (!read_stated_type(reader, profile, &settings[i])) {
            return false;
        }
    }
    return eds == NULL || section_find_any(section, of_signals) != NULL ||
           add_usual_inputs(reader, lines, station);
}

static bool check_type(struct bench_reader *reader, const struct section *attributes,
                       const struct eds *eds, const struct eds_entry *entry, struct field *field)
{
    const struct setting *line = section_find(attributes, "type");
    bool stated = line != NULL && type_by_name(line->value) != TYPE_BIT;
    enum field_type type = FIELD_UINT8;
    bool held = eds_field_type(entry->type, &type);
    if (entry->type.kind == EDS_UNKNOWN) {
        return stated ||
               FAIL_AT(reader->error, attributes->place,
                       "%s: %s:%u gives it no known type; state one, as in `int16 "
                       "object=%04X.%X`",
                       attributes->kind, eds->file, entry->line, entry->index, entry->sub);
    }
    if (!held) {
        return FAIL_AT(reader->error, attributes->place,
                       "%s: %s:%u gives it the type %s, and a signal is a number of 8, 16 or 32 "
                       "bits; use `pbdp read` or `pbdp write` for it",
                       attributes->kind, eds->file, entry->line, entry->type.name);
    }
    field->type = stated ? field->type : type;
    if ((field->type == FIELD_FLOAT) != (type == FIELD_FLOAT)) {
        return FAIL_AT(reader->error, attributes->place,
                       "%s: %s:%u gives it the type %s, so as %s its values would be false; "
                       "correct the one that is wrong",
                       attributes->kind, eds->file, entry->line, entry->type.name,
                       field_type_name(field->type));
    }
    if (field->type != type) {
        BENCH_WARN(reader, attributes->place, "%s is taken as %s, but %s:%u gives it the type %s",
                   attributes->kind, field_type_name(field->type), eds->file, entry->line,
                   entry->type.name);
    }
    return true;
}

bool find_signal_in_eds(struct bench_reader *reader, const struct section *attributes,
                        const struct eds *eds, struct signal *signal,
                        struct object_address *address)
{
    const struct setting *object = section_find(attributes, "object");
    const struct eds_entry *entry = NULL;
    if (name_index_find(&eds->identifiers, object->value) == NAME_NOT_FOUND &&
        object_parse_address(object->value, address, reader->error)) {
        entry = eds_find(eds, address->group, address->entry);
    } else if ((entry = eds_find_name(eds, object->value, reader->error)) == NULL) {
        return FAIL_SETTING(reader->error, object);
    }
    if (entry == NULL) {
        struct number_text text = object_address_text(*address);
        BENCH_WARN(reader, attributes->place, "%s: %s has no object %s; the node is asked anyway",
                   attributes->kind, eds->file, text.text);
        return section_find(attributes, "type") != NULL ||
               FAIL_AT(reader->error, attributes->place,
                       "%s: %s has no object %s; correct it, or state the type, as in `int16 "
                       "object=%s`",
                       attributes->kind, eds->file, text.text, text.text);
    }
    *address = (struct object_address){entry->index, entry->sub};
    if (signal->output && !eds_writable(entry)) {
        return FAIL_AT(reader->error, attributes->place,
                       "%s: %s:%u says that it is read-only, so it cannot be an output; correct "
                       "the one that is wrong",
                       attributes->kind, eds->file, entry->line);
    }
    if (!signal->output && !eds_readable(entry)) {
        BENCH_WARN(reader, attributes->place,
                   "%s: %s:%u says that it is write-only, so it may get no value", attributes->kind,
                   eds->file, entry->line);
    }
    return check_type(reader, attributes, eds, entry, &signal->conversion.field);
}
