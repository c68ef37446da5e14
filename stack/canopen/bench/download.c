/* What a node without a device profile gets at start-up: a DCF's values, and `object.` lines. */
#include <string.h>

#include "devices/eds_profile.h"
#include "stack/canopen/bench/reader.h"

enum {
    FIRST_APPLICATION_INDEX = 0x2000,
    ERROR_BEHAVIOUR = 0x1029,
    NAMES_IN_WARNING = 8
};

enum omission {
    OMITS_COMMUNICATION,
    OMITS_LINK,
    OMITS_ACTION,
    OMITS_OUTPUT,
    OMITS_UNUSABLE,
    OMISSIONS,
    OMITS_SILENTLY,
    OMITS_NOTHING
};

struct omitted {
    struct error names;
    size_t count;
};

static bool is_output(const struct station *station, struct object_address address)
{
    const struct canopen_station *own = canopen_station(station);
    bool found = false;
    for (size_t i = 0; i < own->output_count; i++) {
        found |= sdo_same_address(own->outputs[i].address, sdo_address_of(address));
    }
    return found;
}

static const struct setup_step *line_for(const struct station *station,
                                         struct object_address address)
{
    for (size_t i = 0; i < station->setup_step_count; i++) {
        if (object_address_equal(station->setup_steps[i].object->address, address)) {
            return &station->setup_steps[i];
        }
    }
    return NULL;
}

/* The driver would refuse these at each start-up. */
static bool check_lines(struct bench_reader *reader, const struct station *station)
{
    for (size_t i = 0; i < station->setup_step_count; i++) {
        const struct setup_step *step = &station->setup_steps[i];
        struct object_address address = step->object->address;
        uint16_t index = address.group;
        bool protects = index == 0x100C || index == 0x100D || index == 0x1016;
        const char *owner = object_is_pdo_record(address) && index % 0x200 < NODE_PDOS
                                ? "the signals, `cycle` and `cob_id.`"
                            : protects && station->watchdog_ms > 0 ? "`watchdog`"
                            : is_output(station, address)          ? "its output"
                                                                   : NULL;
        if (owner != NULL) {
            return FAIL_AT(reader->error, step->place,
                           "object.%s: a run sets this itself, from %s; remove the line",
                           step->object->name, owner);
        }
        if (line_for(station, address) != step) {
            return FAIL_AT(reader->error, step->place, "line %u sets %s too; remove one of them",
                           line_for(station, address)->place.line, step->object->canopen);
        }
    }
    return true;
}

/* Marks what the file's RPDOs carry. */
static void mark_received(const struct eds *eds, bool *received)
{
    for (unsigned number = 1; number <= EDS_MAX_PDOS; number++) {
        for (enum eds_values values = EDS_DEFAULTS; values <= EDS_CONFIGURED; values++) {
            struct eds_pdo pdo;
            bool exists = eds_pdo(eds, EDS_RECEIVE, number, values, 0, &pdo);
            for (size_t i = 0; exists && i < pdo.mapped_count; i++) {
                if (pdo.mapped[i].entry != NULL) {
                    received[pdo.mapped[i].entry - eds->entries] = true;
                }
            }
        }
    }
}

/* The outputs of I/O modules (CiA 401), and the control word and targets of drives (CiA 402). */
static bool is_standard_output(const struct eds *eds, uint16_t index)
{
    uint16_t kind = (uint16_t)eds->device_type.value;
    unsigned of_axis = index & ~0x1800U;
    if (kind == 401) {
        return index == 0x6200 || index == 0x6300 || index == 0x6320 ||
               (index >= 0x6220 && index <= 0x6227) || (index >= 0x6410 && index <= 0x6414);
    }
    return kind == 402 && (of_axis == 0x6040 || of_axis == 0x6042 || of_axis == 0x6071 ||
                           of_axis == 0x607A || of_axis == 0x60FE || of_axis == 0x60FF);
}

static bool may_be_action(const struct eds *eds, const struct eds_entry *entry)
{
    static const char *const verbs[] = {"save",
                                        "store",
                                        "restore",
                                        "reset",
                                        "restart",
                                        "reboot",
                                        "bootloader",
                                        "command",
                                        "cmd",
                                        "controlword",
                                        "preset",
                                        "presetvalue",
                                        "factory",
                                        "factorydefault",
                                        "factorydefaults",
                                        "defaults",
                                        "tare",
                                        "tara",
                                        "setzero",
                                        "autozero",
                                        "teach",
                                        "calibrate",
                                        "clear",
                                        "erase",
                                        "speichern",
                                        "ruecksetzen",
                                        "zuruecksetzen",
                                        "nullsetzen",
                                        "werkseinstellung",
                                        "werkseinstellungen",
                                        "presetwert",
                                        "befehl",
                                        "kommando",
                                        NULL};
    /* Writing an encoder's preset (CiA 406) moves its zero to wherever the shaft then stands. */
    bool presets = (uint16_t)eds->device_type.value == 406 &&
                   (entry->index == 0x6003 || entry->index == 0x6009 || entry->index == 0x6010);
    return presets || eds_name_has(entry, verbs) || entry->type.kind == EDS_DOMAIN;
}

