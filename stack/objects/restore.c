#include "stack/objects/restore.h"

#include <string.h>

#include "devices/eds_profile.h"
#include "stack/objects/edits.h"
#include "stack/objects/model.h"
#include "stack/objects/selection.h"

static bool is_setting(const struct dump_entry *entry)
{
    return entry->object != NULL && entry->object->access == OBJECT_SETTING &&
           entry->value != NULL && !entry->left_out;
}

static bool encode_entry(const struct dump_entry *entry, const struct scale *scales,
                         struct record *record, struct error *error)
{
    const struct object *object = entry->object;
    const char *unit = conversion_reading(&object->conversion, scales, 0).unit;
    if (entry->unit[0] != '\0' && !unit_equal(entry->unit, unit)) {
        return FAIL(error,
                    "%s: its value is in %s, but the device will have %s; convert the value, "
                    "and change its \"unit\"",
                    entry->name, entry->unit, unit[0] != '\0' ? unit : "no known unit");
    }
    return object_encode(object, scales, entry->value, record, error) ||
           FAIL_WITHIN(error, NOWHERE, "%s", entry->name);
}

/* The scales that the device has once the file's units and decimal places are written. */
static void learn_target_scales(const struct dump *saved, struct scale *scales)
{
    for (size_t i = 0; i < saved->count; i++) {
        const struct dump_entry *entry = &saved->entries[i];
        struct record record;
        struct error error;
        if (is_setting(entry) && entry->object->rescales &&
            encode_entry(entry, scales, &record, &error)) {
            profile_learn_scale(saved->profile, entry->object, &record, scales);
        }
    }
}

static bool refuse_edit(const struct dump *saved, const struct object *object, struct error *error)
{
    if (object->access == OBJECT_COPY || object_is_part(object)) {
        return FAIL(error, "%s was edited, but is only a copy; undo that, and edit %s instead",
                    object->name, dump_original_name(saved->profile, object));
    }
    const char *kind = object->access == OBJECT_ACTION ? "an action"
                       : object->access == OBJECT_LINK
                           ? "a link setting, which may cut the device off the bus"
                       : object->write_only ? "write-only"
                                            : "read-only";
    return FAIL(error,
                "%s was edited, but restore never writes it, since it is %s; undo that, or "
                "remove the entry%s",
                object->name, kind, object->access == OBJECT_LINK ? ", and use `pbdp write`" : "");
}

static bool check_entry(struct dump *saved, const struct dump_entry *entry,
                        const struct scale *dumped_scales, struct error *error)
{
    const struct object *object = entry->object;
    if (entry->value == NULL) {
        if (object->access == OBJECT_SETTING && !entry->absent) {
            warn_at(&saved->warnings, &saved->arena, NOWHERE,
                    "%s has no value in the file, and is left as it is", entry->name);
        }
        return true;
    }
    if (dump_entry_is_unedited(entry, dumped_scales) &&
        (dump_holds(object) || object->access != OBJECT_SETTING)) {
        return true;
    }
    if (object->access != OBJECT_SETTING || !dump_holds(object)) {
        return refuse_edit(saved, object, error);
    }
    return object_parse(object, entry->value, &(struct given_value){0}, error) ||
           FAIL_WITHIN(error, NOWHERE, "%s", entry->name);
}

static bool is_long(const struct dump_entry *entry)
{
    return !entry->has_raw &&
           strlen(entry->value) > OBJECT_MAX_DATA * (object_is_wide(entry->object) ? 2U : 1U);
}

