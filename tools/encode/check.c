#include "tools/encode/check.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "stack/fieldbus.h"
#include "stack/json/file.h"
#include "stack/profibus/explain/explain.h"
#include "tools/cli/print.h"
#include "tools/encode/saved.h"

struct comparison {
    const char *key;
    void (*explain)(struct explainer, const struct station *, const uint8_t *, size_t);
    const uint8_t *now;
    size_t length;
    const uint8_t *saved;
    size_t saved_length;
};

static void print_if_changed(void *context, size_t offset, size_t length, const char *text)
{
    const struct comparison *comparison = context;
    if (offset + length > comparison->saved_length) {
        print_line(stdout, "  byte %zu is new: %s", offset, text);
    } else if (memcmp(comparison->now + offset, comparison->saved + offset, length) != 0) {
        print_line(stdout, "  byte %zu was %s, is %s: %s", offset,
                   hex_spaced(comparison->saved + offset, length).text,
                   hex_spaced(comparison->now + offset, length).text, text);
    }
}

static struct hex_text unit_text(const uint8_t *bytes, size_t length)
{
    return length > 0 ? hex_compact(bytes, length) : (struct hex_text){"empty"};
}

static bool same_bytes(const struct station *station, struct comparison unit)
{
    if (bytes_equal(unit.now, unit.length, unit.saved, unit.saved_length)) {
        return true;
    }
    print_line(stdout, "%s: %s was %s, is %s", station->name, unit.key,
               unit_text(unit.saved, unit.saved_length).text,
               unit_text(unit.now, unit.length).text);
    unit.explain((struct explainer){&unit, print_if_changed}, station, unit.now, unit.length);
    return false;
}

static bool same_number(const struct station *station, const char *field, int64_t saved, size_t now)
{
    if (saved != (int64_t)now) {
        print_line(stdout, "%s: %s was %" PRId64 ", is %zu", station->name, field, saved, now);
    }
    return saved == (int64_t)now;
}

static bool same_station(const struct station *station, const struct saved_station *saved)
{
    const struct dp_slave_config *now = &profibus_station(station)->dp;
    const struct dp_slave_config *old = &saved->dp;
    const struct comparison units[] = {
        {"set_prm", explain_set_prm, now->prm, now->prm_length, old->prm, old->prm_length},
        {"ext_set_prm", explain_ext_set_prm, now->ext_prm, now->ext_prm_length, old->ext_prm,
         old->ext_prm_length},
        {"chk_cfg", explain_cfg, now->cfg, now->cfg_length, old->cfg, old->cfg_length}};
    bool same = same_number(station, "address", saved->address, now->address);
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        same &= same_bytes(station, units[i]);
    }
    same &= same_number(station, "inputs", saved->inputs, now->inputs);
    same &= same_number(station, "outputs", saved->outputs, now->outputs);
    if (saved->ident_origin >= 0 &&
        saved->ident_origin != (int)profibus_station(station)->ident_origin) {
        print_line(stdout, "%s: ident_from was %s, is %s", station->name,
                   ident_origin_names[saved->ident_origin],
                   ident_origin_names[profibus_station(station)->ident_origin]);
        return false;
    }
    return same;
}

static bool is_as_saved(const struct bench *bench, const struct saved_station *saved, bool *seen)
{
    for (size_t i = 0; i < bench->station_count; i++) {
        if (strcmp(bench->stations[i].name, saved->name) == 0) {
            seen[i] = true;
            return same_station(&bench->stations[i], saved);
        }
    }
    print_line(stdout, "%s: was saved, but is no longer in the bench", saved->name);
    return false;
}

static enum exit_status compare(const struct bench *bench, const struct saved_result *saved,
                                const char *path)
{
    bool seen[FDL_MAX_ADDRESS] = {false};
    bool same = true;
    for (size_t i = 0; i < saved->count; i++) {
        same &= is_as_saved(bench, &saved->stations[i], seen);
    }
    for (size_t i = 0; i < bench->station_count; i++) {
        if (!seen[i]) {
            print_line(stdout, "%s: is in the bench, but was not saved", bench->stations[i].name);
            same = false;
        }
    }
    if (same) {
        print_line(stdout, "%s: the telegrams are as saved in %s", bench->file, path);
    }
    return same ? EXIT_DONE : EXIT_FAILED;
}

enum exit_status check_telegrams(const struct bench *bench, json_t *document, const char *path,
                                 struct error *error)
{
    struct saved_result *saved = malloc(sizeof *saved);
    bool read = (saved != NULL || FAIL_MEMORY(error)) && saved_result_read(document, saved, error);
    enum exit_status status = read ? compare(bench, saved, path) : EXIT_WRONG_CALL;
    free(saved);
    return status;
}

/* Only CANopen's results name their protocol. */
static bool check_fieldbus(const struct bench *bench, const json_t *document, struct error *error)
{
    const char *name = json_string_value(json_object_get(document, "protocol"));
    const json_t *first = json_array_get(json_object_get(document, "stations"), 0);
    bool is_can = bench->bus.fieldbus->protocol == PROTOCOL_CANOPEN;
    bool of_other = is_can ? name == NULL && json_object_get(first, "set_prm") != NULL
                           : name != NULL && strcmp(name, "canopen") == 0;
    return !of_other ||
           FAIL(error,
                "was saved from a %s bench, but %s is %s; save it again with `--format json`",
                is_can ? "PROFIBUS" : "CANopen", bench->file, is_can ? "CANopen" : "PROFIBUS");
}

enum exit_status encode_check(const struct bench *bench, const char *path, encode_checker *checker)
{
    struct error error;
    struct json_file file;
    enum exit_status status = EXIT_WRONG_CALL;
    bool opened = json_file_open(&file, path, &error);
    if (opened && check_fieldbus(bench, file.document, &error)) {
        status = checker(bench, file.document, path, &error);
    }
    if (opened && status == EXIT_WRONG_CALL) {
        error_prepend(&error, (struct place){path, 0}, "%s", "");
    }
    json_file_close(&file);
    return status == EXIT_WRONG_CALL ? print_failure(&error, status) : status;
}
