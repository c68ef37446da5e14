/* A device's parameter, and its value as people write it. */
#ifndef DEVICES_OBJECT_H
#define DEVICES_OBJECT_H

#include "devices/role.h"
#include "devices/scale.h"
#include "eds/eds.h"

enum {
    OBJECT_MAX_DATA = 240
};

enum object_access {
    OBJECT_SETTING,
    OBJECT_CONSTANT, /* read-only, such as a version */
    OBJECT_MEASURED, /* read-only, and changes by itself */
    OBJECT_ACTION,   /* writing it does something, so it is never restored */
    OBJECT_LINK,     /* may cut the device off the bus, so it is never restored */
    OBJECT_COPY,     /* another form of a setting, which is restored in its place */
};

#define OBJECT_ACCESS_NAMES "setting", "constant", "measured", "action", "link", "copy"

/* What pbdp itself needs an object for. */
enum object_purpose {
    PURPOSE_NONE,
    PURPOSE_TYPE, /* its range or its choices tell the device from others; there may be several */
    PURPOSE_FIRMWARE,
    PURPOSE_SERIAL,
    PURPOSE_LOAD,
    PURPOSE_SAVE,
    PURPOSE_RESTART,
};

/* A slot and an index, or an index and a sub-index. */
struct object_address {
    uint16_t group;
    uint8_t entry;
};

static inline bool object_address_equal(struct object_address left, struct object_address right)
{
    return left.group == right.group && left.entry == right.entry;
}

/* Why a device refuses a read or a write, as far as we act on it. */
enum object_refusal {
    REFUSAL_NONE,
    REFUSAL_NO_GROUP,
    REFUSAL_NO_ENTRY,
    REFUSAL_READ_ONLY,
    REFUSAL_WRONG_LENGTH,
    REFUSAL_OUT_OF_RANGE,
    REFUSAL_BUSY,
    REFUSAL_NOT_READY,
    REFUSAL_OTHER,
};

struct object_links {
    const struct object *const *items;
    size_t count;
};

struct object {
    const char *name;
    const char *title;
    struct object_address address; /* on the fieldbus that its profile was loaded for */
    bool has_slot;
    uint8_t slot;
    uint8_t index;
    const char *canopen; /* index and sub-index, as in "2000.1"; or empty */
    enum object_access access;
    enum object_purpose purpose;
    bool write_only;
    bool read_acts;               /* so it is read only when it is named */
    bool rounds_up;               /* the device may keep a larger value than it was given */
    const struct object *needs;   /* must not be 0 while this one is written; or NULL */
    struct object_links discards; /* settings that the device clears when this one changes */
    struct object_links at_most;  /* constants whose product is this model's largest value */
    struct object_links
        fixed_unless;     /* constants; it is read-only unless their product is over 1 */
    bool is_text;         /* its value is given and shown as a text */
    struct eds_type wide; /* of such a one that is no text in the device; else it has no name */
    size_t max_length;    /* of a text */
    struct conversion conversion;
    double minimum; /* in its unit */
    double maximum;
    const double *values; /* the only ones that it takes, rising; if it has such a list */
    size_t value_count;
    const struct choice *choices;
    size_t choice_count;
    const char *choice_list; /* the name of their section */
    int order;               /* in which settings are written, lowest first */
    bool rescales;           /* writing it may change a channel's decimal places or unit */
    struct role role;
    const char *simulated; /* its value in a new simulated device, or NULL */
};

/* The bytes of an object, as read or to be written. */
struct record {
    uint8_t bytes[OBJECT_MAX_DATA];
    size_t length;
};

struct object_value {
    bool is_number;
    double number;       /* NaN unless it is one */
    const char *problem; /* NULL unless the device's bytes are no value; the text then says why */
    const char *unit;
    char text[2 * OBJECT_MAX_DATA + 1];
};

const char *object_access_name(enum object_access access);

static inline bool object_is_wide(const struct object *object)
{
    return object->wide.name != NULL;
}

const char *object_type_name(const struct object *object);

/* Some bits of another object, at the same address. Its record is that whole object's. */
static inline bool object_is_part(const struct object *object)
{
    return object->conversion.field.bit_count > 0;
}

/* Reads "2000.1": a CANopen index and sub-index, both in hex. The sub-index is 0 if left out. */
bool object_parse_address(const char *text, struct object_address *address, struct error *error);
struct number_text object_address_text(struct object_address address);

/* Fails if the record's length is not the object's. */
bool object_decode(const struct object *object, const struct scale *scales,
                   const struct record *record, struct object_value *value, struct error *error);

/* Neither a text nor a choice, which must be given as text. */
bool object_takes_numbers(const struct object *object);

/* For a write: checks the access, and all that doesn't need the channel's scale. */
bool object_check_value(const struct object *object, const struct given_value *given,
                        struct error *error);
/* The same from a text. */
bool object_parse(const struct object *object, const char *text, struct given_value *given,
                  struct error *error);

/* Checks the unit, the range and the resolution, but not the access. Messages have no place. */
bool object_encode_value(const struct object *object, const struct scale *scales,
                         const struct given_value *given, struct record *record,
                         struct error *error);
/* The same from a text. */
bool object_encode(const struct object *object, const struct scale *scales, const char *text,
                   struct record *record, struct error *error);

/* The same value, though a text's padding or a zero's sign may differ. */
bool object_same(const struct object *object, const struct record *left,
                 const struct record *right);

/* Whether what is read back after a write shows that the device has taken it. */
bool object_has_taken(const struct object *object, const struct record *written,
                      const struct record *present);

/* For an object with PURPOSE_TYPE. The message says what it holds, and what it should. */
bool object_check_type(const struct object *object, const struct record *record,
                       struct error *error);

/*
 * Pads a text as the device pads its present one; with `always`, also if that fills its record.
 * Returns whether the record grew. A part gets the other bits of the present record.
 */
bool object_pad(const struct object *object, const struct record *present, bool always,
                struct record *record);

/* NULL if the record is not one of the object's choices. */
const struct choice *object_choice(const struct object *object, const struct record *record);

#endif
