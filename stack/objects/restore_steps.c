/* The part of restore.h that keeps a plan's steps in order, and adds those that others need. */
#include "stack/objects/restore.h"

struct restore_step *restore_add_step(struct restore_plan *plan, const struct restore_step *step)
{
    size_t at = plan->count++;
    for (; at > 0 && plan->steps[at - 1].saved->object->order > step->saved->object->order; at--) {
        plan->steps[at] = plan->steps[at - 1];
    }
    plan->steps[at] = *step;
    plan->due += step->state == RESTORE_DUE;
    return &plan->steps[at];
}

struct restore_step *restore_find_step(const struct restore_plan *plan, const struct object *object)
{
    for (size_t i = 0; i < plan->count; i++) {
        if (plan->steps[i].saved->object == object) {
            return &plan->steps[i];
        }
    }
    return NULL;
}

static bool keep(struct restore_plan *plan, const struct restore_step *cause,
                 const struct dump_entry *live, struct error *error)
{
    struct restore_step *step = restore_find_step(plan, live->object);
    if (step == NULL) {
        step = restore_add_step(
            plan, &(struct restore_step){
                      .saved = live, .live = live, .wanted = live->raw, .from_device = true});
    }
    if (cause->state != RESTORE_DUE || step->state == RESTORE_DUE) {
        return true;
    }
    if (live->error != NULL) {
        return FAIL(error, "writing %s discards %s, which could not be read: %s",
                    cause->saved->name, live->name, live->error);
    }
    step->state = RESTORE_DUE;
    step->discarded_by = cause->saved->object;
    plan->due++;
    return true;
}

bool restore_keep_discarded(struct restore_plan *plan, const struct dump *live, struct error *error)
{
    /* A profile orders the discarded ones later, so a new step never moves its cause. */
    for (size_t i = 0; i < plan->count; i++) {
        struct object_links discards = plan->steps[i].saved->object->discards;
        for (size_t j = 0; j < discards.count; j++) {
            const struct dump_entry *entry = dump_find(live, discards.items[j]->name);
            if (entry != NULL && !entry->absent && !keep(plan, &plan->steps[i], entry, error)) {
                return false;
            }
        }
    }
    return true;
}

bool restore_check_complete(const struct restore_plan *plan, struct error *error)
{
    return plan->unread.text[0] == '\0' ||
           FAIL(error, "neither compared nor written, since the device would not give them: %s",
                plan->unread.text);
}
