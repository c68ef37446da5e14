/* A CANopen bench's frames and inputs as JSON, and the form that a saved result must have. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "stack/canopen/explain/listing.h"
#include "stack/json/file.h"
#include "tools/cli/print.h"
#include "tools/encode/canopen.h"
#include "tools/encode/fields.h"

enum {
    MOST_KEYS = 12,
    MOST_ITEMS = 16384
};

static void add_frame(void *context, const struct listed_frame *listed)
{
    static const char *const parts[] = {"checks", "settings", "tpdos",   "rpdos",    "supervision",
                                        "start",  "objects",  "outputs", "commands", "cyclic"};
    const struct canopen_frame *frame = &listed->frame;
    struct listing listing = {.bytes = frame->data, .open = listed->open};
    json_t *keeps = listed->has_range ? json_pack("[I, I]", (json_int_t)listed->lowest,
                                                  (json_int_t)listed->highest)
                                      : NULL;
    json_array_append_new(
        context,
        json_pack("{s:s, s:i, s:s, s:o*, s:b, s:o*, s:o*, s:o*}", "part", parts[listed->part], "id",
                  (int)frame->id, "data",
                  listed_hex(listing, 0, frame->remote ? 0 : frame->length, false).text, "remote",
                  frame->remote ? json_true() : NULL, "always", listed->when == NULL, "value",
                  listed->value != NULL ? json_printable(listed->value) : NULL, "keeps", keeps,
                  "period_us", listed->period > 0 ? json_integer(listed->period / 1000) : NULL));
}

static json_t *input_json(const struct station *station, size_t index)
{
    const struct canopen_station *own = canopen_station(station);
    const struct node_input *input = &own->inputs[index];
    struct input_route route = route_of_input(station, index);
    bool placed = route.way == WAY_SELECTED_PDO;
    static const char *const ways[] = {"pdo", "mapping", "polled"};
    json_t *signals = json_array();
    for (size_t i = 0; i < station->signal_count; i++) {
        if (signal_is_of_input(&station->signals[i], index)) {
            json_array_append_new(signals, json_printable(station->signals[i].name));
        }
    }
    return json_pack(
        "{s:o, s:s, s:s, s:s, s:o*, s:o*, s:o}", "name", json_printable(input->name), "object",
        sdo_address_text(input->sources[0]).text, "type", field_type_name(input->type), "from",
        ways[route.way], "id",
        placed ? json_integer(pdo_frame_id(own->tpdos[route.pdo].layout.cob_id)) : NULL, "byte",
        placed ? json_integer((json_int_t)route.offset) : NULL, "signals", signals);
}

static json_t *station_json(const struct station *station)
{
    json_t *frames = json_array();
    json_t *inputs = json_array();
    list_node_frames((struct frame_lister){frames, add_frame}, station);
    for (size_t i = 0; i < canopen_station(station)->input_count; i++) {
        json_array_append_new(inputs, input_json(station, i));
    }
    return json_pack("{s:s, s:i, s:o, s:o}", "name", station->name, "address", station->address,
                     "frames", frames, "inputs", inputs);
}

json_t *can_bench_json(const struct bench *bench)
{
    const struct bench_bus *bus = &bench->bus;
    json_t *frames = json_array();
    json_t *stations = json_array();
    list_bus_frames((struct frame_lister){frames, add_frame}, bus);
    for (size_t i = 0; i < bench->station_count; i++) {
        json_array_append_new(stations, station_json(&bench->stations[i]));
    }
    return json_pack("{s:s, s:i, s:i, s:o, s:o}", "protocol", "canopen", "baud", (int)bus->baud,
                     "load_percent", (int)ceil(100 * canopen_bus(bus)->load), "frames", frames,
                     "stations", stations);
}

enum form {
    FORM_TEXT,
    FORM_NUMBER,
    FORM_SWITCH,
    FORM_LIST
};

struct key {
    const char *name; /* NULL ends a list of them */
    enum form form;
    bool optional;
};

static bool has_form(const json_t *value, enum form form)
{
    return form == FORM_TEXT     ? json_is_string(value)
           : form == FORM_NUMBER ? json_is_number(value)
           : form == FORM_SWITCH ? json_is_boolean(value)
                                 : json_is_array(value) && json_array_size(value) <= MOST_ITEMS;
}

static bool check_keys(json_t *object, const struct key *keys, struct error *error)
{
    static const char *const forms[] = {"text in quotes", "a number, without quotes",
                                        "true or false",
                                        "a list in brackets, of 16384 items at most"};
    const char *names[MOST_KEYS] = {NULL};
    if (!json_is_object(object)) {
        return FAIL(error, "must be an object in braces");
    }
    for (size_t i = 0; keys[i].name != NULL; i++) {
        names[i] = keys[i].name;
    }
    if (json_unknown_file_key(object, names, error) != NULL) {
        return false;
    }
    for (const struct key *key = keys; key->name != NULL; key++) {
        const json_t *value = json_object_get(object, key->name);
        if (value == NULL && !key->optional) {
            return FAIL(error, "\"%s\" is missing; save the file again with `--format json`",
                        key->name);
        }
        if (value != NULL && !has_form(value, key->form)) {
            return FAIL(error, "\"%s\" must be %s", key->name, forms[key->form]);
        }
    }
    return true;
}

