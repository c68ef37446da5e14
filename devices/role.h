/* What a signal or an object stands for in a simulated instrument: a profile's `sim=`. */
#ifndef DEVICES_ROLE_H
#define DEVICES_ROLE_H

enum {
    ROLE_LIMITS = 4
};

enum role_kind {
    ROLE_NONE,
    /* Of the whole instrument. */
    ROLE_ALWAYS,
    ROLE_READBACK,
    ROLE_PARAMETER_SET,
    /* Of one channel. */
    ROLE_GROSS,
    ROLE_SMOOTH,
    ROLE_NET,
    ROLE_MAX,
    ROLE_MIN,
    ROLE_PEAK_TO_PEAK,
    ROLE_OK,
    ROLE_OVERFLOW,
    ROLE_ZERO,
    ROLE_TARE,
    ROLE_CLEAR_MAX,
    ROLE_CLEAR_MIN,
    ROLE_HOLD_MAX,
    ROLE_HOLD_MIN,
    ROLE_SHUNT,
    ROLE_ZERO_POINT,
    ROLE_SIGN,
    ROLE_FILTER,
    /* Of one of a channel's limit switches. */
    ROLE_LIMIT,
    ROLE_LEVEL,
    ROLE_HYSTERESIS,
    ROLE_DIRECTION,
    ROLE_ENABLE,
    ROLE_COUNT,
};

#define ROLE_NAMES                                                                                 \
    "none", "always", "readback", "parameter_set", "gross", "smooth", "net", "max", "min",         \
        "peak_to_peak", "ok", "overflow", "zero", "tare", "clear_max", "clear_min", "hold_max",    \
        "hold_min", "shunt", "zero_point", "sign", "filter", "limit", "level", "hysteresis",       \
        "direction", "enable"

struct role {
    enum role_kind kind;
    int channel;
    int limit;
};

#endif
