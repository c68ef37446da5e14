#include "stack/profibus/records/drive.h"

#include <string.h>
#include <time.h>

#include "stack/fieldbus.h"
#include "stack/json/values.h"
#include "stack/objects/dump.h"
#include "stack/profibus/bench/settings.h"

enum {
    MAX_UNANSWERED = 3 /* in a row, before a dump gives up */
};

bool drive_check_station(const struct access *access, struct error *error)
{
    return fieldbus_require(access_station(access)->bus->fieldbus, PROTOCOL_PROFIBUS,
                            "a drive parameter by number",
                            "a node's parameters are objects, which SDO reaches", error);
}

static const struct parameter_channel *channel_of(const struct access *access)
{
    return &profibus_station(access_station(access))->parameters;
}

static const char *remedy(uint16_t code)
{
    static const char *const remedies[] = {
        [0x00] = "Check the number and the axis in its manual",
        [0x01] = "Some can be changed only while the drive is being commissioned",
        [0x02] = "Its manual has the limits",
        [0x03] = "Ask for fewer elements; the first is [0]",
        [0x04] = "Leave out the brackets",
        [0x05] = "Check the type in its manual",
        [0x06] = "Write 0",
        [0x0B] = "Allow changes over the fieldbus, or lift the write protection, in the drive",
        [0x11] = "Stop the drive, or wait until it is done, and try again",
        [0x14] = "Its manual lists them",
        [0x15] = "Ask for fewer elements",
        [0x16] = "Check the elements; some drives want [0] even after a single value",
        [0x19] = "Give the right one with --axis, or `parameter_axis` in the bench file",
    };
    return code < COUNT_OF(remedies) && remedies[code] != NULL ? remedies[code]
                                                               : "Look the code up in its manual";
}

static void describe_error(const struct dpv1_values *block, uint8_t axis, struct error *error)
{
    uint16_t code = bytes_get16(block->data);
    const char *text = dpv1_parameter_error_text(code);
    error_set(error, NOWHERE, "%s (error 0x%02X",
              text != NULL                      ? text
              : code >= DPV1_FIRST_VENDOR_ERROR ? "refused with a code of the vendor's own"
                                                : "refused",
              code);
    if (block->count > 1) {
        error_append(error, ", detail %u", bytes_get16(block->data + 2));
    }
    error_append(error, ", axis %u). %s", axis, remedy(code));
}

static void explain_failed_call(const struct access *access, bool write, struct error *error)
{
    const struct transfer *call = &access->last;
    if (call->in_doubt && write) {
        error_prepend(error, NOWHERE, "the write is in doubt");
        error_append(error, ". Read the parameter to see what it holds");
    } else if (call->overdue) {
        error_append(error,
                     ". Allow more time with --timeout, or `parameter_timeout` in the bench file");
    } else if (call->refusal == REFUSAL_NOT_READY) {
        error_append(error, ". The drive may still be working on an earlier job; try again");
    } else if (call->outcome == TRANSFER_REFUSED && call->refusal != REFUSAL_BUSY) {
        error_prepend(error, NOWHERE, "slot %u, record %d", call->address.group,
                      DPV1_PARAMETER_INDEX);
        error_append(error,
                     ". If this is a PROFIdrive device, give the slot that its manual names, "
                     "with --slot or `parameter_slot` in the bench file");
    }
}

static bool holds_value(const struct parameter_name *name, const struct dpv1_values *values)
{
    struct parameter parameter = {.format = values->format};
    return values->format != DPV1_FORMAT_ZERO &&
           (!parameter_has_numbers(&parameter) ||
            (name->elements > 0 ? values->count == name->elements : values->count > 0));
}

static pbdp_status take_response(const struct record *answer, bool write,
                                 struct parameter *parameter, struct error *error)
{
    struct dpv1_parameters response;
    const struct dpv1_values *values = response.values;
    bool whole = dpv1_parameters_decode(answer->bytes, answer->length, false, &response) &&
                 response.count == 1;
    if (whole && values->format == DPV1_FORMAT_ERROR) {
        parameter->absent = bytes_get16(values->data) == DPV1_NO_SUCH_PARAMETER;
        describe_error(values, response.axis, error);
        if (write && parameter->name.elements > 1) {
            error_append(error, ". It may have taken the elements before the one at fault");
        }
        return PBDP_DEVICE_FAILED;
    }
    if (!whole || response.failed || (!write && !holds_value(&parameter->name, values))) {
        error_set(
            error, NOWHERE, "%sthe drive's answer is malformed, or doesn't fit the request: %s",
            write ? "the write is in doubt: " : "", hex_spaced(answer->bytes, answer->length).text);
        return PBDP_DEVICE_FAILED;
    }
    if (!write) {
        parameter->format = values->format;
        parameter->count = values->count;
        parameter->raw.length = values->length;
        memcpy(parameter->raw.bytes, values->data, values->length);
    }
    return parameter_check_type(parameter, error) ? PBDP_OK : PBDP_BAD_CALL;
}

