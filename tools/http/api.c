#include "tools/http/api.h"

#include <microhttpd.h>
#include <string.h>

#include "base/bytes.h"
#include "base/name.h"
#include "stack/json/file.h"
#include "stack/json/values.h"

/* With all that a GET returns, so that a client can send that back. */
#define SIGNAL_KEYS                                                                                \
    "value", "unit", "name", "station", "title", "kind", "output", "text", "valid", "problem",     \
        "time", "stored", "stored_text", "min", "max", "rate"
#define OBJECT_KEYS                                                                                \
    "value", "unit", "name", "slot", "index", "canopen", "access", "raw", "error", "title",        \
        "type", "choices", "min", "max", "bits", "absent"
#define PARAMETER_KEYS "value", "name", "number", "type", "raw", "text", "problem", "note"
#define IM_KEYS "function", "location", "date", "descriptor", "signature"
#define RECORD_KEYS "data", "slot", "index"

/* What tells of the start-up doesn't wait for it; nor does a change of mode, which may forestall
 * Operate. */
static const struct api_route routes[] = {
    {"GET", {"status"}, api_get_status, false, {0}},
    {"GET", {"mode"}, api_get_mode, true, {0}},
    {"PUT", {"mode"}, api_put_mode, false, {"mode"}},
    {"POST", {"safe"}, api_post_safe, true, {0}},
    {"GET", {"events"}, api_get_events, false, {0}},
    {"GET", {"stream"}, NULL, false, {0}},
    {"GET", {"signals"}, api_get_signals, true, {0}},
    {"PUT", {"signals"}, api_put_signals, true, {"values"}},
    {"GET", {"signals", "*"}, api_get_signal, true, {0}},
    {"PUT", {"signals", "*"}, api_put_signal, true, {SIGNAL_KEYS}},
    {"POST", {"signals", "*", "fire"}, api_fire_signal, true, {0}},
    {"GET", {"stations"}, api_get_stations, false, {0}},
    {"GET", {"stations", "*"}, api_get_station, false, {0}},
    {"GET", {"stations", "*", "objects"}, api_get_objects, false, {0}},
    {"GET", {"stations", "*", "objects", "*"}, api_get_object, true, {0}},
    {"PUT", {"stations", "*", "objects", "*"}, api_put_object, true, {OBJECT_KEYS}},
    {"GET", {"stations", "*", "dump"}, api_get_dump, true, {0}},
    {"GET", {"stations", "*", "records", "*", "*"}, api_get_record, true, {0}},
    {"PUT", {"stations", "*", "records", "*", "*"}, api_put_record, true, {RECORD_KEYS}},
    {"POST", {"stations", "*", "records", "*", "*", "call"}, api_call_record, true, {RECORD_KEYS}},
    {"GET", {"stations", "*", "parameters", "*"}, api_get_parameter, true, {0}},
    {"PUT", {"stations", "*", "parameters", "*"}, api_put_parameter, true, {PARAMETER_KEYS}},
    {"GET", {"stations", "*", "parameters", "*", "dump"}, api_dump_parameters, true, {0}},
    {"GET", {"stations", "*", "im", "*"}, api_get_im, true, {0}},
    {"PUT", {"stations", "*", "im", "*"}, api_put_im, true, {IM_KEYS}},
    {"GET", {"stations", "*", "sdo", "*"}, api_get_sdo, true, {0}},
    {"PUT", {"stations", "*", "sdo", "*"}, api_put_sdo, true, {"data", "canopen"}},
};

bool api_access(const struct api_call *call, bool objects, struct access *access,
                struct error *error)
{
    bool found = access_by_name(call->bus, call->names[0], objects, access, error);
    access->caller = call->caller;
    return found;
}

struct api_answer api_ok(json_t *json)
{
    return (struct api_answer){MHD_HTTP_OK, json};
}

struct api_answer api_refuse(unsigned status, const char *text)
{
    return (struct api_answer){status, json_pack("{s:o}", "error", json_printable(text))};
}

struct api_answer api_failure(pbdp_status status, const struct error *error)
{
    return api_refuse(status == PBDP_BAD_CALL        ? MHD_HTTP_BAD_REQUEST
                      : status == PBDP_DEVICE_FAILED ? MHD_HTTP_CONFLICT
                                                     : MHD_HTTP_SERVICE_UNAVAILABLE,
                      error->text);
}

const char *api_body_text(const struct api_call *call, const char *field,
                          struct number_text *number, struct error *error)
{
    const char *text = json_as_typed(json_object_get(call->body, field), number);
    if (text == NULL) {
        error_set(error, NOWHERE, "the body must be a JSON object with \"%s\"", field);
    }
    return text;
}

