/* Comparing and restoring dumps, and the list of changes that both give. */
#include <stdlib.h>

#include "base/plain_locale.h"
#include "stack/api/dump.h"
#include "stack/api/status.h"
#include "stack/objects/comparison.h"
#include "stack/objects/edits.h"
#include "stack/objects/restore.h"
#include "stack/objects/stored.h"

struct pbdp_changes {
    struct arena arena;
    struct change {
        const char *name;
        pbdp_change_state state;
        const char *before;
        const char *after;
    } * items;
    size_t count;
    bool incomplete; /* memory ran out */
    struct warnings warnings;
};

static const char *keep_text(pbdp_changes *changes, const char *text)
{
    const char *copy = arena_text(&changes->arena, text);
    changes->incomplete |= copy == NULL;
    return copy;
}

static void add_change(void *context, const struct dump_entry *before,
                       const struct dump_entry *after)
{
    pbdp_changes *changes = context;
    struct change *items =
        arena_grow(&changes->arena, changes->items, changes->count, sizeof *items);
    if (items == NULL) {
        changes->incomplete = true;
        return;
    }
    changes->items = items;
    items[changes->count++] = (struct change){
        .name = keep_text(changes, (before != NULL ? before : after)->name),
        .before = before != NULL ? keep_text(changes, dump_entry_text(before).text) : NULL,
        .after = after != NULL ? keep_text(changes, dump_entry_text(after).text) : NULL};
}

static void add_note(void *context, const char *text)
{
    pbdp_changes *changes = context;
    warn_at(&changes->warnings, &changes->arena, NOWHERE, "%s", text);
}

static void add_warnings(pbdp_changes *changes, const char *file, const struct warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++) {
        warn_at(&changes->warnings, &changes->arena, (struct place){file, 0}, "%s",
                warnings->texts[i]);
    }
}

static pbdp_status begin(pbdp_changes **changes, unsigned flags, unsigned known)
{
    if ((flags & ~known) != 0) {
        return api_fail(PBDP_BAD_CALL, "0x%X is no flag of this call", flags & ~known);
    }
    *changes = calloc(1, sizeof **changes);
    return *changes != NULL ? PBDP_OK : API_NO_MEMORY;
}

static void discard(pbdp_changes **changes)
{
    pbdp_changes_free(*changes);
    *changes = NULL;
}

static pbdp_status compare(const pbdp_dump *const *dumps, struct dump *sides, unsigned flags,
                           pbdp_changes *changes)
{
    struct error error;
    for (size_t i = 0; i < 2; i++) {
        if (!dump_file_parse(dumps[i]->source, &sides[i], &error)) {
            return api_result(PBDP_NO_MEMORY, &error);
        }
        dump_attach_built_in_profile(&sides[i]);
        dump_warn_of_edits(&sides[i]);
    }
    struct comparison comparison = {.all = (flags & PBDP_DIFF_ALL) != 0,
                                    .partial = (flags & PBDP_DIFF_PARTIAL) != 0,
                                    .context = changes,
                                    .differs = add_change,
                                    .note = add_note};
    if (!dump_compare(&comparison, &sides[0], &sides[1], dumps[0]->source.name, &error)) {
        return api_result(PBDP_BAD_CALL, &error);
    }
    for (size_t i = 0; i < 2; i++) {
        add_warnings(changes, dumps[i]->source.name, &sides[i].warnings);
    }
    return changes->incomplete ? API_NO_MEMORY : PBDP_OK;
}

pbdp_status pbdp_diff(const pbdp_dump *before, const pbdp_dump *after, unsigned flags,
                      pbdp_changes **changes)
{
    if (changes == NULL || (*changes = NULL, before == NULL || after == NULL)) {
        return API_NULL_ARGUMENT;
    }
    USE_PLAIN_LOCALE;
    pbdp_status status = begin(changes, flags, PBDP_DIFF_ALL | PBDP_DIFF_PARTIAL);
    if (*changes == NULL) {
        return status;
    }
    struct dump sides[2] = {0};
    status = compare((const pbdp_dump *[]){before, after}, sides, flags, *changes);
    dump_free(&sides[0]);
    dump_free(&sides[1]);
    if (status != PBDP_OK) {
        discard(changes);
    }
    return status;
}

