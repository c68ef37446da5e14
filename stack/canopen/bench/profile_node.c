/* A station with a profile: each chosen input and output is bound to its object. */
#include <stdio.h>

#include "base/name.h"
#include "devices/device_signals.h"
#include "stack/canopen/bench/reader.h"

struct binder {
    struct station *station;
    const struct profile *profile;
    struct choices choices;
    struct datum_place places[PROFILE_MAX_DATA];
    struct arena *arena;
    struct error *error;
};

static enum field_type type_of(const struct binder *binder, const struct profile_datum *datum)
{
    return datum->follows_format ? binder->choices.format->type : datum->conversion.field.type;
}

static const struct object *find_number(const struct binder *binder, const char *name,
                                        const char *suffix, struct place place)
{
    char full[SECTIONS_MAX_KEY + 64];
    snprintf(full, sizeof full, "%s%s", name, suffix);
    const struct object *object = profile_find_object(binder->profile, full, binder->error);
    if (object == NULL) {
        error_prepend(binder->error, place,
                      "on CANopen this needs an object; name it with `object`");
    } else if (object->is_text) {
        error_set(binder->error, place, "%s is a text, and no number", object->name);
        return NULL;
    }
    return object;
}

static const struct object *find_holder(const struct binder *binder,
                                        const struct profile_datum *datum, const char *name)
{
    const struct object *object = find_number(
        binder, name, datum->follows_format ? binder->choices.format->suffix : "", datum->place);
    enum field_type type = type_of(binder, datum);
    if (object != NULL && (object->conversion.field.type != type || object_is_part(object))) {
        error_set(binder->error, datum->place, "%s is a %s, but its object %s is no whole %s",
                  datum->name, field_type_name(type), object->name, field_type_name(type));
        return NULL;
    }
    return object;
}

static bool bind_sources(struct binder *binder, const struct profile_datum *datum,
                         struct node_input *input, struct conversion *conversion)
{
    for (const char **name = datum->source.objects; *name != NULL; name++) {
        struct object_address address;
        if (input->source_count == NODE_MAX_SOURCES) {
            return FAIL_AT(binder->error, datum->place, "object: more than the limit of %d",
                           NODE_MAX_SOURCES);
        }
        if (name_index_find(&binder->profile->object_names, *name) != NAME_NOT_FOUND ||
            !object_parse_address(*name, &address, binder->error)) {
            const struct object *object = find_holder(binder, datum, *name);
            if (object == NULL) {
                return false;
            }
            address = object->address;
            if (conversion->code_count == 0) {
                conversion->codes = object->conversion.codes;
                conversion->code_count = object->conversion.code_count;
            }
        }
        input->sources[input->source_count++] = sdo_address_of(address);
    }
    return input->source_count > 0 || FAIL_AT(binder->error, datum->place, "object: it is empty");
}

/* The driver divides, so the image holds the result: a count of whole ones, or else a float. */
static bool bind_ratio(struct binder *binder, const struct profile_datum *datum,
                       struct node_input *input, struct conversion *conversion)
{
    const struct datum_source *source = &datum->source;
    struct node_ratio *ratio = arena_alloc(binder->arena, 1, sizeof *ratio);
    if (ratio == NULL) {
        return FAIL_MEMORY(binder->error);
    }
    if (conversion->channel != NO_CHANNEL || conversion->code_count > 0 || datum->bit_count > 0) {
        return FAIL_AT(binder->error, datum->place,
                       "per: it doesn't go with a channel, codes or bits");
    }
    *ratio = (struct node_ratio){.part = source->part, .factor = 1};
    bool named = source->otherwise != NULL &&
                 !parse_real(source->otherwise, &ratio->number, NULL, binder->error);
    if ((ratio->per = find_number(binder, source->per, "", datum->place)) == NULL ||
        (source->when != NULL &&
         (ratio->when = find_number(binder, source->when, "", datum->place)) == NULL) ||
        (named &&
         (ratio->otherwise = find_number(binder, source->otherwise, "", datum->place)) == NULL)) {
        return false;
    }
    if (ratio->part != RATIO_WHOLE) {
        ratio->factor = conversion->factor;
        ratio->bias = conversion->bias;
        conversion->factor = 1;
        conversion->bias = 0;
    }
    input->ratio = ratio;
    return true;
}

static bool bind_input(struct binder *binder, size_t index)
{
    const struct profile_datum *datum = &binder->profile->data[index];
    struct datum_place *place = &binder->places[index];
    bool fraction = datum->source.per != NULL && datum->source.part != RATIO_WHOLE;
    struct node_input *input = node_add_input(binder->station, datum->name,
                                              fraction ? FIELD_FLOAT : type_of(binder, datum),
                                              binder->station->place, binder->error);
    if (input == NULL) {
        return false;
    }
    input->type = type_of(binder, datum);
    input->may_be_shorter = datum->source.may_be_shorter;
    place->conversion.field = input->field;
    place->part = (unsigned)(input - canopen_station(binder->station)->inputs);
    return bind_sources(binder, datum, input, &place->conversion) &&
           (datum->source.per == NULL || bind_ratio(binder, datum, input, &place->conversion));
}

