#include "stack/profibus/records/drive.h"

#include <string.h>

#include "stack/fieldbus.h"
#include "stack/profibus/bench/settings.h"
#include "stack/profibus/records/call_words.h"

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

enum purpose {
    TO_READ,
    TO_WRITE,
    TO_READ_BACK /* its failure comes without advice, which would sound like "write again" */
};

static bool holds_value(const struct parameter_name *name, const struct dpv1_values *values)
{
    struct parameter parameter = {.format = values->format};
    if (dpv1_format_width(values->format) == 0) {
        return values->format != DPV1_FORMAT_ZERO;
    }
    return name->elements > 0 ? values->count == name->elements
                              : values->count > 0 || !parameter_has_numbers(&parameter);
}

static pbdp_status take_refusal(const struct dpv1_parameters *response, enum purpose purpose,
                                struct parameter *parameter, struct error *error)
{
    uint16_t code = bytes_get16(response->values->data);
    parameter->absent = code == DPV1_NO_SUCH_PARAMETER;
    call_describe_error(response->values, response->axis, error);
    if (purpose != TO_READ_BACK) {
        error_append(error, ". %s", call_remedy(code));
    }
    if (purpose == TO_WRITE && parameter->name.elements > 1) {
        error_append(error, ". It may have taken the elements before the one at fault");
    }
    return PBDP_DEVICE_FAILED;
}

static pbdp_status take_response(const struct access *access, enum purpose purpose,
                                 struct parameter *parameter, struct error *error)
{
    const struct record *answer = &access->last.data;
    bool write = purpose == TO_WRITE;
    struct dpv1_parameters response;
    const struct dpv1_values *values = response.values;
    bool decoded = dpv1_parameters_decode(answer->bytes, answer->length, false, &response);
    bool whole = decoded && response.count == 1;
    if (whole && values->format == DPV1_FORMAT_ERROR) {
        return take_refusal(&response, purpose, parameter, error);
    }
    /* Nothing tells where the values of an unknown format end. */
    if (!write && (!decoded || dpv1_format_width(values->format) == 0) &&
        access_blame_limit(access, error)) {
        error_append(error, "%s",
                     parameter->name.elements > 1 ? ". Or ask for fewer elements" : "");
        return PBDP_DEVICE_FAILED;
    }
    if (!whole || response.failed ||
        !(write ? dpv1_parameters_confirm_write(answer->bytes, answer->length)
                : holds_value(&parameter->name, values))) {
        error_set(
            error, NOWHERE, "%sthe drive's answer is malformed, or doesn't fit the request: %s%s",
            write ? "the write is in doubt: " : "", hex_spaced(answer->bytes, answer->length).text,
            write ? ". Read the parameter to see what it holds" : "");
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
static pbdp_status run_job(struct access *access, enum purpose purpose, struct parameter *parameter,
                           struct error *error)
{
    const struct parameter_channel *channel = channel_of(access);
    const struct parameter_name *name = &parameter->name;
    bool write = purpose == TO_WRITE;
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
        .call = {DPV1_MAX_DATA, call_patience(access), DPV1_PARAMETER_ECHO, !write}};
    parameter->absent = false;
    call->data.length = dpv1_parameters_encode(&request, true, call->data.bytes);
    pbdp_status status = access_transfer(access, error);
    if (status != PBDP_OK && purpose != TO_READ_BACK) {
        call_explain_failure(access, write, error);
    }
    return status == PBDP_OK ? take_response(access, purpose, parameter, error) : status;
}

pbdp_status drive_read(struct access *access, struct parameter *parameter, struct error *error)
{
    access_begin_turn(access);
    pbdp_status status = run_job(access, TO_READ, parameter, error);
    access_end_turn(access);
    return status;
}

static void read_back(struct access *access, struct parameter *parameter, struct error *note)
{
    struct parameter held = {.name = parameter->name};
    struct error text;
    parameter_text(parameter, &text);
    if (run_job(access, TO_READ_BACK, &held, note) != PBDP_OK) {
        error_prepend(note, NOWHERE, "the drive confirmed %s, but reading it back failed",
                      text.text);
        error_append(note, ". The write is done; read the parameter later to see what it holds");
        parameter->unread = true;
    } else if (!bytes_equal(held.raw.bytes, held.raw.length, parameter->raw.bytes,
                            parameter->raw.length)) {
        error_set(note, NOWHERE, "the drive confirmed %s, but now holds another value", text.text);
        *parameter = held;
    }
}

static bool check_size(const struct parameter *parameter, struct error *error)
{
    struct dpv1_parameters request = {.write = true,
                                      .count = 1,
                                      .values = {{parameter->format, parameter->count,
                                                  parameter->raw.bytes, parameter->raw.length}}};
    return dpv1_parameters_encode(&request, true, (uint8_t[DPV1_MAX_DATA]){0}) > 0 ||
           FAIL(error, "so many values don't fit in one request; write fewer at a time");
}

static pbdp_status prepare_write(struct access *access, struct parameter *parameter,
                                 const struct parameter_given *given, struct error *error)
{
    pbdp_status status = run_job(access, TO_READ, parameter, error);
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "not written%s",
                      access->last.outcome == TRANSFER_DONE ? ""
                                                            : ", since reading it first failed");
        return status;
    }
    return parameter_put(parameter, given, error) && check_size(parameter, error) ? PBDP_OK
                                                                                  : PBDP_BAD_CALL;
}

pbdp_status drive_check_write(struct access *access, struct parameter *parameter,
                              const struct parameter_given *given, struct error *error)
{
    access_begin_turn(access);
    pbdp_status status = prepare_write(access, parameter, given, error);
    access_end_turn(access);
    return status;
}

pbdp_status drive_write(struct access *access, struct parameter *parameter,
                        const struct parameter_given *given, struct error *note,
                        struct error *error)
{
    note->text[0] = '\0';
    access_begin_turn(access);
    pbdp_status status = prepare_write(access, parameter, given, error);
    if (status == PBDP_OK) {
        status = run_job(access, TO_WRITE, parameter, error);
    }
    if (status == PBDP_OK) {
        read_back(access, parameter, note);
    }
    access_end_turn(access);
    return status;
}
