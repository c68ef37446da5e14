/* Compares a CANopen bench with a saved result, by the JSON that it would give now. */
#include <stdlib.h>
#include <string.h>

#include "tools/cli/print.h"
#include "tools/encode/canopen.h"
#include "tools/encode/fields.h"

enum {
    SDO_HEAD = 4
};

struct entry {
    const json_t *json;
    struct canopen_frame frame;
    unsigned open;
};

struct owner {
    const char *name;
    const struct profile *profile;
};

static const char *text_at(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

/* A tool that has rewritten the file may have made 5.0 of 5. */
static bool same_scalar(const json_t *left, const json_t *right)
{
    return json_is_number(left) && json_is_number(right)
               ? json_number_value(left) == json_number_value(right)
               : left == right || json_equal(left, right);
}

static bool same_value(const json_t *left, const json_t *right)
{
    if (!json_is_array(left) || !json_is_array(right)) {
        return same_scalar(left, right);
    }
    bool same = json_array_size(left) == json_array_size(right);
    for (size_t i = 0; same && i < json_array_size(left); i++) {
        same = same_scalar(json_array_get(left, i), json_array_get(right, i));
    }
    return same;
}

static bool same_keys(const char *subject, const json_t *saved, const json_t *now,
                      const char *const *keys)
{
    bool same = true;
    for (; *keys != NULL; keys++) {
        const json_t *values[] = {json_object_get(saved, *keys), json_object_get(now, *keys)};
        if (same_value(values[0], values[1])) {
            continue;
        }
        char *was = json_dumps(values[0], JSON_ENCODE_ANY);
        char *is = json_dumps(values[1], JSON_ENCODE_ANY);
        print_line(stdout, "%s: %s was %s, is %s", subject, *keys, was != NULL ? was : "left out",
                   is != NULL ? is : "left out");
        free(was);
        free(is);
        same = false;
    }
    return same;
}

static struct entry entry_at(const json_t *frames, size_t index)
{
    struct entry entry = {.json = json_array_get(frames, index)};
    struct error unused;
    can_json_frame(entry.json, &entry.frame, &entry.open, &unused);
    return entry;
}

static struct hex_text bytes_of(const struct entry *entry, size_t offset, size_t length)
{
    return listed_hex((struct listing){.bytes = entry->frame.data, .open = entry->open}, offset,
                      length, true);
}

static struct error title_of(struct owner owner, const struct entry *entry)
{
    const struct canopen_frame *frame = &entry->frame;
    struct error title;
    error_set(&title, NOWHERE, "%s: %s %03X%s%s", owner.name,
              can_service_name(can_service_of(frame)), frame->id, frame->length > 0 ? " " : "",
              bytes_of(entry, 0, frame->length).text);
    return title;
}

/* Whether the two are the same step, though perhaps with another value or to another node. */
static bool correspond(const struct entry *left, const struct entry *right)
{
    enum can_service service = can_service_of(&left->frame);
    const uint8_t *one = left->frame.data;
    const uint8_t *other = right->frame.data;
    bool is_segment = one[0] >> 5 == 0;
    return service == can_service_of(&right->frame) &&
           strcmp(text_at(left->json, "part"), text_at(right->json, "part")) == 0 &&
           (service != SERVICE_SDO_REQUEST ||
            (one[0] >> 5 == other[0] >> 5 &&
             (is_segment || memcmp(one + 1, other + 1, SDO_HEAD - 1) == 0)));
}

static void print_if_changed(void *context, size_t offset, size_t length, const char *text)
{
    const struct entry *pair = context;
    struct hex_text was = bytes_of(&pair[0], offset, length);
    struct hex_text is = bytes_of(&pair[1], offset, length);
    if (strcmp(was.text, is.text) != 0) {
        print_line(stdout, "  byte %zu was %s, is %s: %s", offset, was.text, is.text, text);
    } else if (offset == 1 && can_service_of(&pair[1].frame) == SERVICE_SDO_REQUEST) {
        print_line(stdout, "  %s", text);
    }
}

static bool same_frame(struct owner owner, struct entry saved, struct entry now)
{
    static const char *const keys[] = {"id", "always", "value", "keeps", "period_us", NULL};
    struct error title = title_of(owner, &now);
    struct hex_text was = bytes_of(&saved, 0, saved.frame.length);
    bool same = strcmp(was.text, bytes_of(&now, 0, now.frame.length).text) == 0;
    if (!same) {
        print_line(stdout, "%s was %s", title.text, saved.frame.length > 0 ? was.text : "empty");
        explain_can_frame((struct explainer){(struct entry[]){saved, now}, print_if_changed},
                          owner.profile, &now.frame, now.open);
    }
    return same_keys(title.text, saved.json, now.json, keys) && same;
}

static void print_lone_frame(struct owner owner, struct entry entry, const char *verdict)
{
    struct listing listing = {.bytes = entry.frame.data, .open = entry.open};
    print_line(stdout, "%s %s", title_of(owner, &entry).text, verdict);
    explain_can_frame((struct explainer){&listing, print_field}, owner.profile, &entry.frame,
                      entry.open);
}

/* A frame that has moved is told as gone in one place, and new in the other. */
static bool same_frames(struct owner owner, const json_t *saved_owner, const json_t *now_owner)
{
    const json_t *saved = json_object_get(saved_owner, "frames");
    const json_t *now = json_object_get(now_owner, "frames");
    bool same = json_array_size(saved) == json_array_size(now);
    size_t next = 0;
    for (size_t i = 0; i < json_array_size(now); i++) {
        struct entry entry = entry_at(now, i);
        size_t at = next;
        for (; at < json_array_size(saved); at++) {
            struct entry candidate = entry_at(saved, at);
            if (correspond(&candidate, &entry)) {
                break;
            }
        }
        if (at == json_array_size(saved)) {
            print_lone_frame(owner, entry, "is new");
            same = false;
            continue;
        }
        for (; next < at; next++) {
            print_lone_frame(owner, entry_at(saved, next), "is gone");
        }
        same &= same_frame(owner, entry_at(saved, next++), entry);
    }
    for (; next < json_array_size(saved); next++) {
        print_lone_frame(owner, entry_at(saved, next), "is gone");
    }
    return same;
}

/* Tells each of `list` that the other lacks. */
static bool all_are_in(const json_t *list, const json_t *other, const char *prefix,
                       const char *verdict)
{
    bool all = true;
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (json_named(other, json_array_get(list, i)) == NULL) {
            print_line(stdout, "%s%s: %s", prefix, text_at(json_array_get(list, i), "name"),
                       verdict);
            all = false;
        }
    }
    return all;
}

