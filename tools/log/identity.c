#include "tools/log/identity.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "stack/bus/thread.h"
#include "stack/fieldbus.h"
#include "stack/json/values.h"
#include "stack/port/clock.h"
#include "stack/profibus/bench/settings.h"
#include "stack/profibus/name_plate.h"
#include "tools/device/name_plate.h"

#define LOOK_INTERVAL (50 * TIME_MS)
#define FIRST_PAUSE (2 * TIME_SECOND)
#define LONGEST_PAUSE (600 * TIME_SECOND)

enum {
    NODE_NAME_INDEX = 0x1008,
    NODE_SOFTWARE_INDEX = 0x100A,
    NODE_IDENTITY_INDEX = 0x1018
};

struct known_station {
    json_t *json;
    bool is_current;
    uint64_t restarts; /* when it was last asked */
    time_ns not_before;
    time_ns pause;
};

struct identities {
    struct pbdp_bus *bus;
    bool asks;
    pthread_t thread;
    bool has_thread;
    pthread_mutex_t lock; /* for each station's JSON */
    _Atomic uint64_t version;
    struct known_station stations[BENCH_MAX_STATIONS];
};

struct inquiry {
    struct access access;
    json_t *json;
    bool broken; /* a question went unanswered, so no more are asked for now */
};

static json_t *new_entry(const struct station *station)
{
    return json_pack("{s:s, s:s, s:s, s:i, s:o?, s:n, s:n, s:n, s:n, s:n, s:n}", "name",
                     station->name, "bus", station->bus->name, "protocol",
                     protocol_name(station->bus->fieldbus->protocol), "address", station->address,
                     "title", station->title[0] != '\0' ? json_printable(station->title) : NULL,
                     "ident", "type", "serial", "firmware", "im0", "canopen_identity");
}

static void fill(json_t *json, const char *key, json_t *value)
{
    if (value != NULL && json_is_null(json_object_get(json, key))) {
        json_object_set(json, key, value);
    }
    json_decref(value);
}

static bool note_outcome(struct inquiry *inquiry, pbdp_status status)
{
    enum transfer_outcome outcome = inquiry->access.last.outcome;
    inquiry->broken |= outcome != TRANSFER_DONE && outcome != TRANSFER_REFUSED;
    return status == PBDP_OK;
}

static json_t *ask(struct inquiry *inquiry, const struct object *object, bool as_number)
{
    static const struct scale none[MAX_CHANNELS];
    struct record record;
    struct object_value value;
    struct error error;
    if (inquiry->broken || object->read_acts ||
        !note_outcome(inquiry, access_read_record(&inquiry->access, object, &record, &error)) ||
        !access_decode(object, none, &record, &value, &error) || value.problem != NULL ||
        value.text[0] == '\0') {
        return NULL;
    }
    return as_number ? json_integer((json_int_t)value.number) : json_printable(value.text);
}

static void ask_by_profile(struct inquiry *inquiry, const struct profile *profile)
{
    static const char *const keys[] = {
        [PURPOSE_TYPE] = "type", [PURPOSE_FIRMWARE] = "firmware", [PURPOSE_SERIAL] = "serial"};
    for (size_t i = 0; profile != NULL && i < profile->object_count; i++) {
        const struct object *object = &profile->objects[i];
        const char *key = object->purpose < COUNT_OF(keys) ? keys[object->purpose] : NULL;
        if (key != NULL && json_is_null(json_object_get(inquiry->json, key))) {
            fill(inquiry->json, key, ask(inquiry, object, false));
        }
    }
}

static void ask_for_im0(struct inquiry *inquiry)
{
    struct dpv1_im0 im0;
    if (inquiry->broken ||
        !note_outcome(inquiry, access_read_im0(&inquiry->access, &im0, &(struct error){""}))) {
        return;
    }
    json_t *plate = name_plate_json(&im0);
    fill(inquiry->json, "type", json_incref(json_object_get(plate, "order_number")));
    fill(inquiry->json, "serial", json_incref(json_object_get(plate, "serial_number")));
    fill(inquiry->json, "firmware", json_incref(json_object_get(plate, "software_revision")));
    fill(inquiry->json, "im0", plate);
}

/* By class 2 alone: a class 1 request that times out restarts the slave, and drops its outputs. */
static void ask_slave(struct inquiry *inquiry, const struct station *station)
{
    const struct gsd *gsd = profibus_station(station)->gsd;
    inquiry->access.standalone = inquiry->access.brief = true;
    if (gsd != NULL && gsd->dpv1.class2) {
        ask_by_profile(inquiry, station->profile);
        if (gsd->dpv1.ident_maintenance || json_is_null(json_object_get(inquiry->json, "serial"))) {
            ask_for_im0(inquiry);
        }
    }
}

/* A device's profile has all that it answers, so it is asked for nothing else. */
static json_t *ask_standard(struct inquiry *inquiry, uint16_t index, uint8_t sub)
{
    const struct station *station = access_station(&inquiry->access);
    struct object object = {.name = "",
                            .address = {index, sub},
                            .canopen = "",
                            .is_text = index != NODE_IDENTITY_INDEX,
                            .max_length = OBJECT_MAX_DATA,
                            .conversion = PLAIN_CONVERSION};
    object.conversion.field = (struct field){.type = FIELD_UINT32, .little_endian = true};
    return !station_is_device(station) || profile_object_at(station->profile, index, sub) != NULL
               ? ask(inquiry, &object, !object.is_text)
               : NULL;
}

