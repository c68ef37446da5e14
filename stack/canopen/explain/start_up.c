/* A node's frames from the first read to its commands, in the order of the driver's preparation. */
#include <string.h>

#include "stack/canopen/explain/parts.h"

enum {
    EXPEDITED_DATA = 4,
    FIRST_PDO_RECORD = 0x1400,
    LAST_PDO_RECORD = 0x1BFF
};

static struct pdo_write write_of(const struct object *object, uint32_t value)
{
    return (struct pdo_write){sdo_address_of(object->address), value,
                              field_width(object->conversion.field.type)};
}

static void list_checks(const struct node_lister *lister)
{
    const struct profile *profile = lister->station->profile;
    bool typed = false;
    for (size_t i = 0; profile != NULL && i < profile->object_count; i++) {
        const struct object *object = &profile->objects[i];
        if (object->purpose == PURPOSE_TYPE && !object->is_text) {
            typed = true;
            list_read(lister, sdo_address_of(object->address),
                      "is it the right device? If not, nothing is written");
        }
    }
    if (!typed) {
        list_read(lister, (struct sdo_address){0x1000, 0}, "is it there? Any answer will do");
    }
    for (uint8_t sub = 1; sub <= 2 && station_eds(lister->station) != NULL; sub++) {
        list_read(lister, (struct sdo_address){0x1018, sub}, "is it the device of the EDS file?");
    }
    if (lister->own->traits->alarm != NULL) {
        list_read(lister, sdo_address_of(lister->own->traits->alarm->address), "has it an alarm?");
    }
}

static void list_settings(const struct node_lister *lister)
{
    const struct canopen_station *own = lister->own;
    list_frame(lister, canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, lister->station->address),
               (struct listed_frame){.why = "stops its PDOs while it is set up"});
    if (own->traits->restart_flag != NULL) {
        list_write(lister, write_of(own->traits->restart_flag, 0),
                   (struct listed_frame){.why = "so that a restart shows", .when = IF_IT_DIFFERS});
    }
    for (const struct node_setting *setting = own->settings;
         setting < own->settings + own->setting_count; setting++) {
        struct error why;
        bool stated = strcmp(setting->reason, "object.") == 0;
        error_set(&why, NOWHERE, "follows from `%s%s`", setting->reason,
                  stated ? setting->object->name : "");
        list_write(lister, write_of(setting->object, setting->value),
                   (struct listed_frame){.why = why.text,
                                         .when = IF_IT_DIFFERS,
                                         .has_range = setting->lowest != setting->highest,
                                         .lowest = setting->lowest,
                                         .highest = setting->highest});
    }
}

/* Why the bytes of that line are known only in the run; or NULL, and then they are in `record`. */
static const char *encode_line(const struct station *station, const struct setup_step *step,
                               struct record *record)
{
    const struct object *object = step->object;
    int channel = object->is_text ? NO_CHANNEL : object->conversion.channel;
    struct scale scales[MAX_CHANNELS];
    profile_forget_scales(station->profile, station->scales, scales);
    if (object_is_part(object)) {
        return "the object's other bits are kept as the device has them";
    }
    if (channel != NO_CHANNEL && scales[channel].unit == NULL) {
        /* A run refuses the line unless its unit is the device's, so the bytes don't rest on it. */
        scales[channel].unit = step->value->unit != NULL ? step->value->unit : "";
    }
    if (channel != NO_CHANNEL && object->conversion.field.type == FIELD_FLOAT) {
        scales[channel].decimals = 0;
    }
    bool known = (channel == NO_CHANNEL || scales[channel].decimals != DECIMALS_UNKNOWN) &&
                 object_encode_value(object, scales, step->value, record, &(struct error){""});
    return known ? NULL : "the bytes depend on the device's decimal places";
}

/* A run pads a text as the device pads its present one, so only the device knows the length. */
static void list_text(const struct node_lister *lister, struct sdo_address address,
                      struct record record, struct listed_frame listed)
{
    if (record.length <= EXPEDITED_DATA) {
        listed.when = IF_IT_DIFFERS ", and doesn't pad its text";
        list_record(lister, address, record, listed);
    }
    listed.open = OPEN_VALUE;
    listed.when = record.length <= EXPEDITED_DATA
                      ? "instead, if the device pads its text; that follows in segments"
                      : IF_IT_DIFFERS "; the text follows in segments, padded as the device's is";
    list_record(lister, address, (struct record){.length = EXPEDITED_DATA + 1}, listed);
}

/* Whether the driver's reading of the node's frames rests on it. */
static bool shapes_frames(const struct canopen_station *own, struct object_address address)
{
    bool shapes = address.group >= FIRST_PDO_RECORD && address.group <= LAST_PDO_RECORD;
    for (size_t i = 0; i < own->input_count; i++) {
        const struct node_ratio *ratio = own->inputs[i].ratio;
        if (ratio == NULL) {
            continue;
        }
        const struct object *objects[] = {ratio->per, ratio->when, ratio->otherwise};
        for (size_t j = 0; j < COUNT_OF(objects); j++) {
            shapes |= objects[j] != NULL && object_address_equal(objects[j]->address, address);
        }
    }
    return shapes;
}

