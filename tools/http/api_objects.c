/* The calls about objects and records. */
#include <math.h>
#include <microhttpd.h>

#include "stack/fieldbus.h"
#include "stack/json/values.h"
#include "stack/objects/dump_file.h"
#include "tools/http/api.h"

static json_t *object_json(const struct object *object, enum protocol protocol)
{
    json_t *choices = object->choice_count > 0 ? json_array() : NULL;
    for (size_t i = 0; i < object->choice_count; i++) {
        json_array_append_new(choices, json_printable(object->choices[i].text));
    }
    return json_pack(
        "{s:s, s:o, s:o*, s:o*, s:s*, s:s, s:s, s:o*, s:o*, s:o*}", "name", object->name, "title",
        json_printable(object->title), "slot", object->has_slot ? json_integer(object->slot) : NULL,
        "index", object->has_slot ? json_integer(object->index) : NULL, "canopen",
        protocol == PROTOCOL_CANOPEN ? object->canopen : NULL, "access",
        object_access_name(object->access), "type", object_type_name(object), "choices", choices,
        "min", isfinite(object->minimum) ? json_real(object->minimum) : NULL, "max",
        isfinite(object->maximum) ? json_real(object->maximum) : NULL);
}

struct api_answer api_get_objects(const struct api_call *call)
{
    struct error error;
    struct access access;
    if (!api_access(call, true, &access, &error)) {
        return api_refuse(MHD_HTTP_NOT_FOUND, error.text);
    }
    const struct profile *profile = access_station(&access)->profile;
    json_t *objects = json_array();
    for (size_t i = 0; i < profile->object_count; i++) {
        json_array_append_new(objects, object_json(&profile->objects[i], profile->protocol));
    }
    return api_ok(json_pack("{s:o}", "objects", objects));
}

static const struct object *find_object(const struct api_call *call, struct access *access,
                                        struct error *error)
{
    return api_access(call, true, access, error)
               ? profile_find_object(access_station(access)->profile, call->names[1], error)
               : NULL;
}

struct api_answer api_get_object(const struct api_call *call)
{
    struct error error;
    struct access access;
    struct record record;
    struct object_value value;
    const struct object *object = find_object(call, &access, &error);
    if (object == NULL) {
        return api_refuse(MHD_HTTP_NOT_FOUND, error.text);
    }
    pbdp_status status = access_read(&access, object, &record, &value, &error);
    if (status != PBDP_OK) {
        return api_failure(status, &error);
    }
    struct dump_entry entry =
        dump_entry_of(access_station(&access)->profile, object, &record, &value);
    return api_ok(dump_entry_json(&entry));
}

static bool place_agrees(const struct api_call *call, uint8_t slot, uint8_t index,
                         struct error *error)
{
    return api_body_agrees(call, "slot", number_text(slot, 0).text, error) &&
           api_body_agrees(call, "index", number_text(index, 0).text, error);
}

struct api_answer api_put_object(const struct api_call *call)
{
    struct error error;
    struct access access;
    struct error room;
    struct object_value value;
    const struct object *object = find_object(call, &access, &error);
    if (object == NULL) {
        return api_refuse(MHD_HTTP_NOT_FOUND, error.text);
    }
    if (!api_body_agrees(call, "name", object->name, &error) ||
        !place_agrees(call, object->slot, object->index, &error)) {
        return api_refuse(MHD_HTTP_BAD_REQUEST, error.text);
    }
    struct given_value given;
    bool good = object_takes_numbers(object) && api_body_number(call, &given);
    if (!good) {
        const char *text = api_body_value(call, !object->is_text, &room, &error);
        good = text != NULL && object_parse(object, text, &given, &error);
    }
    pbdp_status status =
        good ? access_write(&access, object, &given, &value, &error) : PBDP_BAD_CALL;
    if (status != PBDP_OK) {
        error_prepend(&error, NOWHERE, "%s", object->name);
        return api_failure(status, &error);
    }
    return api_ok(
        json_pack("{s:s, s:o, s:o}", "name", object->name, "value",
                  value.is_number ? json_number_text(value.text) : json_printable(value.text),
                  "unit", json_printable(value.unit)));
}

struct api_answer api_get_dump(const struct api_call *call)
{
    struct error error;
    struct access access;
    struct dump dump;
    if (!api_access(call, true, &access, &error)) {
        return api_refuse(MHD_HTTP_NOT_FOUND, error.text);
    }
    pbdp_status status = dump_take(&access, NULL, NULL, &dump, &error);
    struct api_answer answer =
        status == PBDP_OK ? api_ok(dump_json(&dump)) : api_failure(status, &error);
    dump_free(&dump);
    return answer;
}

