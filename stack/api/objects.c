#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stack/api/names.h"
#include "stack/api/status.h"
#include "stack/fieldbus.h"

static pbdp_status result_for(const char *name, pbdp_status status, struct error *error)
{
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "%s", name);
        api_result(status, error);
    }
    return status;
}

static bool is_number(const struct object *object, struct error *error)
{
    return object_takes_numbers(object) ||
           FAIL(error, "it is no number; use the call that ends in _text");
}

static pbdp_status read_value(pbdp_bus *bus, const char *name, bool as_number,
                              struct object_value *value)
{
    struct error error;
    struct access access;
    struct record record;
    const struct object *object = api_find_object(bus, name, &access, &error);
    bool callable = object != NULL && (!as_number || is_number(object, &error));
    pbdp_status status =
        callable ? access_read(&access, object, &record, value, &error) : PBDP_BAD_CALL;
    if (status == PBDP_OK && value->problem != NULL) {
        error_set(&error, NOWHERE, "no valid value: %s", value->text);
        status = PBDP_NOT_VALID;
    }
    return result_for(name, status, &error);
}

pbdp_status pbdp_read_object(pbdp_bus *bus, const char *object, double *value)
{
    if (value == NULL || (*value = NAN, bus == NULL || object == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct object_value read;
    pbdp_status status = read_value(bus, object, true, &read);
    *value = status == PBDP_OK ? read.number : NAN;
    return status;
}

pbdp_status pbdp_read_object_text(pbdp_bus *bus, const char *object, char *text, size_t size)
{
    if (size == 0) {
        return api_fail(PBDP_BAD_CALL, "a buffer of 0 bytes is too small");
    }
    if (text == NULL || (*text = '\0', bus == NULL || object == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct object_value read;
    pbdp_status status = read_value(bus, object, false, &read);
    if (status == PBDP_OK && (size_t)snprintf(text, size, "%s%s%s", read.text,
                                              read.unit[0] != '\0' ? " " : "", read.unit) >= size) {
        *text = '\0';
        return api_fail(PBDP_BAD_CALL, "%s: a buffer of %zu bytes is too small", object, size);
    }
    return status;
}

/* The number counts if the text is NULL. */
static pbdp_status write_value(pbdp_bus *bus, const char *object, const char *text, double number)
{
    struct error error;
    struct access access;
    struct object_value value;
    const struct object *found = api_find_object(bus, object, &access, &error);
    struct given_value given = {.number = number == 0 ? 0 : number}; /* never -0 */
    bool callable = found != NULL && (text != NULL ? object_parse(found, text, &given, &error)
                                                   : is_number(found, &error));
    return result_for(
        object, callable ? access_write(&access, found, &given, &value, &error) : PBDP_BAD_CALL,
        &error);
}

pbdp_status pbdp_write_object_text(pbdp_bus *bus, const char *object, const char *text)
{
    return bus == NULL || object == NULL || text == NULL ? API_NULL_ARGUMENT
                                                         : write_value(bus, object, text, 0);
}

pbdp_status pbdp_write_object(pbdp_bus *bus, const char *object, double value)
{
    return bus == NULL || object == NULL ? API_NULL_ARGUMENT
                                         : write_value(bus, object, NULL, value);
}

static pbdp_status carry_out(pbdp_bus *bus, const char *station, struct transfer *transfer)
{
    struct error error;
    struct access access;
    if (!access_by_name(bus, station, false, &access, &error) ||
        !fieldbus_require(access_station(&access)->bus->fieldbus, PROTOCOL_PROFIBUS,
                          "a record by slot and index", "use pbdp_read_sdo or pbdp_write_sdo",
                          &error)) {
        return api_result(PBDP_BAD_CALL, &error);
    }
    access.last = *transfer;
    pbdp_status status = access_transfer(&access, &error);
    *transfer = access.last;
    access_suggest_call(&access, "pbdp_call_record", &error);
    return result_for(station, transfer->overdue ? PBDP_TIMEOUT : status, &error);
}

pbdp_status pbdp_read_record(pbdp_bus *bus, const char *station, uint8_t slot, uint8_t index,
                             uint8_t *data, size_t capacity, size_t *length)
{
    if (length == NULL || (*length = 0, bus == NULL || station == NULL || data == NULL)) {
        return API_NULL_ARGUMENT;
    }
    if (capacity == 0) {
        return api_fail(PBDP_BAD_CALL, "a record needs room for at least one byte");
    }
    struct transfer transfer = {
        .kind = TRANSFER_READ, .address = {slot, index}, .data.length = capacity};
    pbdp_status status = carry_out(bus, station, &transfer);
    return status == PBDP_OK
               ? api_give_bytes(transfer.data.bytes, transfer.data.length, data, capacity, length)
               : status;
}

static pbdp_status transfer_data(pbdp_bus *bus, const char *station, struct transfer *transfer,
                                 const uint8_t *data, size_t length)
{
    if (length == 0 || length > OBJECT_MAX_DATA) {
        return api_fail(PBDP_BAD_CALL, "a record has 1 to %d bytes, not %zu", OBJECT_MAX_DATA,
                        length);
    }
    transfer->data.length = length;
    memcpy(transfer->data.bytes, data, length);
    return carry_out(bus, station, transfer);
}

pbdp_status pbdp_write_record(pbdp_bus *bus, const char *station, uint8_t slot, uint8_t index,
                              const uint8_t *data, size_t length)
{
    struct transfer transfer = {.kind = TRANSFER_WRITE, .address = {slot, index}};
    return bus == NULL || station == NULL || data == NULL
               ? API_NULL_ARGUMENT
               : transfer_data(bus, station, &transfer, data, length);
}

pbdp_status pbdp_call_record(pbdp_bus *bus, const char *station, uint8_t slot, uint8_t index,
                             const uint8_t *request, size_t request_length, uint8_t *answer,
                             size_t capacity, size_t *length, int timeout_ms)
{
    if (length == NULL ||
        (*length = 0, bus == NULL || station == NULL || request == NULL || answer == NULL)) {
        return API_NULL_ARGUMENT;
    }
    if (capacity == 0) {
        return api_fail(PBDP_BAD_CALL, "an answer needs room for at least one byte");
    }
    /* Half of TIME_NEVER, so that the clock's time can be added to it. */
    time_ns patience = timeout_ms < 0 ? TIME_NEVER / 2 : timeout_ms * TIME_MS;
    struct transfer transfer = {.kind = TRANSFER_WRITE,
                                .address = {slot, index},
                                .call = {.answer_length = capacity, .patience = patience}};
    pbdp_status status = transfer_data(bus, station, &transfer, request, request_length);
    return status == PBDP_OK
               ? api_give_bytes(transfer.data.bytes, transfer.data.length, answer, capacity, length)
               : status;
}

/* `length` is of the bytes or of their room, and afterwards of what came. */
static pbdp_status transfer_sdo(pbdp_bus *bus, const char *station, enum transfer_kind kind,
                                struct object_address address, uint8_t *bytes, size_t *length)
{
    struct error error;
    struct access access;
    if (!access_by_name(bus, station, false, &access, &error) ||
        !fieldbus_require(access_station(&access)->bus->fieldbus, PROTOCOL_CANOPEN, "SDO",
                          "use pbdp_read_record or pbdp_write_record", &error)) {
        return api_result(PBDP_BAD_CALL, &error);
    }
    access_prepare_sdo(&access, kind, address, bytes, *length);
    pbdp_status status = access_transfer(&access, &error);
    *length = access.last.data.length;
    return result_for(station, result_for(object_address_text(address).text, status, &error),
                      &error);
}

pbdp_status pbdp_read_sdo(pbdp_bus *bus, const char *station, uint16_t index, uint8_t sub_index,
                          uint8_t *data, size_t capacity, size_t *length)
{
    if (length == NULL || (*length = 0, bus == NULL || station == NULL || data == NULL)) {
        return API_NULL_ARGUMENT;
    }
    if (capacity == 0) {
        return api_fail(PBDP_BAD_CALL, "an object needs room for at least one byte");
    }
    pbdp_status status = transfer_sdo(bus, station, TRANSFER_READ,
                                      (struct object_address){index, sub_index}, data, &capacity);
    *length = status == PBDP_OK ? capacity : 0;
    return status;
}

pbdp_status pbdp_write_sdo(pbdp_bus *bus, const char *station, uint16_t index, uint8_t sub_index,
                           const uint8_t *data, size_t length)
{
    if (bus == NULL || station == NULL || data == NULL) {
        return API_NULL_ARGUMENT;
    }
    if (length == 0 || length > ACCESS_MAX_BULK) {
        return api_fail(PBDP_BAD_CALL, "an object has 1 to %d bytes, not %zu", ACCESS_MAX_BULK,
                        length);
    }
    uint8_t *copy = malloc(length);
    if (copy == NULL) {
        return API_NO_MEMORY;
    }
    memcpy(copy, data, length);
    pbdp_status status = transfer_sdo(bus, station, TRANSFER_WRITE,
                                      (struct object_address){index, sub_index}, copy, &length);
    free(copy);
    return status;
}