static bool bind_control_bit(struct binder *binder, const struct profile_bit *bit,
                             const struct signal *signal)
{
    const struct object *object = find_number(binder, bit->object, "", bit->place);
    if (object == NULL) {
        return false;
    }
    if (object_is_part(object) || object->conversion.field.type == FIELD_FLOAT) {
        return FAIL_AT(binder->error, bit->place, "%s needs a whole integer as its object",
                       bit->name);
    }
    struct node_output output = {signal->name,
                                 bit->edge                         ? OUTPUT_COMMAND
                                 : object->purpose == PURPOSE_LOAD ? OUTPUT_LOAD
                                                                   : OUTPUT_VALUE,
                                 sdo_address_of(object->address),
                                 object->conversion.field.type,
                                 signal->conversion.field,
                                 (uint32_t)(bit->edge ? bit->writes : (int64_t)bit->bias),
                                 0};
    return node_add_output(binder->station, output, bit->place, binder->error) != NULL;
}

static bool bind_output(struct binder *binder, const struct profile_datum *datum,
                        const struct signal *signal)
{
    for (size_t i = 0; i < datum->bit_count; i++) {
        if (signal[1 + i].unavailable == NULL &&
            !bind_control_bit(binder, &datum->bits[i], &signal[1 + i])) {
            return false;
        }
    }
    if (datum->bit_count > 0) {
        return true;
    }
    const char *name = datum->source.objects[0];
    const struct object *object = find_holder(binder, datum, name != NULL ? name : datum->name);
    struct field field = signal->conversion.field;
    return object != NULL && node_add_output(binder->station,
                                             (struct node_output){datum->name, OUTPUT_VALUE,
                                                                  sdo_address_of(object->address),
                                                                  field.type, field, 0, 0},
                                             datum->place, binder->error) != NULL;
}

static bool bind_signals(struct binder *binder, const struct section *section)
{
    struct station *station = binder->station;
    struct device_signals signals;
    if (!device_make_signals(binder->profile, section, &binder->choices, binder->places,
                             binder->arena, &signals, binder->error)) {
        return false;
    }
    station->signals = signals.items;
    station->signal_count = signals.count;
    for (size_t i = 0; i < binder->profile->datum_count; i++) {
        const struct profile_datum *datum = &binder->profile->data[i];
        const struct signal *signal = &signals.items[signals.first_of[i]];
        if (!binder->choices.selected[i]) {
            continue;
        }
        if (datum->output && !bind_output(binder, datum, signal)) {
            return false;
        }
        for (size_t j = 0; j < signal->condition_count; j++) {
            struct node_input *input = &canopen_station(station)->inputs[signal->part];
            input->signal = signal;
            input->vouchers |= 1U << signal->conditions[j].part;
        }
    }
    return true;
}

/* A value that comes along unasked is given no address, so that nothing takes it. */
static void lay_out_pdo(const struct binder *binder, size_t number,
                        const struct pdo_content *content)
{
    struct canopen_station *own = canopen_station(binder->station);
    struct pdo *layout = &own->tpdos[number].layout;
    *layout = (struct pdo){.number = (uint16_t)number,
                           .cob_id = node_usual_id(binder->station, false, number),
                           .count = content->input_count};
    for (size_t i = 0; i < content->input_count; i++) {
        const struct datum_place *place = &binder->places[content->inputs[i]];
        enum field_type type = type_of(binder, &binder->profile->data[content->inputs[i]]);
        layout->entries[i].bits = (uint8_t)(8 * field_width(type));
        if (place->exchanged) {
            layout->entries[i].address = own->inputs[place->part].sources[0];
        }
    }
    uint32_t code = (uint32_t)content->code;
    own->settings[own->setting_count++] =
        (struct node_setting){own->traits->pdos[number].source, code, code, code, "inputs"};
}

bool read_profile_node(struct bench_reader *reader, const struct section *section,
                       struct station *station)
{
    const struct profile *profile = station->profile;
    struct canopen_station *own = canopen_station(station);
    struct binder binder = {.station = station,
                            .profile = profile,
                            .arena = &reader->bench->arena,
                            .error = reader->error};
    if (!choices_read(profile, section, binder.arena, &binder.choices, binder.error)) {
        return false;
    }
    bool wanted[PROFILE_MAX_DATA] = {false};
    for (size_t i = 0; i < profile->datum_count; i++) {
        const struct profile_datum *datum = &profile->data[i];
        wanted[i] = binder.choices.selected[i] || (datum->source.always && !datum->output);
        binder.places[i] = (struct datum_place){wanted[i], datum->conversion, 0};
        if (wanted[i] && datum->output) {
            binder.places[i].conversion.field =
                node_add_field(station, true, type_of(&binder, datum));
        } else if (wanted[i] && !bind_input(&binder, i)) {
            return false;
        }
    }
    const struct pdo_content *contents[NODE_PDOS] = {NULL};
    if (!bind_signals(&binder, section) ||
        !choose_pdo_contents(reader, section, station, wanted, contents)) {
        return false;
    }
    for (size_t i = 0; i < NODE_PDOS; i++) {
        if (contents[i] != NULL) {
            lay_out_pdo(&binder, i, contents[i]);
        }
    }
    if (own->traits->format != NULL && binder.choices.format != NULL) {
        uint32_t code = (uint32_t)binder.choices.format->value;
        own->settings[own->setting_count++] =
            (struct node_setting){own->traits->format, code, code, code, "format"};
    }
    for (size_t i = 0; i < MAX_CHANNELS; i++) {
        station->scales[i] = binder.choices.scales[i];
    }
    return true;
}
