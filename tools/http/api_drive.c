/* The calls about a drive's parameters, and about I&M. */
#include <math.h>
#include <microhttpd.h>

#include "stack/json/values.h"
#include "stack/profibus/records/drive.h"
#include "stack/profibus/records/identification.h"
#include "tools/device/name_plate.h"
#include "tools/http/api.h"

static struct api_answer parameter_answer(pbdp_status status, const struct parameter *parameter,
                                          const char *note, struct error *error)
{
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "parameter %s", parameter_name_text(&parameter->name).text);
        return api_failure(status, error);
    }
    json_t *json = parameter_json(parameter);
    if (note[0] != '\0') {
        json_object_set_new(json, "note", json_printable(note));
    }
    return api_ok(json);
}

static bool read_type(const struct api_call *call, struct parameter_name *name, struct error *error)
{
    const json_t *type = json_object_get(call->body, "type");
    return type == NULL || json_is_null(type) ||
           (json_is_string(type) ? parameter_state_type(json_string_value(type), name, error)
                                 : FAIL(error, "it must be a text, as in \"float\"")) ||
           FAIL_WITHIN(error, NOWHERE, "the body's \"type\"");
}

static bool read_value(const struct api_call *call, double *numbers, struct record *raw,
                       struct parameter_given *given, struct error *error)
{
    const json_t *value = json_object_get(call->body, "value");
    size_t count = json_is_array(value) ? json_array_size(value) : 1;
    const char *hex = json_string_value(json_object_get(call->body, "raw"));
    bool has_raw =
        hex != NULL && parse_hex(hex, raw->bytes, sizeof raw->bytes, &raw->length, error);
    bool has_real = false;
    bool good = count <= DPV1_MAX_ELEMENTS;
    for (size_t i = 0; good && i < count; i++) {
        const json_t *element = json_is_array(value) ? json_array_get(value, i) : value;
        numbers[i] = json_is_null(element) ? NAN : json_number_value(element);
        has_real |= json_is_real(element);
        good = json_is_number(element) || (json_is_null(element) && has_raw);
    }
    *given = (struct parameter_given){json_string_value(value), good ? numbers : NULL, count,
                                      has_real, has_raw ? raw : NULL};
    return good || given->text != NULL ||
           FAIL(error,
                "the body must be a JSON object with \"value\": a number, a list of up to %d, or a "
                "text",
                DPV1_MAX_ELEMENTS);
}

static struct api_answer reach_parameter(const struct api_call *call, bool write)
{
    struct error error;
    struct error note = {""};
    struct access access;
    struct parameter parameter = {0};
    struct parameter_given given;
    struct record raw;
    double numbers[DPV1_MAX_ELEMENTS];
    if (!api_access(call, false, &access, &error)) {
        return api_refuse(MHD_HTTP_NOT_FOUND, error.text);
    }
    if (!drive_check_station(&access, &error) ||
        !parameter_parse_name(call->names[1], &parameter.name, &error) ||
        !api_body_agrees(call, "name", parameter_name_text(&parameter.name).text, &error) ||
        !api_body_agrees(call, "number", number_text(parameter.name.number, 0).text, &error) ||
        !read_type(call, &parameter.name, &error) ||
        (write && !read_value(call, numbers, &raw, &given, &error))) {
        return api_failure(PBDP_BAD_CALL, &error);
    }
    pbdp_status status = write ? drive_write(&access, &parameter, &given, &note, &error)
                               : drive_read(&access, &parameter, &error);
    return parameter_answer(status, &parameter, note.text, &error);
}

struct api_answer api_get_parameter(const struct api_call *call)
{
    return reach_parameter(call, false);
}

struct api_answer api_put_parameter(const struct api_call *call)
{
    return reach_parameter(call, true);
}

struct api_answer api_dump_parameters(const struct api_call *call)
{
    struct error error;
    struct access access;
    struct arena arena = {0};
    struct parameter_list list = {0};
    json_t *dump = NULL;
    if (!api_access(call, false, &access, &error)) {
        return api_refuse(MHD_HTTP_NOT_FOUND, error.text);
    }
    pbdp_status status = drive_check_station(&access, &error) &&
                                 parameter_parse_list(call->names[1], &arena, &list, &error)
                             ? drive_dump(&access, &list, NULL, &dump, &(size_t){0}, &error)
                             : PBDP_BAD_CALL;
    struct api_answer answer =
        status == PBDP_OK ? api_ok(json_incref(dump)) : api_failure(status, &error);
    json_decref(dump);
    arena_free(&arena);
    return answer;
}

static bool read_changes(const struct api_call *call, unsigned number, struct im_changes *changes,
                         struct error *error)
{
    if (number == 0) {
        return FAIL(error, "I&M0 is the maker's, and cannot be changed");
    }
    for (const struct im_field *field = im_fields; field < im_fields + IM_FIELDS; field++) {
        const json_t *value = json_object_get(call->body, field->name);
        if (value != NULL && (field->record != number || !json_is_string(value))) {
            return FAIL(error, "\"%s\" must be a text, and be sent to im/%u", field->name,
                        field->record);
        }
        if (value != NULL && !im_add_change(changes, field, json_string_value(value), error)) {
            return false;
        }
    }
    return im_is_changed(changes, number) ||
           FAIL(error,
                "the body must be a JSON object with the fields to change, as a GET names them");
}

static struct api_answer reach_im(const struct api_call *call, bool write)
{
    struct error error;
    struct access access;
    struct im_changes changes = {.may_be_as_read = true};
    int64_t number = 0;
    if (!api_access(call, false, &access, &error)) {
        return api_refuse(MHD_HTTP_NOT_FOUND, error.text);
    }
    if (!im_check_station(&access, &error) ||
        !(parse_integer(call->names[1], 0, DPV1_LAST_IM, &number, &error) ||
          FAIL_WITHIN(&error, NOWHERE, "I&M")) ||
        (write && !read_changes(call, (unsigned)number, &changes, &error))) {
        return api_failure(PBDP_BAD_CALL, &error);
    }
    struct dpv1_im0 im0;
    struct im_record record = {.number = (unsigned)number};
    pbdp_status status = number == 0 ? access_read_im0(&access, &im0, &error)
                         : write     ? im_write(&access, &changes, &record, &error)
                                     : im_read(&access, &record, &error);
    return status != PBDP_OK
               ? api_failure(status, &error)
               : api_ok(number == 0 ? name_plate_json(&im0) : im_add_json(json_object(), &record));
}

struct api_answer api_get_im(const struct api_call *call)
{
    return reach_im(call, false);
}

struct api_answer api_put_im(const struct api_call *call)
{
    return reach_im(call, true);
}
