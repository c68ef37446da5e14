#include "stack/profibus/survey/survey.h"
#include "tools/cli/print.h"
#include "tools/device/target.h"
#include "tools/scan/can_commands.h"

static bool read_new_address(const struct arguments *arguments, const struct target *target,
                             int64_t *to, struct error *error)
{
    if (!option_integer(arguments, "to", 0, FDL_MAX_ADDRESS - 1, to, error)) {
        return false;
    }
    if (*to == profibus_master(target->bench)->link.address) {
        return FAIL(error, "address %d is our own; give us another with --master", (int)*to);
    }
    return (*to >= 0 && *to != target->station->address) ||
           FAIL(error, "give another address for the slave with --to");
}

static enum exit_status set_address(const struct arguments *arguments)
{
    if (names_can_port(arguments)) {
        return can_set_address(arguments);
    }
    struct error error;
    struct target target = {0};
    int64_t to = -1;
    enum exit_status status = refuse_can_options(arguments, &error) &&
                                      target_choose_at(&target, arguments, &error) &&
                                      read_new_address(arguments, &target, &to, &error)
                                  ? target_connect(&target)
                                  : print_failure(&error, EXIT_WRONG_CALL);
    if (status != EXIT_DONE) {
        return target_close(&target, status);
    }
    uint8_t from = target.station->address;
    if (!survey_set_address(target.bus, from, (uint8_t)to, option_text(arguments, "lock") != NULL,
                            &error)) {
        return target_close(&target, print_failure(&error, EXIT_FAILED));
    }
    print_line(stdout, "The slave has moved from %u to %d, and answers there.", from, (int)to);
    return target_close(&target, EXIT_DONE);
}

const struct command set_address_command = {
    .name = "set-address",
    .usage = "--port PORT --baud RATE --address OLD --to NEW\n--port CAN_PORT --baud RATE "
             "--address ID --to-baud RATE",
    .summary = "give a slave another address, or a CANopen node another id or rate",
    .details = "A new slave usually has address 126. It must not belong to a master.\n"
               "For a CANopen node without an id, give --address none.",
    .options =
        (const struct option_spec[]){
            AT_OPTIONS,
            {"to", "NEW", "the new address, 0 to 125; or node id, 1 to 127", false},
            {"lock", NULL, "forbid further changes, until the slave is reset to its factory state",
             false},
            {"to-baud", "RATE", "on CANopen: the node's new bit rate", false},
            {"identity", "V:P:R:S", "on CANopen: the node's vendor, product, revision and serial",
             false},
            {"method", "METHOD", "on CANopen: auto (the default), lss, global or objects", false},
            {"save", "SET", "on CANopen: the parameter set in which to save the change", false},
            CAN_TIMEOUT_OPTION,
            {0}},
    .run = set_address,
};
