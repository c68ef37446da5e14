#include "tools/log/sidecar.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "tools/cli/bus_events.h"
#include "tools/cli/print.h"
#include "tools/log/disk.h"
#include "tools/log/names.h"
#include "tools/log/stamp.h"

enum {
    SIDECAR_VERSION = 1,
    FIRST_EVENTS = 100,
    MAX_EVENTS = 400,
    MAX_SIDECAR_SIZE = 64 << 20
};

static json_t *json_stamp(time_ns calendar)
{
    return json_string(stamp_text(&(struct stamp){0}, calendar));
}

/* With weeks of routine commands, it is those that go first, and not the one fault. */
static void drop_one(struct journal *journal)
{
    size_t victim = FIRST_EVENTS;
    for (size_t i = FIRST_EVENTS; i < MAX_EVENTS - FIRST_EVENTS; i++) {
        json_t *level = json_object_get(json_array_get(journal->events, i), "level");
        if (json_is_string(level) && strcmp(json_string_value(level), "info") == 0) {
            victim = i;
            break;
        }
    }
    json_array_remove(journal->events, victim);
    journal->left_out++;
}

bool journal_follow(struct journal *journal, struct pbdp_bus *bus, uint64_t until)
{
    uint64_t before = journal->cursor;
    time_ns origin = bus_status(bus).origin;
    journal->events = journal->events != NULL ? journal->events : json_array();
    struct event event;
    while (journal->cursor < until &&
           bus_next_event(bus, &journal->cursor, &event, &journal->left_out)) {
        if (json_array_size(journal->events) == MAX_EVENTS) {
            drop_one(journal);
        }
        json_array_append_new(
            journal->events,
            json_pack("{s:o, s:o, s:s, s:s, s:s?, s:o}", "timestamp", json_stamp(event.calendar),
                      "time", json_seconds(event.time - origin), "level", event_level_name(&event),
                      "kind", event_kind_name(&event), "station",
                      event.station != NULL ? event.station->name : NULL, "text",
                      json_printable(event.text)));
    }
    return journal->cursor != before;
}

struct journal journal_split(struct journal *journal, time_ns time, bool copies)
{
    struct journal later = {json_array(), journal->cursor, 0};
    for (size_t i = json_array_size(journal->events); i-- > 0;) {
        json_t *event = json_array_get(journal->events, i);
        if (json_number_value(json_object_get(event, "time")) * TIME_SECOND < (double)time) {
            break;
        }
        json_array_insert(later.events, 0, event);
        if (!copies) {
            json_array_remove(journal->events, i);
        }
    }
    return later;
}

static json_t *columns_json(const struct sidecar *sidecar, const struct file_facts *facts)
{
    static const char *const summaries[] = {
        [SUMMARY_MEAN] = "mean", [SUMMARY_BITS] = "bits", [SUMMARY_LAST] = "last"};
    json_t *all = json_array();
    for (size_t i = 0; i < sidecar->columns->count; i++) {
        const struct column *column = &sidecar->columns->items[i];
        const char *unit = facts->units[i];
        json_array_append_new(
            all, json_pack("{s:s, s:o?, s:s*}", "name", column->name, "unit",
                           unit != NULL ? json_printable(unit) : NULL, "summary",
                           sidecar->options->feed.every > 0 ? summaries[column->summary] : NULL));
    }
    return all;
}

static json_t *log_json(const struct log_options *options, const char *log,
                        const struct file_facts *facts)
{
    const char *format = options->format == LOG_JSONL ? "jsonl"
                         : options->german            ? "csv-de"
                                                      : "csv";
    bool over = facts->complete;
    return json_pack("{s:o, s:o, s:s, s:o?, s:o?, s:o, s:o?, s:o?, s:o?, s:b, s:o?}", "file",
                     json_printable(path_name(log)), "output",
                     json_printable(path_name(options->path)), "format", format, "every",
                     options->feed.every > 0 ? json_seconds(options->feed.every) : NULL, "keep",
                     options->keep > 0 ? json_integer((json_int_t)options->keep) : NULL,
                     "first_row", json_stamp(facts->first_row), "last_row",
                     over && facts->rows > 0 ? json_stamp(facts->last_row) : NULL, "rows",
                     over ? json_integer((json_int_t)facts->rows) : NULL, "cycles_lost",
                     over ? json_integer((json_int_t)facts->cycles_lost) : NULL, "complete", over,
                     "next", facts->next != NULL ? json_printable(facts->next) : NULL);
}

bool sidecar_write(const struct sidecar *sidecar, const char *log, const struct file_facts *facts,
                   json_t *devices, const struct journal *journal)
{
    const struct bench *bench = sidecar->bench;
    json_t *ports = json_object();
    for (size_t i = 0; i < bench_bus_count(bench); i++) {
        const struct bench_bus *bus = bench_bus_at(bench, i);
        json_object_set_new(ports, bus->name, json_printable(bus->port));
    }
    json_t *document = json_pack(
        "{s:i, s:s, s:o, s:o, s:{s:o, s:o, s:o?}, s:o, s:o, s:b, s:O, s:I}", "pbdp_log",
        SIDECAR_VERSION, "version", PBDP_VERSION_TEXT, "start", json_stamp(facts->run_start), "log",
        log_json(sidecar->options, log, facts), "bench", "file", json_printable(bench->file),
        "ports", ports, "text", json_string(bench->text), "devices", devices, "columns",
        columns_json(sidecar, facts), "units_change", facts->unit_changes, "events",
        journal->events, "events_left_out", (json_int_t)journal->left_out);
    struct arena arena = {0};
    const char *text = json_text(document, &arena);
    errno = ENOMEM;
    bool good = text != NULL && disk_replace(path_of_sidecar(log).text, text);
    int cause = errno;
    arena_free(&arena);
    errno = cause;
    return good;
}

static json_t *load(const char *log)
{
    struct path path = path_of_sidecar(log);
    struct stat status;
    if (lstat(path.text, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size > MAX_SIDECAR_SIZE) {
        return NULL;
    }
    return json_load_file(path.text, 0, NULL);
}

bool sidecar_may_replace(const char *log)
{
    json_t *document = load(log);
    bool ours = json_object_get(document, "pbdp_log") != NULL;
    json_decref(document);
    return ours || lstat(path_of_sidecar(log).text, &(struct stat){0}) != 0;
}

static bool has_text(const json_t *object, const char *key, const char *text)
{
    json_t *wanted = json_printable(text);
    bool equal = json_equal(json_object_get(object, key), wanted);
    json_decref(wanted);
    return equal;
}

bool sidecar_allows_deleting(const struct sidecar *sidecar, const char *log)
{
    json_t *document = load(log);
    const json_t *about = json_object_get(document, "log");
    bool allows = json_object_get(document, "pbdp_log") != NULL &&
                  json_is_integer(json_object_get(about, "keep")) &&
                  has_text(about, "file", path_name(log)) &&
                  has_text(about, "output", path_name(sidecar->options->path)) &&
                  has_text(json_object_get(document, "bench"), "file", sidecar->bench->file);
    json_decref(document);
    return allows;
}
