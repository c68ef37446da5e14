/* A named part of a station's cyclic data. */
#ifndef DEVICES_SIGNAL_H
#define DEVICES_SIGNAL_H

#include "devices/limits.h"
#include "devices/role.h"
#include "devices/sequence.h"

enum {
    IMAGE_MAX_PARTS = 32
};

enum signal_kind {
    SIGNAL_NUMBER,
    SIGNAL_BYTES, /* all data in one direction, as hex */
    SIGNAL_WORD,  /* a status or control word, whose bits are the signals that follow it */
    SIGNAL_FLAG,  /* of a status word */
    SIGNAL_LEVEL, /* of a control word; holds its value */
    SIGNAL_EDGE,  /* of a control word; acts once when raised */
};

/* A status bit on which a value's validity depends. */
struct condition {
    struct field field;
    bool must_be_set;
    int diag_bit; /* not negative if the bit is in the device's diagnosis instead */
    const char *problem;
    unsigned part; /* as a signal's */
};

struct signal {
    const char *name;
    const char *alias;
    const char *title;
    enum signal_kind kind;
    bool output;
    struct conversion conversion;
    unsigned part;      /* of an input: which of its station's frames carries it */
    size_t length;      /* of SIGNAL_BYTES */
    uint32_t edge_bits; /* of an output's raw value: commands inside it, which a set leaves alone */
    size_t flag_count;  /* of SIGNAL_WORD */
    struct condition *conditions;
    size_t condition_count;
    const char *unavailable; /* why this control cannot be used, or NULL */
    const struct gsd_placed *enabler;
    int64_t enabling_value;
    int64_t disabling_value;
    bool rescales;
    /* What the profile gives for an output, as a bench file would write it; or NULL. */
    const char *initial_text;
    const char *safe_text;
    bool resets; /* to its initial value, whenever its station stops operating */
    struct limits limits;
    /* Each NULL for most. Their patterns find the profile's data through `words`. */
    const struct state_list *states;   /* of an input that is derived from its field's bits */
    const struct sequence *sequence;   /* of an edge that is a command of several steps */
    const struct interlock *interlock; /* of a level */
    const struct field *words;
    uint32_t watched_parts; /* a bit for each frame with inputs that they may look at */
    struct role role;
};

/* A station's data of one cycle. Inputs or outputs are NULL if there are no fresh ones. */
struct image {
    const uint8_t *inputs;
    const uint8_t *outputs;
    uint32_t diag_bits;
    const struct scale *scales;
    uint32_t stale_parts; /* a bit for each part of the inputs that is not fresh */
};

/* A value for an output, checked and in its raw form. */
struct signal_value {
    uint32_t raw;
    uint8_t bytes[IMAGE_MAX_BYTES];
};

/* For SIGNAL_BYTES the reading says only whether the bytes are fresh. */
struct reading signal_read(const struct signal *signal, struct image image);

/* A value's name, a number with an optional unit, or on or off for a bit. For inputs too. */
bool signal_parse_value(const struct signal *signal, const char *text, struct given_value *given,
                        struct error *error);
/* The same for an output that can be set; or hex for SIGNAL_BYTES. */
bool signal_parse(const struct signal *signal, const char *text, struct given_value *given,
                  struct error *error);
bool signal_encode(const struct signal *signal, const struct scale *scales,
                   const struct given_value *given, struct signal_value *value,
                   struct error *error);
void signal_put(const struct signal *signal, const struct signal_value *value, uint8_t *outputs);

/* Whether both are outputs or both inputs, and have a bit in common. */
bool signals_overlap(const struct signal *left, const struct signal *right);
/* Whether `part` is some of the bits of `word`, but not all. */
bool signal_contains(const struct signal *word, const struct signal *part);

/* Appends the titles of a status word's active bits. */
void describe_flags(const struct signal *word, struct image image, struct error *message);

/* Appends a valid value without its unit: a number, its name, hex, or a word's active bits. */
void describe_value(const struct signal *signal, struct image image, struct error *message);

/* Whether it gets a column in a log. Flags are in their word, and edges have no value. */
bool signal_is_logged(const struct signal *signal);

/* Whether it is in a list of signals: those logged, and the edges that can be fired. */
bool signal_is_offered(const struct signal *signal);

#endif
