#include "tools/encode_check.h"

#include <string.h>

#include "stack/explain/explain.h"
#include "tools/json_file.h"
#include "tools/print.h"

struct saved {
    const char *name;
    json_int_t address;
    json_int_t inputs;
    json_int_t outputs;
    struct dp_slave_config dp;
};

struct comparison {
    const uint8_t *now;
    const uint8_t *saved;
    size_t saved_length;
};

static bool read_saved(json_t *entry, struct saved *saved, struct error *error)
{
    const char *prm = NULL;
    const char *cfg = NULL;
    json_error_t cause;
    struct dp_slave_config *dp = &saved->dp;
    if (json_unpack_ex(entry, &cause, 0, "{s:s, s:I, s:s, s:s, s:I, s:I}", "name", &saved->name,
                       "address", &saved->address, "set_prm", &prm, "chk_cfg", &cfg, "inputs",
                       &saved->inputs, "outputs", &saved->outputs) != 0) {
        return FAIL(error, "%s", cause.text);
    }
    return (parse_hex(prm, dp->prm, sizeof dp->prm, &dp->prm_length, error) ||
            FAIL_WITHIN(error, NOWHERE, "set_prm")) &&
           (parse_hex(cfg, dp->cfg, sizeof dp->cfg, &dp->cfg_length, error) ||
            FAIL_WITHIN(error, NOWHERE, "chk_cfg"));
}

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

static bool same_bytes(const struct station *station, bool prm, const struct dp_slave_config *saved)
{
    const struct dp_slave_config *dp = &station->dp;
    size_t length = prm ? dp->prm_length : dp->cfg_length;
    struct comparison comparison = {prm ? dp->prm : dp->cfg, prm ? saved->prm : saved->cfg,
                                    prm ? saved->prm_length : saved->cfg_length};
    if (bytes_equal(comparison.now, length, comparison.saved, comparison.saved_length)) {
        return true;
    }
    print_line(stdout, "%s: %s was %s, is %s", station->name, prm ? "set_prm" : "chk_cfg",
               hex_compact(comparison.saved, comparison.saved_length).text,
               hex_compact(comparison.now, length).text);
    (prm ? explain_set_prm : explain_cfg)((struct explainer){&comparison, print_if_changed},
                                          station, comparison.now, length);
    return false;
}

static bool same_number(const struct station *station, const char *field, json_int_t saved,
                        size_t now)
{
    if (saved != (json_int_t)now) {
        print_line(stdout, "%s: %s was %lld, is %zu", station->name, field, saved, now);
    }
    return saved == (json_int_t)now;
}

static bool same_station(const struct bench *bench, const struct saved *saved, bool *seen)
{
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        if (strcmp(station->name, saved->name) == 0) {
            seen[i] = true;
            bool same = same_number(station, "address", saved->address, station->dp.address);
            same &= same_bytes(station, true, &saved->dp);
            same &= same_bytes(station, false, &saved->dp);
            same &= same_number(station, "inputs", saved->inputs, station->dp.inputs);
            same &= same_number(station, "outputs", saved->outputs, station->dp.outputs);
            return same;
        }
    }
    print_line(stdout, "%s: was saved, but is no longer in the bench", saved->name);
    return false;
}

static enum exit_status compare(const struct bench *bench, const json_t *stations, const char *path)
{
    struct error error;
    if (!json_is_array(stations)) {
        print_line(stderr, "%s: has no \"stations\"; save it with `pbdp encode --format json`",
                   path);
        return EXIT_WRONG_CALL;
    }
    bool seen[FDL_MAX_ADDRESS] = {false};
    bool same = true;
    for (size_t i = 0; i < json_array_size(stations); i++) {
        struct saved saved;
        if (!read_saved(json_array_get(stations, i), &saved, &error)) {
            error_prepend(&error, (struct place){path, 0}, "station %zu", i + 1);
            return print_failure(&error, EXIT_WRONG_CALL);
        }
        same &= same_station(bench, &saved, seen);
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

enum exit_status encode_check(const struct bench *bench, const char *path)
{
    struct error error;
    json_t *document = json_file_read(path, &error);
    if (document == NULL) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    enum exit_status status = compare(bench, json_object_get(document, "stations"), path);
    json_decref(document);
    return status;
}
