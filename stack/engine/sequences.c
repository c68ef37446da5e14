#include "stack/engine/sequences.h"

#include <math.h>
#include <string.h>

/* From the start-up's end to Operate. A command that waited longer would come as a surprise. */
#define OPERATE_PATIENCE (2 * TIME_SECOND)

void sequences_init(struct sequences *sequences, struct station_link *link)
{
    *sequences = (struct sequences){.link = link, .since = TIME_NEVER};
    interlocks_init(&sequences->interlocks, link);
}

static const struct signal *first(const struct sequences *sequences)
{
    return sequences->queue[0].signal;
}

static const struct sequence_step *present_step(const struct sequences *sequences)
{
    return &first(sequences)->sequence->steps[sequences->step];
}

static bool status_shows(const struct sequences *sequences, struct bit_pattern pattern)
{
    return pattern_holds(pattern, first(sequences)->words, sequences->link->state.inputs);
}

static bool outputs_have(const struct sequences *sequences, struct bit_pattern pattern)
{
    return pattern_holds(pattern, first(sequences)->words, sequences->link->outputs);
}

static void put(struct sequences *sequences, struct bit_pattern pattern)
{
    pattern_put(pattern, first(sequences)->words, sequences->link->outputs);
    sequences->version = link_push_outputs(sequences->link);
}

static void end(struct sequences *sequences, size_t place, enum edge_outcome outcome,
                enum event_level level, const char *reason)
{
    struct queued_sequence *ended = &sequences->queue[place];
    if (outcome != EDGE_FIRED) {
        error_set(&sequences->last_reason, NOWHERE, "%s", reason);
    }
    if (place == 0 && outcome != EDGE_FIRED && sequences->state != SEQUENCE_WAITING) {
        put(sequences, ended->signal->sequence->undo);
    }
    if (place == 0) {
        sequences->state = SEQUENCE_WAITING;
        sequences->since = TIME_NEVER;
    }
    sequences->failures += level == EVENT_ERROR;
    events_add(sequences->link->events, EVENT_COMMAND, level, sequences->link->station, "%s %s%s%s",
               ended->signal->name, edge_outcome_text(outcome), reason[0] != '\0' ? ": " : "",
               reason);
    if (ended->outcome != NULL) {
        *ended->outcome = outcome;
    }
    memmove(ended, ended + 1, (--sequences->count - place) * sizeof *ended);
}

static void cut_short(struct sequences *sequences, size_t place, enum event_level level,
                      const char *reason)
{
    bool begun = place == 0 && sequences->state != SEQUENCE_WAITING;
    end(sequences, place, begun ? EDGE_UNCONFIRMED : EDGE_NOT_SENT, level, reason);
}

/* That is what the user asked for, so it is no failure of the run. */
static void give_way(struct sequences *sequences, size_t place, const struct signal *later)
{
    struct error reason;
    error_set(&reason, NOWHERE, "%s took its place", later->name);
    cut_short(sequences, place, EVENT_WARNING, reason.text);
}

/* What was to follow it was meant for a device that had done it. */
static void fail(struct sequences *sequences, const char *reason)
{
    struct error rest;
    error_set(&rest, NOWHERE, "%s failed before it", first(sequences)->name);
    end(sequences, 0, EDGE_FAILED, EVENT_ERROR, reason);
    while (sequences->count > 0) {
        cut_short(sequences, 0, EVENT_ERROR, rest.text);
    }
    error_set(&sequences->last_reason, NOWHERE, "%s", reason);
}

bool sequences_add(struct sequences *sequences, const struct signal *signal,
                   enum edge_outcome *outcome)
{
    for (size_t i = sequences->count; signal->sequence->urgent && i-- > 0;) {
        if (sequences->queue[i].signal != signal || sequences->count == EDGE_QUEUE) {
            give_way(sequences, i, signal);
        }
    }
    if (sequences->count == EDGE_QUEUE) {
        return false;
    }
    sequences->queue[sequences->count++] = (struct queued_sequence){signal, outcome};
    if (outcome != NULL) {
        *outcome = EDGE_PENDING;
    }
    return true;
}

static void take_step(struct sequences *sequences, size_t step, time_ns now)
{
    sequences->state = SEQUENCE_SENDING;
    sequences->step = step;
    sequences->since = now;
    sequences->lowest = INFINITY;
    put(sequences, present_step(sequences)->set);
}

/* Skipping keeps a second start from stopping a running drive. */
static void begin(struct sequences *sequences, time_ns now)
{
    const struct sequence *sequence = first(sequences)->sequence;
    size_t last = sequence->step_count - 1;
    bool fulfilled = sequence->skips && has_fresh_status(sequences->link, first(sequences)) &&
                     outputs_have(sequences, sequence->effect) &&
                     status_shows(sequences, sequence->steps[last].until);
    take_step(sequences, fulfilled ? last : 0, now);
}

