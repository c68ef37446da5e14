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
    /* Of a CANopen node. */
    ROLE_NODE_ID,
    ROLE_BIT_RATE,
    ROLE_AUTOSTART,
    ROLE_PDO_MISSED,
    /* Of a rotary encoder. */
    ROLE_POSITION,
    ROLE_SPEED,
    ROLE_GATE_TIME,
    ROLE_MAPS_SPEED,
    ROLE_REVERSE,
    ROLE_SCALING,
    ROLE_STEPS,
    ROLE_TOTAL_STEPS,
    ROLE_MAX_STEPS,
    ROLE_MAX_TURNS,
    ROLE_PRESET,
    ROLE_OFFSET,
    /* Of a drive. */
    ROLE_DRIVE_CONTROL,
    ROLE_DRIVE_SETPOINT,
    ROLE_DRIVE_STATUS,
    ROLE_DRIVE_SPEED,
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
    ROLE_TARE_VALUE,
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
    "none", "always", "readback", "parameter_set", "node_id", "bit_rate", "autostart",             \
        "pdo_missed", "position", "speed", "gate_time", "maps_speed", "reverse", "scaling",        \
        "steps", "total_steps", "max_steps", "max_turns", "preset", "offset", "drive_control",     \
        "drive_setpoint", "drive_status", "drive_speed", "gross", "smooth", "net", "max", "min",   \
        "peak_to_peak", "ok", "overflow", "zero", "tare", "clear_max", "clear_min", "hold_max",    \
        "hold_min", "shunt", "zero_point", "tare_value", "sign", "filter", "limit", "level",       \
        "hysteresis", "direction", "enable"

struct role {
    enum role_kind kind;
    int channel;
    int limit;
};

#endif
