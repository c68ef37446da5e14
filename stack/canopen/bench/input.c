/* From an input's bits on the wire to those in the image, for the driver and the decoder. */
#include <math.h>

#include "stack/canopen/bench/settings.h"

uint32_t input_widen(const struct node_input *input, uint32_t raw, unsigned bits)
{
    bool negative = field_is_signed(input->type) && bits < 32 && (raw >> (bits - 1) & 1);
    raw |= negative ? UINT32_MAX << bits : 0;
    return raw & UINT32_MAX >> (32 - 8 * field_width(input->type));
}

double ratio_divisor(const struct node_ratio *ratio,
                     double (*number_of)(void *node, const struct object *object, double missing),
                     void *node)
{
    double fallback =
        ratio->otherwise != NULL ? number_of(node, ratio->otherwise, NAN) : ratio->number;
    double applies = ratio->when != NULL ? number_of(node, ratio->when, 1) : 1;
    return isnan(applies) ? NAN : applies != 0 ? number_of(node, ratio->per, fallback) : fallback;
}

bool input_divide(const struct node_input *input, double divisor, uint32_t *raw)
{
    const struct node_ratio *ratio = input->ratio;
    if (!(divisor > 0)) {
        return false;
    }
    double quotient = field_number((struct field){.type = input->type}, *raw) / divisor;
    double number = ratio->part == RATIO_WHOLE  ? floor(quotient)
                    : ratio->part == RATIO_REST ? quotient - floor(quotient)
                                                : quotient;
    return field_raw(input->field, number * ratio->factor + ratio->bias, raw);
}
