/* From a device's digits to physical values, and back. */
#ifndef DEVICES_SCALE_H
#define DEVICES_SCALE_H

#include "base/number.h"
#include "devices/type_name.h"
#include "devices/value_names.h"

enum {
    IMAGE_MAX_BYTES = 244, /* of a station, in each direction */
    MAX_CHANNELS = 8,
    MAX_DECIMALS = 9,
    NO_CHANNEL = -1,
    DECIMALS_UNKNOWN = -1
};

/* What a measuring channel is set to. The unit is NULL while it is unknown. */
struct scale {
    int decimals;
    const char *unit;
};

/* A raw value that stands for a condition, not for a number. */
struct code {
    uint32_t raw;
    const char *meaning;
};

struct fraction {
    double over;
    double under;
};

enum notation {
    NOTATION_USUAL,
    NOTATION_HEX,         /* for people */
    NOTATION_ROUNDED,     /* to `places`, for people */
    NOTATION_FIXED_POINT, /* the device's number has that many places, and the factor says so */
};

struct conversion {
    struct field field;
    int channel; /* whose scale applies, or NO_CHANNEL */
    double factor;
    struct fraction exact; /* the factor as it was written; heeded while it equals that */
    double bias;
    double shown_step; /* how fine a quotient is shown to people; or 0 */
    const char *unit;  /* without a channel */
    const struct code *codes;
    size_t code_count;
    enum notation notation;
    int places;
    const struct choice *names; /* of a signal's values */
    size_t name_count;
};

struct reading {
    const char *problem; /* NULL for a valid value; otherwise the value is NaN */
    double value;
    const char *unit; /* never NULL */
    int decimals;     /* to show, or negative for as many as it takes */
    bool single;      /* it has only a float's precision */
    double step;      /* to the nearest other value, if it has a `scale` or `add`; otherwise 0 */
    double bias;
    bool fixed_step; /* the step is the profile's, whatever the type */
    /* For people: */
    const char *name; /* of the value, or NULL; it is shown without the unit */
    enum notation notation;
    int places; /* after the point, or hex digits */
    uint32_t raw;
};

/* A caller's value. Text is parsed into one once; it becomes bytes with the scale then in force. */
struct given_value {
    const char *text; /* as it was written, or NULL: for messages, and an object's own text */
    double number;    /* of a choice, its code */
    const char *unit; /* that came with the number; NULL or empty without one */
    uint8_t bytes[IMAGE_MAX_BYTES]; /* for a signal that is plain bytes */
    size_t length;
};

#define SCALE_UNKNOWN_TEXT "scale unknown"
#define PLAIN_CONVERSION ((struct conversion){.channel = NO_CHANNEL, .factor = 1, .unit = ""})

/* Reads the attributes `scale`, `add` and `unit`. The numbers may be fractions: 3000/16384. */
bool conversion_read(const struct section *attributes, struct conversion *conversion,
                     struct error *error);

struct fraction conversion_factor(const struct conversion *conversion);

#define CONVERSION_DISPLAY_KEYS "decimals", "values", "display", "format", "show", "base", "hex"

/* Reads those attributes, once the field and the scale are known. */
bool conversion_read_display(const struct section *attributes, struct arena *arena,
                             struct conversion *conversion, struct error *error);
/* Whether its names suit its field, and none can be mistaken. `line` is where they come from. */
bool conversion_check_names(const struct conversion *conversion, const struct setting *line,
                            struct error *error);

struct reading conversion_reading(const struct conversion *conversion, const struct scale *scales,
                                  uint32_t raw);
/* What one raw unit is worth, without a sign. Unknown decimal places count as none. */
double conversion_step(const struct conversion *conversion, const struct scale *scales);
struct reading reading_spoilt(struct reading reading, const char *problem);
/* For programs and logs, with every digit. */
struct number_text reading_text(struct reading reading);
/* For people: in its notation, or else with the digits that tell any two raw values apart. */
struct number_text reading_display(struct reading reading);
/* For people: appends its name, or else that number and its unit. */
void describe_reading(struct reading reading, struct error *message);

/* Rounds a scaled value to the nearest digit, and refuses what doesn't fit. */
bool conversion_raw(const struct conversion *conversion, const struct scale *scales, double value,
                    uint32_t *raw, struct error *error);

/*
 * A value's name; or a number, and any unit behind it. Refuses a PLC's bit pattern unless the value
 * is its own bits.
 */
bool conversion_parse(const struct conversion *conversion, const char *text,
                      struct given_value *given, struct error *error);
bool conversion_check_unit(const struct conversion *conversion, const struct scale *scales,
                           const struct given_value *given, struct error *error);

/* For a message. */
struct error given_text(const struct given_value *given);

/* "N·m" is "Nm", and so is "nm". */
bool unit_equal(const char *left, const char *right);

/* Whether both know the decimal places or the unit, and disagree. */
bool scales_conflict(struct scale left, struct scale right);

#endif
