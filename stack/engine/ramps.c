#include <math.h>

#include "stack/engine/parts.h"

/* After a hold-up, a ramp goes on from where it was, and doesn't catch up. */
#define LONGEST_STEP (100 * TIME_MS)

static double unbiased(const struct ramp *ramp, const struct scale *scales, const uint8_t *outputs)
{
    const struct conversion *conversion = &ramp->signal->conversion;
    return field_number(conversion->field, field_get(conversion->field, outputs)) *
           conversion_step(conversion, scales);
}

static bool place_on_wire(const struct engine_station *own, const struct ramp *ramp,
                          struct ramp_position *position)
{
    const struct conversion *conversion = &ramp->signal->conversion;
    uint32_t before = position->raw;
    position->raw = 0;
    field_raw(conversion->field, position->value / conversion_step(conversion, own->output_scales),
              &position->raw);
    return position->raw != before;
}

void ramps_rescale(struct engine_station *own)
{
    for (size_t i = 0; i < own->link.station->ramp_count; i++) {
        place_on_wire(own, &own->link.station->ramps[i], &own->link.ramps.positions[i]);
    }
}

void ramps_restart(struct engine_station *own)
{
    const struct station *station = own->link.station;
    for (size_t i = 0; i < station->ramp_count; i++) {
        const struct ramp *ramp = &station->ramps[i];
        int channel = ramp->signal->conversion.channel;
        bool other_unit =
            channel != NO_CHANNEL &&
            scales_conflict((struct scale){DECIMALS_UNKNOWN, station->scales[channel].unit},
                            own->output_scales[channel]);
        own->link.ramps.positions[i].value =
            other_unit ? 0 : unbiased(ramp, station->scales, station->initial_outputs);
    }
    ramps_rescale(own);
    own->link.ramps.version = own->link.outputs_version + 1;
    own->link.ramps.at_start = true;
}

void ramps_begin_cycle(struct engine_station *own, bool operating, time_ns now)
{
    const struct station *station = own->link.station;
    struct ramps *ramps = &own->link.ramps;
    if (!operating || own->link.state.confirmed_version < ramps->version) {
        ramps->stepped_at = ramps->at_start || !operating ? now : ramps->stepped_at;
        return;
    }
    time_ns longest = time_later(LONGEST_STEP, station->bus->cycle);
    double seconds =
        (double)time_earlier(time_later(now - ramps->stepped_at, 0), longest) / TIME_SECOND;
    bool moved = false;
    for (size_t i = 0; i < station->ramp_count; i++) {
        const struct ramp *ramp = &station->ramps[i];
        struct ramp_position *position = &ramps->positions[i];
        double target = unbiased(ramp, own->output_scales, own->link.outputs);
        double most = ramp->rate * seconds;
        position->value = fmax(position->value - most, fmin(position->value + most, target));
        moved |= place_on_wire(own, ramp, position);
    }
    ramps->stepped_at = now;
    ramps->at_start = false;
    ramps->version = moved ? link_push_outputs(&own->link) : ramps->version;
}
