#include "stack/objects/comparison.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "devices/profile_file.h"
#include "stack/objects/edits.h"
#include "stack/objects/model.h"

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

/* Restore leaves these alone, so as differences they would never go away. */
static void note_link(const struct comparison *comparison, const struct dump_entry *left,
                      const struct dump_entry *right)
{
    if (left->access == OBJECT_LINK && right != NULL && left->error == NULL &&
        right->error == NULL && !same(left, right)) {
        note(comparison, "the link setting %s differs: %s -> %s; restore never writes it",
             left->name, dump_entry_text(left).text, dump_entry_text(right).text);
    }
}

/* Whether a model lacks the object, so that there is nothing to compare. */
static bool note_absence(const struct comparison *comparison, const struct dump_entry *left,
                         const struct dump_entry *right)
{
    if (right != NULL && !left->absent && !right->absent && dump_entry_is_excused(left) &&
        dump_entry_is_excused(right)) {
        note(comparison, "%s is too long to be compared", left->name);
        return true;
    }
    if (right == NULL || !(left->absent || right->absent)) {
        return left->absent;
    }
    const struct dump_entry *present = left->absent ? right : left;
    if (present->error == NULL) {
        note(comparison, "only one model has %s: %s -> %s", left->name, dump_entry_text(left).text,
             dump_entry_text(right).text);
    }
    return present->error == NULL || present->absent;
}

static void note_foreign(const struct comparison *comparison, const struct dump *dump,
                         enum protocol other)
{
    struct error names = {""};
    for (size_t i = 0; i < dump->count; i++) {
        const struct dump_entry *entry = &dump->entries[i];
        if (counts(comparison, entry) && dump_entry_is_foreign(dump, entry, other)) {
            error_append(&names, "%s%s", names.text[0] != '\0' ? ", " : "", entry->name);
        }
    }
    if (names.text[0] != '\0') {
        note(comparison, "only %s has these, so they were not compared: %s",
             protocol_title(dump->protocol), names.text);
    }
}

static void compare_entry(struct comparison *comparison, const struct dump_entry *entry,
                          const struct dump_entry *other, bool canopen)
{
    /* Or a misspelt name, or an edited "access", would keep an entry out of sight. */
    if (!counts(comparison, entry) &&
        (other != NULL ? !counts(comparison, other) : !comparison->partial)) {
        comparison->passed_over++;
        note_link(comparison, entry, other);
        return;
    }
    if (note_absence(comparison, entry, other)) {
        return;
    }
    comparison->compared++;
    if (other != NULL && entry->has_slot && other->has_slot &&
        (entry->slot != other->slot || entry->index != other->index)) {
        note(comparison, "the place of %s differs: slot %u, index %u -> slot %u, index %u",
             entry->name, entry->slot, entry->index, other->slot, other->index);
    }
    if (canopen && comparison->unread != NULL && other != NULL &&
        (entry->error != NULL || other->error != NULL)) {
        comparison->not_compared++;
        comparison->unread(comparison->context, entry, other);
    } else if (other == NULL || !same(entry, other)) {
        report(comparison, entry, other);
    }
}

bool dump_compare(struct comparison *comparison, const struct dump *left, const struct dump *right,
                  const char *left_path, struct error *error)
{
    comparison->other_kind =
        !model_check_settings(left, left_path, right, "the second side", error) ||
        !model_check_settings(right, "the second side", left, left_path, error);
    if (comparison->other_kind) {
        return false;
    }
    bool canopen = left->protocol == PROTOCOL_CANOPEN || right->protocol == PROTOCOL_CANOPEN;
    note_origins(comparison, left, right);
    note_foreign(comparison, left, right->protocol);
    if (!comparison->partial) {
        note_foreign(comparison, right, left->protocol);
    }
    for (size_t i = 0; i < left->count; i++) {
        if (!dump_entry_is_foreign(left, &left->entries[i], right->protocol)) {
            compare_entry(comparison, &left->entries[i], dump_find(right, left->entries[i].name),
                          canopen);
        }
    }
    for (size_t i = 0; !comparison->partial && i < right->count; i++) {
        if (counts(comparison, &right->entries[i]) && !right->entries[i].absent &&
            !dump_entry_is_foreign(right, &right->entries[i], left->protocol) &&
            dump_find(left, right->entries[i].name) == NULL) {
            report(comparison, NULL, &right->entries[i]);
        }
    }
    return !comparison->partial || comparison->compared > 0 ||
           FAIL(error, "%s holds no %s, so nothing was compared", left_path,
                comparison->all ? "object" : "setting");
}

void dump_attach_built_in_profile(struct dump *dump)
{
    struct error error = {""};
    error_append(&error, "%s.ini", dump->profile_name != NULL ? dump->profile_name : "");
    const struct source *source = source_built_in(device_files, error.text);
    dump_attach_profile(
        dump, source != NULL ? profile_parse(*source, dump->protocol, &dump->arena, &error) : NULL);
}
