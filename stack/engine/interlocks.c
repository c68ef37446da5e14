#include "stack/engine/interlocks.h"

void interlocks_init(struct interlocks *interlocks, struct station_link *link)
{
    *interlocks = (struct interlocks){.link = link};
    for (size_t i = 0; i < link->station->signal_count; i++) {
        if (link->station->signals[i].interlock != NULL) {
            interlocks->bits[interlocks->count++].signal = &link->station->signals[i];
        }
    }
}

static void describe_states(const struct station_link *link, struct error *message)
{
    const struct station *station = link->station;
    for (const struct signal *signal = station->signals;
         signal < station->signals + station->signal_count; signal++) {
        const char *name =
            signal->states != NULL
                ? signal_read(signal, (struct image){.inputs = link->state.inputs,
                                                     .stale_parts = ~link->state.valid_parts})
                      .name
                : NULL;
        if (name != NULL) {
            error_append(message, "its %s is \"%s\", and ", signal->name, name);
        }
    }
}

void describe_obstacle(const struct station_link *link, const struct field *words,
                       struct bit_pattern pattern, const char *advice, struct error *message)
{
    uint32_t raw = field_get(words[pattern.datum], link->state.inputs);
    uint32_t wrong = (raw ^ pattern.value) & pattern.mask;
    const struct profile_bit *bit = pattern.word->bits;
    while (bit->field.bit_count != 1 || (wrong >> bit->field.first_bit & 1) == 0) {
        bit++;
    }
    advice = advice[0] != '\0' ? advice : bit->advice;
    describe_states(link, message);
    error_append(message, "%s.%s is %u%s%s", pattern.word->name, bit->name,
                 raw >> bit->field.first_bit & 1, advice[0] != '\0' ? "; " : "", advice);
}

/* Appends the reason, if it doesn't hold. */
static bool holds(const struct station_link *link, const struct signal *signal,
                  struct bit_pattern pattern, struct error *reason)
{
    if (!has_fresh_status(link, signal)) {
        error_append(reason, "the station gives no fresh status");
        return false;
    }
    if (!pattern_holds(pattern, signal->words, link->state.inputs)) {
        describe_obstacle(link, signal->words, pattern, "", reason);
        return false;
    }
    return true;
}

bool interlock_allows(const struct station_link *link, const struct signal *signal, bool operating,
                      struct error *error)
{
    if (!operating) {
        return FAIL(error, "not set, since the station is not in Operate now, and this bit is "
                           "never stored for later");
    }
    error_set(error, NOWHERE, "not set, since ");
    bool allowed = holds(link, signal, signal->interlock->needs, error);
    if (allowed) {
        error->text[0] = '\0';
    }
    return allowed;
}

static bool may_stand(const struct station_link *link, struct interlocked_bit *bit,
                      struct error *reason)
{
    const struct signal *signal = bit->signal;
    if (!holds(link, signal, signal->interlock->needs, reason) ||
        (bit->kept && !holds(link, signal, signal->interlock->keeps, reason))) {
        return false;
    }
    bit->kept = pattern_holds(signal->interlock->keeps, signal->words, link->state.inputs);
    return true;
}

void interlocks_check(struct interlocks *interlocks, bool operating)
{
    struct station_link *link = interlocks->link;
    for (struct interlocked_bit *bit = interlocks->bits; bit < interlocks->bits + interlocks->count;
         bit++) {
        struct field field = bit->signal->conversion.field;
        struct error reason;
        reason.text[0] = '\0';
        if (field_get(field, link->outputs) == 0) {
            bit->kept = false;
        } else if (!operating || !may_stand(link, bit, &reason)) {
            bit->kept = false;
            field_put(field, link->outputs, 0);
            link_push_outputs(link);
        }
        if (reason.text[0] != '\0') {
            events_add(link->events, EVENT_COMMAND, EVENT_WARNING, link->station,
                       "`%s` is cleared until you ask again: %s", bit->signal->name, reason.text);
        }
    }
}
