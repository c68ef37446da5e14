/* The part of restore.h that carries a plan out. */
#include <string.h>

#include "stack/objects/pdo_gates.h"
#include "stack/objects/restore.h"

struct writer {
    struct access *access;
    struct restore_plan *plan;
    struct pdo_gates gates;
    const struct object *switched; /* it was off, and is on for the writes that need it */
};

static pbdp_status switch_on(struct writer *writer, const struct object *needed,
                             struct error *error)
{
    bool on = true;
    pbdp_status status =
        needed != NULL ? access_read_switch(writer->access, needed, &on, error) : PBDP_OK;
    if (status != PBDP_OK || on) {
        return status;
    }
    writer->switched = needed;
    status = access_write_switch(writer->access, needed, true, error);
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "it needs %s on", needed->name);
    }
    return status;
}

/* Also after a failure, whose status and message are then kept. */
static pbdp_status switch_back(struct writer *writer, pbdp_status so_far, struct error *error)
{
    const struct object *switched = writer->switched;
    struct error cause;
    writer->switched = NULL;
    pbdp_status status =
        switched != NULL ? access_write_switch(writer->access, switched, false, &cause) : PBDP_OK;
    if (status == PBDP_OK) {
        return so_far;
    }
    if (so_far == PBDP_OK) {
        error->text[0] = '\0';
    }
    bool told = strstr(error->text, cause.text) != NULL;
    error_append(error, "%s%s was switched on for the restore, and may still be on%s%s",
                 so_far != PBDP_OK ? ". " : "", switched->name, told ? "" : ": ",
                 told ? "" : cause.text);
    return so_far != PBDP_OK ? so_far : status;
}

/* Makes the step show its wanted bytes, which are no longer the file's. */
static pbdp_status show_wanted(struct restore_plan *plan, struct restore_step *step,
                               struct error *error)
{
    struct object_value value;
    if (!object_decode(step->saved->object, plan->scales, &step->wanted, &value, error)) {
        return PBDP_DEVICE_FAILED;
    }
    struct dump_entry *entry = arena_alloc(plan->arena, 1, sizeof *entry);
    const char *text = arena_text(plan->arena, value.text);
    if (entry == NULL || text == NULL) {
        (void)FAIL_MEMORY(error);
        return PBDP_NO_MEMORY;
    }
    *entry = *step->live;
    entry->raw = step->wanted;
    entry->error = NULL;
    entry->value = text;
    entry->unit = value.unit;
    step->saved = entry;
    return PBDP_OK;
}

/* They are read only now, since a new unit may have changed their numbers. */
static pbdp_status read_what_it_discards(struct writer *writer, const struct object *object,
                                         struct error *error)
{
    for (size_t i = 0; i < object->discards.count; i++) {
        struct restore_step *step = restore_find_step(writer->plan, object->discards.items[i]);
        if (step == NULL || !step->from_device) {
            continue;
        }
        pbdp_status status =
            access_read_record(writer->access, step->saved->object, &step->wanted, error);
        status = status == PBDP_OK ? show_wanted(writer->plan, step, error) : status;
        if (status != PBDP_OK) {
            error_prepend(error, NOWHERE, "it discards %s", step->saved->name);
            return status;
        }
    }
    return PBDP_OK;
}

static void note_discarded(struct restore_plan *plan, const struct object *object)
{
    for (size_t i = 0; i < object->discards.count; i++) {
        struct restore_step *step = restore_find_step(plan, object->discards.items[i]);
        if (step != NULL) {
            step->discarded_by = step->state == RESTORE_SAME ? object : step->discarded_by;
            step->state = RESTORE_DUE;
            step->discarded = true;
            step->from_device = false;
        }
    }
}

