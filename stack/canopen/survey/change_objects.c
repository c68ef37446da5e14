/* A change by the objects that a device's profile names: write them, save, and reset the node. */
#include "stack/canopen/bench/settings.h"
#include "stack/canopen/survey/change_parts.h"
#include "stack/canopen/survey/search.h"

/* An amplifier's self-test takes 15 s. */
#define RESET_TIME (20 * TIME_SECOND)

struct write {
    const struct object *object; /* NULL if there is nothing to write */
    uint32_t value;
};

static bool plan_rate(struct change_job *job, const struct object *object, struct write *write)
{
    for (size_t i = 0; i < object->choice_count; i++) {
        if (object->choices[i].effect == job->change.new_baud) {
            *write = (struct write){object, (uint32_t)object->choices[i].value};
            return true;
        }
    }
    error_append(job->message, "The %s has no rate of %u bit/s. ", job->node.profile->title,
                 job->change.new_baud);
    return false;
}

/* Where there are several places to save to, it is for the user to say which is overwritten. */
static bool plan_save(struct change_job *job, struct write *write)
{
    const struct object *object = profile_object_for(job->node.profile, PURPOSE_SAVE);
    struct record record;
    struct error cause = {"the device has no object that saves"};
    if (job->change.save == NULL) {
        if (object != NULL && object->choice_count == 1) {
            *write = (struct write){object, (uint32_t)object->choices[0].value};
        }
        return true;
    }
    if (object == NULL || !object_encode(object, (struct scale[MAX_CHANNELS]){{0}},
                                         job->change.save, &record, &cause)) {
        error_append(job->message, "--save: %s. ", cause.text);
        return false;
    }
    *write = (struct write){object, field_get(object->conversion.field, record.bytes)};
    return true;
}

static bool plan(struct change_job *job, struct write *id, struct write *rate, struct write *save)
{
    const struct profile *profile = job->node.profile;
    if (profile == NULL) {
        error_append(job->message,
                     "No profile names objects for its id or its rate; see its "
                     "manual for switches, or for objects to set with `pbdp write`. ");
        return false;
    }
    bool lacks_id = job->change.to != 0 && profile->node.node_id == NULL;
    if (lacks_id || (job->change.new_baud != 0 && profile->node.bit_rate == NULL)) {
        error_append(job->message,
                     "The %s has no documented way to set its %s over the bus; use its keypad or "
                     "its maker's software. ",
                     profile->title, lacks_id ? "node id" : "bit rate");
        return false;
    }
    *id = (struct write){job->change.to != 0 ? profile->node.node_id : NULL, job->change.to};
    return (job->change.new_baud == 0 || plan_rate(job, profile->node.bit_rate, rate)) &&
           plan_save(job, save);
}

static enum sdo_outcome carry_out(struct change_job *job, struct write write)
{
    if (write.object == NULL) {
        return SDO_DONE;
    }
    struct sdo_transfer transfer =
        change_write(job, sdo_address_of(write.object->address),
                     field_width(write.object->conversion.field.type), write.value);
    error_append(job->message, "The write to %s (%s) ", write.object->name, write.object->canopen);
    if (transfer.outcome == SDO_REFUSED) {
        error_append(job->message, "was refused: %s. ", sdo_abort_text(transfer.abort_code));
    } else {
        error_append(job->message, "%s. ",
                     transfer.outcome == SDO_DONE ? "was taken" : "got no clear reply");
    }
    return transfer.outcome;
}

/* A device may take a new rate at once, even before it has replied. */
static bool has_left(struct change_job *job, struct write rate)
{
    uint32_t value = 0;
    if (rate.object == NULL) {
        return false;
    }
    enum sdo_outcome outcome =
        can_line_read(job->line, job->node.id, sdo_address_of(rate.object->address),
                      field_width(rate.object->conversion.field.type), &value);
    return outcome == SDO_TIMED_OUT || outcome == SDO_NOT_SENT;
}

enum change_result change_by_objects(struct change_job *job)
{
    struct write id = {0};
    struct write rate = {0};
    struct write save = {0};
    if (!plan(job, &id, &rate, &save)) {
        return CHANGE_NO_WAY;
    }
    if (carry_out(job, id) != SDO_DONE) {
        return CHANGE_FAILED;
    }
    enum sdo_outcome outcome = carry_out(job, rate);
    if (outcome != SDO_REFUSED && has_left(job, rate)) {
        change_follow_rate(job);
        if (save.object == NULL || change_must_wait(job)) {
            error_append(job->message, "It is not saved, and may last only until a restart. ");
            return CHANGE_MADE;
        }
    } else if (outcome != SDO_DONE) {
        return CHANGE_FAILED;
    }
    if (save.object == NULL) {
        error_append(
            job->message,
            "The node still answers as node %u at %u bit/s, and needs to save and restart. "
            "That stores all its present settings, so repeat this command with the place "
            "for them, as in --save \"set 1\". ",
            job->node.id, job->old_baud);
        return CHANGE_FAILED;
    }
    if (carry_out(job, save) != SDO_DONE) {
        error_append(job->message, "The node was not reset. What it has saved acts at its next "
                                   "start; look for it with `pbdp scan` then. ");
        return CHANGE_FAILED;
    }
    if (!change_must_wait(job)) {
        can_line_send(job->line, canopen_nmt(NMT_RESET_NODE, job->node.id));
        error_append(job->message, "The node was told to reset. ");
        job->restart_time = RESET_TIME;
    }
    change_follow_rate(job);
    return CHANGE_MADE;
}