static bool check_entries(struct dump *saved, struct error *error)
{
    struct scale dumped_scales[MAX_CHANNELS];
    struct error foreign = {""};
    dump_scales(saved, NULL, dumped_scales);
    for (size_t i = 0; i < saved->count; i++) {
        struct dump_entry *entry = &saved->entries[i];
        const struct object *object = entry->object;
        if (saved->profile->objects_only && is_setting(entry) && is_long(entry)) {
            entry->left_out = true;
            warn_at(&saved->warnings, &saved->arena, NOWHERE,
                    "%s has more than %d bytes, and is left as it is; use `pbdp write` with "
                    "--object %s --data-file FILE",
                    entry->name, OBJECT_MAX_DATA, object->canopen);
        }
        if (entry->left_out) {
            continue;
        }
        if (dump_entry_is_foreign(saved, entry, saved->profile->protocol)) {
            if (entry->access == OBJECT_SETTING) {
                error_append(&foreign, "%s%s", foreign.text[0] != '\0' ? ", " : "", entry->name);
            }
            continue;
        }
        if (object == NULL) {
            profile_find_object(saved->profile, entry->name, error);
            return false;
        }
        if (entry->has_slot && (entry->slot != object->slot || entry->index != object->index)) {
            return FAIL(error, "%s is slot %u, index %u in the profile %s, not slot %u, index %u",
                        entry->name, object->slot, object->index, saved->profile->name, entry->slot,
                        entry->index);
        }
        if (!check_entry(saved, entry, dumped_scales, error)) {
            return false;
        }
    }
    if (foreign.text[0] != '\0') {
        warn_at(&saved->warnings, &saved->arena, NOWHERE,
                "only %s has these, so they are left out: %s", protocol_title(saved->protocol),
                foreign.text);
    }
    dump_warn_of_edits(saved);
    return true;
}

bool restoration_check(struct restoration *job, struct error *error)
{
    if (job->only == NULL && job->saved.profile->objects_only) {
        return FAIL(
            error,
            "an EDS file doesn't say which writes are actions, so name the objects to restore, as "
            "in `pbdp restore` with --only NAME,6000-6FFF; `pbdp diff` lists what differs");
    }
    if (job->only != NULL && !dump_select(&job->saved, job->only, error)) {
        return FAIL_WITHIN(error, NOWHERE, "--only");
    }
    return check_entries(&job->saved, error) || FAIL_WITHIN(error, NOWHERE, "%s", job->path);
}

/* Refuses a live device of another type. */
static bool check_device(const struct dump *saved, const struct dump *live, struct error *error)
{
    if (saved->has_ident && live->has_ident && saved->ident != live->ident) {
        return FAIL(error,
                    "the dump is of a device with ident number 0x%04X, but this one has 0x%04X",
                    saved->ident, live->ident);
    }
    for (uint8_t sub = 1; sub <= 2 && live->profile->eds != NULL; sub++) {
        const struct object *object = profile_object_at(live->profile, 0x1018, sub);
        const struct dump_entry *before = object != NULL ? dump_find(saved, object->name) : NULL;
        const struct dump_entry *now = object != NULL ? dump_find(live, object->name) : NULL;
        if (before != NULL && now != NULL && before->error == NULL && now->error == NULL &&
            !dump_same_value(before, now)) {
            return FAIL(error,
                        "the dump is of a device whose %s is %s, but this one has %s; remove that "
                        "entry if the settings suit it",
                        object->name, before->value, now->value);
        }
    }
    /* Models that report the same type still give themselves away by their codes. */
    for (size_t i = 0; i < live->count; i++) {
        const struct dump_entry *entry = &live->entries[i];
        const struct dump_entry *before = dump_find(saved, entry->name);
        if (entry->error == NULL && entry->access == OBJECT_SETTING &&
            entry->object->choice_count > 0 && object_choice(entry->object, &entry->raw) == NULL &&
            (before == NULL || !before->has_raw ||
             !object_same(entry->object, &before->raw, &entry->raw))) {
            return FAIL(error, "this seems to be no %s: its %s has an %s", live->profile->title,
                        entry->name, entry->value);
        }
    }
    return true;
}