static enum omission judge(const struct station *station, const struct eds_entry *entry,
                           const struct object *object, bool received)
{
    if (entry->parameter_value[0] == '\0' || !eds_writable(entry) ||
        line_for(station, object->address) != NULL) {
        return OMITS_SILENTLY;
    }
    if (object->access == OBJECT_ACTION || entry->refuses_write || entry->refuses_read) {
        return OMITS_ACTION;
    }
    if (entry->index < FIRST_APPLICATION_INDEX && entry->index != ERROR_BEHAVIOUR) {
        return OMITS_COMMUNICATION;
    }
    if (received || entry->access == EDS_RWW || is_output(station, object->address) ||
        is_standard_output(station->profile->eds, entry->index)) {
        return OMITS_OUTPUT;
    }
    return object->access == OBJECT_LINK                 ? OMITS_LINK
           : may_be_action(station->profile->eds, entry) ? OMITS_ACTION
                                                         : OMITS_NOTHING;
}

/* NULL if the file's value is none that the object takes. */
static const struct given_value *value_of(const struct station *station,
                                          const struct eds_entry *entry,
                                          const struct object *object, struct arena *arena)
{
    struct record record;
    struct object_value value;
    struct error error;
    if (eds_bytes(entry->type, entry->parameter_value, station->address, record.bytes,
                  sizeof record.bytes, &record.length) != EDS_VALUE ||
        !object_decode(object, NULL, &record, &value, &error)) {
        return NULL;
    }
    struct eds_limits limits = eds_limits(entry, station->address);
    if (value.number < limits.low || value.number > limits.high) {
        return NULL;
    }
    const char *text =
        entry->type.kind == EDS_TEXT ? entry->parameter_value : arena_text(arena, value.text);
    struct given_value *given = arena_alloc(arena, 1, sizeof *given);
    return text != NULL && given != NULL && object_parse(object, text, given, &error) ? given
                                                                                      : NULL;
}

static void warn_of_omissions(struct bench_reader *reader, struct place place,
                              struct omitted *omitted)
{
    static const char *const reasons[OMISSIONS] = {
        "set up the communication, which a run does itself", "may cut the node off the bus",
        "may be actions", "are outputs", "have a value outside their type or limits"};
    for (size_t i = 0; i < OMISSIONS && !reader->options->without_run; i++) {
        if (omitted[i].count > NAMES_IN_WARNING) {
            error_append(&omitted[i].names, " and %zu more", omitted[i].count - NAMES_IN_WARNING);
        }
        if (omitted[i].count > 0) {
            BENCH_WARN(reader, place, "download leaves out the objects that %s: %s", reasons[i],
                       omitted[i].names.text);
        }
    }
}

/* The file's values come first, in the order of their addresses, and then the station's lines. */
static bool add_values(struct bench_reader *reader, struct place place, struct station *station)
{
    const struct eds *eds = station->profile->eds;
    struct arena *arena = &reader->bench->arena;
    struct setup_step *steps =
        arena_alloc(arena, eds->entry_count + station->setup_step_count + 1, sizeof *steps);
    bool *received = arena_alloc(arena, eds->entry_count + 1, sizeof *received);
    if (steps == NULL || received == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    mark_received(eds, received);
    struct omitted omitted[OMISSIONS] = {{.count = 0}};
    size_t count = 0;
    bool has_values = false;
    for (size_t i = 0; i < eds->entry_count; i++) {
        const struct eds_entry *entry = &eds->entries[i];
        const struct object *object = &station->profile->objects[i];
        enum omission omission = judge(station, entry, object, received[i]);
        const struct given_value *value =
            omission == OMITS_NOTHING ? value_of(station, entry, object, arena) : NULL;
        has_values |= entry->parameter_value[0] != '\0';
        if (value != NULL) {
            steps[count++] = (struct setup_step){object, value, {eds->file, entry->line}};
        } else if (omission != OMITS_SILENTLY) {
            struct omitted *list = &omitted[omission == OMITS_NOTHING ? OMITS_UNUSABLE : omission];
            if (list->count++ < NAMES_IN_WARNING) {
                error_append(&list->names, "%s%s", list->count > 1 ? ", " : "", object->name);
            }
        }
    }
    warn_of_omissions(reader, place, omitted);
    memcpy(steps + count, station->setup_steps, station->setup_step_count * sizeof *steps);
    station->setup_steps = steps;
    station->setup_step_count += count;
    station->setup_writes += count;
    return has_values ||
           FAIL_AT(reader->error, place,
                   "download: %s has no ParameterValue; give a DCF file, or remove the line",
                   eds->file);
}

bool plan_download(struct bench_reader *reader, const struct section *section,
                   struct station *station)
{
    bool wanted = false;
    return station->profile == NULL || !station->profile->objects_only ||
           (check_lines(reader, station) &&
            section_yes_no(section, "download", &wanted, reader->error) &&
            (!wanted || add_values(reader, section_find(section, "download")->place, station)));
}