/* Every step is listed before the first write, so that no lack of memory can hide one. */
static pbdp_status plan(struct access *access, struct restoration *job, const pbdp_dump *dump,
                        pbdp_changes *changes, struct error *error)
{
    if (!dump_file_parse(dump->source, &job->saved, error) ||
        !dump_match_profile(&job->saved, access_station(access)->profile, job->path, error) ||
        !restoration_check(job, error)) {
        return PBDP_BAD_FILE;
    }
    pbdp_status status = restoration_plan(job, access, NULL, error);
    if (status != PBDP_OK) {
        return status;
    }
    add_warnings(changes, NULL, &job->warnings);
    add_warnings(changes, NULL, &job->live.warnings);
    add_warnings(changes, NULL, &job->saved.warnings);
    for (size_t i = 0; i < job->plan.count; i++) {
        add_change(changes, job->plan.steps[i].live, job->plan.steps[i].saved);
    }
    return !changes->incomplete || FAIL_MEMORY(error) ? PBDP_OK : PBDP_NO_MEMORY;
}

static void note_outcomes(const struct restore_plan *plan, pbdp_changes *changes)
{
    static const pbdp_change_state states[] = {[RESTORE_DUE] = PBDP_CHANGE_DIFFERS,
                                               [RESTORE_WRITTEN] = PBDP_CHANGE_WRITTEN,
                                               [RESTORE_REFUSED] = PBDP_CHANGE_REFUSED,
                                               [RESTORE_UNCERTAIN] = PBDP_CHANGE_UNCERTAIN};
    size_t kept = 0;
    for (size_t i = 0; i < changes->count; i++) {
        if (plan->steps[i].state != RESTORE_SAME) {
            changes->items[kept] = changes->items[i];
            /* If memory runs out, the dump's value stays. */
            const char *after = keep_text(changes, dump_entry_text(plan->steps[i].saved).text);
            changes->items[kept].after = after != NULL ? after : changes->items[kept].after;
            changes->items[kept++].state = states[plan->steps[i].state];
        }
    }
    changes->count = kept;
}

pbdp_status pbdp_restore(pbdp_bus *bus, const char *station, const pbdp_dump *dump, unsigned flags,
                         pbdp_changes **changes)
{
    if (changes == NULL || (*changes = NULL, bus == NULL || station == NULL || dump == NULL)) {
        return API_NULL_ARGUMENT;
    }
    USE_PLAIN_LOCALE;
    struct error error;
    struct access access;
    if (!access_by_name(bus, station, true, &access, &error)) {
        return api_result(PBDP_BAD_CALL, &error);
    }
    pbdp_status status = begin(changes, flags, PBDP_RESTORE_WRITE);
    if (*changes == NULL) {
        return status;
    }
    struct restoration job = {.path = dump->source.name};
    status = plan(&access, &job, dump, *changes, &error);
    if (status == PBDP_OK) {
        status =
            (flags & PBDP_RESTORE_WRITE) != 0 ? restore_write(&access, &job.plan, &error) : PBDP_OK;
        if (status == PBDP_OK && !restore_check_complete(&job.plan, &error)) {
            status = PBDP_DEVICE_FAILED;
        }
        note_outcomes(&job.plan, *changes);
    } else {
        discard(changes);
    }
    restoration_free(&job);
    return status == PBDP_OK ? PBDP_OK : api_fail(status, "%s: %s", station, error.text);
}

pbdp_status pbdp_changes_get(const pbdp_changes *changes, size_t index, const char **name,
                             pbdp_change_state *state, const char **before, const char **after)
{
    if (name == NULL || (*name = NULL, changes == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct change change = index < changes->count ? changes->items[index] : (struct change){0};
    *name = change.name;
    API_GIVE(state, change.state);
    API_GIVE(before, change.before);
    API_GIVE(after, change.after);
    return PBDP_OK;
}

pbdp_status pbdp_changes_get_warning(const pbdp_changes *changes, size_t index, const char **text)
{
    if (text == NULL || (*text = NULL, changes == NULL)) {
        return API_NULL_ARGUMENT;
    }
    *text = index < changes->warnings.count ? changes->warnings.texts[index] : NULL;
    return PBDP_OK;
}

void pbdp_changes_free(pbdp_changes *changes)
{
    if (changes != NULL) {
        arena_free(&changes->arena);
        free(changes);
    }
}