/* An earlier write may have changed this setting too, so the device is asked once more. */
static pbdp_status write_if_different(struct writer *writer, struct restore_step *step,
                                      struct error *error)
{
    struct access *access = writer->access;
    const struct object *object = step->saved->object;
    struct record present;
    if (step->from_device) { /* so nothing has discarded it */
        step->state = RESTORE_SAME;
        return PBDP_OK;
    }
    pbdp_status status = access_read_record(access, object, &present, error);
    if (status != PBDP_OK || object_same(object, &present, &step->wanted)) {
        /* Opening a gate may have been the very change that was due. */
        bool opened = step->state == RESTORE_DUE && pdo_gates_hold(&writer->gates, object);
        step->state = status != PBDP_OK ? step->state : opened ? RESTORE_WRITTEN : RESTORE_SAME;
        return status;
    }
    /* One that is only put back after a change to its PDO is no news. */
    bool only_reopened = step->state == RESTORE_SAME && pdo_gates_hold(&writer->gates, object);
    step->state = RESTORE_DUE;
    status = read_what_it_discards(writer, object, error);
    if (status == PBDP_OK) {
        status = switch_on(writer, object->needs, error);
    }
    if (status == PBDP_OK) {
        status = pdo_gates_open(&writer->gates, access, object, error);
    }
    if (status != PBDP_OK) {
        return status;
    }
    bool written = false;
    struct record asked = step->wanted;
    status = access_write_record(access, object, &step->wanted, &written, error);
    step->state = status == PBDP_OK ? (only_reopened ? RESTORE_SAME : RESTORE_WRITTEN)
                  : written || access->last.in_doubt ? RESTORE_UNCERTAIN
                                                     : RESTORE_REFUSED;
    if (step->state != RESTORE_REFUSED) {
        note_discarded(writer->plan, object);
    }
    return status == PBDP_OK && !object_same(object, &asked, &step->wanted)
               ? show_wanted(writer->plan, step, error)
               : status;
}

/* A later write may have undone an earlier one, as with two objects for one setting. */
static pbdp_status verify(struct access *access, struct restore_step *step, struct error *error)
{
    if (step->from_device) {
        return PBDP_OK;
    }
    struct record present;
    pbdp_status status = access_read_record(access, step->saved->object, &present, error);
    if (status == PBDP_OK && !object_same(step->saved->object, &present, &step->wanted)) {
        error_set(error, NOWHERE, "a later write has changed it to %s",
                  hex_spaced(present.bytes, present.length).text);
        step->state = RESTORE_UNCERTAIN;
        return PBDP_DEVICE_FAILED;
    }
    return status;
}

static pbdp_status name_step(pbdp_status status, const struct restore_step *step,
                             struct error *error)
{
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "%s", step->saved->name);
    }
    return status;
}

/* After a stop, whose message is kept. A device that fails again is not pressed further. */
static void put_back_discarded(struct writer *writer, struct error *error)
{
    bool failed = false;
    struct error lost = {""};
    for (size_t i = 0; i < writer->plan->count; i++) {
        struct restore_step *step = &writer->plan->steps[i];
        if (!step->discarded) {
            continue;
        }
        bool untried = step->state == RESTORE_DUE;
        failed =
            failed || (untried && write_if_different(writer, step, &(struct error){""}) != PBDP_OK);
        if (failed || !untried) {
            error_append(&lost, "%s%s", lost.text[0] != '\0' ? ", " : "", step->saved->name);
        }
    }
    if (lost.text[0] != '\0') {
        error_append(error, ". The device may have discarded %s; write them again", lost.text);
    }
}

/* A PDO that is being changed is finished first, or it would stay off. */
static pbdp_status check_wanted(const struct writer *writer, struct error *error)
{
    if (writer->plan->stop_wanted == NULL || !writer->plan->stop_wanted() ||
        writer->gates.id.object != NULL || writer->gates.count.object != NULL) {
        return PBDP_OK;
    }
    error_set(error, NOWHERE, "interrupted");
    return PBDP_DEVICE_FAILED;
}

pbdp_status restore_write(struct access *access, struct restore_plan *plan, struct error *error)
{
    struct writer writer = {.access = access, .plan = plan};
    size_t count = plan->due > 0 ? plan->count : 0;
    pbdp_status status = PBDP_OK;
    for (size_t i = 0; i < count && status == PBDP_OK; i++) {
        struct restore_step *step = &plan->steps[i];
        status = name_step(write_if_different(&writer, step, error), step, error);
        if (status == PBDP_OK) {
            step->discarded = false;
            pdo_gates_settle(&writer.gates, step->saved->object);
        }
        status = pdo_gates_close(&writer.gates, access,
                                 i + 1 < count ? step[1].saved->object : NULL, status, error);
        status = status == PBDP_OK ? check_wanted(&writer, error) : status;
        if (status != PBDP_OK) {
            put_back_discarded(&writer, error);
        }
        if (status != PBDP_OK || i + 1 == count ||
            step[1].saved->object->needs != writer.switched) {
            status = switch_back(&writer, status, error);
        }
    }
    for (size_t i = 0; i < count && status == PBDP_OK; i++) {
        status = name_step(verify(access, &plan->steps[i], error), &plan->steps[i], error);
        status = status == PBDP_OK ? check_wanted(&writer, error) : status;
    }
    return status;
}
