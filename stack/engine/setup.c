#include "stack/engine/setup.h"

/*
 * The manuals don't say how long a device takes to apply a setting or load a parameter set. So
 * values wait this long, and the scale is read again a few times afterwards.
 */
#define SETTLING_TIME (200 * TIME_MS)
#define LOADING_TIME TIME_SECOND
#define RECHECK_PAUSE (500 * TIME_MS)
#define RETRY_PAUSE (5 * TIME_SECOND)
/* A time-out restarts the slave, so after a few the tries become rare. They never end. */
#define MAX_RETRY_PAUSE (20 * TIME_SECOND)
#define READING_PATIENCE (500 * TIME_MS)

enum {
    QUICK_PASSES = 3,
    RECHECKS = 6
};

bool setup_is_busy(const struct setup *setup)
{
    return setup->state != SETUP_IDLE && !setup->in_background;
}

static bool lacks_scale(const struct setup *setup)
{
    return station_unscaled_signal(setup->station, setup->scales) != NULL;
}

bool setup_has_failed(const struct setup *setup, time_ns now)
{
    return setup->state != SETUP_IDLE &&
           (setup->came_short || now - setup->not_before > READING_PATIENCE) && lacks_scale(setup);
}

static void forget_scales(struct setup *setup)
{
    profile_forget_scales(setup->station->profile, setup->station->scales, setup->scales);
}

static void schedule(struct setup *setup, time_ns now, time_ns delay)
{
    setup->not_before = now + delay;
    setup->rechecks = delay == LOADING_TIME ? RECHECKS : 0;
    setup->in_background = false;
    setup->outdated = setup->state > SETUP_DUE;
    setup->state = setup->outdated ? setup->state : SETUP_DUE;
}

void setup_hold(struct setup *setup)
{
    setup->holds++;
    setup->outdated = setup->state > SETUP_DUE;
    forget_scales(setup);
}

void setup_release(struct setup *setup, const struct object *written, time_ns now)
{
    setup->holds--;
    setup->broken_passes = 0;
    setup->trouble_told = false;
    schedule(setup, now, written->access == OBJECT_ACTION ? LOADING_TIME : SETTLING_TIME);
}

static const struct setup_step *current_step(const struct setup *setup)
{
    return &setup->station->setup_steps[setup->step];
}

static void submit(struct setup *setup, enum setup_state state)
{
    transfer_for_object(&setup->transfer, current_step(setup)->object,
                        state == SETUP_WRITING ? &setup->wanted : NULL);
    setup->transfer.essential = setup->with_writes || lacks_scale(setup);
    setup->state = state;
    link_queue_transfer(setup->link, &setup->transfer);
}

static bool same_scale(struct scale left, struct scale right)
{
    return left.decimals == right.decimals && left.unit == right.unit;
}

static void warn_of_conflict(struct setup *setup, size_t channel)
{
    struct scale read = setup->read[channel];
    if (scales_conflict(setup->station->scales[channel], read)) {
        events_add(
            setup->link->events, EVENT_STATION, EVENT_WARNING, setup->station,
            "the device has %d decimal places and %s for %s, but the bench file states otherwise%s",
            read.decimals, read.unit != NULL ? read.unit : "an unknown unit",
            setup->station->profile->channels[channel].name,
            setup->station->own_scale_counts
                ? ". The device is followed; remove `decimals` and `unit`"
                : " and is followed; remove `decimals` and `unit` to follow the device");
    }
}

static void publish_scales(struct setup *setup)
{
    const struct station *station = setup->station;
    for (size_t i = 0; i < station->profile->channel_count; i++) {
        struct scale read = setup->read[i];
        if (read.decimals == DECIMALS_UNKNOWN) {
            continue;
        }
        if (setup->first_read[i].decimals == DECIMALS_UNKNOWN) {
            setup->first_read[i] = read;
            warn_of_conflict(setup, i);
        }
        if (station->own_scale_counts) {
            read.unit = read.unit != NULL ? read.unit : station->scales[i].unit;
        } else if (same_scale(read, setup->first_read[i])) {
            read.decimals = station->scales[i].decimals != DECIMALS_UNKNOWN
                                ? station->scales[i].decimals
                                : read.decimals;
            read.unit = station->scales[i].unit != NULL ? station->scales[i].unit : read.unit;
        }
        if (setup->in_background && setup->scales[i].decimals != DECIMALS_UNKNOWN &&
            !same_scale(read, setup->scales[i])) {
            events_add(setup->link->events, EVENT_STATION, EVENT_WARNING, station,
                       "the device changed the scale of %s; its last values before this "
                       "message may be wrong",
                       station->profile->channels[i].name);
        }
        setup->has_told = true;
        setup->scales[i] = read;
    }
}

