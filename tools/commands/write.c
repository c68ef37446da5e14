#include <string.h>

#include "base/name.h"
#include "tools/cli/print.h"
#include "tools/device/drive_parameters.h"
#include "tools/device/labels.h"
#include "tools/device/records.h"

struct assignment {
    const struct object *object;
    struct given_value value;
};

static bool read_transfer(const struct target *target, const struct arguments *arguments,
                          struct names names, struct transfer *transfer, struct error *error)
{
    bool transport = option_text(arguments, "transport") != NULL;
    transfer->kind = transport ? TRANSFER_EXCHANGE : TRANSFER_WRITE;
    if (transport && !target->by_address) {
        return FAIL(error, "--transport needs a class 2 connection; give --address");
    }
    return records_read_place(arguments, names, transfer, error) &&
           records_read_data(arguments, transfer, error);
}

static bool read_assignment(struct target *target, const char *text, struct assignment *assignment,
                            struct error *error)
{
    char *name = arena_text(&target->bench->arena, text);
    char *equals = name != NULL ? strchr(name, '=') : NULL;
    if (equals == NULL) {
        return FAIL(error, "\"%s\" lacks a value; write %s=VALUE", text, text);
    }
    *equals = '\0';
    assignment->object = target_find_object(target, name, error);
    return assignment->object != NULL &&
           (object_parse(assignment->object, text_unquote(equals + 1), &assignment->value, error) ||
            FAIL_WITHIN(error, NOWHERE, "%s", name));
}

static enum exit_status write_objects(struct target *target, struct names names)
{
    static struct assignment assignments[MAX_ARGUMENTS];
    struct error error;
    for (size_t i = 0; i < names.count; i++) {
        if (!read_assignment(target, names.items[i], &assignments[i], &error)) {
            return print_failure(&error, EXIT_WRONG_CALL);
        }
    }
    enum exit_status exit_status = target_connect(target);
    if (exit_status != EXIT_DONE) {
        return exit_status;
    }
    pbdp_status status = access_check_type(&target->access, &error);
    if (status != PBDP_OK) {
        return target_fail(target, status, NULL, &error);
    }
    for (size_t i = 0; i < names.count; i++) {
        const struct object *object = assignments[i].object;
        struct object_value value;
        status = access_write(&target->access, object, &assignments[i].value, &value, &error);
        if (status != PBDP_OK) {
            exit_status = target_fail(target, status, object->name, &error);
            return i == 0 ? exit_status : EXIT_FAILED;
        }
        print_line(stdout, "%s = %s %s", object->name, value.text, value.unit);
    }
    return EXIT_DONE;
}

static enum exit_status write_to_device(const struct arguments *arguments)
{
    struct error error;
    struct target target = {0};
    struct names names;
    struct transfer transfer = {0};
    if (!parameters_check_unused(arguments, "parameter", &error) ||
        !records_choose_target(&target, arguments, &names, &error)) {
        return target_close(&target, print_failure(&error, EXIT_WRONG_CALL));
    }
    if (option_text(arguments, "parameter") != NULL) {
        return target_close(&target, parameters_write(&target, arguments, names));
    }
    if (option_text(arguments, "im") != NULL) {
        return target_close(&target, labels_write(&target, arguments, names));
    }
    if (names.count > 0 && !records_are_raw(arguments) && option_text(arguments, "data") == NULL &&
        option_text(arguments, "transport") == NULL) {
        return target_close(&target, write_objects(&target, names));
    }
    if (target_protocol(&target) == PROTOCOL_CANOPEN) {
        return target_close(&target,
                            records_transfer_sdo(&target, arguments, names, TRANSFER_WRITE));
    }
    return target_close(&target, read_transfer(&target, arguments, names, &transfer, &error)
                                     ? records_transfer(&target, &transfer)
                                     : print_failure(&error, EXIT_WRONG_CALL));
}

const struct command write_command = {
    .name = "write",
    .usage = "BENCH STATION.OBJECT=VALUE...\nBENCH STATION --slot S --index I --data HEX\n"
             "AT --device PROFILE OBJECT=VALUE...\nAT --slot S --index I --data HEX\nAT --object "
             "INDEX.SUB --data HEX\nAT --parameter NUMBER=VALUE\nBENCH STATION --parameter "
             "NUMBER=VALUE\nAT --im FIELD=TEXT",
    .summary = "write a device's parameters over DPV1 or SDO",
    .details = "An object's access, range and choices are checked first, and a setting is read "
               "back.\n" AT_DETAILS,
    .options =
        (const struct option_spec[]){
            AT_OPTIONS,
            DEVICE_OPTIONS,
            RECORD_OPTIONS,
            SDO_OPTIONS,
            {"data", "HEX", "the bytes, as on the wire", false},
            {"data-file", "FILE", "with --object: a file of the bytes themselves, 1 MiB at most",
             false},
            {"transport", NULL, "use Data_Transport, and print the reply", false},
            {"parameter", "NUMBER=VALUE", "a drive's parameter, as in p1120=2.5", true},
            AXIS_OPTION,
            TYPE_OPTION,
            {"im", "FIELD=TEXT", "in I&M1 to 4: function, location, date, descriptor or signature",
             true},
            {0}},
    .max_operands = MAX_ARGUMENTS,
    .run = write_to_device,
};