void sequences_begin_cycle(struct sequences *sequences, bool operating, time_ns now)
{
    if (sequences->count == 0 || sequences->state != SEQUENCE_WAITING) {
        return;
    }
    sequences->since = time_earlier(sequences->since, now);
    if (!sequences->link->state.exchanging) {
        sequences_abort(sequences, "the station is not in data exchange");
    } else if (now - sequences->since - OPERATE_PATIENCE > sequences->link->station->bus->cycle) {
        sequences_abort(sequences, "the bus did not go to Operate");
    } else if (operating) {
        begin(sequences, now);
    }
}

static void fail_by_status(struct sequences *sequences, struct bit_pattern pattern,
                           const struct sequence_step *overdue)
{
    struct error reason = {""};
    if (overdue != NULL) {
        error_append(&reason, "after %s%s, ", duration_text(overdue->within).text,
                     overdue->falling >= 0 ? " without progress" : "");
    }
    describe_obstacle(sequences->link, first(sequences)->words, pattern,
                      overdue != NULL ? overdue->advice : "", &reason);
    fail(sequences, reason.text);
}

static void note_progress(struct sequences *sequences, time_ns heard)
{
    int datum = present_step(sequences)->falling;
    if (datum >= 0) {
        struct field field = first(sequences)->words[datum];
        double size = fabs(field_number(field, field_get(field, sequences->link->state.inputs)));
        sequences->since = size < sequences->lowest ? heard : sequences->since;
        sequences->lowest = fmin(sequences->lowest, size);
    }
}

/* A start that waited for a long stop would come just as the shaft seems safe to touch. */
static const struct signal *contradiction(const struct sequences *sequences)
{
    const struct sequence *own = first(sequences)->sequence;
    for (size_t i = 1; own->urgent && i < sequences->count; i++) {
        struct bit_pattern later = sequences->queue[i].signal->sequence->effect;
        if (later.word == own->effect.word &&
            (later.mask & own->effect.mask & (later.value ^ own->effect.value)) != 0) {
            return sequences->queue[i].signal;
        }
    }
    return NULL;
}

static void judge_status(struct sequences *sequences, time_ns heard, time_ns now)
{
    const struct sequence *sequence = first(sequences)->sequence;
    const struct sequence_step *step = present_step(sequences);
    note_progress(sequences, heard);
    if (!status_shows(sequences, sequence->needs)) {
        fail_by_status(sequences, sequence->needs, NULL);
    } else if (status_shows(sequences, step->until) && sequences->step + 1 < sequence->step_count) {
        take_step(sequences, sequences->step + 1, now);
    } else if (status_shows(sequences, step->until)) {
        end(sequences, 0, EDGE_FIRED, EVENT_INFO, "");
    } else if (contradiction(sequences) != NULL) {
        give_way(sequences, 0, contradiction(sequences));
    } else if (heard - sequences->since >= step->within) {
        fail_by_status(sequences, step->until, step);
    }
}

static void fail_as_changed(struct sequences *sequences)
{
    struct bit_pattern needs = first(sequences)->sequence->needs;
    if (has_fresh_status(sequences->link, first(sequences)) && !status_shows(sequences, needs)) {
        fail_by_status(sequences, needs, NULL);
    } else {
        fail(sequences, "one of its control bits was changed meanwhile");
    }
}

/* The status is no older than this. */
static time_ns status_time(const struct sequences *sequences)
{
    const struct station_link *link = sequences->link;
    time_ns oldest = link_last_heard(link);
    for (size_t i = 0; i < link->station->input_parts; i++) {
        if (first(sequences)->watched_parts >> i & 1) {
            oldest = time_earlier(oldest, link->state.part_times[i]);
        }
    }
    return oldest;
}

static void watch(struct sequences *sequences, time_ns now)
{
    const struct station_link *link = sequences->link;
    time_ns heard = status_time(sequences);
    time_ns overdue =
        now - sequences->since - present_step(sequences)->within - link->station->pulse;
    if (!outputs_have(sequences, present_step(sequences)->set)) {
        fail_as_changed(sequences);
    } else if (link->state.failed_version >= sequences->version) {
        fail(sequences, "the device has not taken its bits; the bus's events say why");
    } else if (sequences->state == SEQUENCE_SENDING &&
               link->state.confirmed_version >= sequences->version) {
        sequences->state = SEQUENCE_WATCHING;
        sequences->since = sequences->confirmed_at = now;
    } else if (sequences->state == SEQUENCE_WATCHING && has_fresh_status(link, first(sequences)) &&
               heard - sequences->confirmed_at >= link->station->pulse) {
        judge_status(sequences, heard, now);
    } else if (overdue > link->station->bus->max_age) {
        fail(sequences, "the station has given no fresh status");
    }
}

void sequences_end_cycle(struct sequences *sequences, bool operating, time_ns now)
{
    interlocks_check(&sequences->interlocks, operating);
    if (sequences->count == 0 || sequences->state == SEQUENCE_WAITING) {
        return;
    }
    if (operating) {
        watch(sequences, now);
    } else {
        sequences_abort(sequences, "the station or the bus left operation");
    }
}

void sequences_abort(struct sequences *sequences, const char *reason)
{
    while (sequences->count > 0) {
        cut_short(sequences, 0, EVENT_ERROR, reason);
    }
    interlocks_check(&sequences->interlocks, false);
}
