/* The part of restore.h that carries a plan out. */
#include "stack/objects/pdo_gates.h"
#include "stack/objects/restore.h"

struct writer {
    struct access *access;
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
    error_append(error, "%s%s was switched on for the restore, and may still be on: %s",
                 so_far != PBDP_OK ? ". " : "", switched->name, cause.text);
    return so_far != PBDP_OK ? so_far : status;
}

/* An earlier write may have changed this setting too, so the device is asked once more. */
static pbdp_status write_if_different(struct writer *writer, struct restore_step *step,
                                      struct error *error)
{
    struct access *access = writer->access;
    const struct object *object = step->saved->object;
    struct record present;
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
    status = switch_on(writer, object->needs, error);
    if (status == PBDP_OK) {
        status = pdo_gates_open(&writer->gates, access, object, error);
    }
    if (status != PBDP_OK) {
        return status;
    }
    bool written = false;
    status = access_write_record(access, object, &step->wanted, &written, error);
    step->state = status == PBDP_OK ? (only_reopened ? RESTORE_SAME : RESTORE_WRITTEN)
                  : written || access->last.in_doubt ? RESTORE_UNCERTAIN
                                                     : RESTORE_REFUSED;
    return status;
}

/* A later write may have undone an earlier one, as with two objects for one setting. */
static pbdp_status verify(struct access *access, struct restore_step *step, struct error *error)
{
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

pbdp_status restore_write(struct access *access, struct restore_plan *plan, struct error *error)
{
    struct writer writer = {.access = access};
    size_t count = plan->due > 0 ? plan->count : 0;
    pbdp_status status = PBDP_OK;
    for (size_t i = 0; i < count && status == PBDP_OK; i++) {
        struct restore_step *step = &plan->steps[i];
        status = name_step(write_if_different(&writer, step, error), step, error);
        if (status == PBDP_OK) {
            pdo_gates_settle(&writer.gates, step->saved->object);
        }
        status = pdo_gates_close(&writer.gates, access,
                                 i + 1 < count ? step[1].saved->object : NULL, status, error);
        if (status != PBDP_OK || i + 1 == count ||
            step[1].saved->object->needs != writer.switched) {
            status = switch_back(&writer, status, error);
        }
    }
    for (size_t i = 0; i < count && status == PBDP_OK; i++) {
        status = name_step(verify(access, &plan->steps[i], error), &plan->steps[i], error);
    }
    return status;
}
