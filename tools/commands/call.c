#include "tools/cli/print.h"
#include "tools/device/records.h"

static bool read_call(const struct arguments *arguments, struct names names,
                      struct transfer *transfer, struct error *error)
{
    int64_t length = OBJECT_MAX_DATA;
    transfer->call.patience = ACCESS_CALL_PATIENCE;
    if (names.count > 0 || option_text(arguments, "slot") == NULL ||
        option_text(arguments, "index") == NULL) {
        return FAIL(error, "a call goes to a record, not to an object; give --slot and --index");
    }
    bool good = records_read_place(arguments, names, transfer, error) &&
                records_read_data(arguments, transfer, error) &&
                option_integer(arguments, "length", 1, OBJECT_MAX_DATA, &length, error) &&
                option_duration(arguments, "timeout", &transfer->call.patience, error);
    transfer->call.answer_length = (size_t)length;
    return good;
}

static enum exit_status call_record(const struct arguments *arguments)
{
    struct error error;
    struct target target = {0};
    struct names names;
    struct transfer transfer = {.kind = TRANSFER_WRITE};
    bool good = records_choose_target(&target, arguments, &names, &error) &&
                read_call(arguments, names, &transfer, &error);
    return target_close(&target, good ? records_transfer(&target, &transfer)
                                      : print_failure(&error, EXIT_WRONG_CALL));
}

const struct command call_command = {
    .name = "call",
    .usage = "AT --slot S --index I --data HEX\nBENCH STATION --slot S --index I --data HEX",
    .summary = "write a request to a record, and read its answer",
    .details = "The request is written once. Only the read is repeated, while the device is not "
               "ready.\n" AT_DETAILS,
    .options =
        (const struct option_spec[]){
            AT_OPTIONS,
            RECORD_OPTIONS,
            {"data", "HEX", "the request's bytes", false},
            {"length", "N", "the most bytes to ask for; 240 if not given", false},
            {"timeout", "TIME", "how long the answer may be not ready; 5s if not given", false},
            {0}},
    .max_operands = 2,
    .profibus_only = true,
    .run = call_record,
};
