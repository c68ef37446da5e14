#include "stack/profibus/survey/scan.h"

#include <pbdp/scan.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/name.h"
#include "base/plain_locale.h"
#include "stack/api/status.h"
#include "stack/fieldbus.h"
#include "stack/json/values.h"

struct pbdp_scan {
    struct arena arena;
    struct scan scan;
    struct warnings warnings;
    pthread_mutex_t lock;
    struct pbdp_bus *running; /* under the lock, for pbdp_scan_stop */
    atomic_bool stop_wanted;
    bool has_run;
    const char *json; /* NULL but after a good run */
};

static void add_warning(void *context, const char *text)
{
    pbdp_scan *scan = context;
    warn_at(&scan->warnings, &scan->arena, NOWHERE, "%s", text);
}

static void attach(void *context, struct pbdp_bus *bus)
{
    pbdp_scan *scan = context;
    pthread_mutex_lock(&scan->lock);
    scan->running = bus;
    pthread_mutex_unlock(&scan->lock);
}

static void heed_stop(void *context, unsigned address)
{
    pbdp_scan *scan = context;
    (void)address;
    if (atomic_load(&scan->stop_wanted)) {
        bus_stop(scan->scan.bus);
    }
}

static bool collect_warnings(void *context)
{
    pbdp_scan *scan = context;
    struct event event;
    uint64_t missed = 0;
    for (uint64_t cursor = 0; bus_next_event(scan->scan.bus, &cursor, &event, &missed);) {
        if (event.level != EVENT_INFO) {
            add_warning(scan, event.text);
        }
    }
    return atomic_load(&scan->stop_wanted);
}

pbdp_status pbdp_scan_create(pbdp_scan **scan, const char *port)
{
    if (scan == NULL || (*scan = NULL, port == NULL)) {
        return API_NULL_ARGUMENT;
    }
    if (name_equal(port, "sim")) {
        return api_fail(PBDP_BAD_CALL,
                        "the port `sim` needs a bench file; `pbdp sim` gives a port that doesn't");
    }
    struct error error;
    if (!fieldbus_require(fieldbus_of_port(port), PROTOCOL_PROFIBUS, "pbdp_scan",
                          "run the command `pbdp scan --format json`", &error)) {
        return api_result(PBDP_BAD_CALL, &error);
    }
    pbdp_scan *own = calloc(1, sizeof *own);
    if (own == NULL || (own->scan.options.port = arena_text(&own->arena, port)) == NULL) {
        pbdp_scan_free(own);
        return API_NO_MEMORY;
    }
    memset(own->scan.addresses, true, FDL_MAX_ADDRESS + 1);
    own->scan.catalogue = (struct catalogue){.context = own, .warn = add_warning};
    own->scan.watcher = (struct scan_watcher){attach, heed_stop, collect_warnings};
    own->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    *scan = own;
    return PBDP_OK;
}

static bool set_addresses(struct scan *scan, const char *value, struct error *error)
{
    bool addresses[sizeof scan->addresses] = {false};
    if (!text_read_ranges(value, FDL_MAX_ADDRESS, addresses, error)) {
        return false;
    }
    memcpy(scan->addresses, addresses, sizeof addresses);
    return true;
}

/* The names are in this order. */
enum option {
    OPTION_BAUD,
    OPTION_ADDRESSES,
    OPTION_MASTER,
    OPTION_GSD,
    OPTION_LATENCY,
    OPTION_RING,
    OPTION_RS485
};

static bool set_option(struct scan *scan, enum option option, const char *value,
                       struct bench_options *line, struct error *error)
{
    switch (option) {
    case OPTION_BAUD:
        line->baud = 0;
        return name_equal(value, "auto") || bench_parse_baud(value, &line->baud, error);
    case OPTION_ADDRESSES:
        return set_addresses(scan, value, error);
    case OPTION_MASTER:
        return parse_integer(value, 0, FDL_MAX_ADDRESS - 1, &scan->master, error);
    case OPTION_GSD:
        return catalogue_read(&scan->catalogue, value, error);
    case OPTION_LATENCY:
        return parse_duration(value, &line->latency, error) &&
               ((line->latency > 0 && line->latency <= BENCH_MAX_LATENCY) ||
                FAIL(error, "it must be above 0, and %s at most",
                     duration_text(BENCH_MAX_LATENCY).text));
    default:
        return parse_yes_no(value, option == OPTION_RING ? &line->ring : &line->rs485, error);
    }
}

static pbdp_status refuse_after_run(void)
{
    return api_fail(PBDP_BAD_CALL, "this scan has run; create another");
}

