#include "stack/objects/comparison.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "devices/profile_file.h"
#include "stack/objects/edits.h"

static void report(struct comparison *comparison, const struct dump_entry *left,
                   const struct dump_entry *right)
{
    comparison->differences++;
    comparison->only_left += right == NULL;
    comparison->only_right += left == NULL;
    comparison->differs(comparison->context, left, right);
}

__attribute__((format(printf, 2, 3))) static void note(const struct comparison *comparison,
                                                       const char *format, ...)
{
    struct error message;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message.text, sizeof message.text, format, arguments);
    va_end(arguments);
    comparison->note(comparison->context, message.text);
}

static bool counts(const struct comparison *comparison, const struct dump_entry *entry)
{
    return comparison->all || entry->access == OBJECT_SETTING;
}

static bool same(const struct dump_entry *left, const struct dump_entry *right)
{
    return left->error == NULL && right->error == NULL && dump_same_value(left, right);
}

static void note_other_device(const struct comparison *comparison, const char *what,
                              const char *left, const char *right)
{
    if (left != NULL && right != NULL && strcmp(left, right) != 0) {
        note(comparison, "the %s differs: %s -> %s", what, left, right);
    }
}

static void note_origins(const struct comparison *comparison, const struct dump *left,
                         const struct dump *right)
{
    note_other_device(comparison, "profile", left->profile_name, right->profile_name);
    note_other_device(comparison, "serial number", left->serial, right->serial);
    note_other_device(comparison, "firmware", left->firmware, right->firmware);
    if (left->has_ident && right->has_ident && left->ident != right->ident) {
        note(comparison, "the ident number differs: 0x%04X -> 0x%04X", left->ident, right->ident);
    }
}

static void compare_entry(struct comparison *comparison, const struct dump_entry *entry,
                          const struct dump_entry *other)
{
    /* Or a misspelt name, or an edited "access", would keep an entry out of sight. */
    if (!counts(comparison, entry) &&
        (other != NULL ? !counts(comparison, other) : !comparison->partial)) {
        comparison->passed_over++;
        return;
    }
    if (other != NULL && (entry->slot != other->slot || entry->index != other->index)) {
        note(comparison, "the place of %s differs: slot %u, index %u -> slot %u, index %u",
             entry->name, entry->slot, entry->index, other->slot, other->index);
    }
    if (other == NULL || !same(entry, other)) {
        report(comparison, entry, other);
    }
}

bool dump_compare(struct comparison *comparison, const struct dump *left, const struct dump *right,
                  const char *left_path, struct error *error)
{
    note_origins(comparison, left, right);
    for (size_t i = 0; i < left->count; i++) {
        compare_entry(comparison, &left->entries[i], dump_find(right, left->entries[i].name));
    }
    for (size_t i = 0; !comparison->partial && i < right->count; i++) {
        if (counts(comparison, &right->entries[i]) &&
            dump_find(left, right->entries[i].name) == NULL) {
            report(comparison, NULL, &right->entries[i]);
        }
    }
    return !comparison->partial || comparison->passed_over != left->count ||
           FAIL(error, "%s holds no %s, so nothing was compared", left_path,
                comparison->all ? "object" : "setting");
}

void dump_attach_built_in_profile(struct dump *dump)
{
    struct error error = {""};
    error_append(&error, "%s.ini", dump->profile_name != NULL ? dump->profile_name : "");
    const struct source *source = source_built_in(device_files, error.text);
    dump_attach_profile(dump, source != NULL
                                  ? profile_parse(*source, PROTOCOL_PROFIBUS, &dump->arena, &error)
                                  : NULL);
}
