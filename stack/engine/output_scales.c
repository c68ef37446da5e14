/* Outputs are stored as digits, whose meaning changes with the device's decimal places and unit. */
#include <string.h>

#include "stack/engine/parts.h"

static bool changes_meaning(const struct engine_station *own, const struct signal *signal,
                            const struct scale *scales)
{
    const struct conversion *conversion = &signal->conversion;
    if (!signal->output || conversion->channel == NO_CHANNEL) {
        return false;
    }
    struct scale next = scales[conversion->channel];
    next.decimals = conversion->field.type == FIELD_FLOAT ? DECIMALS_UNKNOWN : next.decimals;
    return scales_conflict(own->output_scales[conversion->channel], next) &&
           field_get(conversion->field, own->link.outputs) != 0;
}

const struct signal *outputs_rescaled_by(const struct engine_station *own,
                                         const struct scale *scales)
{
    const struct station *station = own->link.station;
    for (size_t i = 0; i < station->signal_count; i++) {
        if (changes_meaning(own, &station->signals[i], scales)) {
            return &station->signals[i];
        }
    }
    return NULL;
}

static void convert(struct engine_station *own, const struct signal *signal,
                    const struct scale *scales)
{
    const struct conversion *conversion = &signal->conversion;
    struct reading old = conversion_reading(conversion, own->output_scales,
                                            field_get(conversion->field, own->link.outputs));
    const char *unit = scales[conversion->channel].unit;
    struct error error;
    uint32_t raw = 0;
    bool kept = old.problem == NULL &&
                (unit == NULL || old.unit[0] == '\0' || unit_equal(old.unit, unit)) &&
                limits_raw(signal->limits, conversion, scales, old.value, &raw, &error);
    raw = kept ? raw : 0;
    field_put(conversion->field, own->link.outputs, raw);
    link_push_outputs(&own->link);
    events_add(own->link.events, EVENT_STATION, kept ? EVENT_WARNING : EVENT_ERROR,
               own->link.station, "the scale of the output %s changes, so it is now %s%s",
               signal->name, reading_display(conversion_reading(conversion, scales, raw)).text,
               kept ? " in the new decimal places" : "; set it again");
}

void outputs_follow_scales(struct engine_station *own, const struct scale *scales)
{
    const struct station *station = own->link.station;
    for (size_t i = 0; i < station->signal_count; i++) {
        if (changes_meaning(own, &station->signals[i], scales)) {
            convert(own, &station->signals[i], scales);
        }
    }
    for (size_t i = 0; i < MAX_CHANNELS; i++) {
        struct scale *kept = &own->output_scales[i];
        kept->decimals =
            scales[i].decimals != DECIMALS_UNKNOWN ? scales[i].decimals : kept->decimals;
        kept->unit = scales[i].unit != NULL ? scales[i].unit : kept->unit;
    }
    hold_prepare(own);
    if (station->ramp_count > 0) {
        ramps_rescale(own);
        link_push_outputs(&own->link);
    }
}

void outputs_reset(struct engine_station *own, bool all)
{
    const struct station *station = own->link.station;
    bool changed = all || station->ramp_count > 0;
    for (size_t i = 0; i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        struct field field = signal->conversion.field;
        int channel = signal->conversion.channel;
        if (signal->resets) {
            bool same = channel == NO_CHANNEL ||
                        !scales_conflict(station->scales[channel], own->output_scales[channel]);
            field_put(field, own->link.outputs,
                      same ? field_get(field, station->initial_outputs) : 0);
            changed = true;
        }
    }
    if (all) {
        struct scale present[MAX_CHANNELS];
        memcpy(present, own->output_scales, sizeof present);
        memcpy(own->link.outputs, station->initial_outputs, station->output_length);
        memcpy(own->output_scales, station->scales, sizeof present);
        outputs_follow_scales(own, present);
    }
    ramps_restart(own);
    /* A station that is back before the next cycle must not get what has been reset. */
    changed |= own->link.awaits_cycle;
    own->link.awaits_cycle = false;
    if (changed) {
        link_push_outputs(&own->link);
    }
}
