#include <string.h>

#include "base/attributes.h"
#include "base/name.h"
#include "stack/bench/names.h"
#include "stack/bench/reader.h"
#include "stack/fieldbus.h"

/* What is known while a station's signals are read. */
struct progress {
    struct place *initial_places; /* for each signal */
};

static bool read_field(struct bench_reader *reader, const struct section *attributes,
                       struct station *station, struct signal *signal)
{
    struct error *error = reader->error;
    struct field *field = &signal->conversion.field;
    int type = TYPE_BIT;
    if (!type_read(attributes, TYPE_BIT, &type, error)) {
        return false;
    }
    bool file_tells = station_eds(station) != NULL && section_find(attributes, "type") == NULL;
    if (type == TYPE_BIT && section_find(attributes, "bit") == NULL && !file_tells) {
        bool by_offset = station->bus->fieldbus->protocol == PROTOCOL_PROFIBUS;
        return FAIL_AT(error, attributes->place, "%s needs %s `%s bit=3`", attributes->kind,
                       section_find(attributes, "type") != NULL ? "the bit's number, as in"
                       : by_offset ? "a type or a bit, as in `int16 offset=2` or"
                                   : "a type or a bit, as in `int16 object=6401.1` or",
                       by_offset ? "offset=0" : "object=6000.1");
    }
    *field = (struct field){.type = type == TYPE_BIT ? FIELD_UINT8 : (enum field_type)type};
    if (!station->bus->fieldbus->place_signal(reader, attributes, station, signal) ||
        !field_read_bits(attributes, 8 * (unsigned)field_width(field->type), field, error)) {
        return false;
    }
    if (field->bit_count > 1 && field_is_signed(field->type)) {
        BENCH_WARN(reader, attributes->place,
                   "%s: a range of bits is read without a sign; write u%s", attributes->kind,
                   field_type_name(field->type));
    }
    return true;
}

/* A word's bits that have an initial value of their own keep it, whichever line comes first. */
static void put_initial(struct station *station, const struct signal *signal,
                        const struct signal_value *value, const struct progress *progress)
{
    uint8_t before[IMAGE_MAX_BYTES];
    memcpy(before, station->initial_outputs, sizeof before);
    signal_put(signal, value, station->initial_outputs);
    for (size_t i = 0; i < station->signal_count; i++) {
        struct field part = station->signals[i].conversion.field;
        if (progress->initial_places[i].file != NULL &&
            signal_contains(signal, &station->signals[i])) {
            field_put(part, station->initial_outputs, field_get(part, before));
        }
    }
}

static bool set_initial(struct bench_reader *reader, struct station *station,
                        const struct signal *signal, const struct setting *setting,
                        struct progress *progress)
{
    struct signal_value value;
    if (signal->kind == SIGNAL_EDGE) {
        return FAIL_AT(reader->error, setting->place,
                       "%s is a command and holds no value; fire it with --set %s.%s=1",
                       signal->name, station->name, signal->name);
    }
    struct given_value given;
    if (!signal_parse(signal, setting->value, &given, reader->error) ||
        !signal_encode(signal, station->scales, &given, &value, reader->error)) {
        return FAIL_SETTING(reader->error, setting);
    }
    put_initial(station, signal, &value, progress);
    struct place *earlier = &progress->initial_places[signal - station->signals];
    if (earlier->file != NULL) {
        BENCH_WARN(reader, setting->place,
                   "%s replaces the initial value on line %u; keep one of them", setting->key,
                   earlier->line);
    }
    *earlier = setting->place;
    return true;
}

static bool check_clash(struct bench_reader *reader, const struct section *attributes,
                        struct station *station, struct signal *signal)
{
    struct place place = attributes->place;
    size_t namesake = name_index_find(&station->signal_names, signal->name);
    if (namesake != NAME_NOT_FOUND) {
        return FAIL_AT(reader->error, place, "%s already has a signal %s", station->name,
                       station->signals[namesake].name);
    }
    return !signal->output || fit_among_outputs(reader, attributes, station, signal);
}

/* Of the signals from `first` on. */
static bool index_names(struct bench_reader *reader, struct station *station, size_t first)
{
    struct arena *arena = &reader->bench->arena;
    for (size_t i = first; i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        if (!name_index_add(&station->signal_names, signal->name, i, arena) ||
            (signal->alias != NULL &&
             !name_index_add(&station->signal_names, signal->alias, i, arena))) {
            return FAIL_MEMORY(reader->error);
        }
    }
    return true;
}

