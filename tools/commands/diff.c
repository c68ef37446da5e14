#include <string.h>

#include "stack/fieldbus.h"
#include "stack/objects/comparison.h"
#include "stack/objects/dump_file.h"
#include "stack/objects/edits.h"
#include "stack/objects/stored.h"
#include "tools/cli/print.h"
#include "tools/dump/take.h"

/* With so many objects that only the second side has, the first was probably trimmed. */
enum {
    MANY_MISSING = 3
};

static void add_pair(json_t *document, const char *key, const struct dump_entry *left,
                     const struct dump_entry *right)
{
    if (json_object_get(document, key) == NULL) {
        json_object_set_new(document, key, json_array());
    }
    json_array_append_new(json_object_get(document, key),
                          json_pack("{s:s, s:o?, s:o?}", "name",
                                    left != NULL ? left->name : right->name, "a",
                                    left != NULL ? dump_entry_json(left) : NULL, "b",
                                    right != NULL ? dump_entry_json(right) : NULL));
}

/* Into the document, or as a line if that is NULL. */
static void report(void *document, const struct dump_entry *left, const struct dump_entry *right)
{
    const char *name = left != NULL ? left->name : right->name;
    if (document != NULL) {
        add_pair(document, "differences", left, right);
    } else {
        print_line(stdout, "%s: %s -> %s", name,
                   left != NULL ? dump_entry_text(left).text : "(not there)",
                   right != NULL ? dump_entry_text(right).text : "(not there)");
    }
}

static void report_unread(void *document, const struct dump_entry *left,
                          const struct dump_entry *right)
{
    bool left_failed = left->error != NULL && !left->absent;
    bool right_failed = right->error != NULL && !right->absent;
    if (document != NULL) {
        add_pair(document, "not_compared", left, right);
    }
    print_line(stderr, "%s could not be compared, since it was not read on %s: %s", left->name,
               !right_failed ? "the first side"
               : left_failed ? "either side"
                             : "the second side",
               right_failed ? right->error : left->error);
}

static void print_note(void *document, const char *text)
{
    (void)document;
    print_line(stderr, "note: %s", text);
}

static void print_hints(const struct comparison *comparison)
{
    fflush(stdout);
    if (comparison->only_right >= MANY_MISSING) {
        print_line(stderr,
                   "note: the first dump lacks %zu objects; --partial compares only what it holds",
                   comparison->only_right);
    } else if (comparison->only_left >= MANY_MISSING) {
        print_line(stderr,
                   "note: the second side lacks %zu objects; if it is a trimmed dump, give it "
                   "first and add --partial",
                   comparison->only_left);
    }
    if (comparison->partial && comparison->passed_over > 0) {
        print_line(
            stderr,
            "note: objects that are no settings were not compared (%zu); add --all for those",
            comparison->passed_over);
    }
}

static enum exit_status compare(const struct dump *left, const struct dump *right,
                                const struct arguments *arguments, bool json)
{
    struct comparison comparison = {.all = option_text(arguments, "all") != NULL,
                                    .partial = option_text(arguments, "partial") != NULL,
                                    .context = json ? json_pack("{s:[]}", "differences") : NULL,
                                    .differs = report,
                                    .unread = report_unread,
                                    .note = print_note};
    struct error error;
    bool failed = !dump_compare(&comparison, left, right, arguments->operands[0], &error);
    if (failed) {
        json_decref(comparison.context);
        print_line(stderr, "%s", error.text);
    } else if (json) {
        print_json(comparison.context);
    } else if (comparison.differences == 0) {
        print_line(stderr, "no difference%s",
                   comparison.not_compared > 0 ? " in what could be compared"
                   : comparison.all            ? ""
                                               : " in the settings");
    }
    print_hints(&comparison);
    if (failed) {
        return comparison.other_kind ? EXIT_FAILED : EXIT_WRONG_CALL;
    }
    return comparison.differences + comparison.not_compared == 0 ? EXIT_DONE : EXIT_FAILED;
}

static void warn_of_edits(struct dump *dump, const char *path)
{
    dump_warn_of_edits(dump);
    for (size_t i = 0; i < dump->warnings.count; i++) {
        print_line(stderr, "warning: %s: %s", path, dump->warnings.texts[i]);
    }
}

static enum exit_status read_live(struct target *target, const struct arguments *arguments,
                                  struct dump *saved, struct dump *live)
{
    struct error error;
    struct dump_ranges ranges = {0};
    bool walking = saved->profile_name == NULL && saved->count > 0 &&
                   strncmp(saved->entries->name, "slot", 4) == 0;
    for (size_t i = 0; i < saved->count; i++) {
        ranges.slots[saved->entries[i].slot] = ranges.indexes[saved->entries[i].index] = true;
    }
    if (!target_choose(target, arguments, arguments->operands[1], arguments->operands[2], &error) ||
        (walking && !fieldbus_require(target->bench->bus.fieldbus, PROTOCOL_PROFIBUS,
                                      "a dump of records without a profile", NULL, &error)) ||
        (!walking && !match_profile(target, saved, arguments->operands[0], &error))) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    enum exit_status status = target_connect(target);
    return status == EXIT_DONE ? take_dump(target, walking ? &ranges : NULL, live) : status;
}

static enum exit_status diff(const struct arguments *arguments)
{
    struct error error = {"give either a second dump, a bench file and a station, or --address"};
    struct target target = {0};
    struct dump left = {0};
    struct dump right = {0};
    bool json = false;
    bool two_files = arguments->operand_count == 2;
    enum exit_status status = EXIT_DONE;
    if ((target_is_at(arguments) && arguments->operand_count > 1) ||
        !option_json(arguments, &json, &error) ||
        !dump_file_read(arguments->operands[0], &left, &error) ||
        (two_files && !dump_file_read(arguments->operands[1], &right, &error))) {
        status = print_failure(&error, EXIT_WRONG_CALL);
    } else if (two_files) {
        dump_attach_built_in_profile(&left);
        dump_attach_built_in_profile(&right);
        warn_of_edits(&right, arguments->operands[1]);
    } else {
        status = read_live(&target, arguments, &left, &right);
    }
    if (status == EXIT_DONE) {
        warn_of_edits(&left, arguments->operands[0]);
        status = compare(&left, &right, arguments, json);
    }
    dump_free(&left);
    dump_free(&right);
    return target_close(&target, status);
}

const struct command diff_command = {
    .name = "diff",
    .usage = "A.json B.json\nA.json AT\nA.json BENCH STATION",
    .summary = "compare two dumps, or a dump and the device",
    .details = "Exits with 1 if there is a difference, or an object could not be read. A link "
               "setting that\n"
               "differs is only noted, unless --all is given.\n" AT_DETAILS,
    .options =
        (const struct option_spec[]){
            AT_OPTIONS,
            DEVICE_OPTIONS,
            {"all", NULL, "compare every object, not only the settings", false},
            {"partial", NULL, "compare only the objects that A.json holds", false},
            FORMAT_OPTION,
            {0}},
    .min_operands = 1,
    .max_operands = 3,
    .run = diff,
};