static bool read_data(const struct api_call *call, struct record *record, struct error *error)
{
    const char *data = json_string_value(json_object_get(call->body, "data"));
    return parse_hex(data != NULL ? data : "", record->bytes, sizeof record->bytes, &record->length,
                     error) &&
           (record->length > 0 ||
            FAIL(error, "the body must be a JSON object with \"data\", a string of hex"));
}

static bool read_transfer(const struct api_call *call, bool write, struct transfer *transfer,
                          struct error *error)
{
    int64_t slot = 0;
    int64_t index = 0;
    if (!parse_integer(call->names[1], 0, UINT8_MAX - 1, &slot, error) ||
        !parse_integer(call->names[2], 0, UINT8_MAX, &index, error) ||
        !place_agrees(call, (uint8_t)slot, (uint8_t)index, error)) {
        return false;
    }
    *transfer = (struct transfer){.kind = write ? TRANSFER_WRITE : TRANSFER_READ,
                                  .address = {(uint8_t)slot, (uint8_t)index},
                                  .data.length = OBJECT_MAX_DATA};
    return !write || read_data(call, &transfer->data, error);
}

static struct api_answer carry_out(const struct api_call *call, bool write,
                                   struct transfer_call record_call)
{
    struct error error;
    struct access access;
    if (!api_access(call, false, &access, &error)) {
        return api_refuse(MHD_HTTP_NOT_FOUND, error.text);
    }
    struct transfer *transfer = &access.last;
    if (!fieldbus_require(access_station(&access)->bus->fieldbus, PROTOCOL_PROFIBUS,
                          "a record by slot and index", "use /stations/S/sdo/INDEX.SUB", &error) ||
        !read_transfer(call, write, transfer, &error)) {
        return api_failure(PBDP_BAD_CALL, &error);
    }
    transfer->call = record_call;
    pbdp_status status = access_transfer(&access, &error);
    access_suggest_call(&access, "a POST to this path and /call", &error);
    return status != PBDP_OK
               ? api_failure(status, &error)
               : api_ok(json_pack("{s:i, s:i, s:o}", "slot", transfer->address.group, "index",
                                  transfer->address.entry, "data",
                                  json_hex(transfer->data.bytes, transfer->data.length)));
}

struct api_answer api_get_record(const struct api_call *call)
{
    return carry_out(call, false, (struct transfer_call){0});
}

struct api_answer api_put_record(const struct api_call *call)
{
    return carry_out(call, true, (struct transfer_call){0});
}

struct api_answer api_call_record(const struct api_call *call)
{
    return carry_out(
        call, true,
        (struct transfer_call){.answer_length = OBJECT_MAX_DATA, .patience = ACCESS_CALL_PATIENCE});
}

static struct api_answer transfer_sdo(const struct api_call *call, enum transfer_kind kind)
{
    struct error error;
    struct access access;
    struct object_address address;
    struct record record = {.length = OBJECT_MAX_DATA};
    if (!api_access(call, false, &access, &error)) {
        return api_refuse(MHD_HTTP_NOT_FOUND, error.text);
    }
    if (!fieldbus_require(access_station(&access)->bus->fieldbus, PROTOCOL_CANOPEN, "SDO",
                          "use /stations/S/records/SLOT/INDEX", &error) ||
        !object_parse_address(call->names[1], &address, &error) ||
        !api_body_agrees(call, "canopen", object_address_text(address).text, &error) ||
        (kind == TRANSFER_WRITE && !read_data(call, &record, &error))) {
        return api_failure(PBDP_BAD_CALL, &error);
    }
    access_prepare_sdo(&access, kind, address, record.bytes, record.length);
    pbdp_status status = access_transfer(&access, &error);
    return status != PBDP_OK
               ? api_failure(status, &error)
               : api_ok(json_pack("{s:s, s:o}", "canopen", object_address_text(address).text,
                                  "data", json_hex(record.bytes, access.last.data.length)));
}

struct api_answer api_get_sdo(const struct api_call *call)
{
    return transfer_sdo(call, TRANSFER_READ);
}

struct api_answer api_put_sdo(const struct api_call *call)
{
    return transfer_sdo(call, TRANSFER_WRITE);
}