/* One parameter to a job: every drive takes that, and an unknown format cannot hide another. */
static pbdp_status run_job(struct access *access, bool write, struct parameter *parameter,
                           struct error *error)
{
    const struct parameter_channel *channel = channel_of(access);
    const struct parameter_name *name = &parameter->name;
    struct dpv1_parameters request = {
        .reference = (uint8_t)(access_next_job(access) % UINT8_MAX + 1),
        .write = write,
        .axis = name->has_axis ? name->axis : channel->axis,
        .count = 1,
        .addresses = {{DPV1_ATTRIBUTE_VALUE, name->elements, name->number, name->first}},
        .values = {
            {parameter->format, parameter->count, parameter->raw.bytes, parameter->raw.length}}};
    struct transfer *call = &access->last;
    *call = (struct transfer){
        .kind = TRANSFER_WRITE,
        .address = {channel->slot, DPV1_PARAMETER_INDEX},
        .call = {DPV1_MAX_DATA, channel->patience > 0 ? channel->patience : ACCESS_CALL_PATIENCE,
                 DPV1_PARAMETER_ECHO}};
    parameter->absent = false;
    call->data.length = dpv1_parameters_encode(&request, true, call->data.bytes);
    if (call->data.length == 0) {
        error_set(error, NOWHERE, "so many values don't fit in one request; write fewer at a time");
        return PBDP_BAD_CALL;
    }
    pbdp_status status = access_transfer(access, error);
    if (status != PBDP_OK) {
        explain_failed_call(access, write, error);
        return status;
    }
    return take_response(&call->data, write, parameter, error);
}

pbdp_status drive_read(struct access *access, struct parameter *parameter, struct error *error)
{
    access_begin_turn(access);
    pbdp_status status = run_job(access, false, parameter, error);
    access_end_turn(access);
    return status;
}

static void read_back(struct access *access, struct parameter *parameter, struct error *note)
{
    struct parameter held = {.name = parameter->name};
    struct error text;
    if (run_job(access, false, &held, note) != PBDP_OK) {
        error_prepend(note, NOWHERE, "the drive confirmed the write, but reading it back failed");
    } else if (!bytes_equal(held.raw.bytes, held.raw.length, parameter->raw.bytes,
                            parameter->raw.length)) {
        parameter_text(parameter, &text);
        error_set(note, NOWHERE, "the drive confirmed %s, but now holds another value", text.text);
        *parameter = held;
    }
}

pbdp_status drive_write(struct access *access, struct parameter *parameter,
                        const struct parameter_given *given, struct error *note,
                        struct error *error)
{
    note->text[0] = '\0';
    access_begin_turn(access);
    pbdp_status status = run_job(access, false, parameter, error);
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "not written%s",
                      access->last.outcome == TRANSFER_DONE ? ""
                                                            : ", since reading it first failed");
    } else {
        status = parameter_put(parameter, given, error) ? run_job(access, true, parameter, error)
                                                        : PBDP_BAD_CALL;
    }
    if (status == PBDP_OK) {
        read_back(access, parameter, note);
    }
    access_end_turn(access);
    return status;
}

static json_t *unread_json(const struct parameter *parameter, const struct error *error)
{
    return json_pack("{s:s, s:i, s:n, s:n, s:o}", "name",
                     parameter_name_text(&parameter->name).text, "number", parameter->name.number,
                     "raw", "value", parameter->absent ? "absent" : "error",
                     parameter->absent ? json_true() : json_printable(error->text));
}

static json_t *empty_dump(const struct access *access)
{
    char now[32];
    strftime(now, sizeof now, "%Y-%m-%dT%H:%M:%SZ",
             gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    return json_pack("{s:i, s:s, s:{s:i, s:i, s:i}, s:[]}", "version", DUMP_VERSION, "time", now,
                     "device", "address", access_station(access)->address, "slot",
                     channel_of(access)->slot, "axis", channel_of(access)->axis, "parameters");
}

pbdp_status drive_dump(struct access *access, const struct parameter_list *list,
                       void (*progress)(size_t done, size_t total), json_t **dump, size_t *failed,
                       struct error *error)
{
    *dump = empty_dump(access);
    *failed = 0;
    unsigned unanswered = 0;
    for (size_t i = 0; i < list->count; i++) {
        struct parameter parameter = {.name = list->names[i]};
        pbdp_status status = PBDP_DEVICE_FAILED;
        if (progress != NULL) {
            progress(i, list->count);
        }
        if (unanswered < MAX_UNANSWERED) {
            status = drive_read(access, &parameter, error);
            unanswered = access->last.outcome == TRANSFER_DONE ? 0 : unanswered + 1;
            if (unanswered > 0 && (i == 0 || status != PBDP_DEVICE_FAILED)) {
                return status;
            }
            if (transfer_broke_channel(&access->last)) {
                access_await_station(access);
            }
        } else {
            error_set(error, NOWHERE, "not read, since the drive had stopped answering");
        }
        *failed += status != PBDP_OK && !parameter.absent;
        if (json_array_append_new(json_object_get(*dump, "parameters"),
                                  status == PBDP_OK ? parameter_json(&parameter)
                                                    : unread_json(&parameter, error)) != 0) {
            (void)FAIL_MEMORY(error);
            return PBDP_NO_MEMORY;
        }
    }
    return PBDP_OK;
}
