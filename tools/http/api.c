#include "tools/http/api.h"

#include <microhttpd.h>
#include <string.h>

#include "tools/print.h"

enum {
    MAX_SEGMENTS = 5
};

static const struct route {
    const char *method;
    const char *segments[MAX_SEGMENTS + 1];
    struct api_answer (*answer)(const struct api_call *call);
} routes[] = {
    {"GET", {"status"}, api_get_status},
    {"GET", {"mode"}, api_get_mode},
    {"PUT", {"mode"}, api_put_mode},
    {"GET", {"events"}, api_get_events},
    {"GET", {"signals"}, api_get_signals},
    {"GET", {"signals", "*"}, api_get_signal},
    {"PUT", {"signals", "*"}, api_put_signal},
    {"POST", {"signals", "*", "fire"}, api_fire_signal},
    {"GET", {"stations"}, api_get_stations},
    {"GET", {"stations", "*"}, api_get_station},
    {"GET", {"stations", "*", "objects"}, api_get_objects},
    {"GET", {"stations", "*", "objects", "*"}, api_get_object},
    {"PUT", {"stations", "*", "objects", "*"}, api_put_object},
    {"GET", {"stations", "*", "dump"}, api_get_dump},
    {"GET", {"stations", "*", "records", "*", "*"}, api_get_record},
    {"PUT", {"stations", "*", "records", "*", "*"}, api_put_record},
};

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
    const json_t *value = json_object_get(call->body, field);
    if (json_is_number(value)) {
        *number = number_text(json_number_value(value), -1);
        return number->text;
    }
    if (json_is_boolean(value)) {
        return json_is_true(value) ? "on" : "off";
    }
    if (!json_is_string(value)) {
        error_set(error, NOWHERE, "the body must be a JSON object with \"%s\"", field);
    }
    return json_string_value(value);
}

static bool matches(const struct route *route, char *const *segments, const char **names)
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

struct api_answer api_dispatch(struct api_call *call, const char *method, char *path)
{
    char *segments[MAX_SEGMENTS + 2] = {0};
    char *rest = NULL;
    for (size_t i = 0; i <= MAX_SEGMENTS; i++) {
        segments[i] = strtok_r(i == 0 ? path : NULL, "/", &rest);
    }
    struct error allowed = {""};
    for (const struct route *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (!matches(route, segments, call->names)) {
            continue;
        }
        if (strcmp(route->method, method) == 0) {
            return route->answer(call);
        }
        error_append(&allowed, "%s%s", allowed.text[0] == '\0' ? "this path takes " : " and ",
                     route->method);
    }
    return allowed.text[0] != '\0'
               ? api_refuse(MHD_HTTP_METHOD_NOT_ALLOWED, allowed.text)
               : api_refuse(MHD_HTTP_NOT_FOUND, "no such call; there are /api/v1/status, stations, "
                                                "signals, mode, events and stream");
}