bool api_body_number(const struct api_call *call, struct given_value *given)
{
    const json_t *value = json_object_get(call->body, "value");
    const json_t *unit = json_object_get(call->body, "unit");
    *given =
        (struct given_value){.number = json_number_value(value), .unit = json_string_value(unit)};
    given->number = given->number == 0 ? 0 : given->number; /* never -0 */
    given->unit = given->unit != NULL && name_equal(given->unit, "") ? NULL : given->unit;
    return json_is_number(value) && (unit == NULL || json_is_null(unit) || json_is_string(unit));
}

const char *api_body_value(const struct api_call *call, bool takes_unit, struct error *room,
                           struct error *error)
{
    struct number_text digits = {""};
    const char *text = api_body_text(call, "value", &digits, error);
    const json_t *field = json_object_get(call->body, "unit");
    const char *unit = json_is_string(field) ? json_string_value(field) : "";
    const char *own_unit = "";
    double number = 0;
    if (text == NULL) {
        return NULL;
    }
    if (field != NULL && !json_is_null(field) && !json_is_string(field)) {
        error_set(error, NOWHERE, "\"unit\" must be a text, as in \"kN\"");
        return NULL;
    }
    if (name_equal(unit, "")) {
        error_set(room, NOWHERE, "%s", digits.text);
        return text == digits.text ? room->text : text;
    }
    if (!takes_unit || json_is_boolean(json_object_get(call->body, "value"))) {
        error_set(error, NOWHERE, "this value has no unit; leave \"unit\" out");
        return NULL;
    }
    if (!parse_real(text, &number, &own_unit, error)) {
        error_append(error, ", which \"unit\" needs");
        return NULL;
    }
    if (own_unit[0] != '\0' && !unit_equal(own_unit, unit)) {
        error_set(error, NOWHERE, "\"value\" is in %s, but \"unit\" says %s", own_unit, unit);
        return NULL;
    }
    error_set(room, NOWHERE, "%s%s%s", text, own_unit[0] == '\0' ? " " : "",
              own_unit[0] == '\0' ? unit : "");
    return room->text;
}

bool api_body_agrees(const struct api_call *call, const char *field, const char *text,
                     struct error *error)
{
    struct number_text number;
    const char *given = json_object_get(call->body, field) != NULL
                            ? api_body_text(call, field, &number, error)
                            : text;
    return (given != NULL && name_equal(given, text)) ||
           FAIL(error,
                "the body's \"%s\" disagrees with the path, which means %s; correct it, or leave "
                "it out",
                field, text);
}

bool api_check_body(const struct api_route *route, json_t *body, struct error *error)
{
    if (route->keys[0] == NULL) {
        return json_object_size(body) + json_array_size(body) == 0 ||
               FAIL(error, "this call takes no body; send none, or {}");
    }
    return json_unknown_key(body, route->keys, error) == NULL ||
           FAIL_WITHIN(error, NOWHERE, "the body");
}

static bool matches(const struct api_route *route, char *const *segments, const char **names)
{
    for (size_t i = 0; route->segments[i] != NULL || segments[i] != NULL; i++) {
        if (route->segments[i] == NULL || segments[i] == NULL) {
            return false;
        }
        if (route->segments[i][0] == '*') {
            *names++ = segments[i];
        } else if (strcmp(route->segments[i], segments[i]) != 0) {
            return false;
        }
    }
    return true;
}

const struct api_route *api_find_route(struct api_call *call, const char *method, char *path,
                                       struct api_answer *refusal)
{
    char *segments[API_MAX_SEGMENTS + 2] = {0};
    char *rest = NULL;
    for (size_t i = 0; i <= API_MAX_SEGMENTS; i++) {
        segments[i] = strtok_r(i == 0 ? path : NULL, "/", &rest);
    }
    struct error allowed = {""};
    for (const struct api_route *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (!matches(route, segments, call->names)) {
            continue;
        }
        if (strcmp(route->method, method) == 0) {
            return route;
        }
        error_append(&allowed, "%s%s", allowed.text[0] == '\0' ? "this path takes " : " and ",
                     route->method);
    }
    *refusal =
        allowed.text[0] != '\0'
            ? api_refuse(MHD_HTTP_METHOD_NOT_ALLOWED, allowed.text)
            : api_refuse(MHD_HTTP_NOT_FOUND, "no such call; there are /api/v1/status, stations, "
                                             "signals, mode, events and stream");
    return NULL;
}