static time_ns retry_pause(const struct setup *setup)
{
    time_ns pause = RETRY_PAUSE;
    for (unsigned i = QUICK_PASSES; i < setup->broken_passes && pause < MAX_RETRY_PAUSE; i++) {
        pause *= 2;
    }
    return pause;
}

/* Nothing is missing, so only the bench file's `check_scale` asks for another pass. */
static void rest(struct setup *setup, time_ns least_pause, time_ns now)
{
    setup->state = setup->station->scale_check > 0 ? SETUP_DUE : SETUP_IDLE;
    setup->in_background = true;
    setup->not_before = now + time_later(setup->station->scale_check, least_pause);
}

static void end_pass(struct setup *setup, bool whole, time_ns now)
{
    publish_scales(setup);
    setup->with_writes &= !whole;
    setup->broken_passes = whole ? 0 : setup->broken_passes + 1;
    setup->broke_session = !whole && setup->session != setup->link->state.session;
    setup->came_short = lacks_scale(setup);
    bool needed = setup->with_writes || setup->came_short;
    bool recheck = setup->rechecks > 0;
    setup->rechecks -= recheck;
    setup->trouble_told = needed || setup->check_failed;
    setup->check_failed = false;
    rest(setup, 0, now);
    if (recheck || needed) {
        setup->state = SETUP_DUE;
        setup->not_before = now + (recheck ? RECHECK_PAUSE : retry_pause(setup));
    }
}

static void go_to_step(struct setup *setup, size_t step, time_ns now)
{
    const struct station *station = setup->station;
    while (step < station->setup_step_count && station->setup_steps[step].value != NULL &&
           !setup->with_writes) {
        step++;
    }
    setup->step = step;
    if (step < station->setup_step_count) {
        submit(setup, SETUP_READING);
    } else {
        end_pass(setup, true, now);
    }
}

static void report_trouble(struct setup *setup, const char *cause)
{
    const struct setup_step *step = current_step(setup);
    if (step->value != NULL) {
        /* The later values may rest on this one, as a limit rests on its unit. */
        setup->with_writes = transfer_broke_channel(&setup->transfer);
        setup->failed_writes++;
        events_add(
            setup->link->events, EVENT_STATION, EVENT_ERROR, setup->station,
            "%s could not be set to %s (%s:%u), and the objects after it are left as they are: %s",
            step->object->name, step->value->text, step->place.file, step->place.line, cause);
        return;
    }
    bool needed = lacks_scale(setup);
    setup->check_failed = setup->station->scale_check > 0;
    if (!setup->trouble_told && (!setup->in_background || needed || setup->check_failed)) {
        events_add(setup->link->events, EVENT_STATION, EVENT_WARNING, setup->station,
                   "%s could not be read: %s%s", step->object->name, cause,
                   needed ? ". Values have no scale without it, so it is tried again; you can also "
                            "state `decimals` and `unit` "
                            "in the bench file"
                          : "");
    }
}

static void take_scale(struct setup *setup, const struct record *record)
{
    const struct profile *profile = setup->station->profile;
    const struct object *object = current_step(setup)->object;
    profile_learn_scale(profile, object, record, setup->read);
    for (size_t i = 0; i < profile->channel_count; i++) {
        const struct profile_channel *channel = &profile->channels[i];
        struct error message;
        if ((object == channel->decimals && setup->read[i].decimals == DECIMALS_UNKNOWN) ||
            (object == channel->unit && setup->read[i].unit == NULL)) {
            error_set(&message, NOWHERE, "its bytes %s mean nothing to the profile %s",
                      hex_spaced(record->bytes, record->length).text, profile->name);
            report_trouble(setup, message.text);
        }
        if (object == channel->twin && !setup->in_background &&
            !profile_check_twin(channel, record, setup->read[i], &message)) {
            events_add(setup->link->events, EVENT_STATION, EVENT_WARNING, setup->station, "%s",
                       message.text);
        }
    }
}

