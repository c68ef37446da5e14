#include "stack/engine/engine.h"

static void sort_by_time(struct timed_set *sets, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        struct timed_set set = sets[i];
        size_t place = i;
        for (; place > 0 && sets[place - 1].at > set.at; place--) {
            sets[place] = sets[place - 1];
        }
        sets[place] = set;
    }
}

static void link_to_earlier(struct timed_set *sets, struct timed_set *set)
{
    for (size_t i = (size_t)(set - sets); i-- > 0 && set->ref.signal->kind != SIGNAL_EDGE;) {
        if (sets[i].ref.signal == set->ref.signal) {
            set->before = &sets[i];
            sets[i].after = set;
            return;
        }
    }
}

static void report(struct engine *engine, const struct timed_set *set, enum event_level level,
                   const char *what)
{
    events_add(&engine->events, EVENT_COMMAND, level, &engine->bench->stations[set->ref.station],
               "%s=%s at %s: %s", set->ref.signal->name, given_text(&set->value).text,
               duration_text(set->at).text, what);
}

static void give_up(struct engine *engine, struct timed_set *set, const char *why)
{
    set->state = TIMED_FAILED;
    report(engine, set, EVENT_ERROR, why);
}

static void carry_out(struct engine *engine, struct timed_set *set)
{
    struct signal_value value;
    struct error error;
    if (!signal_encode(set->ref.signal, engine->stations[set->ref.station].scales, &set->value,
                       &value, &error) ||
        !engine_set(engine, set->ref, &value, NULL, &error)) {
        give_up(engine, set, error.text);
        return;
    }
    set->state = set->ref.signal->kind == SIGNAL_EDGE ? TIMED_DONE : TIMED_STORED;
    if (set->at > 0 && !engine_is_operating(engine, set->ref.station)) {
        report(engine, set, EVENT_WARNING, "stored, and goes out once the station is in Operate");
    }
    set->version = engine->stations[set->ref.station].link.outputs_version;
}

static void take_turn(struct engine *engine, struct timed_set *set, time_ns elapsed)
{
    struct timed_set *before = set->before;
    if (set->after != NULL && set->after->at == set->at) {
        set->state = TIMED_DONE;
        report(engine, set, EVENT_WARNING, "left out, since another value is given for that time");
    } else if (set->after != NULL &&
               elapsed - set->after->at > engine_leader(engine)->settings->max_age) {
        /* After a gap, a pulse that is long over must not go out. */
        give_up(engine, set, "not sent, since no cycle ran until the next value was due");
    } else if (before != NULL && before->state <= TIMED_STORED &&
               engine_is_operating(engine, set->ref.station)) {
        if (!set->put_off) {
            report(engine, set, EVENT_WARNING, "put off until the value before it has gone out");
        }
        set->put_off = true;
    } else {
        if (before != NULL && before->state <= TIMED_STORED) {
            give_up(engine, before,
                    "not sent, since the station was not in Operate during its time");
        }
        carry_out(engine, set);
    }
}

/* A word that was put off must not undo a later value of one of its bits. */
static bool waits_for_shared_bits(const struct timetable *table, struct timed_set *set)
{
    for (const struct timed_set *earlier = table->sets + table->first_open; earlier < set;
         earlier++) {
        if (earlier->state == TIMED_WAITING && earlier->ref.station == set->ref.station &&
            earlier->ref.signal != set->ref.signal &&
            signals_overlap(earlier->ref.signal, set->ref.signal)) {
            set->put_off = true;
            return true;
        }
    }
    return false;
}

void timetable_begin_cycle(struct engine *engine, time_ns elapsed)
{
    struct timetable *table = &engine->timetable;
    for (size_t i = table->first_open; i < table->count && table->sets[i].at <= elapsed; i++) {
        if (table->sets[i].state == TIMED_WAITING &&
            !waits_for_shared_bits(table, &table->sets[i])) {
            take_turn(engine, &table->sets[i], elapsed);
        }
    }
}

void timetable_load(struct engine *engine, struct timed_set *sets, size_t count)
{
    sort_by_time(sets, count);
    for (size_t i = 0; i < count; i++) {
        link_to_earlier(sets, &sets[i]);
    }
    engine->timetable = (struct timetable){.sets = sets, .count = count};
}

void timetable_end_cycle(struct engine *engine)
{
    struct timetable *table = &engine->timetable;
    for (size_t i = table->first_open; i < table->count; i++) {
        struct timed_set *set = &table->sets[i];
        if (set->state == TIMED_WAITING && !set->put_off) {
            break;
        }
        if (set->state == TIMED_STORED &&
            engine->stations[set->ref.station].link.state.confirmed_version >= set->version) {
            set->state = TIMED_DONE;
        }
        table->first_open += i == table->first_open && set->state >= TIMED_DONE;
    }
}

void timetable_drop_stored(struct engine *engine)
{
    struct timetable *table = &engine->timetable;
    timetable_end_cycle(engine);
    for (size_t i = table->first_open; i < table->count; i++) {
        if (table->sets[i].state == TIMED_STORED) {
            give_up(engine, &table->sets[i], "dropped, since the bench has tripped");
        }
    }
}

bool timetable_is_busy(const struct engine *engine)
{
    const struct timetable *table = &engine->timetable;
    for (size_t i = table->count; i-- > table->first_open;) {
        const struct timed_set *set = &table->sets[i];
        if (set->state == TIMED_WAITING ||
            (set->state == TIMED_STORED && engine_is_operating(engine, set->ref.station))) {
            return true;
        }
    }
    return false;
}