static bool check_frames(const json_t *frames, struct error *error)
{
    static const struct key keys[] = {
        {"part", FORM_TEXT, false},    {"id", FORM_NUMBER, false},       {"data", FORM_TEXT, false},
        {"remote", FORM_SWITCH, true}, {"always", FORM_SWITCH, false},   {"value", FORM_TEXT, true},
        {"keeps", FORM_LIST, true},    {"period_us", FORM_NUMBER, true}, {0}};
    for (size_t i = 0; i < json_array_size(frames); i++) {
        if (!check_keys(json_array_get(frames, i), keys, error) ||
            !can_json_frame(json_array_get(frames, i), &(struct canopen_frame){0}, &(unsigned){0},
                            error)) {
            return FAIL_WITHIN(error, NOWHERE, "frame %zu", i + 1);
        }
    }
    return true;
}

bool can_json_frame(const json_t *entry, struct canopen_frame *frame, unsigned *open,
                    struct error *error)
{
    const char *data = json_string_value(json_object_get(entry, "data"));
    double id = json_number_value(json_object_get(entry, "id"));
    *frame = (struct canopen_frame){.id = (uint32_t)fmin(fmax(id, 0), INT32_MAX),
                                    .remote = json_is_true(json_object_get(entry, "remote"))};
    *open = 0;
    for (data += strspn(data, " "); *data != '\0'; data += 2 + strspn(data + 2, " ")) {
        bool is_open = strncmp(data, "??", 2) == 0;
        if (frame->length == CANOPEN_MAX_DATA ||
            (!is_open && strspn(data, "0123456789abcdefABCDEF") < 2)) {
            return FAIL(error, "\"data\" must be up to 8 bytes, each two hex digits or ??");
        }
        *open |= (unsigned)is_open << frame->length;
        frame->data[frame->length++] = (uint8_t)strtoul((char[]){data[0], data[1], '\0'}, NULL, 16);
    }
    return true;
}

const json_t *json_named(const json_t *list, const json_t *namesake)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        if (json_equal(json_object_get(item, "name"), json_object_get(namesake, "name"))) {
            return item;
        }
    }
    return NULL;
}

static bool check_named(const json_t *list, const struct key *keys, const char *kind,
                        struct error *error)
{
    if (json_array_size(list) > BENCH_MAX_STATIONS) {
        return FAIL(error, "has %zu %ss, more than the limit of %d", json_array_size(list), kind,
                    BENCH_MAX_STATIONS);
    }
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_t *item = json_array_get(list, i);
        if (!check_keys(item, keys, error) ||
            !(json_named(list, item) == item ||
              FAIL(error, "%s is listed twice; remove one",
                   json_string_value(json_object_get(item, "name"))))) {
            return FAIL_WITHIN(error, NOWHERE, "%s %zu", kind, i + 1);
        }
    }
    return true;
}

bool can_json_is_sound(json_t *document, struct error *error)
{
    static const struct key of_bench[] = {
        {"stations", FORM_LIST, false}, {"protocol", FORM_TEXT, false},
        {"baud", FORM_NUMBER, false},   {"load_percent", FORM_NUMBER, false},
        {"frames", FORM_LIST, false},   {0}};
    static const struct key of_station[] = {{"name", FORM_TEXT, false},
                                            {"address", FORM_NUMBER, false},
                                            {"frames", FORM_LIST, false},
                                            {"inputs", FORM_LIST, false},
                                            {0}};
    static const struct key of_input[] = {
        {"name", FORM_TEXT, false},    {"object", FORM_TEXT, false},
        {"type", FORM_TEXT, false},    {"from", FORM_TEXT, false},
        {"id", FORM_NUMBER, true},     {"byte", FORM_NUMBER, true},
        {"signals", FORM_LIST, false}, {0}};
    const json_t *stations = json_object_get(document, "stations");
    if (!check_keys(document, of_bench, error) ||
        !check_frames(json_object_get(document, "frames"), error) ||
        !check_named(stations, of_station, "station", error)) {
        return false;
    }
    for (size_t i = 0; i < json_array_size(stations); i++) {
        const json_t *station = json_array_get(stations, i);
        if (!check_frames(json_object_get(station, "frames"), error) ||
            !check_named(json_object_get(station, "inputs"), of_input, "input", error)) {
            return FAIL_WITHIN(error, NOWHERE, "station %zu", i + 1);
        }
    }
    return true;
}
