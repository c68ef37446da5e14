/* The call that sets several outputs in one cycle. */
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>

#include "stack/bench/names.h"
#include "stack/json/file.h"
#include "tools/http/api.h"

struct request {
    struct named_value values[MOST_OUTPUTS_TOGETHER];
    struct error rooms[MOST_OUTPUTS_TOGETHER];
    size_t count;
};

/* Each is read as the body of a PUT to that one signal. The status is 0 if it is good. */
static unsigned read_entry(struct pbdp_bus *bus, const char *name, json_t *entry,
                           struct request *request, struct error *error)
{
    static const char *const keys[] = {"value", "unit", NULL};
    struct signal_ref ref;
    if (!bench_find_signal(bus_bench(bus), name, &ref, error)) {
        return MHD_HTTP_NOT_FOUND;
    }
    struct named_value *value = &request->values[request->count];
    struct api_call single = {.bus = bus,
                              .names = {name},
                              .body = json_is_object(entry) ? json_incref(entry)
                                                            : json_pack("{s:O}", "value", entry)};
    const json_t *given = json_object_get(single.body, "value");
    value->name = name;
    bool good =
        json_unknown_key(single.body, keys, error) == NULL &&
        (json_is_number(given) || json_is_string(given) || json_is_boolean(given) ||
         FAIL(error, "its value must be a number, a text, true or false")) &&
        api_signal_value(&single, ref, &value->given, &request->rooms[request->count++], error);
    json_decref(single.body);
    if (!good && strncmp(error->text, name, strlen(name)) != 0) {
        error_prepend(error, NOWHERE, "%s", name);
    }
    return good ? 0 : MHD_HTTP_BAD_REQUEST;
}

static struct api_answer set_all(const struct api_call *call, json_t *entries,
                                 struct request *request)
{
    struct error error;
    const char *name = NULL;
    json_t *entry = NULL;
    json_object_foreach(entries, name, entry)
    {
        unsigned refusal = read_entry(call->bus, name, entry, request, &error);
        if (refusal != 0) {
            error_append(&error, ". No output was set");
            return api_refuse(refusal, error.text);
        }
    }
    pbdp_status status = bus_set_together(call->bus, request->values, request->count, &error);
    if (status != PBDP_OK) {
        return api_unconfirmed(status, &error);
    }
    bus_wait_for_effect(call->bus);
    return api_get_signals(call);
}

struct api_answer api_put_signals(const struct api_call *call)
{
    json_t *entries = json_object_get(call->body, "values");
    if (json_object_size(entries) == 0) {
        return api_refuse(MHD_HTTP_BAD_REQUEST,
                          "the body must name the outputs, as in {\"values\": "
                          "{\"left.speed\": 100, \"right.speed\": 100}}");
    }
    if (json_object_size(entries) > MOST_OUTPUTS_TOGETHER) {
        return api_refuse(MHD_HTTP_BAD_REQUEST, "more than the limit of 256 outputs");
    }
    struct request *request = calloc(1, sizeof *request);
    struct api_answer answer = request != NULL
                                   ? set_all(call, entries, request)
                                   : api_refuse(MHD_HTTP_SERVICE_UNAVAILABLE, "out of memory");
    free(request);
    return answer;
}
