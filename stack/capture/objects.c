#include "stack/capture/objects.h"

void remarks_add_object(struct remarks *remarks, const char *station, const struct object *object,
                        const struct scale *scales, const struct record *record)
{
    struct object_value decoded;
    struct error error;
    struct telegram_value value = {.name = object->name, .unit = ""};
    if (!object_decode(object, scales, record, &decoded, &error)) {
        value.problem = error.text;
    } else if (decoded.problem != NULL) {
        value.problem = decoded.text;
    } else {
        value = (struct telegram_value){object->name, decoded.text, decoded.is_number, decoded.unit,
                                        NULL};
    }
    remarks_add_value(remarks, station, value);
}

void scales_expect_write(const struct profile *profile, const struct object *object,
                         const struct scale *stated, struct scale *scales)
{
    bool of_any_channel = object->rescales;
    for (size_t i = 0; i < profile->channel_count; i++) {
        const struct profile_channel *channel = &profile->channels[i];
        /* A device may shift its decimal point along with the unit. */
        if (object == channel->decimals || object == channel->twin || object == channel->unit) {
            of_any_channel = false;
            scales[i].decimals = channel->decimals != NULL ? DECIMALS_UNKNOWN : scales[i].decimals;
            scales[i].unit = object == channel->unit ? NULL : scales[i].unit;
        }
    }
    if (of_any_channel) {
        profile_forget_scales(profile, stated, scales);
    }
}
