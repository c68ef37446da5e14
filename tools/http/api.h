/* The calls below /api/v1, apart from how they are carried. */
#ifndef TOOLS_HTTP_API_H
#define TOOLS_HTTP_API_H

#include <jansson.h>

#include "stack/objects/access.h"

enum {
    API_MAX_NAMES = 3
};

struct api_call {
    struct pbdp_bus *bus;
    bool read_only;
    const char *run;                  /* tells this run from any other */
    const char *names[API_MAX_NAMES]; /* what the route's stars stood for */
    json_t *body;                     /* NULL if there is none */
    struct access_caller *caller;
};

/* The JSON is the receiver's to free. */
struct api_answer {
    unsigned status;
    json_t *json;
};

enum {
    API_MAX_SEGMENTS = 6,
    API_MAX_KEYS = 20
};

struct api_route {
    const char *method;
    const char *segments[API_MAX_SEGMENTS + 1];
    struct api_answer (*answer)(const struct api_call *call); /* NULL for the stream */
    bool awaits_start_up;
    const char *keys[API_MAX_KEYS + 1]; /* all that its body may have */
};

/* Cuts the path up in place, and gives the call its names. NULL comes with a refusal. */
const struct api_route *api_find_route(struct api_call *call, const char *method, char *path,
                                       struct api_answer *refusal);

/* Refuses a body that holds anything that the route would not heed. */
bool api_check_body(const struct api_route *route, json_t *body, struct error *error);

/* To the station of the first name, for as long as the client waits. */
bool api_access(const struct api_call *call, bool objects, struct access *access,
                struct error *error);

struct api_answer api_ok(json_t *json);
struct api_answer api_refuse(unsigned status, const char *text);
struct api_answer api_failure(pbdp_status status, const struct error *error);

/* The body's field as a user would have typed it; `number` is room for that. NULL is a failure. */
const char *api_body_text(const struct api_call *call, const char *field,
                          struct number_text *number, struct error *error);

/* Whether the body's "value" is a JSON number, with a text or nothing as its "unit". */
bool api_body_number(const struct api_call *call, struct given_value *given);

/* The body's "value" as text, with its "unit" behind it in `room`. NULL is a failure. */
const char *api_body_value(const struct api_call *call, bool takes_unit, struct error *room,
                           struct error *error);

/* Whether the body lacks the field, or has there what the path has said. */
bool api_body_agrees(const struct api_call *call, const char *field, const char *text,
                     struct error *error);

/* The body's value for the signal of the first name. It may point into the body or into `room`. */
bool api_signal_value(const struct api_call *call, struct signal_ref ref, struct given_value *given,
                      struct error *room, struct error *error);

/* The answer to a set whose status is not PBDP_OK. */
struct api_answer api_unconfirmed(pbdp_status status, const struct error *error);

json_t *api_event_json(const struct event *event, uint64_t id);

struct api_answer api_get_status(const struct api_call *call);
struct api_answer api_get_stations(const struct api_call *call);
struct api_answer api_get_station(const struct api_call *call);
struct api_answer api_post_safe(const struct api_call *call);
struct api_answer api_get_mode(const struct api_call *call);
struct api_answer api_put_mode(const struct api_call *call);
struct api_answer api_get_events(const struct api_call *call);

struct api_answer api_get_signals(const struct api_call *call);
struct api_answer api_get_signal(const struct api_call *call);
struct api_answer api_put_signal(const struct api_call *call);
struct api_answer api_put_signals(const struct api_call *call);
struct api_answer api_fire_signal(const struct api_call *call);

struct api_answer api_get_objects(const struct api_call *call);
struct api_answer api_get_object(const struct api_call *call);
struct api_answer api_put_object(const struct api_call *call);
struct api_answer api_get_dump(const struct api_call *call);
struct api_answer api_get_record(const struct api_call *call);
struct api_answer api_put_record(const struct api_call *call);
struct api_answer api_call_record(const struct api_call *call);
struct api_answer api_get_sdo(const struct api_call *call);
struct api_answer api_put_sdo(const struct api_call *call);

struct api_answer api_get_parameter(const struct api_call *call);
struct api_answer api_put_parameter(const struct api_call *call);
struct api_answer api_dump_parameters(const struct api_call *call);
struct api_answer api_get_im(const struct api_call *call);
struct api_answer api_put_im(const struct api_call *call);

#endif