static void list_line(const struct node_lister *lister, const struct setup_step *step)
{
    const struct object *object = step->object;
    struct record record;
    const char *unknown = encode_line(lister->station, step, &record);
    struct error why;
    struct error value = given_text(step->value);
    struct listed_frame listed = {.why = why.text, .when = IF_IT_DIFFERS, .value = value.text};
    error_set(&why, NOWHERE, "object.%s = %s (%s:%u)", object->name, value.text, step->place.file,
              step->place.line);
    if (object_is_wide(object) && unknown == NULL && record.length > EXPEDITED_DATA) {
        listed.open = OPEN_VALUE;
        listed.when = IF_IT_DIFFERS "; the value follows in segments";
        list_record(lister, sdo_address_of(object->address), record, listed);
        return;
    }
    if (object->is_text && !object_is_wide(object) && unknown == NULL) {
        list_text(lister, sdo_address_of(object->address), record, listed);
        return;
    }
    if (unknown != NULL) {
        error_append(&why, "; %s", unknown);
        record = (struct record){.length = field_width(object->conversion.field.type)};
    }
    if (object_is_part(object)) {
        error_append(&why, ", and its own begin at bit %u", object->conversion.field.first_bit);
    }
    listed.open = unknown != NULL ? OPEN_VALUE : 0;
    listed.value = unknown != NULL ? value.text : NULL;
    list_record(lister, sdo_address_of(object->address), record, listed);
    if (shapes_frames(lister->own, object->address)) {
        listed = (struct listed_frame){
            .why = "its frames now mean something else, so it is checked again",
            .when = "after that write"};
        list_frame(lister, canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, lister->station->address),
                   listed);
        list_frame(lister, canopen_nmt(NMT_START, lister->station->address), listed);
    }
}

static void list_objects(const struct node_lister *lister)
{
    const struct station *station = lister->station;
    for (size_t i = 0; i < station->setup_step_count; i++) {
        const struct setup_step *step = &station->setup_steps[i];
        if (step->value != NULL) {
            list_line(lister, step);
        } else {
            list_read(lister, sdo_address_of(step->object->address), "for the scale of its values");
        }
    }
}

static void list_output_value(const struct node_lister *lister, const struct node_output *output,
                              uint32_t value, unsigned open, const char *when)
{
    list_write(
        lister,
        (struct pdo_write){output->address, value + output->number, field_width(output->type)},
        (struct listed_frame){.open = open, .why = output->name, .when = when});
}

static bool is_scaled(const struct station *station, const struct node_output *output)
{
    bool scaled = false;
    for (size_t i = 0; i < station->signal_count; i++) {
        const struct conversion *conversion = &station->signals[i].conversion;
        scaled |= station->signals[i].output && conversion->field.offset == output->field.offset &&
                  conversion->channel != NO_CHANNEL && output->type != FIELD_FLOAT;
    }
    return scaled;
}

static void list_output(const struct node_lister *lister, const struct node_output *output)
{
    uint32_t initial = field_get(output->field, lister->station->initial_outputs);
    if (output->kind == OUTPUT_LOAD) {
        list_output_value(lister, output, initial, 0,
                          "when Operate begins; the start-up is then repeated");
        list_output_value(lister, output, 0, OPEN_VALUE, "when another set is chosen");
        return;
    }
    list_output_value(lister, output, 0, 0, "at start-up and outside Operate, " IF_IT_DIFFERS);
    if (initial != 0) {
        list_output_value(lister, output, initial, 0,
                          is_scaled(lister->station, output)
                              ? "when Operate begins, if the device has the decimal places that "
                                "the bench file states"
                              : "when Operate begins, as its initial value");
    }
    bool is_switch = output->field.bit_count == 1;
    list_output_value(lister, output, is_switch, is_switch ? 0 : OPEN_VALUE,
                      lister->own->rpdos[0].kind == PDO_FREE
                          ? "when it is set, unless an RPDO has brought it"
                      : is_switch ? "when it is switched on"
                                  : "when it is set");
}

static void list_outputs(struct node_lister *lister)
{
    const struct node_output *end = lister->own->outputs + lister->own->output_count;
    lister->part = PART_OUTPUTS;
    for (const struct node_output *output = lister->own->outputs; output < end; output++) {
        if (output->kind != OUTPUT_COMMAND) {
            list_output(lister, output);
        }
    }
    lister->part = PART_COMMANDS;
    for (const struct node_output *output = lister->own->outputs; output < end; output++) {
        if (output->kind == OUTPUT_COMMAND) {
            list_output_value(lister, output, 0, 0, "once, each time it is fired");
        }
    }
}

void list_node_frames(struct frame_lister out, const struct station *station)
{
    struct node_lister lister = {out, station, canopen_station(station), PART_CHECKS};
    list_checks(&lister);
    lister.part = PART_SETTINGS;
    list_settings(&lister);
    list_pdo_changes(&lister);
    lister.part = PART_SUPERVISION;
    list_supervision(&lister);
    lister.part = PART_START;
    list_frame(&lister, canopen_nmt(NMT_START, station->address),
               (struct listed_frame){.why = "starts its PDOs"});
    lister.part = PART_OBJECTS;
    list_objects(&lister);
    list_outputs(&lister);
    lister.part = PART_CYCLIC;
    list_guarding(&lister);
}
