#include "stack/objects/dump_file.h"
#include "tools/cli/print.h"
#include "tools/device/drive_parameters.h"
#include "tools/device/labels.h"
#include "tools/device/name_plate.h"
#include "tools/device/records.h"

static enum exit_status read_record(struct target *target, const struct arguments *arguments,
                                    struct names names)
{
    struct error error;
    if (target_protocol(target) == PROTOCOL_CANOPEN) {
        return records_transfer_sdo(target, arguments, names, TRANSFER_READ);
    }
    struct transfer transfer = {.kind = TRANSFER_READ};
    int64_t length = OBJECT_MAX_DATA;
    if (!records_read_place(arguments, names, &transfer, &error) ||
        !option_integer(arguments, "length", 1, OBJECT_MAX_DATA, &length, &error)) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    transfer.data.length = (size_t)length;
    return records_transfer(target, &transfer);
}

static enum exit_status read_name_plate(struct target *target, bool json)
{
    enum exit_status exit_status = target_connect(target);
    if (exit_status != EXIT_DONE) {
        return exit_status;
    }
    struct error error;
    struct dpv1_im0 im0;
    pbdp_status status = access_read_im0(&target->access, &im0, &error);
    if (status != PBDP_OK) {
        return target_fail(target, status, "I&M0", &error);
    }
    if (json) {
        return print_json(name_plate_json(&im0));
    }
    name_plate_print(&im0, "");
    return EXIT_DONE;
}

static enum exit_status read_object(struct target *target, const struct object *object, bool named,
                                    json_t *list)
{
    struct error error;
    struct object_value value;
    struct record record;
    pbdp_status status = access_read(&target->access, object, &record, &value, &error);
    const char *whole = NULL;
    if (status != PBDP_OK && target->access.last.too_long && object->is_text) {
        value = (struct object_value){.unit = ""};
        record.length = 0;
        status = access_read_long(&target->access, object, ACCESS_MAX_BULK, &target->bench->arena,
                                  &whole, &error);
    }
    if (status != PBDP_OK) {
        return target_fail(target, status, object->name, &error);
    }
    struct dump_entry entry = dump_entry_of(target->station->profile, object, &record, &value);
    entry.has_raw = whole == NULL;
    entry.value = whole != NULL ? whole : entry.value;
    if (list != NULL) {
        json_array_append_new(list, dump_entry_json(&entry));
    } else if (whole != NULL) {
        printf("%s%s%s\n", named ? object->name : "", named ? " = " : "", whole);
    } else if (entry.word != NULL) {
        print_line(stdout, "%s%s%s", named ? object->name : "", named ? " = " : "",
                   dump_entry_text(&entry).text);
    } else {
        print_line(stdout, "%s%s%s %s", named ? object->name : "", named ? " = " : "", value.text,
                   value.unit);
    }
    return EXIT_DONE;
}

static enum exit_status read_objects(struct target *target, struct names names, bool json)
{
    struct error error;
    for (size_t i = 0; i < names.count; i++) {
        if (target_find_object(target, names.items[i], &error) == NULL) {
            return print_failure(&error, EXIT_WRONG_CALL);
        }
    }
    enum exit_status status = target_connect(target);
    json_t *list = json ? json_array() : NULL;
    for (size_t i = 0; i < names.count && status == EXIT_DONE; i++) {
        status = read_object(target, target_find_object(target, names.items[i], &error),
                             names.count > 1, list);
    }
    if (json && status == EXIT_DONE) {
        status = print_json(json_pack("{s:O}", "objects", list));
    }
    json_decref(list);
    return status;
}

static enum exit_status read_from_device(const struct arguments *arguments)
{
    struct error error;
    struct target target = {0};
    struct names names;
    bool json = false;
    if (!option_json(arguments, &json, &error) ||
        !parameters_check_unused(arguments, "parameter", &error) ||
        !records_choose_target(&target, arguments, &names, &error)) {
        return target_close(&target, print_failure(&error, EXIT_WRONG_CALL));
    }
    if (option_text(arguments, "parameter") != NULL) {
        return target_close(&target, parameters_read(&target, arguments, names, json));
    }
    if (labels_are_wanted(arguments)) {
        return target_close(&target, labels_read(&target, arguments, names, json));
    }
    bool plate = option_text(arguments, "im0") != NULL;
    bool raw = records_are_raw(arguments) || (names.count == 0 && !plate);
    if ((plate && (raw || names.count > 0)) || (raw && json)) {
        print_line(stderr, "%s",
                   plate ? "--im0 goes alone, without objects or a record"
                         : "a record is always printed as hex; leave out --format");
        return target_close(&target, EXIT_WRONG_CALL);
    }
    return target_close(&target, plate ? read_name_plate(&target, json)
                                 : raw ? read_record(&target, arguments, names)
                                       : read_objects(&target, names, json));
}

const struct command read_command = {
    .name = "read",
    .usage =
        "BENCH STATION.OBJECT...\nBENCH STATION --slot S --index I\nAT --device PROFILE OBJECT...\n"
        "AT --slot S --index I\nAT --object INDEX.SUB\nAT --parameter NUMBER\nBENCH STATION "
        "--parameter NUMBER\nAT --im1",
    .summary = "read a device's parameters over DPV1 or SDO",
    .details = AT_DETAILS,
    .options =
        (const struct option_spec[]){
            AT_OPTIONS,
            DEVICE_OPTIONS,
            RECORD_OPTIONS,
            SDO_OPTIONS,
            {"length", "N", "the most bytes to ask for; 240, or on CANopen 1 MiB, if not given",
             false},
            {"im0", NULL, "read the name plate, I&M0", false},
            {"im1", NULL, "read I&M1: function and location", false},
            {"im2", NULL, "read I&M2: the date of installation", false},
            {"im3", NULL, "read I&M3: the descriptor", false},
            {"im4", NULL, "read I&M4: the signature", false},
            {"parameter", "NUMBER", "a drive's parameter, as in 918, p0918 or r945[0..7]", true},
            AXIS_OPTION,
            TYPE_OPTION,
            {"format", "FORMAT", "for all but a record: table (the default) or json", false},
            {0}},
    .max_operands = MAX_ARGUMENTS,
    .run = read_from_device,
};