static bool plan_step(const struct dump_entry *entry, const struct dump *live,
                      const struct scale *scales, const struct scale *dumped_scales,
                      struct restore_step *step, struct error *error)
{
    *step = (struct restore_step){.saved = entry, .live = dump_find(live, entry->name)};
    const struct object *object = entry->object;
    bool known = step->live->error == NULL;
    bool unedited = dump_entry_is_unedited(entry, dumped_scales);
    /* Bytes that no text stands for exactly: an unknown choice, or unprintable characters. */
    if (unedited && (object->is_text ||
                     (known && !entry->is_number && object->conversion.channel == NO_CHANNEL &&
                      object_same(object, &entry->raw, &step->live->raw)))) {
        step->wanted = entry->raw;
        /* The other fieldbus may pad a text to another length. */
        if (entry->converted && object->is_text) {
            step->wanted.length = strnlen((const char *)entry->raw.bytes, entry->raw.length);
        }
        step->wanted.length += step->wanted.length == 0 &&
                               !(known && object_is_wide(object) && step->live->raw.length == 0);
    } else if (!encode_entry(entry, scales, &step->wanted, error)) {
        int channel = object->conversion.channel;
        bool same_scale =
            channel == NO_CHANNEL || (scales[channel].decimals == dumped_scales[channel].decimals &&
                                      scales[channel].unit == dumped_scales[channel].unit);
        /* A value that could not be written is no obstacle as long as it needn't be. */
        if (!unedited || !known || !same_scale ||
            !object_same(object, &entry->raw, &step->live->raw)) {
            return false;
        }
        step->wanted = entry->raw;
    }
    bool same = known && object_same(object, &step->wanted, &step->live->raw);
    step->state = same ? RESTORE_SAME : RESTORE_DUE;
    return true;
}

/* The dump may be of another model of the series. */
static bool is_settable(struct dump *saved, const struct dump_entry *entry, const struct dump *live)
{
    const struct dump_entry *present = dump_find(live, entry->name);
    if (present != NULL && !entry->left_out && present->access == OBJECT_SETTING &&
        present->absent != entry->absent) {
        warn_at(&saved->warnings, &saved->arena, NOWHERE,
                present->absent ? "%s is absent on this model, and is left out"
                                : "%s is absent in the dump, and is left as it is",
                entry->name);
    }
    return is_setting(entry) && present != NULL && !present->absent;
}

static bool is_unread(const struct dump *live, const struct dump_entry *entry)
{
    return live->protocol == PROTOCOL_CANOPEN && !entry->has_raw && entry->error != NULL &&
           !dump_entry_is_excused(entry);
}

/* No other setting rests on a text, as a limit's switch does on its level. */
static bool can_do_without(const struct dump *live, const struct dump_entry *entry)
{
    return is_unread(live, entry) && !live->cut_short && entry->object->is_text &&
           !object_is_wide(entry->object);
}

static bool plan_steps(struct dump *saved, const struct dump *live, const struct scale *stated,
                       struct restore_plan *plan, struct error *error)
{
    struct scale dumped_scales[MAX_CHANNELS];
    *plan =
        (struct restore_plan){.steps = arena_alloc(&saved->arena, live->count, sizeof *plan->steps),
                              .arena = &saved->arena};
    struct scale *scales = plan->scales;
    dump_scales(saved, stated, dumped_scales);
    dump_scales(live, stated, scales);
    learn_target_scales(saved, scales);
    if (plan->steps == NULL) {
        return FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < saved->count; i++) {
        const struct dump_entry *entry = &saved->entries[i];
        struct restore_step step;
        if (!is_settable(saved, entry, live)) {
            continue;
        }
        const struct dump_entry *present = dump_find(live, entry->name);
        if (can_do_without(live, present)) {
            warn_at(&saved->warnings, &saved->arena, NOWHERE,
                    "%s could not be read, and is left as it is: %s", entry->name, present->error);
            error_append(&plan->unread, "%s%s", plan->unread.text[0] != '\0' ? ", " : "",
                         entry->name);
            continue;
        }
        if (!plan_step(entry, live, scales, dumped_scales, &step, error)) {
            return false;
        }
        restore_add_step(plan, &step);
    }
    return true;
}

static pbdp_status refuse(pbdp_status status, const char *subject, struct error *error)
{
    error_prepend(error, NOWHERE, "%s", subject);
    return status;
}