static bool same_names(const json_t *saved, const json_t *now, const char *prefix)
{
    bool same = all_are_in(saved, now, prefix, "was saved, but is no longer in the bench");
    return all_are_in(now, saved, prefix, "is in the bench, but was not saved") && same;
}

static bool same_station(const struct station *station, const json_t *saved, const json_t *now)
{
    static const char *const keys[] = {"object", "type", "from", "id", "byte", "signals", NULL};
    const json_t *saved_inputs = json_object_get(saved, "inputs");
    const json_t *inputs = json_object_get(now, "inputs");
    struct error subject;
    bool same = same_keys(station->name, saved, now, (const char *const[]){"address", NULL});
    same &= same_frames((struct owner){station->name, station->profile}, saved, now);
    error_set(&subject, NOWHERE, "%s.", station->name);
    same &= same_names(saved_inputs, inputs, subject.text);
    for (size_t i = 0; i < json_array_size(inputs); i++) {
        const json_t *input = json_array_get(inputs, i);
        const json_t *saved_input = json_named(saved_inputs, input);
        error_set(&subject, NOWHERE, "%s.%s", station->name, text_at(input, "name"));
        same &= saved_input != NULL && same_keys(subject.text, saved_input, input, keys);
    }
    return same;
}

static bool same_bench(const struct bench *bench, const json_t *saved, const json_t *now)
{
    static const char *const keys[] = {"protocol", "baud", "load_percent", NULL};
    const json_t *saved_stations = json_object_get(saved, "stations");
    const json_t *stations = json_object_get(now, "stations");
    bool same = same_names(saved_stations, stations, "");
    for (size_t i = 0; i < json_array_size(stations); i++) {
        const json_t *station = json_array_get(stations, i);
        const json_t *saved_station = json_named(saved_stations, station);
        same &= saved_station != NULL && same_station(&bench->stations[i], saved_station, station);
    }
    same &= same_frames((struct owner){"the bus", NULL}, saved, now);
    return same_keys("the bus", saved, now, keys) && same;
}

enum exit_status check_can_frames(const struct bench *bench, json_t *document, const char *path,
                                  struct error *error)
{
    json_t *now = can_bench_json(bench);
    enum exit_status status = EXIT_WRONG_CALL;
    if ((now != NULL || FAIL_MEMORY(error)) && can_json_is_sound(document, error)) {
        status = same_bench(bench, document, now) ? EXIT_DONE : EXIT_FAILED;
    }
    if (status == EXIT_DONE) {
        print_line(stdout, "%s: the frames are as saved in %s", bench->file, path);
    }
    json_decref(now);
    return status;
}