/* Returns whether the step is complete. */
static bool take_record(struct setup *setup)
{
    const struct setup_step *step = current_step(setup);
    struct record present = setup->transfer.data;
    struct error error;
    if (step->value == NULL) {
        take_scale(setup, &present);
        return true;
    }
    if (setup->state == SETUP_WRITING) {
        submit(setup, SETUP_VERIFYING);
        return false;
    }
    if (!object_encode_value(step->object, setup->read, step->value, &setup->wanted, &error)) {
        report_trouble(setup, error.text);
    } else if (setup->state == SETUP_READING &&
               !object_same(step->object, &present, &setup->wanted)) {
        object_pad(step->object, &present, false, &setup->wanted);
        setup->present = present;
        submit(setup, SETUP_WRITING);
        return false;
    } else if (!object_has_taken(step->object, &setup->wanted, &present)) {
        report_trouble(setup, "the device took it, but reads back another value");
    } else if (!object_same(step->object, &present, &setup->wanted)) {
        struct object_value kept;
        object_decode(step->object, setup->read, &present, &kept, &error);
        events_add(setup->link->events, EVENT_STATION, EVENT_WARNING, setup->station,
                   "%s was set to %s, which the device has rounded up to %s", step->object->name,
                   step->value->text, kept.text);
    } else if (setup->state == SETUP_VERIFYING) {
        events_add(setup->link->events, EVENT_STATION, EVENT_INFO, setup->station, "%s set to %s",
                   step->object->name, step->value->text);
    }
    return true;
}

static void on_transfer_ended(struct setup *setup, time_ns now)
{
    if (setup->outdated) {
        setup->outdated = false;
        setup->state = SETUP_DUE;
    } else if (setup->transfer.outcome == TRANSFER_DONE) {
        if (take_record(setup)) {
            go_to_step(setup, setup->step + 1, now);
        }
    } else if (setup->state == SETUP_WRITING && setup->transfer.refusal == REFUSAL_WRONG_LENGTH &&
               object_pad(current_step(setup)->object, &setup->present, true, &setup->wanted)) {
        submit(setup, SETUP_WRITING);
    } else if (setup->transfer.refusal == REFUSAL_BUSY && current_step(setup)->value != NULL &&
               setup->busy_passes++ < RECHECKS) {
        /* Each pass reads first, so it writes only what is still missing. */
        setup->state = SETUP_DUE;
        setup->not_before = now + RECHECK_PAUSE;
    } else {
        report_trouble(setup, setup->transfer.failure.text);
        if (transfer_broke_channel(&setup->transfer)) {
            end_pass(setup, false, now);
        } else {
            go_to_step(setup, setup->step + 1, now);
        }
    }
}

static void follow_restart(struct setup *setup, time_ns delay, time_ns now)
{
    setup->operated = false;
    setup->busy_passes = 0;
    setup->with_writes = setup->station->setup_writes > 0;
    /* What the file states holds unchecked only for a device that has never told its own. */
    if (setup->with_writes || setup->has_told) {
        forget_scales(setup);
    }
    bool ours = setup->broke_session;
    setup->broke_session = false;
    setup->broken_passes = ours ? setup->broken_passes : 0;
    /* A pass that throws the slave out must not keep it from running. */
    if (ours && !setup->with_writes && !lacks_scale(setup)) {
        rest(setup, MAX_RETRY_PAUSE, now);
    } else if (setup->broken_passes < QUICK_PASSES) {
        schedule(setup, now, delay);
    } else {
        setup->rechecks = 0;
        setup->state = SETUP_DUE;
        setup->not_before = now + retry_pause(setup);
    }
}

static void watch_station(struct setup *setup, time_ns now)
{
    const struct station_state *state = &setup->link->state;
    uint32_t selection = 0;
    bool selects = station_selection(setup->station, state->sent, &selection);
    if (setup->session != state->session) {
        setup->session = state->session;
        follow_restart(setup, selects ? LOADING_TIME : 0, now);
    } else if (selection != setup->selection) {
        /* The file's values are meant for the set that Operate begins with. */
        setup->with_writes |= setup->station->setup_writes > 0 && !setup->operated;
        forget_scales(setup);
        schedule(setup, now, LOADING_TIME);
    }
    setup->selection = selection;
    setup->operated |= state->sent_in_operate;
}

void setup_advance(struct setup *setup, time_ns now)
{
    if (setup->station->setup_step_count == 0) {
        return;
    }
    if (setup->state > SETUP_DUE && setup->transfer.outcome != TRANSFER_PENDING &&
        transfer_broke_channel(&setup->transfer)) {
        on_transfer_ended(setup, now);
    }
    if (!link_has_inputs(setup->link)) {
        return;
    }
    watch_station(setup, now);
    if (setup->state > SETUP_DUE && setup->transfer.outcome != TRANSFER_PENDING) {
        on_transfer_ended(setup, now);
    }
    if (setup->state == SETUP_DUE && setup->holds == 0 && now >= setup->not_before) {
        profile_forget_scales(setup->station->profile, setup->station->scales, setup->read);
        go_to_step(setup, 0, now);
    }
}