static void ask_node(struct inquiry *inquiry, const struct station *station)
{
    static const char *const keys[] = {"vendor", "product", "revision", "serial"};
    fill(inquiry->json, "type", ask_standard(inquiry, NODE_NAME_INDEX, 0));
    ask_by_profile(inquiry, station->profile);
    if (json_is_null(json_object_get(inquiry->json, "firmware"))) {
        fill(inquiry->json, "firmware", ask_standard(inquiry, NODE_SOFTWARE_INDEX, 0));
    }
    json_t *identity = json_object();
    bool told = false;
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        json_t *value = ask_standard(inquiry, NODE_IDENTITY_INDEX, (uint8_t)(i + 1));
        told |= value != NULL;
        json_object_set_new(identity, keys[i], value != NULL ? value : json_null());
    }
    json_t *serial = json_object_get(identity, "serial");
    if (json_is_integer(serial)) {
        fill(inquiry->json, "serial", json_sprintf("%lld", json_integer_value(serial)));
    }
    fill(inquiry->json, "canopen_identity", told ? json_incref(identity) : NULL);
    json_decref(identity);
}

static void publish(struct identities *identities, size_t index, const json_t *json)
{
    json_t **known = &identities->stations[index].json;
    const char *before = json_string_value(json_object_get(*known, "serial"));
    const char *now = json_string_value(json_object_get(json, "serial"));
    if (before != NULL && now != NULL && strcmp(before, now) != 0) {
        struct error text;
        error_set(&text, NOWHERE, "%s has been exchanged: its serial number was %s, and is now %s",
                  bus_bench(identities->bus)->stations[index].name, before, now);
        bus_add_event(identities->bus, EVENT_WARNING, text.text, "");
    }
    pthread_mutex_lock(&identities->lock);
    if (!json_equal(*known, json)) {
        json_decref(*known);
        *known = json_deep_copy(json);
        identities->version++;
    }
    pthread_mutex_unlock(&identities->lock);
}

/* A station that has been away may be another device. One that keeps dropping out is left alone. */
static void look_at(struct identities *identities, size_t index)
{
    const struct station *station = &bus_bench(identities->bus)->stations[index];
    struct known_station *known = &identities->stations[index];
    struct station_report report;
    bus_report_station(identities->bus, index, &report);
    bool is_new = known->pause == 0;
    if (report.details.counters.exchanges == 0 || (!report.exchanging && !is_new) ||
        clock_now() < known->not_before ||
        (known->is_current && known->restarts == report.details.counters.restarts)) {
        return;
    }
    struct inquiry inquiry = {access_to(identities->bus, index), new_entry(station),
                              !report.exchanging};
    bool is_slave = station->bus->fieldbus->protocol == PROTOCOL_PROFIBUS;
    fill(inquiry.json, "ident", is_slave ? json_integer(report.details.ident) : NULL);
    if (is_new) {
        publish(identities, index, inquiry.json);
    }
    if (identities->asks) {
        (is_slave ? ask_slave : ask_node)(&inquiry, station);
    }
    if (!inquiry.broken || is_new) {
        publish(identities, index, inquiry.json);
    }
    json_decref(inquiry.json);
    known->is_current = !inquiry.broken;
    known->restarts = report.details.counters.restarts;
    known->pause = time_earlier(is_new ? FIRST_PAUSE : 2 * known->pause, LONGEST_PAUSE);
    known->not_before = clock_now() + known->pause;
}

static void *run_thread(void *context)
{
    struct identities *identities = context;
    struct pollfd end = {.fd = bus_ended_fd(identities->bus), .events = POLLIN};
    for (bool ended = false; !ended;) {
        bool cycling = bus_status(identities->bus).samples > 0;
        ended = clock_poll(&end, 1, clock_now() + (cycling ? LOOK_INTERVAL : TIME_MS * 10)) > 0;
        cycling = bus_status(identities->bus).samples > 0;
        for (size_t i = 0; cycling && i < bus_bench(identities->bus)->station_count; i++) {
            look_at(identities, i);
        }
    }
    return NULL;
}

struct identities *identities_start(struct pbdp_bus *bus, bool asks)
{
    struct identities *identities = calloc(1, sizeof *identities);
    if (identities == NULL) {
        return NULL;
    }
    identities->bus = bus;
    identities->asks = asks;
    pthread_mutex_init(&identities->lock, NULL);
    for (size_t i = 0; i < bus_bench(bus)->station_count; i++) {
        identities->stations[i].json = new_entry(&bus_bench(bus)->stations[i]);
    }
    identities->has_thread = thread_start(&identities->thread, run_thread, identities) == 0;
    if (!identities->has_thread) {
        identities_free(identities);
        return NULL;
    }
    return identities;
}

void identities_finish(struct identities *identities)
{
    if (identities != NULL && identities->has_thread) {
        pthread_join(identities->thread, NULL);
        identities->has_thread = false;
    }
}

void identities_free(struct identities *identities)
{
    if (identities == NULL) {
        return;
    }
    identities_finish(identities);
    for (size_t i = 0; i < COUNT_OF(identities->stations); i++) {
        json_decref(identities->stations[i].json);
    }
    pthread_mutex_destroy(&identities->lock);
    free(identities);
}

uint64_t identities_version(struct identities *identities)
{
    return identities->version;
}

json_t *identities_json(struct identities *identities)
{
    json_t *all = json_array();
    pthread_mutex_lock(&identities->lock);
    for (size_t i = 0; i < bus_bench(identities->bus)->station_count; i++) {
        json_array_append_new(all, json_deep_copy(identities->stations[i].json));
    }
    pthread_mutex_unlock(&identities->lock);
    return all;
}