static bool read_attributes(struct bench_reader *reader, const struct setting *setting,
                            const char *const *keys, struct section *attributes)
{
    if (setting_attributes(setting, keys, &reader->bench->arena, attributes, reader->error)) {
        return true;
    }
    explain_foreign_key(reader, attributes, keys, KEYS_OF_SIGNAL);
    const struct setting *rule =
        section_find_any(attributes, (const char *const[]){"min", "max", "rate", "safe", NULL});
    const char *name = setting_after(setting, "output.");
    if (rule != NULL && name != NULL) {
        error_set(reader->error, setting->place, "%s needs a line of its own: `%s.%s = %s`",
                  rule->key, rule->key, name, rule->value);
    }
    return false;
}

static bool read_signal(struct bench_reader *reader, const struct setting *setting,
                        const char *name, bool output, struct station *station,
                        struct progress *progress)
{
    static const char *const input_keys[] = {
        "type", "bit", "scale", "add", "unit", "title", CONVERSION_DISPLAY_KEYS, NULL};
    static const char *const output_keys[] = {
        "type", "bit", "scale", "add", "unit", "title", "initial", "edge", CONVERSION_DISPLAY_KEYS,
        NULL};
    const struct fieldbus *fieldbus = station->bus->fieldbus;
    struct key_list keys = keys_joined(output ? output_keys : input_keys, fieldbus->signal_keys);
    struct signal *signal = &station->signals[station->signal_count];
    *signal = (struct signal){.name = name, .output = output, .conversion = PLAIN_CONVERSION};
    struct section attributes;
    if (!check_plain_name(name, setting->place, reader->error) ||
        !read_attributes(reader, setting, keys.keys, &attributes) ||
        !read_field(reader, &attributes, station, signal) ||
        !conversion_read(&attributes, &signal->conversion, reader->error) ||
        !conversion_read_display(&attributes, &reader->bench->arena, &signal->conversion,
                                 reader->error) ||
        !read_edge(reader, &attributes, signal) ||
        !check_clash(reader, &attributes, station, signal)) {
        return false;
    }
    signal->title = section_text(&attributes, "title", name);
    station->signal_count++;
    const struct setting *initial = section_find(&attributes, "initial");
    warn_of_comment_in_unit(reader, section_find(&attributes, "unit"));
    return index_names(reader, station, station->signal_count - 1) &&
           (initial == NULL || set_initial(reader, station, signal, initial, progress));
}

static void add_bytes_if_unnamed(struct station *station, bool output)
{
    const char *name = output ? "out" : "in";
    size_t length = output ? station->output_length : station->input_length;
    for (size_t i = 0; i < station->signal_count; i++) {
        if (station->signals[i].output == output || name_equal(station->signals[i].name, name)) {
            return;
        }
    }
    if (length > 0) {
        station->signals[station->signal_count++] =
            (struct signal){.name = name,
                            .title = output ? "Outputs" : "Inputs",
                            .kind = SIGNAL_BYTES,
                            .output = output,
                            .conversion = PLAIN_CONVERSION,
                            .length = length};
    }
}

static bool read_named_signals(struct bench_reader *reader, const struct section *section,
                               struct station *station, struct progress *progress)
{
    station->signals =
        arena_alloc(&reader->bench->arena, section->count + 2, sizeof *station->signals);
    if (station->signals == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (size_t i = 0; i < section->count; i++) {
        const struct setting *setting = &section->settings[i];
        const char *output = setting_after(setting, "output.");
        const char *name = output != NULL ? output : setting_after(setting, "input.");
        if (name != NULL &&
            !read_signal(reader, setting, name, output != NULL, station, progress)) {
            return false;
        }
    }
    add_bytes_if_unnamed(station, false);
    add_bytes_if_unnamed(station, true);
    return check_words_do_not_ramp(reader, section, station);
}

bool read_station_signals(struct bench_reader *reader, const struct section *section,
                          struct station *station)
{
    struct progress progress = {.initial_places =
                                    arena_alloc(&reader->bench->arena,
                                                station->signal_count + section->count + 2,
                                                sizeof *progress.initial_places)};
    if (progress.initial_places == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    if ((!station_is_device(station) && !read_named_signals(reader, section, station, &progress)) ||
        !index_names(reader, station, 0)) {
        return false;
    }
    for (size_t i = 0; i < section->count; i++) {
        const struct setting *setting = &section->settings[i];
        const char *name = setting_after(setting, "initial.");
        if (name == NULL) {
            continue;
        }
        const struct signal *signal = station_find_signal(station, name, reader->error);
        if (signal == NULL) {
            return FAIL_SETTING(reader->error, setting);
        }
        if (!set_initial(reader, station, signal, setting, &progress)) {
            return false;
        }
    }
    return true;
}