pbdp_status pbdp_scan_set_option(pbdp_scan *scan, const char *name, const char *value)
{
    static const char *const names[] = {"baud",    "addresses", "master", "gsd",
                                        "latency", "ring",      "rs485",  NULL};
    if (scan == NULL || name == NULL || value == NULL) {
        return API_NULL_ARGUMENT;
    }
    if (scan->has_run) {
        return refuse_after_run();
    }
    USE_PLAIN_LOCALE;
    struct error error;
    int option = name_choose(name, names, "option", &error);
    if (option < 0) {
        return api_result(PBDP_BAD_CALL, &error);
    }
    struct bench_options line = scan->scan.options;
    if (!set_option(&scan->scan, (enum option)option, value, &line, &error)) {
        return api_fail(option == OPTION_GSD ? PBDP_BAD_FILE : PBDP_BAD_CALL, "%s: %s", name,
                        error.text);
    }
    scan->scan.options = line;
    return PBDP_OK;
}

pbdp_status pbdp_scan_run(pbdp_scan *scan, size_t *count, uint32_t *baud)
{
    API_GIVE(baud, 0);
    if (count == NULL || (*count = 0, scan == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct scan *own = &scan->scan;
    if (scan->has_run) {
        return refuse_after_run();
    }
    if (own->options.ring && own->options.baud == 0) {
        return api_fail(PBDP_BAD_CALL,
                        "`ring` needs the rate at which the other master runs; set `baud`");
    }
    USE_PLAIN_LOCALE;
    scan->has_run = true;
    struct error error;
    bool good = scan_run(own, &error);
    bool opened = own->bus != NULL && bus_status(own->bus).started;
    scan_close(own);
    scan->json = good ? json_text(scan_json(own), &scan->arena) : NULL;
    if (scan->json == NULL) {
        own->count = 0;
        return good ? API_NO_MEMORY
                    : api_result(opened ? PBDP_BUS_FAILED : PBDP_PORT_FAILED, &error);
    }
    *count = own->count;
    API_GIVE(baud, own->count > 0 ? own->options.baud : 0);
    return PBDP_OK;
}

pbdp_status pbdp_scan_stop(pbdp_scan *scan)
{
    if (scan == NULL) {
        return API_NULL_ARGUMENT;
    }
    atomic_store(&scan->stop_wanted, true);
    pthread_mutex_lock(&scan->lock);
    if (scan->running != NULL) {
        bus_request_stop(scan->running);
    }
    pthread_mutex_unlock(&scan->lock);
    return PBDP_OK;
}

/* NULL is a wrong index, and leaves the message. */
static const struct survey *find(const pbdp_scan *scan, size_t index)
{
    if (index >= scan->scan.count) {
        api_fail(PBDP_BAD_CALL, "the scan has found %zu stations", scan->scan.count);
        return NULL;
    }
    return &scan->scan.findings[index].survey;
}

pbdp_status pbdp_scan_get_station(const pbdp_scan *scan, size_t index, unsigned *address,
                                  const char **kind)
{
    if (scan == NULL || address == NULL || kind == NULL) {
        return API_NULL_ARGUMENT;
    }
    const struct survey *survey = find(scan, index);
    if (survey == NULL) {
        return PBDP_BAD_CALL;
    }
    *address = survey->address;
    *kind = survey_kind_name(survey);
    return PBDP_OK;
}

pbdp_status pbdp_scan_get_ident(const pbdp_scan *scan, size_t index, uint32_t *ident)
{
    if (scan == NULL || ident == NULL) {
        return API_NULL_ARGUMENT;
    }
    const struct survey *survey = find(scan, index);
    struct dp_diag diag;
    if (survey == NULL) {
        return PBDP_BAD_CALL;
    }
    if (!survey_diag(survey, &diag)) {
        return api_fail(PBDP_NOT_VALID, "station %u tells no ident number", survey->address);
    }
    *ident = diag.ident;
    return PBDP_OK;
}

pbdp_status pbdp_scan_get_configuration(const pbdp_scan *scan, size_t index, uint8_t *bytes,
                                        size_t capacity, size_t *length)
{
    if (length == NULL || (*length = 0, scan == NULL || bytes == NULL)) {
        return API_NULL_ARGUMENT;
    }
    const struct survey *survey = find(scan, index);
    if (survey == NULL) {
        return PBDP_BAD_CALL;
    }
    return survey->cfg.known
               ? api_give_bytes(survey->cfg.data, survey->cfg.length, bytes, capacity, length)
               : api_fail(PBDP_NOT_VALID, "station %u reports no configuration", survey->address);
}

pbdp_status pbdp_scan_get_json(const pbdp_scan *scan, const char **json)
{
    if (json == NULL || (*json = NULL, scan == NULL)) {
        return API_NULL_ARGUMENT;
    }
    *json = scan->json;
    return *json != NULL ? PBDP_OK : api_fail(PBDP_BAD_CALL, "the scan has not run to its end");
}

pbdp_status pbdp_scan_get_warning(const pbdp_scan *scan, size_t index, const char **text)
{
    if (text == NULL || (*text = NULL, scan == NULL)) {
        return API_NULL_ARGUMENT;
    }
    *text = index < scan->warnings.count ? scan->warnings.texts[index] : NULL;
    return PBDP_OK;
}

void pbdp_scan_free(pbdp_scan *scan)
{
    if (scan != NULL) {
        arena_free(&scan->scan.catalogue.arena);
        arena_free(&scan->arena);
        free(scan);
    }
}