/* A plan made without the device's values would be a guess. */
static pbdp_status check_reached(const struct restoration *job, const struct access *access,
                                 struct error *error)
{
    for (size_t i = 0; i < job->saved.count; i++) {
        const struct dump_entry *live = dump_find(&job->live, job->saved.entries[i].name);
        if (is_setting(&job->saved.entries[i]) &&
            (live->unreached || is_unread(&job->live, live)) && !can_do_without(&job->live, live)) {
            error_set(error, NOWHERE, "%s could not be read: %s", live->name, live->error);
            if (!live->unreached) {
                error_append(error, ". Remove its entry to restore the other settings");
            }
            return access_check_bus(access, error) == PBDP_OK ? PBDP_DEVICE_FAILED
                                                              : PBDP_BUS_FAILED;
        }
    }
    return PBDP_OK;
}

static void leave_out_driven(struct restoration *job, const struct access *access)
{
    struct restore_plan *plan = &job->plan;
    size_t kept = 0;
    for (const struct restore_step *step = plan->steps; step < plan->steps + plan->count; step++) {
        struct error why;
        if (access_check_not_driven(access, step->saved->object, &why)) {
            plan->steps[kept++] = *step;
        } else if (step->state == RESTORE_DUE) {
            plan->due--;
            warn_at(&job->warnings, &job->saved.arena, NOWHERE, "%s is left as it is: %s",
                    step->saved->name, why.text);
        }
    }
    plan->count = kept;
}

/* Most COB-IDs hold the node id, so another node's would be in use twice. */
static void warn_of_foreign_ids(struct restoration *job)
{
    for (size_t i = 0; i < job->plan.count && job->saved.address != job->live.address; i++) {
        const struct object *object = job->plan.steps[i].saved->object;
        struct object_address address = object->address;
        bool is_id =
            address.group == 0x1014 ||
            (object_is_pdo_record(address) && (address.group & 0x200) == 0 && address.entry == 1);
        if (job->live.profile->objects_only && is_id && job->plan.steps[i].state == RESTORE_DUE) {
            warn_at(
                &job->warnings, &job->saved.arena, NOWHERE,
                "%s is a COB-ID of node %d; if that node is on this bus, their frames will collide",
                object->name, job->saved.address);
        }
    }
}

pbdp_status restoration_plan(struct restoration *job, struct access *access,
                             dump_progress *progress, struct error *error)
{
    pbdp_status status = access_check_type(access, error);
    if (status != PBDP_OK) {
        return refuse(status, "nothing was written", error);
    }
    status = dump_take(access, NULL, progress, &job->live, error);
    if (status != PBDP_OK) {
        return status;
    }
    status = check_reached(job, access, error);
    if (status != PBDP_OK) {
        return refuse(status, "nothing was written", error);
    }
    if (!model_check_settings(&job->saved, job->path, &job->live, "this device", error) ||
        !check_device(&job->saved, &job->live, error)) {
        return refuse(PBDP_DEVICE_FAILED, "nothing was written", error);
    }
    if (!plan_steps(&job->saved, &job->live, access_station(access)->scales, &job->plan, error)) {
        return refuse(PBDP_BAD_FILE, job->path, error);
    }
    leave_out_driven(job, access);
    if (!model_check_plan(&job->plan, &job->live, error) ||
        !restore_keep_discarded(&job->plan, &job->live, error)) {
        return refuse(PBDP_DEVICE_FAILED, "nothing was written", error);
    }
    warn_of_foreign_ids(job);
    if (job->saved.serial != NULL && job->live.serial != NULL &&
        strcmp(job->saved.serial, job->live.serial) != 0) {
        warn_at(&job->warnings, &job->saved.arena, NOWHERE,
                "the dump is of unit %s, and this is unit %s%s", job->saved.serial,
                job->live.serial,
                job->live.profile->objects_only ? "" : "; its zero point will not fit");
    }
    return PBDP_OK;
}

void restoration_free(struct restoration *job)
{
    dump_free(&job->saved);
    dump_free(&job->live);
}
